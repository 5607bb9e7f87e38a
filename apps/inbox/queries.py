from collections.abc import Collection

from django.db.models import Q, QuerySet

from apps.accounts.models import User
from apps.inbox.models import MAILED_BY_DEFAULT, Kind, MailPreference, Notice
from apps.projects.models import Project

MAX_UNREAD_SHOWN = 99


def reachable(project: Project | None) -> QuerySet[User]:
    """Those who may be told of it: the active users who can open it."""
    can_open = Q(pk__in=project.memberships.values("user")) | Q(is_superuser=True) if project else Q()
    return User.objects.filter(can_open, is_active=True)


def unread_count(user: User) -> int:
    """Stops just past what the bell shows, since every page asks."""
    return len(Notice.objects.for_user(user).unread().order_by().values_list("pk")[: MAX_UNREAD_SHOWN + 1])


def mail_preferences(user: User) -> dict[str, bool]:
    chosen = dict(MailPreference.objects.filter(user=user).values_list("kind", "by_mail"))
    return {kind.value: chosen.get(kind, kind in MAILED_BY_DEFAULT) for kind in Kind}


def wanting_mail(users: Collection[User], kind: Kind) -> list[User]:
    chosen = dict(MailPreference.objects.filter(user__in=users, kind=kind).values_list("user", "by_mail"))
    return [user for user in users if chosen.get(user.pk, kind in MAILED_BY_DEFAULT)]
