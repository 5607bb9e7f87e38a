"""An event in words, for chat and for the log."""

from datetime import datetime
from typing import NamedTuple

from apps.core.formatting import counted
from apps.readiness.models import Verdict
from apps.webhooks.models import Event
from apps.webhooks.payloads import Payload

MAX_LISTED_DEFECTS = 5
MAX_LINE_LENGTH = 300


class ChatMessage(NamedTuple):
    heading: str  # SRel's own words only
    lines: list[str]  # users' text; each is one line, and none is empty
    time: str  # a retry may arrive hours later
    url: str | None


def in_words(payload: Payload) -> ChatMessage:
    heading, lines = _WORDS[payload["type"]](payload["data"])
    time = f"{datetime.fromisoformat(payload['timestamp']):%Y-%m-%d %H:%M} UTC"
    return ChatMessage(heading, list(filter(None, map(_one_line, lines))), time, payload["data"]["url"])


def _one_line(text: str) -> str:
    line = " ".join(text.split())
    return line if len(line) <= MAX_LINE_LENGTH else f"{line[: MAX_LINE_LENGTH - 1]}…"


def _verdict(value: str) -> str:
    return Verdict(value).label.lower()


def _release(data: Payload) -> str:
    return f"{data['project']['name']}, release {data['release']['name']}"


def _verdict_changed(data: Payload) -> tuple[str, list[str]]:
    heading = f"Verdict: {_verdict(data['verdict'])} (was {_verdict(data['previous_verdict'])})"
    blocking = f"Held back by: {'; '.join(data['blocking'])}" if data["blocking"] else ""
    return heading, [_release(data), data["headline"], blocking]


def _critical_defects(data: Payload) -> tuple[str, list[str]]:
    listed = [f"#{defect['number']} {defect['title']}" for defect in data["defects"][:MAX_LISTED_DEFECTS]]
    more = data["count"] - len(listed)
    lines = [data["project"]["name"], *listed, f"and {more:,} more" if more else ""]
    return counted(data["count"], "new critical defect"), lines


def _signed_off(data: Payload) -> tuple[str, list[str]]:
    waived = f", with {counted(len(data['waivers']), 'gate')} waived" if data["waivers"] else ""
    heading = f"Signed off{waived} (verdict: {_verdict(data['verdict'])})"
    return heading, [_release(data), f"By {data['signed_by']}", data["statement"]]


def _sync_failed(data: Payload) -> tuple[str, list[str]]:
    return "A sync is failing", [f"{data['project']['name']}: {data['connection']['name']}", data["message"]]


def _test(data: Payload) -> tuple[str, list[str]]:
    return "A test from SRel", [f"{data['project']['name']}: {data['webhook']['name']}"]


_WORDS = {
    Event.VERDICT_CHANGED: _verdict_changed,
    Event.CRITICAL_DEFECT: _critical_defects,
    Event.SIGNED_OFF: _signed_off,
    Event.SYNC_FAILED: _sync_failed,
    Event.TEST: _test,
}
