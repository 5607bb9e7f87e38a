"""The release time with the lowest cost.

As in Okumoto and Goel's rule, a failure found in testing is one that the field is spared. With m(t) the failures
expected in the next t, so much further testing saves

    (field_failure_cost - test_failure_cost) × m(t) - testing_cost × t

Each draw of the forecast has its own best t, which gives the range."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any, TypedDict

import numpy as np

from apps.core.errors import InputError
from apps.reliability.engine.data import Array
from apps.reliability.engine.intervals import band, interval
from apps.reliability.engine.outlook import Outlook
from apps.reliability.engine.results import AnalysisResult, Interval
from apps.reliability.engine.settings import LARGEST, SMALLEST

MAX_FURTHER_TESTING = 10  # lengths of the record
_TIMES = np.append(0, np.geomspace(1e-3, MAX_FURTHER_TESTING, 160))
_CURVE_POINTS = 60


@dataclass(frozen=True)
class Costs:
    """In any one currency. Times are in the unit of the data."""

    testing_cost: float  # for each unit, with whatever the delay costs
    test_failure_cost: float
    field_failure_cost: float

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            is_allowed = name == "test_failure_cost" and value == 0
            if not is_allowed and not SMALLEST <= value <= LARGEST:
                raise InputError(f"Enter a number above zero (from {SMALLEST:g} to {LARGEST:g}).", field=name)

    @property
    def saved_by_a_failure(self) -> float:
        return self.field_failure_cost - self.test_failure_cost

    @classmethod
    def from_mapping(cls, values: Mapping[str, Any]) -> "Costs | None":
        """None where nothing is given."""
        given = {
            field.name: values[field.name] for field in fields(cls) if values.get(field.name) is not None
        }
        missing = [field.name for field in fields(cls) if field.name not in given]
        if given and missing:
            raise InputError(
                "Give the cost of testing, and of a failure in test and in the field.", option=missing[0]
            )
        return cls(**given) if given else None


class Optimum(TypedDict):
    further_time: Interval
    chance_testing_pays: float
    # The rest is for releasing after the median time, and None where that is out of reach.
    saving: Interval | None  # against releasing now
    test_failures: Interval | None
    curve: dict[str, list[float | None]]  # the saving after each further time


class ReleaseCost(TypedDict):
    reason: str | None  # why there is no optimum
    optimum: Optimum | None
    goel_okumoto_time: float | None  # the textbook's further testing, where that model has a fit


def release_cost(result: AnalysisResult | None, outlook: Outlook | None, costs: Costs) -> ReleaseCost:
    """Without evident growth, finding a failure cannot be taken to spare the field one."""
    if result is None or outlook is None or result["present"] is None:
        reason = "There is no forecast to weigh the costs by."
    elif result["present"].get("exact"):
        reason = "The record is too short to tell what further testing would bring."
    elif result["trend"]["verdict"] != "growth":
        reason = (
            "The data show no significant reliability growth, so they cannot tell when testing stops paying."
        )
    elif result.get("rise"):
        reason = "Failures have risen suddenly, so the data cannot tell when testing stops paying."
    else:
        best, textbook = optimum(outlook, costs), _goel_okumoto_time(result, costs)
        return {"reason": None, "optimum": best, "goel_okumoto_time": textbook}
    return no_optimum(reason)


def no_optimum(reason: str) -> ReleaseCost:
    return {"reason": reason, "optimum": None, "goel_okumoto_time": None}


def _goel_okumoto_time(result: AnalysisResult, costs: Costs) -> float | None:
    """Testing goes on until the intensity, times what each failure found saves, falls to the cost of testing."""
    entry = next((entry for entry in result["models"] if entry["model"] == "goel-okumoto"), None)
    if entry is None or entry["status"] != "ok" or not entry["intensity"] or not entry["total_failures"]:
        return None
    left = entry["total_failures"] - result["data"]["failures"]
    if left <= 0:
        return 0.0
    rate = entry["intensity"] / left
    return float(np.log(max(1, entry["intensity"] * costs.saved_by_a_failure / costs.testing_cost)) / rate)


def optimum(outlook: Outlook, costs: Costs) -> Optimum:
    def savings(times: Array) -> Array:
        return costs.saved_by_a_failure * outlook.failures_within(times) - costs.testing_cost * times

    times = _TIMES * outlook.length
    best = _peaks(savings(times)) * outlook.length
    further = interval(best)
    furthest = max(2 * (further["median"] or 0), further["high"] or outlook.length)
    shown = np.linspace(0, min(times[-1], furthest), _CURVE_POINTS)
    chosen = None if further["median"] is None else np.array([further["median"]])
    return {
        "further_time": further,
        "chance_testing_pays": float(np.mean(best > 0)),
        "saving": None if chosen is None else interval(savings(chosen)[:, 0]),
        "test_failures": None if chosen is None else interval(outlook.failures_within(chosen)[:, 0]),
        "curve": band(shown, savings(shown)),
    }


def _peaks(savings: Array) -> Array:
    """Each row's best time, between the points of `_TIMES` by a parabola. One at the far end is infinite."""
    top, last = savings.argmax(axis=1), _TIMES.size - 1
    inner = np.clip(top, 2, last - 1)
    left, middle, right = (savings[np.arange(top.size), inner + side] for side in (-1, 0, 1))
    bend = 2 * (left - 2 * middle + right)
    shift = np.divide(left - right, bend, out=np.zeros(top.size), where=(bend < 0) & (top == inner))
    return np.where(top == last, np.inf, _TIMES[top] * (_TIMES[2] / _TIMES[1]) ** shift)
