"""Puts snapshots back into a project that has moved on, and says what could not come back."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from graphlib import TopologicalSorter
from typing import Any

from django.db import IntegrityError, models, transaction
from django.db.models import Model

from apps.core.errors import InputError
from apps.core.formatting import counted
from apps.defects.models import Defect, TrashedDefect
from apps.defects.trash.snapshots import FORMAT, Row, batches, label_of, model_named
from apps.projects.models import Project, Scoped

_DEFECT = label_of(Defect)


class Restoration:
    """Call `run` in a transaction, with the entries locked."""

    def __init__(self, project: Project, entries: Sequence[TrashedDefect]) -> None:
        self.project, self.entries = project, entries
        self.notes: defaultdict[int, list[str]] = defaultdict(list)  # by the defect's number
        self.rows: defaultdict[Any, dict[Any, tuple[Row, TrashedDefect]]] = defaultdict(
            dict
        )  # by model, old id
        self.links: list[list[Any]] = []
        # By model and old id. An id changes only if another row has taken it, as can happen after a backup is
        # restored, and is None for a row that could not come back.
        self.ids: defaultdict[Any, dict[Any, Any]] = defaultdict(dict)
        self.lost: Counter[tuple[int, Any, str]] = Counter()  # by the defect's number, model and cause
        self.still_trashed: dict[int, TrashedDefect | None] = {}

    def run(self) -> list[Defect]:
        for entry in self.entries:
            self._read(entry)
        self._free_external_keys()
        needs = {
            model: {field.related_model for field in _references(model)} - {model} for model in self.rows
        }
        for model in TopologicalSorter(needs).static_order():
            if model in needs:
                self._insert(model)
        self._relink()
        for entry in filter(None, self.still_trashed.values()):
            entry.save(update_fields=["snapshot"])
        for (number, model, cause), count in self.lost.items():
            self.notes[number].append(f"{_rows_in_words(model, count)} could not come back, as {cause}.")
        return list(self.project.defects.filter(number__in=[entry.number for entry in self.entries]))

    def _read(self, entry: TrashedDefect) -> None:
        snapshot: Any = entry.snapshot
        if snapshot["format"] > FORMAT:
            raise InputError(
                f"#{entry.number} was deleted by a later release of SRel, which must restore it."
            )
        self.links += snapshot["links"]
        for label, rows in sorted(snapshot["rows"].items()):
            if (model := model_named(label)) is None:
                self.notes[entry.number].append(f"SRel no longer has the table {label}.")
                continue
            known = {field.name for field in model._meta.concrete_fields}
            for name in sorted({name for row in rows for name in row.keys() - known if row[name]}):
                self.notes[entry.number].append(f"SRel no longer has the field {label}.{name}.")
            self.rows[model] |= {row[model._meta.pk.name]: (row, entry) for row in rows}

    def _free_external_keys(self) -> None:
        keys = {entry.external_key for entry in self.entries} - {""}
        holders = dict(
            self.project.defects.filter(external_key__in=keys).values_list("external_key", "number")
        )
        for row, entry in self.rows[Defect].values():
            if (key := row["external_key"]) and holders.setdefault(key, entry.number) != entry.number:
                row["external_key"] = ""
                self.notes[entry.number].append(f"Its external key “{key}” is now that of #{holders[key]}.")

    def _insert(self, model: Any) -> None:
        rows, key = self.rows[model], model._meta.pk
        present = {
            field: self._present(field.related_model, {row.get(field.name) for row, _ in rows.values()})
            for field in _references(model)
        }
        taken = set() if key.is_relation else _existing(model._base_manager, rows)
        built = {}
        for old_id, (row, entry) in rows.items():
            self.ids[model][old_id] = None
            if (references := self._resolve(model, row, entry, present)) is not None:
                plain = (
                    field
                    for field in model._meta.concrete_fields
                    if field.name in row and not field.is_relation
                )
                values = {field.attname: field.to_python(row[field.name]) for field in plain} | references
                built[old_id] = {
                    name: v for name, v in values.items() if name != key.attname or old_id not in taken
                }
        for old_id, stored in _store(model, built).items():
            if stored is None:
                self.lost[rows[old_id][1].number, model, "another has taken its place"] += 1
            else:
                self.ids[model][old_id] = stored.pk

    def _present(self, model: Any, ids: set[Any]) -> dict[Any, Any]:
        """What those ids are now. A row of another project that has come by one is no match."""
        rows = model._base_manager.all()
        if issubclass(model, Scoped):
            rows = rows.filter(**{model.project_path: self.project.pk})
        outside = ids - {None} - self.rows.get(model, {}).keys()
        return {old: old for old in _existing(rows, outside)} | self.ids[model]

    def _resolve(self, model: Any, row: Row, entry: TrashedDefect, present: dict[Any, Any]) -> Row | None:
        """The row's references as they can be stored, or None if the row cannot exist without what has gone."""
        references: Row = {}
        for field in (field for field in _references(model) if row.get(field.name) is not None):
            target, other = row[field.name], field.related_model
            references[field.attname] = present[field].get(target)
            if references[field.attname] is not None:
                continue
            link = [label_of(model), field.name, row[model._meta.pk.name], target]
            is_needed = field.remote_field.on_delete is models.CASCADE or not field.null
            if other is model and target in self.rows[model] and not is_needed:
                self.links.append(link)  # once both have their ids
            elif other is Defect and (waiting := self._in_trash(target)):
                if is_needed:
                    waiting["rows"].setdefault(label_of(model), []).append(row)
                    return None
                waiting["links"].append(link)
                self.notes[entry.number].append("It refers to a defect that is still in the trash.")
            elif is_needed:
                self.lost[entry.number, model, f"the {other._meta.verbose_name} has been deleted"] += 1
                return None
            elif model is Defect:
                name = entry.snapshot["names"].get(field.name, "")
                self.notes[entry.number].append(f"Its {field.verbose_name} “{name}” has been deleted.")
        return references

    def _in_trash(self, defect_id: int) -> Any:
        """The snapshot of a defect that stays in the trash. What is put in it comes back with that defect."""
        if defect_id not in self.still_trashed:
            others = self.project.trashed_defects.filter(purged_at=None, defect_id=defect_id)
            is_restored = defect_id in self.rows[Defect]
            self.still_trashed[defect_id] = None if is_restored else others.select_for_update().first()
        entry = self.still_trashed[defect_id]
        return entry and entry.snapshot

    def _relink(self) -> None:
        """A row that somebody has linked to something else meanwhile stays as it is."""
        groups = defaultdict(list)
        for label, name, row_id, target in self.links:
            model = model_named(label)
            field = (
                next((field for field in _references(model) if field.name == name), None) if model else None
            )
            if field and (new_target := self.ids[field.related_model].get(target)) is not None:
                groups[field, new_target].append(self.ids[model].get(row_id, row_id))
        for (field, target), ids in groups.items():
            rows = field.model._base_manager.filter(**{field.name: None})
            if issubclass(field.model, Scoped):
                rows = rows.filter(**{field.model.project_path: self.project.pk})
            if field is Defect._meta.get_field("duplicate_of"):
                rows = rows.filter(resolution=Defect.Resolution.DUPLICATE)
                self._relink_trashed_duplicates(set(ids) - _existing(self.project.defects, ids), target)
            for batch in batches(ids):
                rows.filter(pk__in=batch).update(**{field.attname: target})

    def _relink_trashed_duplicates(self, ids: Collection[int], original: int) -> None:
        for waiting in filter(None, map(self._in_trash, ids)):
            row = waiting["rows"][_DEFECT][0]
            if row["resolution"] == Defect.Resolution.DUPLICATE and row["duplicate_of"] is None:
                row["duplicate_of"] = original


