"""People's bulk edits, which are recorded so that they can be undone."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import UTC, datetime
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from django.utils.text import capfirst

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.defects import bulk, history
from apps.defects.custom.kinds import is_custom
from apps.defects.locking import locked_defects
from apps.defects.models import BulkEdit, Defect, Label, custom_fields_of
from apps.defects.services import fill, labels_named, revised
from apps.projects.models import Project

FORMAT = 1
MAX_KEPT = 100  # in a project; the defects' own history stays for good
VIA_UNDO = "undoing a bulk edit"
_COURSE = (
    "status",
    "resolution",
    "closed_at",
    "duplicate_of",
)  # half of one and half of another makes no sense
_LABEL_STEPS = {bulk.ADD_LABELS: "Labels added", bulk.REMOVE_LABELS: "Labels removed"}


@transaction.atomic
def edit(
    project: Project, ids: Collection[int], user: User | None, values: Mapping[str, Any]
) -> BulkEdit | None:
    """All or nothing. Labels to add and remove go by name. None if every defect was so already."""
    values = {**values, **_label_steps(project, values)}
    if not (revisions := bulk.revise_all(project, ids, values)):
        return None
    defects = {
        before.number: {
            name: [_recorded(before, name), _recorded(after, name)] for name in _with_course(before, after)
        }
        for before, after in revisions
    }
    bulk.store_revisions(revisions, user, bulk.VIA)
    project.bulk_edits.filter(
        pk__in=list(project.bulk_edits.values_list("pk", flat=True)[MAX_KEPT - 1 :])
    ).delete()
    return project.bulk_edits.create(
        author=user,
        summary="; ".join(_in_words(project, values)),
        changed=len(revisions),
        record={"format": FORMAT, "defects": defects},
    )


def _label_steps(project: Project, values: Mapping[str, Any]) -> dict[str, list[Label]]:
    steps = {}
    if names := values.get(bulk.REMOVE_LABELS):
        known = {label.name.casefold(): label for label in project.labels.all()}
        if unknown := [name for name in names if name.casefold() not in known]:
            raise InputError(f"This project has no label “{unknown[0]}”.", field=bulk.REMOVE_LABELS)
        steps[bulk.REMOVE_LABELS] = [known[name.casefold()] for name in names]
    if names := values.get(bulk.ADD_LABELS):
        steps[bulk.ADD_LABELS] = labels_named(project, names)
    return steps


def _with_course(before: Defect, after: Defect) -> list[str]:
    names = history.differing(before, after)
    return list(dict.fromkeys([*names, *(_COURSE if set(names) & set(_COURSE) else ())]))


def _recorded(defect: Defect, name: str) -> Any:
    if name == "labels":
        return sorted(label.pk for label in history.listed(defect, name))
    if is_custom(name):
        return history.in_words(defect, name)
    value = getattr(defect, history.FIELDS[name].attname)
    return value.astimezone(UTC).isoformat() if isinstance(value, datetime) else value


def _label_of(project: Project, name: str) -> str:
    if is_custom(name):
        return str(custom_fields_of(project).get(name, name))
    return capfirst(str(history.FIELDS[name].verbose_name))


def _in_words(project: Project, values: Mapping[str, Any]) -> Iterator[str]:
    for name, value in values.items():
        if name not in _LABEL_STEPS:
            yield f"{_label_of(project, name)}: {history.in_words(fill(Defect(), {name: value}), name) or 'not set'}"
        elif value:
            yield f"{_LABEL_STEPS[name]}: {history.list_in_words(value)}"


def may_undo(edit: BulkEdit, user: User, project: Project) -> bool:
    return project.can_manage or (project.can_edit and edit.author_id == user.pk)


@transaction.atomic
def undo(edit: BulkEdit, user: User, project: Project) -> BulkEdit:
    """Puts back each field that still has what the edit gave it, and lists the rest in `left_alone`."""
    if not may_undo(edit, user, project):
        raise PermissionDenied("Only whoever made a bulk edit, or a manager, can undo it.")
    standing = project.bulk_edits.select_for_update().filter(pk=edit.pk, undone_at=None).first()
    if standing is None:
        raise InputError("This bulk edit has been undone already.")
    undoing = _Undoing(project, {int(number): own for number, own in standing.record["defects"].items()})
    bulk.store_revisions(undoing.revisions(), user, VIA_UNDO)
    standing.undone_by, standing.undone_at = user, undoing.now
    standing.left_alone = sorted(undoing.left_alone, key=lambda entry: entry["number"])
    standing.save()
    return standing


class _Undoing:
    def __init__(self, project: Project, recorded: dict[int, dict[str, list[Any]]]) -> None:
        self.project, self.recorded, self.now = project, recorded, timezone.now()
        self.left_alone: list[dict[str, Any]] = []
        ids = defaultdict(set)
        for own in recorded.values():
            for name, (old, new) in own.items():
                ids[name].update([*old, *new] if name == "labels" else [old])
        self.names = list(ids)
        self.rows = {name: self._rows(name, ids[name] - {None}) for name in ids if self._is_relation(name)}

    @staticmethod
    def _is_relation(name: str) -> bool:
        return not is_custom(name) and history.FIELDS[name].is_relation

    def _rows(self, name: str, ids: set[int]) -> dict[int, Any]:
        model: Any = history.FIELDS[name].related_model
        rows = model.objects.all() if model is User else model.objects.in_project(self.project)
        return dict(rows.in_bulk(ids))

    def revisions(self) -> list[bulk.Revision]:
        ids = dict(self.project.defects.filter(number__in=self.recorded).values_list("number", "pk"))
        for number in self.recorded.keys() - ids.keys():
            self._leave(number, "", "It has been deleted.")
        revisions = []
        for before in locked_defects(self.project, ids.values(), bulk.prefetches_for(self.names)):
            try:
                after = revised(before, self._earlier_values(before), self.now)
            except InputError as error:
                self._leave(before.number, "", error.message)
                continue
            if history.differing(before, after):
                revisions.append((before, after))
        return revisions

    def _earlier_values(self, defect: Defect) -> dict[str, Any]:
        own = self.recorded[defect.number]
        values: dict[str, Any] = {}
        groups = [[name] for name in own if name not in (*_COURSE, "labels")]
        for group in [*groups, *([list(_COURSE)] if "status" in own else [])]:
            if all(_recorded(defect, name) == own[name][0] for name in group):
                continue
            if reason := self._obstacle(defect, group):
                self._leave(defect.number, group[0], reason)
            else:
                values |= {name: self._revived(name, own[name][0]) for name in group}
        if "labels" in own:  # step by step, so that other labels stay as people have made them
            (old, new), rows = map(set, own["labels"]), self.rows["labels"]
            if old - new - rows.keys():
                self._leave(defect.number, "labels", "A label that it had has been deleted.")
            lost, gained = ([rows[pk] for pk in ids if pk in rows] for ids in (old - new, new - old))
            values["labels"] = bulk.relabelled(defect, lost, gained)
        return values

    def _obstacle(self, defect: Defect, group: list[str]) -> str:
        own, first = self.recorded[defect.number], group[0]
        if any(_recorded(defect, name) != own[name][1] for name in group):
            now = defect.standing if first == "status" else history.in_words(defect, first) or "not set"
            return f"It has been changed since, and is now {now}."
        for name in group:
            old = own[name][0]
            if old is not None and name in self.rows and old not in self.rows[name]:
                return "What it had before has been deleted."
            if is_custom(name) and not self._takes(name, old):
                return "What it had before is no longer in the project."
        return ""

    def _takes(self, name: str, text: str) -> bool:
        field = custom_fields_of(self.project).get(name)
        return field is not None and (not text or not field.choices or text in field.choices)

    def _revived(self, name: str, recorded: Any) -> Any:
        if name in self.rows:
            return self.rows[name].get(recorded)
        if name == "closed_at" and recorded is not None:
            return datetime.fromisoformat(recorded)
        return recorded

    def _leave(self, number: int, name: str, reason: str) -> None:
        self.left_alone.append(
            {"number": number, "field": name and _label_of(self.project, name), "reason": reason}
        )
