"""Makes a report of one row, or says why it is skipped."""

import re
from collections import Counter
from functools import lru_cache
from typing import Any

from apps.core.tables import CellError
from apps.defects.fields import DEFECT_FIELDS, LONGEST_TEXT, LONGEST_TITLE, DefectField, Kind
from apps.defects.importing.reading.cells import CellReader, Cells
from apps.defects.importing.reading.comments import CommentReader
from apps.defects.importing.reading.fields import MAX_NAME_LENGTH, Report, fitted, word_key
from apps.defects.importing.reading.meanings import GROWING, PEOPLE, UNTYPED, Meanings
from apps.defects.importing.reading.tracker import ANY_TABLE
from apps.defects.importing.reading.vocabulary import (
    DEFECT,
    OPEN_STATUSES,
    OTHER,
    RESOLUTIONS,
    STATUS_WORDS,
)
from apps.projects.versions import version_of

LONGEST_KEY = 200
_LARGEST_NUMBER = 10**8
_LINK = re.compile(r"https?://[^\s<>]{1,990}", re.IGNORECASE)
_PULL_REQUEST_LINK = re.compile(r"/(pulls?|merge_requests)/\d+$")
_NAMES = {person: f"{person}_name" for person in PEOPLE}
_READ_BY_KIND = [
    field
    for field in DEFECT_FIELDS.values()
    if not (field.has_own_reading or field.name in (*_NAMES, *_NAMES.values()))
]
_CLEARABLE = frozenset(DEFECT_FIELDS) - {"title", "external_key", "status", "description_format"}
_MARKS: dict[str, dict[str, Any]] = {
    "description_format": {"markdown": "markdown", "plain": "plain", "plaintext": "plain"},
    "regression": dict.fromkeys(("yes", "y", "true", "1"), True)
    | dict.fromkeys(("no", "n", "false", "0"), False),
}
_FURTHER_VERSIONS = {"release": "also_affects", "target_release": "also_fixed_in"}


