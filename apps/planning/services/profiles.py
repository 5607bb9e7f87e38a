from collections.abc import Sequence

from django.db import transaction

from apps.core.errors import InputError
from apps.planning.models import Operation, Profile
from apps.planning.models.profiles import MOST_OPERATIONS
from apps.planning.profiles.usage import Usage, name_key
from apps.projects.services import save_row


@transaction.atomic
def save_profile(profile: Profile, operations: Sequence[Operation] | None = None) -> None:
    """`operations` replace those that it has."""
    rows = list(profile.operations.all()) if operations is None else operations
    for row in rows:  # a tab or a line break would split the row when it is next edited as a table
        row.name, row.mode, row.initiator = (
            " ".join(text.split()) for text in (row.name, row.mode, row.initiator)
        )
    _check(rows)
    Usage(profile, rows).check()
    spelled = {name_key(mode): share for mode, share in profile.mode_shares.items()}
    profile.mode_shares = {row.mode: spelled[name_key(row.mode)] for row in rows if spelled}
    save_row(profile)
    if operations is not None:
        profile.operations.all().delete()
        for operation in operations:
            operation.pk, operation.profile = None, profile
        Operation.objects.bulk_create(operations)


def _check(operations: Sequence[Operation]) -> None:
    if not 0 < len(operations) <= MOST_OPERATIONS:
        raise InputError(f"A profile needs from 1 to {MOST_OPERATIONS:,} operations.", field="operations")
    seen = set()
    for row in operations:
        key = tuple(name_key(name) for name in (row.mode, row.initiator, row.name))
        if key in seen:
            raise InputError(f"“{row}” is listed twice for one mode and initiator.", field="operations")
        seen.add(key)
