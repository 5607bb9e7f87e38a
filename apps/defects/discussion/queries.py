import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from django.urls import reverse

from apps.accounts.models import User
from apps.core.markup import Document, Link, Targets
from apps.defects.discussion.models import Watch
from apps.defects.models import Comment, Defect
from apps.inbox.queries import reachable
from apps.projects.models import Project

MAX_LINKED_DEFECTS = 900  # on one page


def document(text: str, text_format: str) -> Document:
    return Document(text, is_markdown=text_format == Defect.DescriptionFormat.MARKDOWN)


def targets_of(project: Project, documents: Sequence[Document]) -> Targets:
    """At most two queries, however many texts there are."""
    numbers = sorted({number for text in documents for number in text.numbers})[:MAX_LINKED_DEFECTS]
    defects = project.defects.filter(number__in=numbers).only(
        "project", "number", "title", "status", "resolution"
    )
    people = mentioned(project, {name for text in documents for name in text.mentions})
    log = re.escape(reverse("defects:list", args=[project.slug]))
    return Targets(
        {d.number: Link(d.get_absolute_url(), f"{d.title} ({d.standing})") for d in defects},
        {user.username.lower(): str(user) for user in people},
        re.compile(rf"{log}(attachments/[0-9]+|images/[0-9a-f-]+)/"),
    )


def mentioned(project: Project, usernames: Collection[str]) -> list[User]:
    """The usernames are in lower case. They are compared here, since SQLite lowers only ASCII."""
    return [user for user in project.people() if user.username.lower() in usernames] if usernames else []


def watcher_ids(defects: Sequence[Defect]) -> dict[int, set[int]]:
    """By the defect's id. Some of them may have left the project."""
    ids = [defect.pk for defect in defects]
    watchers: defaultdict[int, set[int]] = defaultdict(set)
    for defect in defects:
        watchers[defect.pk].update(filter(None, (defect.reporter_id, defect.assignee_id)))
    comments = Comment.objects.filter(defect__in=ids).exclude(author=None).order_by()
    for defect_id, user_id in comments.values_list("defect", "author").distinct():
        watchers[defect_id].add(user_id)
    for watch in Watch.objects.filter(defect__in=ids):
        if watch.watching:
            watchers[watch.defect_id].add(watch.user_id)
        else:
            watchers[watch.defect_id].discard(watch.user_id)
    return watchers


def watchers_of(defect: Defect) -> list[User]:
    return list(reachable(defect.project).filter(pk__in=watcher_ids([defect])[defect.pk]))
