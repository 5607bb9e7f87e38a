"""Who is told of what on a defect. One act gives a person one notice, of the kind that concerns them most."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from django.urls import reverse
from django.utils.text import Truncator

from apps.accounts.models import User
from apps.defects.discussion import queries
from apps.defects.discussion.services import watch_by_default
from apps.defects.models import Change, Comment, Defect
from apps.inbox.models import Kind
from apps.inbox.services import Mail, notify, rewrite_excerpts

WATCHED_FIELDS = ("status", "resolution", "severity", "assignee", "target_release", "regression")
MAX_LISTED = 20
MAX_EXCERPT_LENGTH = 2000


def tell_of_comment(comment: Comment, earlier_text: str | None) -> None:
    defect, author, link = comment.defect, comment.author, comment.get_absolute_url()
    told = _tell_mentioned(defect, author, comment.text, earlier_text or "", comment.text_format, link)
    excerpt = _excerpt(comment.text, comment.text_format)
    if earlier_text is None:
        watchers = set(queries.watchers_of(defect)) - set(told)
        text = f"{_name(author)} commented on {defect}"
        notify(watchers, defect.project, Kind.COMMENT, text, link, actor=author, excerpt=excerpt)
    else:
        rewrite_excerpts(defect.project_id, link, excerpt)


def tell_of_new(defects: Sequence[Defect], user: User | None) -> None:
    told = _tell_assignees(defects, user)
    for defect in defects:
        _tell_of_description(defect, user, "", told)


def tell_of_changes(defects: Sequence[Defect], changes: Sequence[Change], user: User | None) -> None:
    by_id = {defect.pk: defect for defect in defects}
    told = _tell_assignees(
        [by_id[change.defect_id] for change in changes if change.field == "assignee"], user
    )
    watched: defaultdict[Defect, list[Change]] = defaultdict(list)
    for change in changes:
        if change.field == "description":
            told |= _tell_of_description(by_id[change.defect_id], user, change.old, told)
        elif change.field in WATCHED_FIELDS:
            watched[by_id[change.defect_id]].append(change)
    if watched:
        _tell_watchers(watched, user, told)


def _tell_assignees(defects: Sequence[Defect], user: User | None) -> set[User]:
    given: defaultdict[User, list[Defect]] = defaultdict(list)
    for defect in defects:
        if defect.assignee:
            given[defect.assignee].append(defect)
    for assignee, own in given.items():
        watch_by_default(own, assignee)  # so that they also hear when it is taken from them
        project, what = own[0].project, _what(own)
        context = {
            "project": project,
            "assigner": user,
            "defects": own[:MAX_LISTED],
            "more": len(own[MAX_LISTED:]),
        }
        notify(
            [assignee],
            project,
            Kind.ASSIGNED,
            f"{_name(user)} assigned you {what}",
            _link(own),
            actor=user,
            excerpt=_listed(own) if len(own) > 1 else "",
            mail=Mail(f"[{project}] Assigned to you: {what}", "defects/assigned.txt", context),
        )
    return set(given)


def _tell_watchers(changes: dict[Defect, list[Change]], user: User | None, told: set[User]) -> None:
    watchers = queries.watcher_ids(list(changes))
    watched: defaultdict[int, list[Defect]] = defaultdict(list)
    for defect in changes:
        for user_id in watchers[defect.pk]:
            watched[user_id].append(defect)
    for watcher in set(User.objects.filter(pk__in=watched)) - told:
        own = watched[watcher.pk]
        news = dict.fromkeys(f"{c.label}: {c.new or 'not set'}" for defect in own for c in changes[defect])
        excerpt = " · ".join(news) + (f"\n{_listed(own)}" if len(own) > 1 else "")
        text = f"{_name(user)} changed {_what(own)}"
        notify([watcher], own[0].project, Kind.CHANGE, text, _link(own), actor=user, excerpt=excerpt)


def _tell_of_description(defect: Defect, user: User | None, earlier_text: str, told: set[User]) -> set[User]:
    link = defect.get_absolute_url()
    return set(
        _tell_mentioned(defect, user, defect.description, earlier_text, defect.description_format, link, told)
    )


def _tell_mentioned(
    defect: Defect,
    user: User | None,
    text: str,
    earlier_text: str,
    text_format: str,
    link: str,
    told: Collection[User] = (),
) -> list[User]:
    """An edit tells only those whom it adds."""
    if "@" not in text:
        return []
    now, before = (queries.document(words, text_format).mentions for words in (text, earlier_text))
    people = [person for person in queries.mentioned(defect.project, now - before) if person not in told]
    for person in people:
        watch_by_default([defect], person)
    words = f"{_name(user)} mentioned you in {defect}"
    return notify(
        people, defect.project, Kind.MENTION, words, link, actor=user, excerpt=_excerpt(text, text_format)
    )


def _name(user: User | None) -> str:
    return str(user or "SRel")


def _what(defects: Sequence[Defect]) -> str:
    return str(defects[0]) if len(defects) == 1 else f"{len(defects):,} defects"


def _listed(defects: Sequence[Defect]) -> str:
    return "\n".join(map(str, defects[:MAX_LISTED]))


def _link(defects: Sequence[Defect]) -> str:
    if len(defects) == 1:
        return defects[0].get_absolute_url()
    return reverse("defects:list", args=[defects[0].project.slug], query={"sort": "-updated_at"})


def _excerpt(text: str, text_format: str) -> str:
    return Truncator(queries.document(text, text_format).without_markup()).chars(MAX_EXCERPT_LENGTH)
