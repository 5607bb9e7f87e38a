from collections.abc import Sequence
from typing import Any

from django.dispatch import receiver

from apps.accounts.models import User
from apps.defects import mail
from apps.defects.models import Change, Defect
from apps.defects.signals import defects_saved


@receiver(defects_saved)
def tell_assignee(
    defects: Sequence[Defect], changes: Sequence[Change], user: User | None, created: bool, **kwargs: Any
) -> None:
    assigned = {change.defect_id for change in changes if change.field == "assignee"}
    mail.tell_assignee([defect for defect in defects if created or defect.pk in assigned], user)
