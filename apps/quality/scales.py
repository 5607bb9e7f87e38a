"""The scales on which criteria are scored: the raters' anchors, and a measure's worst and target values."""

from apps.core.formatting import exact
from apps.measures.catalogue import possible_range
from apps.measures.models import TrackedMeasure

ANCHORS = {
    0: ("Absent", "It is missing, or fails whenever it is needed."),
    2: ("Poor", "It often stops people's work, and there is no way round."),
    4: ("Weak", "It falls short in everyday use, and people work round it."),
    6: ("Adequate", "It serves in everyday use, with known gaps in rarer cases."),
    8: ("Good", "It meets every stated need, with only small flaws."),
    10: ("Excellent", "Tests or real use show no shortfall, even in hard cases."),
}


def is_share(measure: TrackedMeasure) -> bool:
    return measure.figure.kind == "share"


def can_only_be_percentage(value: float) -> bool:
    """Of a share. Just above 1 it may as well be a fraction that overshoots."""
    return 2 <= value <= 100


def as_shown(measure: TrackedMeasure, value: float) -> str:
    return f"{exact(100 * value)} %" if is_share(measure) else exact(value)


def why_impossible(measure: TrackedMeasure, value: float) -> str | None:
    low, high = possible_range(measure.measure, measure.output)
    if value < low:
        return f"{measure} cannot be below {as_shown(measure, low)}."
    return f"{measure} cannot be above {as_shown(measure, high)}." if value > high else None