def _references(model: Any) -> list[Any]:
    return [field for field in model._meta.concrete_fields if field.is_relation]


def _existing(rows: Any, ids: Collection[Any]) -> set[Any]:
    """Those of the ids that the rows have, spelled as they were given: JSON holds a UUID as text."""
    found = {
        str(pk) for batch in batches(ids) for pk in rows.filter(pk__in=batch).values_list("pk", flat=True)
    }
    return {given for given in ids if str(given) in found}


def _store(model: Any, built: dict[Any, Row]) -> dict[Any, Model | None]:
    """None for a row that a unique constraint refuses."""
    stored: dict[Any, Any] = {old_id: model(**values) for old_id, values in built.items()}
    stamped = [
        field.attname
        for field in model._meta.concrete_fields
        if getattr(field, "auto_now", False) or getattr(field, "auto_now_add", False)
    ]
    try:
        with transaction.atomic():
            model._base_manager.bulk_create(stored.values(), 500)
    except IntegrityError:
        if model is Defect:
            raise InputError(
                "Nothing was restored: somebody has just taken its external key. Try again."
            ) from None
        if len(built) == 1:
            return dict.fromkeys(built)
        return {old_id: _store(model, {old_id: values})[old_id] for old_id, values in built.items()}
    if stamped:  # inserting has set them to now
        for old_id, row in stored.items():
            vars(row).update({name: built[old_id][name] for name in stamped if name in built[old_id]})
        model._base_manager.bulk_update(stored.values(), stamped, 500)
    return stored


def _rows_in_words(model: Any, count: int) -> str:
    if owner := model._meta.auto_created:
        field = next(field for field in owner._meta.many_to_many if field.remote_field.through is model)
        return f"{counted(count, 'entry', 'entries')} under “{field.verbose_name}”"
    return counted(count, str(model._meta.verbose_name), str(model._meta.verbose_name_plural))
