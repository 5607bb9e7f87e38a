"""CSV, TSV and their relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from statistics import median_high

from apps.core.errors import InputError
from apps.core.tables.decoding import decode_lines
from apps.core.tables.limits import Limits
from apps.core.tables.sheet import Cell, Row, Sheet

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "none": "\x1f"}
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[ \t;,]*(?:\r\n|\r|\n)', re.IGNORECASE)
_CODE_FENCE = re.compile(r"```\w*([\r\n].*)```\s*", re.DOTALL)
_INVISIBLE = " \t\r\n\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{ZERO WIDTH SPACE}\x1a"  # DOS ends a file with Ctrl-Z
_QUOTED_CELL = re.compile(r'(?<![^\t;,|\r\n]) *+"(?:[^"]++|"")*+"(?= *+(?:[\t;,|\r\n]|\Z))')
_SAMPLE_CHARACTERS = 200_000

csv.field_size_limit(2**24)  # trackers export whole logs in one cell


def read_delimited(content: bytes, limits: Limits, encoding: str | None, delimiter: str | None) -> Sheet:
    lines, encoding = decode_lines(content, encoding)
    start = _take(lines, _SAMPLE_CHARACTERS)
    if start.startswith("```"):  # pasted from a chat or a wiki
        start += "".join(lines)
        start = fenced[1] if (fenced := _CODE_FENCE.fullmatch(start)) else start
    if delimiter and delimiter not in DELIMITERS:
        raise InputError(f"The delimiter is one of {', '.join(DELIMITERS)}.", option="delimiter")
    mark = DELIMITERS.get(delimiter or "")
    if declared := _DECLARED_DELIMITER.match(start):
        start = "\n" + start[declared.end() :]
        mark = mark or (declared[1] if declared[1] in DELIMITERS.values() else None)
    mark = mark or _find_delimiter(start[:_SAMPLE_CHARACTERS])
    rows = _split(chain(io.StringIO(start, newline=""), lines), mark, limits)
    return Sheet(rows, encoding=encoding, delimiter=mark)


def _take(lines: Iterator[str], characters: int) -> str:
    taken = []
    for line in lines:
        taken.append(line)
        if (characters := characters - len(line)) <= 0:
            break
    return "".join(taken)


def trimmed(text: str) -> str:
    return text.strip(_INVISIBLE)


def _split(lines: Iterator[str], delimiter: str, limits: Limits) -> list[Row]:
    end_of_file = "\x1e"  # follows the last row, unless an open quote swallows it
    source = chain(lines, [end_of_file])
    rows: list[Row] = []
    cell_count = number = 0
    try:
        for number, record in enumerate(csv.reader(source, delimiter=delimiter, skipinitialspace=True), 1):
            if record == [end_of_file]:
                return rows
            cells: list[Cell] = [cell and cell.strip(_INVISIBLE) for cell in record]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append(Row(number, cells))
                cell_count += len(cells)
                if len(rows) > limits.rows or len(cells) > limits.columns or cell_count > limits.cells:
                    limits.check_extent(len(rows), max(len(cells), -(-cell_count // len(rows))))
    except csv.Error as error:
        raise InputError(f"Row {number + 1} cannot be read: {error}.") from error
    raise InputError(f"Row {number} opens a quotation mark that is never closed. Is the file cut short?")


def _find_delimiter(sample: str) -> str:
    """The first of tab, semicolon, comma and bar that splits about as many rows evenly as any does."""
    sample = _QUOTED_CELL.sub("text", sample)  # what stands in quotes splits nothing, whatever the delimiter
    widths = {mark: found for mark in "\t;,|" if mark in sample and (found := _widths(sample, mark))}
    # A mark that the first row lacks is part of the text, if another splits every row alike and more finely
    # than decimal commas could.
    finest = max((found[0] for found in widths.values() if len(set(found)) == 1), default=0)
    evenness = {
        mark: _even_rows(found)
        for mark, found in widths.items()
        if found[0] > 1 or finest <= median_high(found) + 1
    }
    best = max(evenness.values(), default=0)
    if best < 0.3:
        return DELIMITERS["none"]
    return next(mark for mark, share in evenness.items() if share >= 0.7 * best)


def _widths(sample: str, delimiter: str) -> list[int]:
    widths: list[int] = []
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
        widths.extend(len(record) for record in islice(reader, 300) if any(map(trimmed, record)))
    return widths


def _even_rows(widths: list[int]) -> float:
    split = Counter(width for width in widths if width > 1)
    # Rows that drop their empty last cells are uneven but still split.
    return (max(split.values()) + split.total()) / (2 * len(widths)) if split else 0
