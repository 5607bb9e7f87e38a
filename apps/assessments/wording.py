"""The words and the tone in which each rating, state and change is shown."""

from typing import Any

from apps.assessments.models import RATING_LABELS
from apps.assessments.rules import ClauseState, Rating

_TONES = {
    **{rating: "good" if rating.is_met else "bad" for rating in Rating if rating.is_judged},
    Rating.NOT_APPLICABLE: "neutral",
}
_WORDING: dict[str | None, tuple[str, str]] = {
    **{rating: (_TONES.get(rating, "unknown"), RATING_LABELS[rating]) for rating in Rating},
    ClauseState.SUPPORTED: ("good", "Supported"),
    ClauseState.PARTLY_SUPPORTED: ("warning", "Partly supported"),
    ClauseState.GAP: ("bad", "Gap"),
    ClauseState.NOT_ASSESSED: ("unknown", "Not assessed"),
    ClauseState.INDIRECT: ("unknown", "No single area"),
    ClauseState.NOT_COVERED: ("warning", "Not in the CMM"),
    "improved": ("good", "Improved"),
    "declined": ("bad", "Declined"),
    "unchanged": ("neutral", "Unchanged"),
    None: ("unknown", "Not assessed"),
}


def tone(value: str | None) -> str:
    return _WORDING[value][0]


def label(value: str | None) -> str:
    return _WORDING[value][1]


def ruled_out(exclusions: list[dict[str, Any]]) -> str:
    """The short form that stands beside a level where there is no room for names and reasons."""
    codes = [code for e in exclusions for code in ([e["area"]] if e["whole_area"] else e["goals"])]
    return f"Ruled out: {', '.join(codes)}." if codes else ""
