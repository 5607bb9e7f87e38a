"""Finds a file's header and tracker, and which columns give which field."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache, cached_property

from apps.core.errors import InputError
from apps.core.tables import Cell, Limits, Row, Sheet, cell_text, read_sheet
from apps.core.tables.limits import MEGABYTE
from apps.core.tables.records import is_json, read_records
from apps.defects.importing.reading import vocabulary
from apps.defects.importing.reading.fields import FIELDS, name_key, word_key
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.tracker import Tracker, all_trackers

# A Jira export with all its fields has hundreds of columns, most of them empty.
LIMITS = Limits(file_bytes=200 * MEGABYTE, unpacked_bytes=400 * MEGABYTE, columns=5_000, cells=40_000_000)
ANY_TABLE = "table"
# Members of JSON records that hold comments, and so must not be flattened into text.
JSON_COMMENTS = ("comments", "comment", "journals")
# Elsewhere these would be misread: the effort's unit is unknown, and a number is not SRel's.
_NOT_BORROWED = ("fix_hours", "number", "pull_request", "reporter_name", "assignee_name")
_ESSENTIAL = ("title", "description", "status", "severity", "component", "found_at", "closed_at")
_MARKUP = re.compile(rb"\W*<(\?xml|!doctype|html|rss)", re.IGNORECASE)
_REMARK = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")
_ROWS_SAMPLED = 2_000

Columns = dict[str, list[str]]  # headings by field, best first


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header: int  # an index into the sheet's rows
    tracker: Tracker

    @property
    def is_records(self) -> bool:
        """Whether it comes from JSON or XML, which have no row of headings."""
        return self.sheet.rows[self.header].number == 0

    @cached_property
    def headings(self) -> list[str]:
        """Of all the joined exports, each once."""
        return list(dict.fromkeys(heading for headings, _ in self.sections for heading in headings))

    @cached_property
    def sections(self) -> list[tuple[list[str], list[Row]]]:
        """Headings and the rows under them. Joined exports each bring a header, and Jira's differ in width."""
        header = self.sheet.rows[self.header]
        known = set(header.cells) - {""}
        sections: list[tuple[list[str], list[Row]]] = [(_headings(header), [])]
        for row in self.sheet.rows[self.header + 1 :]:
            if _first_filled(row) in known and _is_header(row, known):
                sections.append((_headings(row), []))
            else:
                sections[-1][1].append(row)
        return sections

    def usual_columns(self) -> Columns:
        """What the tracker's declaration finds, before the user's mapping."""
        present: dict[str, list[str]] = {}
        for heading in self.headings:
            for key in _keys(heading):
                present.setdefault(key, []).append(heading)
        wanted = (
            _borrowing_headings()
            if self.tracker.slug == ANY_TABLE
            else _with_fallbacks(self.tracker, present)
        )
        columns = {
            name: list(
                dict.fromkeys(heading for key in wanted.get(name, ()) for heading in present.get(key, ()))
            )
            for name in FIELDS
        }
        if self.tracker.slug == ANY_TABLE:
            columns = self._settled({name: headings[:1] for name, headings in columns.items()})
        columns["comments"] = [heading for heading in columns["comments"] if not self._holds_counts(heading)]
        return {name: headings for name, headings in columns.items() if headings}

    def labels_decide(self, options: Options) -> bool:
        """Tags and keywords are too loosely used to say that a row is no defect."""
        headings = self.usual_columns().get("labels", [])
        is_loose = not options.columns.get("labels") and {"tags", "keywords"} & set(map(word_key, headings))
        return self.tracker.labels_decide and not is_loose

    def sample(self, heading: str) -> list[Cell]:
        """A column's filled cells, near the top of each section."""
        return [
            cell
            for headings, rows in self.sections
            if heading in headings
            for place in [headings.index(heading)]
            for row in rows[:_ROWS_SAMPLED]
            if (cell := row.cell(place)) != ""
        ]

    def _holds_counts(self, heading: str) -> bool:
        cells = self.sample(heading)
        return bool(cells) and all(cell_text(cell).isdecimal() for cell in cells)

    def columns(self, options: Options) -> Columns:
        columns = self.usual_columns()
        for name, wanted in options.columns.items():
            if wanted == "":
                columns.pop(name, None)
            elif wanted:
                columns[name] = [
                    self.heading_named(wanted) or self._refuse(f"No column is headed “{wanted}”.")
                ]
        serving = (
            ("title", "description") if self.tracker.free_form else ("title", "description", "external_key")
        )
        if not columns.keys() & set(serving):
            self._refuse("No column is known to hold the defects' titles. Say which one does.")
        return columns

    def heading_named(self, wanted: str) -> str | None:
        return next((heading for heading in self.headings if name_key(heading) == name_key(wanted)), None)

    def _refuse(self, problem: str) -> str:
        headings = self.headings
        listed = ", ".join(heading[:40] for heading in headings[:30]) + (", …" if len(headings) > 30 else "")
        raise InputError(f"{problem} The headings are: {listed}.", option="columns")

    def _settled(self, columns: Columns) -> Columns:
        """A column headed Type tells bugs from features in some tables, and logic from timing in others."""
        if columns["type"] and columns["type"] == columns["issue_type"]:
            headings, rows = self.sections[0]
            place = headings.index(columns["type"][0]) if columns["type"][0] in headings else 0
            words = {word_key(cell) for cell in {row.cell(place) for row in rows[:5000]}}
            tells_bugs = words & {"bug", "defect", "enhancement", "feature", "task", "story", "improvement"}
            columns["type" if tells_bugs else "issue_type"] = []
        return columns


