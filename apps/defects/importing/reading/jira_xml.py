"""Jira's XML export, laid out as a table under the headings of its CSV."""

import json
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from apps.core.tables import Limits, Sheet
from apps.core.tables.markup import html_text
from apps.core.tables.records import sheet_of_records
from apps.defects.importing.reading.xml_records import issue_elements

_HEADINGS = {
    "key": "Issue key",
    "type": "Issue Type",
    "version": "Affects Version/s",
    "fixVersion": "Fix Version/s",
    "component": "Component/s",
}
_CATEGORIES = {"new": "To Do", "indeterminate": "In Progress", "done": "Done"}
_NOBODY = "-1"  # the id of "Unresolved" and "Unassigned", in whatever language


def is_jira_xml(text: str) -> bool:
    return "<rss" in text[:5_000] and "</key>" in text


def read_jira_xml(text: str, encoding: str, limits: Limits) -> Sheet:
    return sheet_of_records(map(_record, issue_elements(text, "item", "rss")), limits, encoding)


def _record(item: Element) -> dict[str, str]:
    record: dict[str, str] = {}
    for heading, text in _values(item):
        record[heading] = "\n".join(filter(None, (record.get(heading), text)))
    title = record.pop("Title", "")
    record.setdefault("Summary", title.removeprefix(f"[{record.get('Issue key')}]").strip())
    return record


def _values(item: Element) -> Iterator[tuple[str, str]]:
    for element in item:
        match element.tag:
            case "description":
                yield "Description", _prose(element)
            case "statusCategory":
                yield "Status Category", _CATEGORIES.get(element.get("key", ""), "")
            case "timespent":
                yield "Time Spent", element.get("seconds", "")
            case "comments":
                yield (
                    "Comments",
                    json.dumps([_comment(comment, item) for comment in element]) if len(element) else "",
                )
            case "customfields":
                for custom in element:
                    yield (
                        f"Custom field ({custom.findtext('customfieldname')})",
                        _lines(custom.find("customfieldvalues")),
                    )
            case "issuelinks":
                yield (
                    "Outward issue link (Duplicate)",
                    _lines(element.find("*[name='Duplicate']/outwardlinks/*")),
                )
                yield "Issue links", _lines(element)
            case tag:
                is_nobody = _NOBODY in (element.get("id"), element.get("username"), element.get("accountid"))
                yield _HEADINGS.get(tag, tag.capitalize()), "" if is_nobody else _lines(element)


def _lines(element: Element | None) -> str:
    return "" if element is None else "\n".join(filter(None, map(str.strip, element.itertext())))


def _prose(element: Element) -> str:
    """Jira escapes its HTML, and a browser that the export is copied from undoes that."""
    return _lines(element) if len(element) else html_text(element.text or "")


def _comment(comment: Element, item: Element) -> dict[str, str]:
    """Jira gives an author's account alone, but names the reporter and the assignee."""
    account = comment.get("author", "")
    people = (person for person in item if account in (person.get("accountid"), person.get("username")))
    name = next((_lines(person) for person in people), "")
    return {
        "author": account,
        "author_name": name,
        "created": comment.get("created", ""),
        "text": _prose(comment),
    }
