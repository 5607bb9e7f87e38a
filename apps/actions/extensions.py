from typing import Any

from django.http import HttpRequest

from apps.accounts.models import signed_in
from apps.actions.models import Action
from apps.actions.tables import ActionTable
from apps.core.registry import Section, add_link, panel

SHOWN_IN_MY_WORK = 20

add_link(Section.SITE, "Actions", "actions:actions", 30)


@panel("my_work", "actions/my_work.html")
def my_actions(request: HttpRequest, **slot: Any) -> dict[str, Any]:
    user = signed_in(request)
    mine = Action.objects.for_user(user).filter(owner=user).pending()
    shown = list(mine.for_listing(user)[:SHOWN_IN_MY_WORK])
    return {
        "table": ActionTable(shown, exclude=["owner"], orderable=False),
        "pending": mine.count(),
        "overdue": mine.overdue().count(),
    }
