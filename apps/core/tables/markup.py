"""Tables in web pages and in Excel's XML of 2003, both of which trackers hand out as "Excel" files."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from html.parser import HTMLParser

from apps.core.errors import InputError
from apps.core.tables.decoding import decode_lines
from apps.core.tables.delimited import trimmed
from apps.core.tables.limits import Limits
from apps.core.tables.sheet import Cell, Merge, Row, Sheet

# A browser puts a sentence of its own before XML that is copied from it.
_OPENING = re.compile(
    rb"\W*(This XML file[^<]*)?<(\?xml|!doctype|!--|(html|head|meta|body|style|table|rss|workbook)[\s>])",
    re.IGNORECASE,
)
_BLOCKS = {"br", "p", "div", "li", "tr", "pre", "blockquote", *(f"h{level}" for level in range(1, 7))}
_UNSEEN = {"script", "style", "title", "comment"}
_CELLS = {"td", "th", "cell"}
_ROWS = {"tr", "row"}
_JIRAS_TABLE = "issuetable"

Attributes = list[tuple[str, str | None]]


def is_markup(content: bytes) -> bool:
    return bool(_OPENING.match(content[:400].replace(b"\0", b"")))


def markup_text(content: bytes, encoding: str | None) -> tuple[str, str]:
    """The whole text, and the encoding that it was read in."""
    lines, encoding = decode_lines(content, encoding)
    return "".join(lines), encoding


def html_text(html: str) -> str:
    """What a browser would show, with its line breaks."""
    parser = _Text()
    parser.read(html)
    return _tidied(parser.parts)


def read_markup(text: str, encoding: str, limits: Limits) -> list[Sheet]:
    """A sheet for each table that holds anything."""
    parser = _Tables(limits)
    parser.read(text)
    if parser.open:
        raise InputError("A table in the file never ends. Is the file cut short?")
    tables = [table for table in parser.done if table.rows]
    tables = [table for table in tables if table.name == _JIRAS_TABLE] or [
        # A table inside a cell is that cell's text, unless the outer one only lays out the page.
        table
        for table in tables
        if not table.outer or len(table.rows) > len(table.outer.rows)
    ]
    names = [table.sheet or f"Table {number}" for number, table in enumerate(tables, 1)]
    return [
        Sheet(table.rows, name, names, encoding, merges=table.merges)
        for name, table in zip(names, tables, strict=True)
    ]


def _tidied(parts: list[str]) -> str:
    lines = (trimmed(line) for line in "".join(parts).split("\n"))
    return "\n".join(filter(None, lines))


class _Text(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self._unseen = ""  # the element whose text is being passed over
        self._verbatim = 0  # the depth in elements whose line breaks count

    def read(self, text: str) -> None:
        try:
            self.feed(text)
            self.close()
        except (AssertionError, ValueError) as error:  # how the parser meets a broken declaration or entity
            raise InputError("The HTML in the file is damaged.") from error

    def handle_starttag(self, tag: str, attrs: Attributes) -> None:
        # Jira puts the parent's key before the summary of a sub-task.
        if tag in _UNSEEN or (tag == "a" and "parentIssue" in (dict(attrs).get("class") or "")):
            self._unseen = tag
        self._verbatim += tag in ("pre", "data")
        self.parts.append("\n" if tag in _BLOCKS else " " if tag in _CELLS else "")

    def handle_endtag(self, tag: str) -> None:
        if tag == self._unseen:
            self._unseen = ""
        self._verbatim = max(0, self._verbatim - (tag in ("pre", "data")))
        if tag in _BLOCKS:
            self.parts.append("\n")

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            self.parts.append(data if self._verbatim else re.sub(r"\s+", " ", data))

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))


@dataclass
class _Table:
    name: str
    sheet: str
    outer: "_Table | None"
    rows: list[Row] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    covered: dict[int, int] = field(default_factory=dict)  # by column, the last row that a cell above spans
    number: int = 0
    column: int = 0
    width: int = 1  # of the open cell
    start: int | None = None  # where the open cell's text starts
    picture: str = ""  # the words for an icon, which may be all that a cell holds
    is_date: bool = False


class _Tables(_Text):
    def __init__(self, limits: Limits) -> None:
        super().__init__()
        self.limits = limits
        self.open: list[_Table] = []
        self.done: list[_Table] = []
        self._sheet = ""

    def handle_starttag(self, tag: str, attrs: Attributes) -> None:
        tag = tag.removeprefix("ss:")
        given = {name.removeprefix("ss:"): value or "" for name, value in attrs}
        table = self.open[-1] if self.open else None
        if tag == "worksheet":
            self._sheet = given.get("name", "")
        elif tag == "table":
            self.open.append(_Table(given.get("id", ""), self._sheet, table))
        elif table and tag in _ROWS:
            self._end_cell(table)
            table.number, table.column = max(table.number + 1, _count(given, "index")), 0
        elif table and tag in _CELLS:
            self._end_cell(table)
            self._start_cell(table, given)
        elif table and tag == "img":
            table.picture = table.picture or given.get("alt", "")
        elif table and tag == "data":
            table.is_date = given.get("type") == "DateTime"
        super().handle_starttag(tag, attrs)

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        super().handle_endtag(tag)
        if self.open and (tag in _CELLS or tag in _ROWS or tag == "table"):
            self._end_cell(self.open[-1])
            if tag == "table":
                self.done.append(self.open.pop())

    def _start_cell(self, table: _Table, given: dict[str, str]) -> None:
        table.number = table.number or 1
        table.column = max(table.column, _count(given, "index") - 1)
        while table.covered.get(table.column, 0) >= table.number:
            table.column += 1
        table.width = min(
            max(_count(given, "colspan"), _count(given, "mergeacross") + 1), self.limits.columns
        )
        last = table.number + max(_count(given, "rowspan") - 1, _count(given, "mergedown"))
        if last > table.number:
            table.covered |= dict.fromkeys(range(table.column, table.column + table.width), last)
        if last > table.number or table.width > 1:
            table.merges.append(Merge(table.number, last, table.column, table.column + table.width - 1))
        table.start, table.picture, table.is_date = len(self.parts), "", False

    def _end_cell(self, table: _Table) -> None:
        if table.start is None:
            return
        text = _tidied(self.parts[table.start :]) or trimmed(table.picture)
        if not table.outer:
            self.parts.clear()
        cell: Cell = text
        if table.is_date:
            with suppress(ValueError):
                cell = datetime.fromisoformat(text)
        if text:
            self._put(table, cell)
        table.start, table.column = None, table.column + table.width

    def _put(self, table: _Table, cell: Cell) -> None:
        if not table.rows or table.rows[-1].number != table.number:
            table.rows.append(Row(table.number, []))
        self.limits.check_extent(len(table.rows), table.column + 1)
        cells = table.rows[-1].cells
        cells += [""] * (table.column - len(cells))
        cells.append(cell)


def _count(attributes: dict[str, str], name: str) -> int:
    text = attributes.get(name, "")
    return int(text) if text.isdecimal() and len(text) < 8 else 0
