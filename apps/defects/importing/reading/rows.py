"""Makes a report of one row, or says why it is skipped."""

import re
from collections import Counter

from apps.core.tables import CellError
from apps.defects.importing.reading.cells import CellReader, Cells
from apps.defects.importing.reading.fields import Report, word_key
from apps.defects.importing.reading.meanings import GROWING, PEOPLE, UNTYPED, Meanings
from apps.defects.importing.reading.vocabulary import (
    DEFECT,
    OPEN_STATUSES,
    OTHER,
    RESOLUTIONS,
    STATUS_WORDS,
)

LONGEST_TITLE = 500
LONGEST_TEXT = 100_000
LONGEST_KEY = 200
_LARGEST_NUMBER = 10**8
_CUT = "\n[cut at SRel's limit]"
_LINK = re.compile(r"https?://[^\s<>]{1,990}", re.IGNORECASE)
_PULL_REQUEST_LINK = re.compile(r"/(pulls?|merge_requests)/\d+$")


class RowReader:
    def __init__(self, cells: CellReader, meanings: Meanings) -> None:
        self.cells, self.meanings = cells, meanings
        self.tracker = meanings.tracker
        self.oddities: Counter[str] = Counter()
        self._typed = bool(cells.columns.keys() & {"issue_type", "labels"})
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
        kind, decided_by, labelled = self._kind(cells)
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
        self._read_lists(cells, report, labelled)
        self._read_course(cells, report, labelled.get("resolution", ""))
        return report

    def _meaning(self, cells: Cells, name: str) -> str:
        if name not in cells.filled:
            return ""
        text = self.cells.text(cells, name).partition("\n")[0]  # of a list in JSON, the first
        return self.meanings.of(name, text) if text else ""

    def _kind(self, cells: Cells) -> tuple[str, str, dict[str, str]]:
        """DEFECT or OTHER, the word that says so, and what the labels say of other fields."""
        labelled: dict[str, str] = {}
        deciding: dict[str, str] = {}
        labels = self.cells.text(cells, "labels")
        for label in filter(None, map(str.strip, re.split("[\n,;]", labels))) if labels else ():
            name, _, meaning = self.meanings.of("labels", label).partition(":")
            if name == "issue_type":
                deciding.setdefault(meaning, label)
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
            description = description[: LONGEST_TEXT - len(_CUT)] + _CUT
        report.title, report.description = title, description

    def _read_identity(self, cells: Cells, report: Report, link: str) -> None:
        report.external_key = self.cells.text(cells, "external_key")
        if len(report.external_key) > LONGEST_KEY:
            raise cells.fault("external_key", f"the key has more than {LONGEST_KEY} characters.")
        if not (report.title if "title" in self.cells.columns else report.shown_title):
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

    def _read_lists(self, cells: Cells, report: Report, labelled: dict[str, str]) -> None:
        for name, (longest, _) in GROWING.items():
            if meaning := self._meaning(cells, name) or labelled.get(name):
                setattr(report, name, self.meanings.listed(name, meaning[:longest]))
        for name in (*PEOPLE, "phase_injected", "phase_found", "how_found"):
            if name in cells.filled:
                setattr(report, name, self._meaning(cells, name))
        injected, found = report.phase_injected, report.phase_found
        if injected and found and self._phases[found] < self._phases[injected]:
            raise cells.fault("phase_found", f"a defect injected in {injected} cannot be found in {found}.")
        report.fix_hours = self.cells.hours(cells)

    def _read_course(self, cells: Cells, report: Report, labelled_resolution: str) -> None:
        """Status, resolution and dates. A known status outranks what a reopened defect has left over."""
        report.found_at = self.cells.date(cells, "found_at")
        report.last_change = cells.filled.get("updated_at", "")
        status = self._meaning(cells, "status")
        if not status and "status_category" in cells.filled:
            status = STATUS_WORDS.get(word_key(cells.filled["status_category"]), "")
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
