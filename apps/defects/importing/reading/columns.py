"""Which columns give which field: by the tracker's headings, then anybody's, then by what the cells hold."""

import re
from collections.abc import Callable
from functools import cache

from apps.core.tables import Cell, cell_text
from apps.defects.importing.reading import contents, vocabulary
from apps.defects.importing.reading.contents import mostly
from apps.defects.importing.reading.fields import FIELDS, word_key
from apps.defects.importing.reading.headings import (
    exact_keys,
    fields_named,
    is_priority,
    names_a_date,
    speaks_of_defects,
    speaks_of_tests,
)
from apps.defects.importing.reading.tracker import ANY_TABLE, Tracker

Columns = dict[str, list[str]]  # headings by field, best first

# People rename an export's columns, and a table of their own can happen to look like one.
_SOUGHT_IN_ANY_EXPORT = (
    *("title", "external_key", "issue_type", "status", "found_at", "closed_at", "severity"),
    *("description", "component", "release"),
)
_FROM_EVERY_COLUMN = ("details", "comments")
_OTHER_SCALE = re.compile(
    "complex|effort|frequen|likel|probab|risk|reprod|repeat|confiden|size|occur", re.IGNORECASE
)
_STEPS = re.compile("step|шаг|крок|pas[so]", re.IGNORECASE)
_ACTUAL = re.compile("actual|observed|фактич", re.IGNORECASE)


class ColumnFinder:
    """For one row of headings. `sample` gives some of a column's filled cells."""

    def __init__(self, tracker: Tracker, headings: list[str], sample: Callable[[str], list[Cell]]) -> None:
        self.tracker, self.headings, self.sample = tracker, list(dict.fromkeys(headings)), cache(sample)
        self.is_any_table = tracker.slug == ANY_TABLE
        self.columns: Columns = {}
        self.guessed: set[str] = set()  # headings

    def find(self) -> Columns:
        if not self.is_any_table:
            self._take_the_trackers()
        for name in FIELDS if self.is_any_table else _SOUGHT_IN_ANY_EXPORT:
            if name not in self.columns:
                self._take_by_heading(name)
        if self.tracker.slug != "srel":
            self._take_issue_types()
        if self.is_any_table:
            self._take_by_cells()
            self._take_a_title()
        return self.columns

    def _free(self) -> list[str]:
        taken = {heading for headings in self.columns.values() for heading in headings}
        return [heading for heading in self.headings if heading not in taken]

    def _guess(self, name: str, heading: str) -> None:
        for other in [other for other, headings in self.columns.items() if heading in headings]:
            self.columns[other].remove(heading)
            if not self.columns[other]:
                del self.columns[other]
        self.columns[name] = [heading]
        self.guessed.add(heading)

    def _take_the_trackers(self) -> None:
        present: dict[str, list[str]] = {}
        for heading in self.headings:
            for key in exact_keys(heading):
                present.setdefault(key, []).append(heading)
        for name, keys in self.tracker.headings.items():
            found = dict.fromkeys(heading for key in keys for heading in present.get(key, ()))
            if headings := [heading for heading in found if name != "comments" or self._fits(name, heading)]:
                self.columns[name] = headings

    def _take_by_heading(self, name: str) -> None:
        matches = {heading: match for heading in self._free() if (match := fields_named(heading).get(name))}
        ranked = list(matches) if name in _FROM_EVERY_COLUMN else sorted(matches, key=matches.__getitem__)
        fitting = [
            heading
            for heading in ranked
            if self._fits(name, heading) and (not matches[heading].is_guess or self._bears_out(name, heading))
        ]
        if fitting:
            self.columns[name] = fitting if name in _FROM_EVERY_COLUMN else fitting[:1]
            if name not in _FROM_EVERY_COLUMN and matches[fitting[0]].is_guess:
                self.guessed.add(fitting[0])

    def _fits(self, name: str, heading: str) -> bool:
        """False where the cells gainsay a usual heading, as Yes and No do under "Resolved"."""
        if name == "severity":  # a tracker that declares no priority has one that means something else
            return self.is_any_table or not is_priority(heading)
        if name == "issue_type" and (not self.is_any_table or "type" in fields_named(heading)):
            return contents.names_kinds_of_work(self.sample(heading))
        if not (cells := self.sample(heading)):
            return True
        if name in ("found_at", "closed_at"):
            return not all(map(contents.is_yes_or_no, cells))
        if name == "fix_hours":
            return any(map(contents.has_digit, cells))
        if name == "comments":
            return not all(cell_text(cell).isdecimal() for cell in cells)
        if name == "title" and word_key(heading) in ("bug", "defect", "issue", "problem"):
            return mostly(cells, contents.is_sentence)
        return True

    def _bears_out(self, name: str, heading: str) -> bool:
        """A guess must not turn a file that could be imported into one that is at fault."""
        cells = self.sample(heading)
        match name:
            case "found_at" | "closed_at" | "updated_at":
                return mostly(cells, contents.may_be_date, 0.5)
            case "external_key":
                return mostly(cells, contents.may_be_key, 0.5) and contents.are_distinct(cells, 0.3)
            case "status":
                return mostly(cells, contents.is_status, 0.3)
            case "title" | "description":
                return bool(cells) and not mostly(cells, contents.is_number)
            case "component" | "release" | "target_release" | "type" | "cause":
                return mostly(cells, lambda cell: len(cell_text(cell)) <= 60)
        return name != "fix_hours" and bool(cells)

    def _take_issue_types(self) -> None:
        """Tasks must not become defects for want of a known heading."""
        if "issue_type" in self.columns or self.tracker.numbers_by_repository:
            return
        doubtful = (
            [*self.columns.get("type", ()), *self.columns.get("component", ())] if self.is_any_table else []
        )
        for heading in (*doubtful, *self._free()):
            if contents.are_issue_types(self.sample(heading)):
                self._guess("issue_type", heading)
                return

    def _take_by_cells(self) -> None:
        tests: dict[str, Callable[[str, list[Cell]], bool]] = {
            "external_key": lambda heading, cells: (
                heading in self.headings[:2]
                and not (speaks_of_tests(heading) or names_a_date(heading))
                and contents.are_distinct(cells)
                and mostly(cells, lambda cell: contents.is_code(cell) and not speaks_of_tests(str(cell)), 0.8)
            ),
            "status": lambda heading, cells: mostly(cells, contents.is_status, 0.8),
            "severity": lambda heading, cells: (
                not _OTHER_SCALE.search(heading)
                and mostly(cells, lambda cell: word_key(cell) in vocabulary.SEVERITY_WORDS, 0.8)
            ),
        }
        for name, test in tests.items():
            fitting = (heading for heading in self._free() if test(heading, self.sample(heading)))
            if name not in self.columns and (heading := next(fitting, None)):
                self._guess(name, heading)

    def _take_a_title(self) -> None:
        """Only in what is plainly a list of defects. Elsewhere the user is asked."""
        described = any(not _STEPS.search(heading) for heading in self.columns.get("description", ()))
        if "title" in self.columns or described:
            return
        if "severity" not in self.columns and not any(map(speaks_of_defects, self.headings)):
            return
        free = sorted(self._free(), key=speaks_of_tests)
        for heading in (*free, *filter(_ACTUAL.search, self.columns.get("details", ()))):
            cells = self.sample(heading)
            is_prose = mostly(cells, contents.is_sentence) and not mostly(cells, contents.is_written_date)
            if is_prose and contents.are_distinct(cells, 0.7):
                self._guess("title", heading)
                return
