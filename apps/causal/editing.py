"""Changes to a fishbone, from several people at once.

A change names causes by id and never by place, so it still makes sense after other people's changes, and
sending it twice does no harm. Where two changes collide, the words of both are kept.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal
from uuid import UUID, uuid4

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from apps.causal.diagram.text import one_line
from apps.causal.models import CausalAnalysis, FishboneCause, PreventiveAction
from apps.core.errors import InputError
from apps.projects.signals import announce

MOST_BONES, MOST_CAUSES, MOST_LEVELS = 12, 300, 12
MOST_CHANGES = 300
REMOVED_KEPT = 2 * MOST_CAUSES


@dataclass(frozen=True)
class Change:
    op: Literal["add", "rename", "move", "remove", "restore"]
    id: UUID | None = None
    text: str = ""
    parent: UUID | None = None
    after: UUID | None = None
    first: bool = False
    was: str | None = None
    beneath: Sequence[UUID] | None = None


def next_revision(analysis: CausalAnalysis) -> None:
    """Also locks the analysis until the transaction ends, so that its writers take turns."""
    row = CausalAnalysis.objects.filter(pk=analysis.pk)
    if not row.update(revision=F("revision") + 1):
        raise InputError("This analysis has been deleted meanwhile.")
    analysis.revision = row.values_list("revision", flat=True).get()
    announce(CausalAnalysis, analysis.project_id)


@transaction.atomic
def apply_changes(analysis: CausalAnalysis, changes: Sequence[Change]) -> list[str]:
    """Applies all of them or none. Returns what the sender should know of collisions."""
    next_revision(analysis)
    editor = _Editor(analysis)
    for change in changes:
        getattr(editor, change.op)(change)
        editor.check_size()
    editor.save()
    return editor.notices


def _refusal(message: str) -> InputError:
    return InputError(message, field="changes")


def _state(cause: FishboneCause) -> tuple[object, ...]:
    return cause.parent_id, cause.position, cause.text, cause.removed_at


class _Editor:
    def __init__(self, analysis: CausalAnalysis) -> None:
        self.analysis = analysis
        self.causes = {cause.pk: cause for cause in FishboneCause.with_removed.filter(analysis=analysis)}
        self.stored = {pk: _state(cause) for pk, cause in self.causes.items()}
        self.notices: list[str] = []

    def add(self, change: Change) -> None:
        if change.id not in self.causes:
            cause = FishboneCause(id=change.id or uuid4(), analysis=self.analysis, text=self._words(change))
            self._place(cause, change)
            self.causes[cause.pk] = cause

    def rename(self, change: Change) -> None:
        cause, text = self._revived(change.id), self._words(change)
        if change.was is None or cause.text in (one_line(change.was), text):
            cause.text = text
        elif text not in [sibling.text for sibling in self._children(cause.parent_id)]:
            self.add(Change("add", text=text, parent=cause.parent_id, after=cause.pk))
            self.notices.append(
                f"Someone else reworded “{change.was}” at the same time. Both wordings are kept."
            )

    def move(self, change: Change) -> None:
        cause = self._revived(change.id)
        if change.parent and cause in self._lineage(self._find(change.parent)):
            raise _refusal(f"“{cause}” cannot go beneath itself.")
        self._place(cause, change)

    def remove(self, change: Change) -> None:
        cause = self._find(change.id)
        family = [other for other in self._present() if cause in self._lineage(other)]
        if change.beneath is not None:
            seen = {cause.pk, *change.beneath}
            if unseen := [other for other in family if other.pk not in seen]:
                raise _refusal(f"“{cause}” stays, because someone has just put “{unseen[0]}” beneath it.")
        going = {other.pk for other in family}
        staying = {other.pk for other in self._present()} - going
        tied = PreventiveAction.objects.filter(causes__in=going).exclude(causes__in=staying)
        if action := tied.first():
            raise _refusal(f"“{cause}” stays until the action “{action}” is tied to another cause.")
        now = timezone.now()
        for other in family:
            other.removed_at = now

    def restore(self, change: Change) -> None:
        cause = self._find(change.id)
        returning = [
            other
            for other in self.causes.values()
            if (other.removed_at == cause.removed_at or other.pk in (change.beneath or ()))
            and cause in self._lineage(other)
        ]
        for other in returning:
            for above in self._lineage(other):
                above.removed_at = None

    def check_size(self) -> None:
        present = self._present()
        if len(present) > MOST_CAUSES:
            raise _refusal(f"A fishbone may hold {MOST_CAUSES} causes. Split the effect into two analyses.")
        parents = {cause.pk: cause.parent_id for cause in present}
        level = {pk for pk, parent in parents.items() if parent is None}
        if len(level) > MOST_BONES:
            raise _refusal(f"A fishbone may have {MOST_BONES} major causes.")
        for _ in range(MOST_LEVELS):
            level = {pk for pk, parent in parents.items() if parent in level} if level else level
        if level:
            raise _refusal(f"A chain of causes may be {MOST_LEVELS} levels deep.")

    def save(self) -> None:
        rows = FishboneCause.with_removed
        new = [cause for pk, cause in self.causes.items() if pk not in self.stored]
        if rows.filter(pk__in=[cause.pk for cause in new]).exists():
            raise _refusal("That id is in use. Give each new cause a random UUID, or none.")
        rows.bulk_create(new)
        changed = [self.causes[pk] for pk, state in self.stored.items() if _state(self.causes[pk]) != state]
        rows.bulk_update(changed, ["parent", "position", "text", "removed_at"])
        removed = sorted((cause.removed_at, pk) for pk, cause in self.causes.items() if cause.removed_at)
        if forgotten := removed[:-REMOVED_KEPT]:
            rows.filter(pk__in=[pk for _, pk in forgotten]).delete()

    def _present(self) -> list[FishboneCause]:
        return [cause for cause in self.causes.values() if cause.removed_at is None]

    def _children(self, parent: UUID | None) -> list[FishboneCause]:
        children = [cause for cause in self._present() if cause.parent_id == parent]
        return sorted(children, key=lambda cause: (cause.position, cause.pk))

    def _lineage(self, cause: FishboneCause) -> Iterator[FishboneCause]:
        yield cause
        while cause.parent_id:
            cause = self.causes[cause.parent_id]
            yield cause

    def _find(self, pk: UUID | None) -> FishboneCause:
        if pk is None:
            raise _refusal("Say which cause to change, with its `id`.")
        if pk not in self.causes:
            raise _refusal(f"This fishbone has no cause {pk}.")
        return self.causes[pk]

    def _revived(self, pk: UUID | None) -> FishboneCause:
        """Working on a cause that someone has just removed brings it back."""
        cause = self._find(pk)
        if cause.removed_at:
            self.notices.append(f"“{cause}” had just been removed. It is back, so that your change is kept.")
        for above in self._lineage(cause):
            above.removed_at = None
        return cause

    def _place(self, cause: FishboneCause, change: Change) -> None:
        cause.parent_id = self._revived(change.parent).pk if change.parent else None
        siblings = [other for other in self._children(cause.parent_id) if other is not cause]
        places = {other.pk: place for place, other in enumerate(siblings, 1)}
        last = len(siblings)
        siblings.insert(
            0 if change.first else places.get(change.after, last) if change.after else last, cause
        )
        for position, sibling in enumerate(siblings):
            sibling.position = position

    @staticmethod
    def _words(change: Change) -> str:
        if not (text := one_line(change.text)):
            raise _refusal("A cause needs some text.")
        return text