def open_table(content: bytes, options: Options) -> Table:
    trackers = all_trackers()
    if options.tracker and options.tracker not in trackers:
        raise InputError(f"The tracker is one of {', '.join(trackers)}.", field="tracker")
    if _MARKUP.match(content[:200].replace(b"\0", b"")):
        raise InputError("This is XML or a web page. Export the defects as CSV, xlsx or JSON.")
    if is_json(content):
        sheet, header = read_records(content, LIMITS, options.encoding, JSON_COMMENTS), 0
    else:
        how = {"sheet": options.sheet, "encoding": options.encoding, "delimiter": options.delimiter}
        sheet = read_sheet(content, limits=LIMITS, **how)
        header = _find_header(sheet, options)
    keys = {key for heading in _headings(sheet.rows[header]) for key in _keys(heading)}
    return Table(sheet, header, trackers[options.tracker] if options.tracker else _recognise(keys))


def _recognise(keys: set[str]) -> Tracker:
    def fields_found(tracker: Tracker) -> int:
        return sum(not keys.isdisjoint(headings) for headings in tracker.headings.values())

    signed = [tracker for tracker in all_trackers().values() if tracker.is_signed_by(keys)]
    return max(signed, key=fields_found, default=all_trackers()[ANY_TABLE])


def _find_header(sheet: Sheet, options: Options) -> int:
    known = {key for keys in _borrowing_headings().values() for key in keys}
    known -= {key for words in vocabulary.WORDS.values() for key in words}  # "Closed" is a value too
    known |= {word_key(heading) for heading in options.columns.values() if heading}
    header = sheet.find_header(lambda key: word_key(key) in known)
    convincing = sum(word_key(cell) in known for cell in sheet.rows[header].cells) > 1
    return header if convincing else sheet.find_header(lambda key: False)


def _with_fallbacks(tracker: Tracker, present: Collection[str]) -> dict[str, list[str]]:
    """People rename an export's columns, and a table of their own can happen to look like one."""
    usual = all_trackers()[ANY_TABLE].headings | {"severity": ["severity"]}
    lacking = [
        name for name in _ESSENTIAL if not any(key in present for key in tracker.headings.get(name, ()))
    ]
    return tracker.headings | {name: [key for key in usual[name] if key in present][:1] for name in lacking}


@cache
def _borrowing_headings() -> dict[str, list[str]]:
    trackers = all_trackers()
    return {
        name: [
            key
            for tracker in (trackers[ANY_TABLE], *(() if name in _NOT_BORROWED else trackers.values()))
            for key in tracker.headings.get(name, ())
        ]
        for name in FIELDS
    }


def _headings(header: Row) -> list[str]:
    texts = (" ".join(cell_text(cell)[:200].split()) for cell in header.cells)
    return [text or f"Column {number}" for number, text in enumerate(texts, 1)]


def _keys(heading: str) -> set[str]:
    """Also without a closing remark, as in "Found (UTC)"."""
    return {word_key(heading), word_key(_REMARK.sub("", heading))} - {""}


def _first_filled(row: Row) -> Cell:
    return next((cell for cell in row.cells if cell != ""), "")


def _is_header(row: Row, known: set[Cell]) -> bool:
    cells = set(row.cells) - {""}
    return len(cells & known) > 0.6 * min(len(known), max(3, len(cells)))
