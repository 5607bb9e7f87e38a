"""The words and the tone in which each rating, state and change is shown."""

from apps.assessments.models import RATING_LABELS
from apps.assessments.rules import ClauseState, Rating

_TONES = {Rating.SATISFIED: "good", Rating.UNSATISFIED: "bad", Rating.NOT_APPLICABLE: "neutral"}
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
