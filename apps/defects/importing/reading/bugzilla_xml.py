"""Bugzilla's XML export, laid out as a table under its database's names."""

import html
import json
import re
from xml.etree.ElementTree import Element

from apps.core.errors import InputError
from apps.core.tables import Limits, Sheet
from apps.core.tables.records import sheet_of_records
from apps.defects.importing.reading.xml_records import issue_elements

_HOME = re.compile(r'<bugzilla\s[^<>]*?urlbase="([^"]+)"')
_NOT_FIELDS = ("long_desc", "attachment", "flag", "token")
# It omits these while they are empty, and then nothing would show that they have been emptied.
_OMITTED = ("resolution", "keywords", "dupe_of")


def is_bugzilla_xml(text: str) -> bool:
    return "<bugzilla" in text[:5_000] and "</bug_id>" in text


def read_bugzilla_xml(text: str, encoding: str, limits: Limits) -> Sheet:
    home = html.unescape(match[1]) if (match := _HOME.search(text, 0, 10_000)) else ""
    records = (_record(bug, home) for bug in issue_elements(text, "bug", "bugzilla"))
    return sheet_of_records(records, limits, encoding)


def _record(bug: Element, home: str) -> dict[str, str]:
    number = _text(bug.find("bug_id"))
    if error := bug.get("error"):
        raise InputError(
            f"Bugzilla withheld bug {number[:20]} from the export ({error[:40]}). Export it again as somebody "
            "who may see it, or without it."
        )
    record = dict.fromkeys(_OMITTED, "")
    for element in bug:
        if element.tag not in _NOT_FIELDS:
            name = "dupe_of" if element.tag == "dup_id" else element.tag
            record[name] = "\n".join(filter(None, (record.get(name), _text(element))))
            if name in ("reporter", "assigned_to"):
                record[f"{name}_realname"] = element.get("name", "")
    record["keywords"] = record["keywords"].replace(", ", "\n")
    record["Link to issue"] = home and f"{home}show_bug.cgi?id={number}"
    return record | _prose(bug.findall("long_desc"))


def _prose(entries: list[Element]) -> dict[str, str]:
    """The first entry is the description. Private ones stay in the tracker."""
    if not entries:
        return {}
    public = [entry for entry in entries if entry.get("isprivate") != "1"]
    is_described = entries[0] in public and entries[0].findtext("comment_count", "0") == "0"
    description = _text(public.pop(0).find("thetext")) if is_described else ""
    return {"description": description, "comments": json.dumps(list(map(_comment, public))) if public else ""}


def _comment(entry: Element) -> dict[str, str]:
    who = entry.find("who")
    return {
        "author": _text(who),
        "author_name": "" if who is None else who.get("name", ""),
        "time": _text(entry.find("bug_when")),
        "text": _text(entry.find("thetext")),
    }


def _text(element: Element | None) -> str:
    return "" if element is None else (element.text or "").strip()
