"""Works out what the file changes of the defects that SRel already has, a batch of them at a time."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from apps.defects.custom.kinds import PREFIX
from apps.defects.fields import DEFECT_FIELDS
from apps.defects.importing.comparing import Comparer
from apps.defects.importing.lists import Lists
from apps.defects.importing.marks import (
    COMMENTS,
    COPIED,
    LISTS,
    Marks,
    comment_marks,
    digest,
    marks_of,
    statements,
)
from apps.defects.importing.merging import Base, Merge, Merged, Past
from apps.defects.importing.models import MergeBase
from apps.defects.importing.reading.fields import Report, ReportComment
from apps.defects.models import Change, Comment, CustomValue, Defect

OWN_EXPORT = "srel"
_COMPARED = (*COPIED, "duplicate_of")
_ORDER = tuple(DEFECT_FIELDS)
_ROWS_IN_A_QUERY = 900

Words = tuple[str, str, str]  # a field, its value in SRel and its value in the file


class Update(NamedTuple):
    version: int  # of the defect that it was worked out for
    values: dict[str, Any]  # relations by name, and `duplicate_of` by number
    words: list[Words]  # for the history
    conflicts: set[str]
    kept: list[Words]
    comments: list[ReportComment]
    marks: str  # the next base, as JSON; empty if the present one stands
    before: str  # for Replaced; empty if nothing is overwritten

    @property
    def changes_the_defect(self) -> bool:
        return bool(self.values or self.comments)


def batches(ids: Iterable[int]) -> Iterator[list[int]]:
    ordered = sorted(ids)
    return (ordered[start : start + _ROWS_IN_A_QUERY] for start in range(0, len(ordered), _ROWS_IN_A_QUERY))


def first_marks(report: Report, original: int | None) -> str:
    marks = marks_of(statements(report, original))
    return _as_json(marks | {COMMENTS: sorted(comment_marks(report.comments))} if report.comments else marks)


def updates_for(
    reports: Mapping[int, Report], originals: Mapping[int, int], tracker: str, lists: Lists
) -> dict[int, Update]:
    """By the defect's id, as `reports` is. A defect for which there is nothing to store or tell is left out."""
    comparer = Comparer(lists)
    updates = {}
    for ids in batches(reports):
        batch = _Batch(ids, tracker, comparer)
        for pk, version, stored in _stored(ids):
            report = reports[pk]
            if update := batch.update(pk, version, stored, report, originals.get(report.row)):
                updates[pk] = update
    return updates