class RowReader:
    def __init__(self, cells: CellReader, meanings: Meanings) -> None:
        self.cells, self.meanings = cells, meanings
        self.tracker = meanings.tracker
        self.oddities: Counter[str] = Counter()
        self.comments = CommentReader(cells, meanings)
        self._labels_decide = "labels" in cells.columns and bool(
            meanings.labels_decide or any(meanings.chosen.get("labels", {}).values())
        )
        self._typed = "issue_type" in cells.columns or self._labels_decide
        # SRel and JSON put each label on a line, so there a label may hold a comma.
        self._labels_on_lines = self.tracker.slug == "srel" or cells.table.is_records
        self._phases = {name: place for place, name in enumerate(meanings.catalogue.names["phase_found"])}

    def read(self, cells: Cells) -> Report | str:
        """The report, or the reason for skipping the row. Raises CellError for a row at fault."""
        text = self.cells.text
        if not cells.filled:
            return "Nothing in the mapped columns"
        link = text(cells, "external_url")
        marked = text(cells, "pull_request").lower() not in ("", "false", "0")
        if marked or (self.tracker.numbers_by_repository and _PULL_REQUEST_LINK.search(link)):
            return "Pull request"
        labels = self._labels(cells)
        kind, decided_by, labelled = self._kind(cells, labels)
        if kind == OTHER:
            return decided_by
        severity = self._meaning(cells, "severity")
        if severity == OTHER and not decided_by:
            return text(cells, "severity")

        report = Report(cells.row.number)
        severity = severity or labelled.get("severity", "")
        report.severity = self.meanings.listed("severity", severity) if severity not in ("", OTHER) else ""
        self._read_words(cells, report)
        self._read_identity(cells, report, link)
        self._read_by_kind(cells, report, labelled)
        several = self._read_releases(cells, report)
        if self.tracker.slug != "srel":
            priority = report.tracker_priority or " ".join(text(cells, "severity").partition("\n")[0].split())
            report.tracker_priority = priority[: DEFECT_FIELDS["tracker_priority"].longest]
        self._read_course(cells, report, labelled.get("resolution", ""))
        self._read_people(cells, report)
        if labels:
            report.labels = tuple(dict.fromkeys(filter(None, map(self.meanings.label, labels))))
        self._read_marks(cells, report)
        report.comments = self.comments.read(cells)
        report.blank = self._blank(cells, report, [*several, *labelled])
        return report

    def _read_marks(self, cells: Cells, report: Report) -> None:
        """A word that is none of these says nothing: a column called Regression may name a suite of tests."""
        for name, words in _MARKS.items():
            if name in cells.filled and (key := word_key(cells.filled[name])) in words:
                setattr(report, name, words[key])

    def _labels(self, cells: Cells) -> list[str]:
        texts = self.cells.texts(cells, "labels")
        if self._labels_on_lines:
            return texts
        return [label for text in texts for part in re.split("[,;]", text) if (label := part.strip())]

    def _read_people(self, cells: Cells, report: Report) -> None:
        for person, name in _NAMES.items():
            if person not in cells.filled and name not in cells.filled:
                continue
            text = ", ".join(self.cells.text(cells, person).splitlines())
            if member := text and self.meanings.of(person, text):
                setattr(report, person, member)
            elif text := self.cells.text(cells, name) or text:
                setattr(report, name, " ".join(text.split())[:MAX_NAME_LENGTH])

    def _blank(self, cells: Cells, report: Report, spoken_of: list[str]) -> frozenset[str]:
        """`spoken_of` are the fields that labels or further versions gave, if only to be withheld."""
        tidied = (
            name for name in self.tracker.tidy if name in cells.filled and not self.cells.text(cells, name)
        )
        given = [name for name, value in vars(report).items() if value or value == 0]
        shape = (tuple(cells.places), tuple(cells.filled), tuple(tidied), (*given, *spoken_of))
        return _blank_fields(*shape, self._labels_decide, self.tracker.slug == "srel")

    def _meaning(self, cells: Cells, name: str) -> str:
        if name not in cells.filled:
            return ""
        text = self.cells.text(cells, name).partition("\n")[0]  # of a list in JSON, the first
        return self.meanings.of(name, text) if text else ""

    def _kind(self, cells: Cells, labels: list[str]) -> tuple[str, str, dict[str, str]]:
        """DEFECT or OTHER, the word that says so, and what the labels say of other fields."""
        labelled: dict[str, str] = {}
        deciding: dict[str, str] = {}
        for label in labels:
            name, _, meaning = self.meanings.of("labels", label).partition(":")
            if name == "issue_type":
                deciding.setdefault(meaning, label)
            elif name == "severity" and name in labelled:
                labelled[name] = self.meanings.gravest(labelled[name], meaning)
            else:
                labelled.setdefault(name, meaning)
        if kind := self._meaning(cells, "issue_type"):
            return kind, self.cells.text(cells, "issue_type"), labelled
        if deciding:
            kind = DEFECT if DEFECT in deciding else OTHER
            return kind, deciding[kind], labelled
        if self._typed and self.meanings.of("issue_type", UNTYPED) == OTHER:
            return OTHER, UNTYPED, labelled
        return DEFECT, "", labelled

    def _read_words(self, cells: Cells, report: Report) -> None:
        title = self.cells.text(cells, "title")
        description = self.cells.text(cells, "description").replace("\r\n", "\n").replace("\r", "\n")
        if not title.isprintable():  # line ends, tabs or no-break spaces
            title = " ".join(title.split())
        if len(title) > LONGEST_TITLE:
            self.oddities["long title"] += 1
            report.whole_title, title = title[:LONGEST_TEXT], f"{title[: LONGEST_TITLE - 1]}…"
            description = description and f"{report.whole_title}\n\n{description}"
        if len(description) > LONGEST_TEXT:
            self.oddities["long description"] += 1
            description = fitted(description)
        report.title, report.description = title, description
        if "details" in cells.filled:
            report.details = self.cells.details(cells).replace("\r\n", "\n").replace("\r", "\n")

    def _read_identity(self, cells: Cells, report: Report, link: str) -> None:
        report.external_key = self.cells.text(cells, "external_key")
        if len(report.external_key) > LONGEST_KEY:
            raise cells.fault("external_key", f"the key has more than {LONGEST_KEY} characters.")
        if (
            self.tracker.slug == ANY_TABLE
            and "title" in cells.places
            and not report.title
            and report.description
        ):
            self.oddities["no title"] += 1
        elif not (report.title if "title" in cells.places else report.shown_title):
            headings = next(
                filter(None, map(self.cells.columns.get, ("title", "description", "external_key")))
            )
            raise CellError(report.row, headings[0], "the cell is empty, and a defect needs a title.")
        if number := self.cells.text(cells, "number").removeprefix("#"):
            if not (number.isdecimal() and len(number) < 20 and 0 < int(number) < _LARGEST_NUMBER):
                raise cells.fault("number", "this is not the number of a defect. Empty it for a new one.")
            report.number = int(number)
        if _LINK.fullmatch(link):
            report.external_url = link
        elif link:
            self.oddities["bad link"] += 1

    def _read_by_kind(self, cells: Cells, report: Report, labelled: dict[str, str]) -> None:
        for field in _READ_BY_KIND:
            if field.name in cells.filled or field.name in labelled:
                setattr(report, field.name, self._value(cells, field, labelled.get(field.name, "")))
        injected, found = report.phase_injected, report.phase_found
        if injected and found and self._phases[found] < self._phases[injected]:
            raise cells.fault("phase_found", f"a defect injected in {injected} cannot be found in {found}.")
        report.fix_hours = self.cells.hours(cells)

    def _value(self, cells: Cells, field: DefectField, labelled: str) -> Any:
        match field.kind:
            case Kind.TEXT:
                return self.cells.text(cells, field.name)[: field.longest or None]
            case Kind.MOMENT:
                return self.cells.date(cells, field.name)
            case Kind.NUMBER:
                return self.cells.number(cells, field.name)
            case Kind.ROWS:
                return tuple(self._names(self._texts(cells, field.name, field.names_from), field.names_from))
        text = self.cells.text(cells, field.name).partition("\n")[0]
        return self._listed(field.names_from, (text and self.meanings.of(field.names_from, text)) or labelled)

    def _listed(self, name: str, meaning: str) -> str:
        return (
            self.meanings.listed(name, meaning[: GROWING[name][0]])
            if meaning and name in GROWING
            else meaning
        )

    def _names(self, texts: list[str], source: str) -> list[str]:
        """Each once, in the file's order and the project's spelling."""
        names = (self._listed(source, self.meanings.of(source, text)) for text in texts)
        return list(dict.fromkeys(filter(None, names)))

    def _texts(self, cells: Cells, name: str, source: str) -> list[str]:
        texts: list[str] = []
        for text in self.cells.texts(cells, name):
            parts = re.split(r"; *|, +", text) if "," in text or ";" in text else []
            # Some exports put "3.4.1, 3.5.0" in one cell, but "Spring, phase 2" is one name.
            is_list = len(parts) > 1 and all(re.search(r"\d\.\d", part) for part in parts)
            texts += parts if is_list and not self.meanings.knows(source, text) else [text]
        return texts

    def _read_releases(self, cells: Cells, report: Report) -> list[str]:
        """Of several fix versions the earliest is the target, since a defect blocks that and all after it.

        Gives the fields for which the row has further versions."""
        several = []
        for first, others in _FURTHER_VERSIONS.items():
            if first in cells.filled:
                texts = self._texts(cells, first, "release")
                names = self._names(texts, "release")
                if len(texts) > 1:
                    several.append(others)
                    names = names if first == "release" else sorted(names, key=version_of)
                    setattr(report, others, tuple(dict.fromkeys((*names[1:], *getattr(report, others)))))
                setattr(report, first, names[0] if names else "")
        return several

    def _read_course(self, cells: Cells, report: Report, labelled_resolution: str) -> None:
        """Status, resolution and dates. A known status outranks what a reopened defect has left over."""
        report.found_at = self.cells.date(cells, "found_at")
        report.last_change = cells.filled.get("updated_at", "")
        status = self._meaning(cells, "status")
        if "status_category" in cells.filled:
            category = STATUS_WORDS.get(word_key(cells.filled["status_category"]), "")
            text = self.cells.text(cells, "status").partition("\n")[0]
            status = (status and self.meanings.status_within(text, category)) or category
        if status in OPEN_STATUSES:
            report.status = status
            return
        resolution = self._meaning(cells, "resolution")
        closed_at = self.cells.date(cells, "closed_at")
        if status in RESOLUTIONS:
            status, resolution = "closed", status if resolution in ("", "fixed") else resolution
        if not (status or resolution or closed_at):
            report.status = "open" if "status" in cells.filled else ""
            return
        report.status, report.resolution = status or "resolved", labelled_resolution or resolution
        if report.resolution == "duplicate":
            report.duplicate_of = self.cells.text(cells, "duplicate_of").removeprefix("#")
        if closed_at and report.found_at and closed_at < report.found_at:
            # A day without a time of day is read as its midnight.
            closed_at = report.found_at if closed_at.date() == report.found_at.date() else None
            self.oddities["closed before found"] += closed_at is None
        report.closed_at = closed_at


@lru_cache(maxsize=4_000)  # most rows of a file have one of a few shapes
def _blank_fields(
    placed: tuple[str, ...],
    filled: tuple[str, ...],
    tidied_away: tuple[str, ...],
    given: tuple[str, ...],
    labels_decide: bool,
    is_own_export: bool,
) -> frozenset[str]:
    unsaid = {*placed} - {*filled} | {*tidied_away}
    if labels_decide and "labels" in placed:
        unsaid |= {"severity", "component"} - {*filled}
    if "severity" in unsaid and not is_own_export:
        unsaid.add("tracker_priority")
    if "fix_hours" in filled:  # a tracker's 0
        unsaid.add("fix_hours")
    for person, name in _NAMES.items():
        if person in placed:  # a member takes the place of a name, and a name that of a member
            unsaid.update((person, name))
    unsaid.update(
        further for first, further in _FURTHER_VERSIONS.items() if first in placed and further not in filled
    )
    if "details" in given:
        unsaid.discard("description")
    return _CLEARABLE.intersection(unsaid).difference(given)
