"""The Atlassian Document Format, in which Jira Cloud gives long texts, as plain text."""

from datetime import UTC, datetime
from typing import Any

_INLINE_PARENTS = ("paragraph", "heading", "codeBlock", "taskItem", "decisionItem", "caption")


def adf_text(value: Any) -> str:
    """Jira Data Center gives text, which stays as it is."""
    return _text(value).strip() if isinstance(value, dict) else value or ""


def _text(node: dict[str, Any]) -> str:
    attributes = node.get("attrs") or {}
    if not (parts := [_text(child) for child in node.get("content") or ()]):
        return _leaf(node, attributes)
    kind = node.get("type")
    if kind in _INLINE_PARENTS:
        return "".join(parts)
    if kind in ("bulletList", "taskList", "orderedList"):
        numbered = enumerate((part.replace("\n", "\n  ") for part in parts), attributes.get("order") or 1)
        return "\n".join(
            f"{f'{number}.' if kind == 'orderedList' else '-'} {part}" for number, part in numbered
        )
    if kind == "tableRow":
        return " | ".join(parts)
    return ("\n\n" if kind == "doc" else "\n").join(filter(None, (attributes.get("title"), *parts)))


def _leaf(node: dict[str, Any], attributes: dict[str, Any]) -> str:
    match node.get("type"):
        case "text":
            text = str(node.get("text", ""))
            links = (mark.get("attrs", {}).get("href") for mark in node.get("marks") or ())
            link = next(filter(None, links), text)
            return text if link == text else f"{text} ({link})"
        case "hardBreak":
            return "\n"
        case "date" if (milliseconds := str(attributes.get("timestamp"))).isdecimal() and len(
            milliseconds
        ) < 15:
            return f"{datetime.fromtimestamp(int(milliseconds) / 1000, UTC):%Y-%m-%d}"
        case "media" | "mediaInline":
            return f"[{attributes.get('alt') or 'attachment'}]"
    return str(attributes.get("text") or attributes.get("url") or attributes.get("shortName") or "")