class _Batch:
    """History and comments are fetched only once a defect of the batch needs them."""

    def __init__(self, ids: list[int], tracker: str, comparer: Comparer) -> None:
        self.ids, self.tracker, self.comparer = ids, tracker, comparer
        self.bases: dict[int, dict[str, tuple[str, str]]] = defaultdict(dict)
        rows = MergeBase.objects.filter(defect__in=ids).values_list("defect", "tracker", "key", "marks")
        for pk, source, key, marks in rows:
            self.bases[pk][source] = key, marks

    @cached_property
    def history(self) -> dict[int, list[Past]]:
        entries = defaultdict(list)
        for pk, *entry in Change.objects.filter(defect__in=self.ids).values_list("defect", *Past._fields):
            entries[pk].append(Past._make(entry))
        return entries

    @cached_property
    def custom(self) -> dict[tuple[int, str], str]:
        values = CustomValue.objects.filter(defect__in=self.ids).values_list("defect", "field__key", "text")
        return {(pk, PREFIX + key): text for pk, key, text in values}

    @cached_property
    def comments(self) -> dict[int, Counter[str]]:
        present: dict[int, Counter[str]] = defaultdict(Counter)
        for pk, text in Comment.objects.filter(defect__in=self.ids).values_list("defect", "text").iterator():
            present[pk][digest(text)] += 1
        return present

    def update(
        self, pk: int, version: int, stored: dict[str, Any], report: Report, original: int | None
    ) -> Update | None:
        earlier = self.bases[pk].get(self.tracker)
        marks: Marks = json.loads(earlier[1]) if earlier else {}
        said, custom = _said(report, stored, original), [field.field_name for field in report.custom]
        stored |= {name: self.custom.get((pk, name), "") for name in custom}
        merged = Merged()
        if differing := [
            name for name in (*_ORDER, *custom) if name in said and self._differs(name, stored, said)
        ]:
            base = self._base(pk, report, marks, differing)
            merged = Merge(self.comparer, stored, said, base).of(differing)
        comments, seen = self._new_comments(pk, report, marks)
        following = marks | seen | ({} if self._is_from_here(marks) else marks_of(said))
        rebased = following != marks or bool(earlier and earlier[0] != report.external_key)
        if not (merged.values or merged.kept or comments or rebased):
            return None
        before = {"values": {name: stored[name] for name in merged.values}, "base": earlier}
        return Update(
            version,
            merged.values,
            self._words(stored, merged.values),
            merged.conflicts,
            self._words(stored, merged.kept),
            comments,
            _as_json(following) if rebased else "",
            _as_json(before) if rebased or merged.values else "",
        )

    def _differs(self, name: str, stored: dict[str, Any], said: dict[str, Any]) -> bool:
        return self.comparer.differs(name, stored[name], said[name])

    def _words(self, stored: dict[str, Any], values: dict[str, Any]) -> list[Words]:
        return [(name, *self.comparer.words(name, stored[name], value)) for name, value in values.items()]

    def _is_from_here(self, marks: Marks) -> bool:
        """An export of this project's own defect, whose base is the defect as it was exported."""
        return self.tracker == OWN_EXPORT and marks.keys() <= {COMMENTS}

    def _base(self, pk: int, report: Report, marks: Marks, differing: list[str]) -> Base:
        entries = [] if marks.keys() >= set(differing) else self.history[pk]
        if not self._is_from_here(marks):
            return Base(marks, entries, MergeBase.EARLIER in self.bases[pk])
        if exported := _moment(report.last_change):
            return Base({}, [entry for entry in entries if entry.created_at > exported], True)
        return Base({}, [entry for entry in entries if entry.is_imported], False)

    def _new_comments(self, pk: int, report: Report, marks: Marks) -> tuple[list[ReportComment], Marks]:
        """One that was imported once is not added again, even if somebody has removed it since."""
        if not report.comments:
            return [], {}
        given, seen = comment_marks(report.comments), Counter[str](marks.get(COMMENTS, ()))
        if Counter(given) <= seen:
            return [], {}
        known = seen | self.comments[pk]
        for _, others in self.bases[pk].values():
            known |= Counter(json.loads(others).get(COMMENTS, ()))
        new = []
        for text, comment in zip(given, report.comments, strict=True):
            known[text] -= 1
            if known[text] < 0:
                new.append(comment)
        return new, {COMMENTS: sorted((seen | Counter(given)).elements())}


def _stored(ids: list[int]) -> Iterator[tuple[int, int, dict[str, Any]]]:
    defects = Defect.objects.filter(pk__in=ids).order_by()
    linked: dict[str, dict[int, set[int]]] = {name: defaultdict(set) for name in LISTS}
    for name in LISTS:
        for pk, row in defects.filter(**{f"{name}__isnull": False}).values_list("pk", name):
            linked[name][pk].add(row)
    for pk, version, *values in defects.values_list("pk", "version", *COPIED, "duplicate_of__number"):
        stored = dict(zip(_COMPARED, values, strict=True))
        yield pk, version, stored | {name: linked[name][pk] for name in LISTS}


def _said(report: Report, stored: dict[str, Any], original: int | None) -> dict[str, Any]:
    said = statements(report, original)
    if report.external_key.isdecimal() and stored["external_key"]:
        del said["external_key"]  # Jira's inner id does not replace its key
    if report.whole_title and not stored["description"]:
        said.setdefault("description", report.whole_title)
    return said


def _moment(cell: object) -> datetime | None:
    """None if a spreadsheet has made a date of it, which has lost its zone."""
    try:
        moment = datetime.fromisoformat(str(cell))
    except ValueError:
        return None
    return moment if moment.tzinfo else None


def _as_json(value: object) -> str:
    return json.dumps(
        value,
        separators=(",", ":"),
        default=lambda other: sorted(other) if isinstance(other, set) else other.isoformat(),
    )
