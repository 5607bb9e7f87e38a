"""JSON lists of objects, as web APIs give them, laid out as a table."""

import json
import re
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from apps.core.errors import InputError
from apps.core.tables.decoding import decode_lines
from apps.core.tables.delimited import trimmed
from apps.core.tables.limits import Limits
from apps.core.tables.sheet import Cell, Row, Sheet

_PASTED = r"(?:```|//)[^\r\n]*+"  # a code fence or a comment
_OPENING = re.compile(rf'(?:\s|{_PASTED})*+(\[\s*[\[\]{{]|\{{\s*["}}])')
_BETWEEN_RECORDS = re.compile(rf"(?:[\s,\x1a]+|{_PASTED})*+")
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_LIST_NAMES = ("issues", "items", "bugs", "defects", "results", "value", "nodes", "edges", "data")
_NAMING_MEMBERS = ("login", "username", "uniqueName", "name", "title", "displayName", "value")
_TRANSPARENT = ("fields", "node")  # members whose own members belong to the record itself
_DEEPEST_WRAPPING = 5


def is_json(content: bytes) -> bool:
    return bool(_OPENING.match(content[:4000].translate(None, b"\0\xef\xbb\xbf\xfe\xff").decode("latin-1")))


def read_records(
    content: bytes, limits: Limits, encoding: str | None = None, whole: Collection[str] = ()
) -> Sheet:
    """A row for each object, numbered from 1, under a header of their members' names.

    Takes one list, several in a row (a paged download), an object on each line, or an object around the list.
    A nested object shows as its name, and a list as its items, one on each line. The members named
    in `whole` stay JSON.
    """
    limits.check_file(len(content))
    lines, encoding = decode_lines(content, encoding)
    try:
        records = (dict(_members(record, whole)) for record in _records("".join(lines)))
        return sheet_of_records(records, limits, encoding)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"The JSON is broken at {where}: {error.msg}. Is the file cut short?") from error
    except (RecursionError, ValueError) as error:
        raise InputError("The JSON is nested too deeply, or holds a number that is too long.") from error


def sheet_of_records(records: Iterable[dict[str, str]], limits: Limits, encoding: str) -> Sheet:
    columns: dict[str, None] = {}
    rows: list[Row] = []
    for record in records:
        columns |= dict.fromkeys(record)
        limits.check_extent(len(rows) + 1, len(columns))
        rows.append(Row(len(rows) + 1, [record.get(name, "") for name in columns]))
    if not columns:
        raise InputError("The JSON holds no records.")
    header: list[Cell] = [flattened(name) for name in columns]
    return Sheet([Row(0, header), *rows], encoding=encoding)


def _records(text: str) -> Iterator[dict[str, Any]]:
    """Steps through the outer lists itself, so that only one record at a time is held as objects."""
    decoder = json.JSONDecoder(strict=False, parse_float=str)
    position = depth = 0
    while (gap := _BETWEEN_RECORDS.match(text, position)) and (position := gap.end()) < len(text):
        if text[position] == "[" or (text[position] == "]" and depth):
            depth += 1 if text[position] == "[" else -1
            position += 1
            continue
        value, end = decoder.raw_decode(text, position)
        if not isinstance(value, dict):
            raise json.JSONDecodeError("Expecting an object", text, position)
        wrapped = _wrapped_list(value)
        yield from [value] if wrapped is None else wrapped
        position = end
    if depth:
        raise json.JSONDecodeError("A list is never closed", text, position)


def _wrapped_list(value: dict[str, Any], depth: int = 0) -> list[dict[str, Any]] | None:
    if depth > _DEEPEST_WRAPPING or value.keys() & {"title", "summary", "subject", *_TRANSPARENT}:
        return None
    for name in _LIST_NAMES:
        if isinstance(items := value.get(name), list) and all(isinstance(item, dict) for item in items):
            return items
    inner = (_wrapped_list(member, depth + 1) for member in value.values() if isinstance(member, dict))
    return next((items for items in inner if items is not None), None)


def _members(record: dict[str, Any], whole: Collection[str]) -> Iterator[tuple[str, str]]:
    for name, value in record.items():
        if isinstance(value, dict) and name in _TRANSPARENT:
            yield from _members(value, whole)
        elif name in whole and value and isinstance(value, list | dict):
            yield name, json.dumps(value)
        else:
            yield name, flattened(value)


def flattened(value: Any) -> str:
    if isinstance(value, str):
        return _UNSTORABLE.sub("\N{REPLACEMENT CHARACTER}", trimmed(value))
    if isinstance(value, list):
        return "\n".join(filter(None, map(flattened, value)))
    if isinstance(value, dict):
        if "content" in value or "text" in value:  # Atlassian's rich text
            return flattened(value.get("text") or value.get("content"))
        names = (*_NAMING_MEMBERS, "nodes", "edges", "node", "html_url", "url")
        text = next((flattened(value[name]) for name in names if value.get(name)), "")
        address = flattened(value.get("emailAddress") or value.get("email"))
        return f"{text} <{address}>".lstrip() if address and address != text else text
    return "" if value is None else json.dumps(value)
