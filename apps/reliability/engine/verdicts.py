"""When an objective counts as met. Every page and gate asks here."""

from apps.reliability.engine.results import ObjectiveVerdict

SURE = 0.9
# With few failures nothing else stands between luck and a pass, so software that misses its objective
# may pass one time in twenty at most.
SURE_IF_SHORT = 0.95
_CLEARLY_NOT = 0.05


def chance_needed(*, is_short: bool, asked: float = SURE) -> float:
    return max(asked, SURE_IF_SHORT) if is_short and asked >= SURE else asked


def objective_verdict(probability_met: float, *, is_short: bool) -> ObjectiveVerdict:
    if probability_met >= chance_needed(is_short=is_short):
        return "met"
    return "not-met" if probability_met < _CLEARLY_NOT else "uncertain"
