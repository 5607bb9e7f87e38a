"""Telling people of what concerns them: always in their inbox, and by mail if they want that."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.text import Truncator

from apps.accounts.models import User
from apps.core.mail import send_after_commit
from apps.inbox.models import MAX_TEXT_LENGTH, Kind, MailPreference, Notice, NoticeQuerySet
from apps.inbox.queries import reachable, wanting_mail
from apps.projects.models import Project


@dataclass(frozen=True)
class Mail:
    """For a mail that says more than its notice."""

    subject: str
    template: str
    context: dict[str, Any]


def notify(
    recipients: Iterable[User],
    project: Project | None,
    kind: Kind,
    text: str,
    link: str,
    *,
    actor: User | None = None,
    excerpt: str = "",
    mail: Mail | None = None,
) -> list[User]:
    """Returns who was told: never the actor, nor anybody who cannot open the project. `link` is a path."""
    ids = {user.pk for user in recipients if user != actor}
    if not (told := list(reachable(project).filter(pk__in=ids))):
        return []
    about = {"project": project, "actor": actor, "kind": kind, "link": link}
    words = {"text": _one_line(text), "excerpt": _one_line(excerpt)}
    Notice.objects.bulk_create(Notice(recipient=user, **about, **words) for user in told)
    if settings.MAIL_ENABLED:
        context = {"text": text, "excerpt": excerpt, "link": link}
        mail = mail or Mail(f"[{project}] {text}" if project else text, "inbox/notice.txt", context)
        addresses = [user.email for user in wanting_mail(told, kind)]
        send_after_commit(addresses, mail.subject, mail.template, mail.context)
    return told


def _one_line(text: str) -> str:
    return Truncator(" ".join(text.split())).chars(MAX_TEXT_LENGTH)[:MAX_TEXT_LENGTH]


def rewrite_excerpts(project_id: int, link: str, excerpt: str) -> None:
    """What was edited or deleted must not live on in inboxes."""
    Notice.objects.filter(project=project_id, link=link).update(excerpt=_one_line(excerpt))


def mark(notices: NoticeQuerySet, *, read: bool) -> int:
    return notices.filter(read_at__isnull=read).update(read_at=timezone.now() if read else None)


def mark_page_read(user: User, path: str) -> None:
    """Opening a page settles the notices about it. It looks first, so that most pages take no write lock."""
    notices = Notice.objects.filter(Q(link=path) | Q(link__startswith=f"{path}#"), recipient=user)
    if notices.unread().exists():
        mark(notices, read=True)


@transaction.atomic
def set_mail_preferences(user: User, wanted: Mapping[str, bool]) -> None:
    for kind, by_mail in wanted.items():
        MailPreference.objects.update_or_create(user=user, kind=kind, defaults={"by_mail": by_mail})
