"""The three-way merge of one defect: what the tracker said last time, what it says now, and what SRel holds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from apps.defects.importing.comparing import Comparer
from apps.defects.importing.marks import COURSE, LISTS, Marks, is_given, mark
from apps.defects.importing.reading.fields import name_key
from apps.defects.importing.reading.vocabulary import OPEN_STATUSES

VIA = "import"
VIA_UNDO = "undoing an import"
_PEOPLE = (("assignee", "assignee_name"), ("reporter", "reporter_name"))


class Past(NamedTuple):
    """An entry of a defect's history."""

    field: str
    old: str
    new: str
    via: str
    created_at: datetime

    @property
    def is_imported(self) -> bool:
        return self.via in (VIA, VIA_UNDO)


class Base(NamedTuple):
    marks: Marks
    history: Sequence[Past]  # stands in for the fields that `marks` lacks
    began_as_imported: bool  # so the values from before `history` were the file's


class Sides(NamedTuple):
    """Which of the two has moved from the base."""

    tracker: bool
    srel: bool


@dataclass
class Merged:
    values: dict[str, Any] = field(default_factory=dict)  # to be stored
    conflicts: set[str] = field(default_factory=set)  # those of them that replace an edit made in SRel
    kept: dict[str, Any] = field(default_factory=dict)  # the file's values that such an edit outlasts


class Merge:
    def __init__(self, comparer: Comparer, stored: dict[str, Any], said: dict[str, Any], base: Base) -> None:
        self.comparer, self.stored, self.said, self.base = comparer, stored, said, base

    def of(self, differing: Sequence[str]) -> Merged:
        sides = {name: self._sides(name) for name in differing}
        taken = {name for name in differing if sides[name].tracker}
        self._keep_a_judged_severity(taken, sides)
        self._hold_the_course_together(taken, sides)
        for pair in _PEOPLE:
            if taken.intersection(pair):
                taken.update(sides.keys() & pair)
        merged = Merged()
        for name in differing:
            if name not in taken:
                if sides[name].srel:
                    merged.kept[name] = self.said[name]
            elif name in LISTS and name in self.base.marks:
                if self.comparer.differs(name, self.stored[name], names := self._merged_list(name)):
                    merged.values[name] = names
            else:
                merged.values[name] = self.said[name]
                if sides[name].srel:
                    merged.conflicts.add(name)
        self._settle(merged.values)
        return merged

    def _sides(self, name: str) -> Sides:
        if name in self.base.marks:
            ours = self.comparer.as_in_a_file(name, self.stored[name])
            if (name, ours, self.base.marks[name]) == ("resolution", "fixed", "") and self._was_closed():
                ours = ""  # `_settle` filled it in, and not a person
            return Sides(*(mark(name, value) != self.base.marks[name] for value in (self.said[name], ours)))
        entries = [entry for entry in self.base.history if entry.field == name]
        imported = [entry.new for entry in entries if entry.is_imported]
        ours, theirs = self.comparer.words(name, self.stored[name], self.said[name])
        base = imported[-1] if imported else entries[0].old if entries else ours
        may_clear = bool(imported) or self.base.began_as_imported
        return Sides(
            theirs.split() != base.split() and (may_clear or is_given(self.said[name])),
            ours.split() != base.split() and any(not entry.is_imported for entry in entries),
        )

    def _was_closed(self) -> bool:
        return self.base.marks.get("status", "") not in ("", *OPEN_STATUSES)

    def _keep_a_judged_severity(self, taken: set[str], sides: dict[str, Sides]) -> None:
        """A priority may come to mean another severity without the tracker's having said anything new."""
        word = mark("tracker_priority", self.said.get("tracker_priority"))
        if (
            "severity" in taken
            and sides["severity"].srel
            and word
            and word == self.base.marks.get("tracker_priority")
        ):
            taken.remove("severity")

    def _hold_the_course_together(self, taken: set[str], sides: dict[str, Sides]) -> None:
        """Where one side has it open and the other closed, half of each would make no sense."""
        status = self.said.get("status")
        if status and (status in OPEN_STATUSES) != (self.stored["status"] in OPEN_STATUSES):
            if "status" in taken or taken.intersection(COURSE, self.base.marks):
                taken.update(sides.keys() & COURSE)
            else:
                taken.difference_update(COURSE)

    def _merged_list(self, name: str) -> tuple[str, ...]:
        """Each side's additions and removals hold."""
        base = set(self.base.marks[name])
        theirs = {name_key(text): text for text in self.said[name]}
        ours = {name_key(text): text for text in self.comparer.as_in_a_file(name, self.stored[name])}
        return tuple(
            text
            for key, text in (theirs | ours).items()
            if key not in base or (key in ours and key in theirs)
        )

    def _settle(self, values: dict[str, Any]) -> None:
        resolution = values.get("resolution", self.stored["resolution"])
        if "status" in values and values["status"] not in OPEN_STATUSES and not resolution:
            resolution = values["resolution"] = "fixed"
        if resolution != "duplicate":
            values.pop("duplicate_of", None)
            if "resolution" in values and self.stored["duplicate_of"]:
                values["duplicate_of"] = None
