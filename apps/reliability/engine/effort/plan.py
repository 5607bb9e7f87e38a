"""The failures that a planned effort should find."""

from collections.abc import Mapping
from typing import TypedDict

import numpy as np

from apps.core.errors import InputError
from apps.core.tables import heading_key
from apps.reliability.engine.effort.analysis import EffortAnalysis
from apps.reliability.engine.effort.covariates import expected_counts
from apps.reliability.engine.intervals import LEVEL, QUANTILES, finite
from apps.reliability.engine.settings import LARGEST, SMALLEST

MAX_PLAN_SIZE = 20  # times the record


class PlannedEffort(TypedDict):
    name: str
    amount: float
    assumed: bool  # it goes on at its average pace


class PlanForecast(TypedDict):
    horizon: float
    efforts: list[PlannedEffort]
    level: float
    low: int
    median: int
    high: int
    by_model: list[float | None]  # what each covariate model expects, in the order of the result's
    warnings: list[str]


def parse_plan(text: str) -> dict[str, float]:
    """From "cpu_hours=500, test_cases=80"."""
    plan = {}
    for pair in filter(str.strip, text.split(",")):
        name, _, amount = pair.partition("=")
        try:
            plan[name.strip()] = float(amount)
        except ValueError:
            message = f"{pair.strip()!r} is not an effort and its amount, such as cpu_hours=500."
            raise InputError(message, field="plan") from None
    return plan


def forecast_plan(
    analysis: EffortAnalysis, plan: Mapping[str, float], horizon: float | None = None
) -> PlanForecast | None:
    """`plan` has the amounts in all, spent evenly over `horizon`. Without a horizon it takes as long as such
    amounts have taken so far, and an effort that it does not name goes on at its average pace."""
    if analysis.outlook is None:
        return None
    data, totals = analysis.data, {name: float(amounts.sum()) for name, amounts in analysis.efforts.items()}
    named = _checked(plan, totals)
    if horizon is None:
        size = float(np.mean([amount / totals[name] for name, amount in named.items()])) if named else 0.2
        if size <= 0:
            raise InputError(
                "The plan has no effort in it. Give an amount, or how long it lasts.", field="plan"
            )
        horizon = size * data.end
    elif not SMALLEST <= horizon <= MAX_PLAN_SIZE * data.end:
        raise InputError(f"Enter a time above zero, up to {MAX_PLAN_SIZE} times the record.", field="horizon")
    amounts = {name: named.get(name, total * horizon / data.end) for name, total in totals.items()}
    sizes = np.array([*(amounts[name] / totals[name] for name in totals), horizon / data.end])
    # A plan with another mix than the past is of uncertain length on the weighted clock. Each end of the range
    # takes the matching end of that length, which errs on the wide side.
    lengths = np.quantile(analysis.weights @ sizes, list(QUANTILES.values()))
    low, median, high = np.diagonal(analysis.outlook.counts_within(lengths)).astype(int).tolist()
    return {
        "horizon": horizon,
        "efforts": [{"name": name, "amount": amounts[name], "assumed": name not in named} for name in totals],
        "level": LEVEL,
        "low": low,
        "median": median,
        "high": high,
        "by_model": _by_model(analysis, amounts, horizon),
        "warnings": _warnings(analysis, amounts, horizon, float(lengths[1])),
    }


def _checked(plan: Mapping[str, float], totals: dict[str, float]) -> dict[str, float]:
    names, named = {heading_key(name): name for name in totals}, {}
    for wanted, amount in plan.items():
        name = names.get(heading_key(wanted))
        if name is None:
            message = f"{wanted!r} is not among the efforts that were compared: {', '.join(totals)}."
            raise InputError(message, field="plan")
        if not 0 <= amount <= min(LARGEST, MAX_PLAN_SIZE * totals[name]):
            message = f"Plan from no {name} up to {MAX_PLAN_SIZE} times as much as there has been so far."
            raise InputError(message, field="plan")
        named[name] = amount
    return named


def _by_model(analysis: EffortAnalysis, amounts: dict[str, float], horizon: float) -> list[float | None]:
    counts = analysis.data.counts
    length = max(horizon / analysis.data.end * counts.size, SMALLEST)
    steps = int(np.ceil(length - 1e-9)) or 1
    parts = np.minimum(length - np.arange(steps), 1)  # the last interval may be cut short
    efforts = {
        name: np.append(past, np.full(steps, amounts[name] / length))
        for name, past in analysis.efforts.items()
    }
    with np.errstate(all="ignore"):
        ahead = (
            expected_counts(entry, counts, efforts)[counts.size :] for entry in analysis.result["models"]
        )
        return [finite(expected @ parts) for expected in ahead]


def _warnings(
    analysis: EffortAnalysis, amounts: dict[str, float], horizon: float, length: float
) -> list[str]:
    warnings = [
        f"The plan spends {name} faster than any interval has, so the record cannot vouch for its effect."
        for name, past in analysis.efforts.items()
        if amounts[name] / horizon > (past / analysis.data.gaps).max() * (1 + 1e-9)
    ]
    if length > 1:
        warnings.append(
            "The plan is larger than all the testing so far, and the forecast is untested that far ahead."
        )
    return warnings
