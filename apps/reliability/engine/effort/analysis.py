"""The analysis of a record's efforts. It is stored, so any plan can be judged without a refit."""

from dataclasses import dataclass, field
from typing import Any, TypedDict

import numpy as np

from apps.reliability.engine.analysis import analyse
from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.effort.covariates import CovariateFit, expected_counts, fit_all
from apps.reliability.engine.effort.record import (
    Efforts,
    efforts_from_json,
    efforts_to_json,
    with_known_effort,
)
from apps.reliability.engine.effort.weights import weigh
from apps.reliability.engine.intervals import LEVEL, interval
from apps.reliability.engine.outlook import Outlook
from apps.reliability.engine.results import Interval
from apps.reliability.engine.selection import select
from apps.reliability.engine.settings import Settings

EFFORT_FORMAT = 1
MIN_FAILURES, MIN_SPARE_INTERVALS, MAX_INTERVALS = 10, 5, 2000


class Source(TypedDict):
    name: str | None  # None is time alone
    total: float
    share: Interval  # of the failures
    failures_per_unit: Interval
    chance_most: float


class EffortResult(TypedDict):
    reason: str | None  # why there is no result
    most_productive: str | None  # only where the data leave little doubt
    sources: list[Source]  # the most productive first
    dispersion: float | None
    models: list[CovariateFit]
    warnings: list[str]


@dataclass(frozen=True, eq=False)
class EffortAnalysis:
    result: EffortResult
    data: FailureData
    efforts: Efforts = field(default_factory=dict)
    weights: Array = field(
        default_factory=lambda: np.empty(0)
    )  # draws, for each effort's total and then time's
    outlook: Outlook | None = None  # on the clock of weighted effort, on which the record is 1 long

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "EffortAnalysis":
        return cls(
            stored["result"],
            FailureData.from_json(stored["data"]),
            efforts_from_json(stored["efforts"]),
            np.array(stored["weights"]),
            stored["outlook"] and Outlook.from_json(stored["outlook"]),
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "format": EFFORT_FORMAT,
            "result": self.result,
            "data": self.data.to_json(),
            "efforts": efforts_to_json(self.efforts),
            "weights": self.weights.tolist(),
            "outlook": self.outlook and self.outlook.to_json(),
        }

    def fitted_counts(self) -> Array:
        """By the best of the covariate models."""
        with np.errstate(all="ignore"):
            return expected_counts(self.result["models"][0], self.data.counts, self.efforts)


def analyse_effort(data: FailureData, efforts: Efforts, settings: Settings) -> EffortAnalysis:
    """The range and severities of the settings apply here too."""
    result = EffortResult(
        reason=None, most_productive=None, sources=[], dispersion=None, models=[], warnings=[]
    )
    if not efforts:
        result["reason"] = "These data have no columns of effort, such as CPU hours or test cases."
        return EffortAnalysis(result, FailureData.from_counts([], []))
    data, efforts, result["warnings"] = _usable_part(data, efforts, settings)
    result["reason"] = _why_not(data, efforts)
    if result["reason"]:
        return EffortAnalysis(result, data)
    sources = np.array([*efforts.values(), data.gaps])
    with np.errstate(all="ignore"):
        weights = weigh(data.counts, sources, settings.seed)
        result["models"] = fit_all(data.counts, efforts)
    tops, totals = weights.failures.argmax(axis=1), sources.sum(axis=1)
    result["sources"] = [
        {
            "name": name,
            "total": float(totals[index]),
            "share": interval(weights.failures[:, index] / data.failures),
            "failures_per_unit": interval(weights.failures[:, index] / totals[index]),
            "chance_most": float(np.mean(tops == index)),
        }
        for index, name in enumerate([*efforts, None])
    ]
    result["sources"].sort(key=lambda source: -source["chance_most"])
    if result["sources"][0]["chance_most"] >= LEVEL:
        result["most_productive"] = result["sources"][0]["name"]
    result["dispersion"] = weights.dispersion
    if settings.fit_only:
        return EffortAnalysis(result, data, efforts, weights.of_totals)
    clock = np.cumsum(weights.of_totals.mean(axis=0) / totals @ sources)
    quick = Settings(models=("goel-okumoto",), draws=settings.draws, seed=settings.seed)
    outlook = analyse(FailureData.from_counts(clock / clock[-1], data.counts), quick).outlook
    return EffortAnalysis(result, data, efforts, weights.of_totals, outlook)


def _usable_part(
    data: FailureData, efforts: Efforts, settings: Settings
) -> tuple[FailureData, Efforts, list[str]]:
    known, efforts = with_known_effort(data, efforts)
    warnings = []
    if known.at.size < data.at.size:
        warnings.append("The last, quiet interval is left out, since its effort is not given.")
    selection = select(known, settings)
    data = selection.data
    if data.at.size < known.at.size or settings.severities:
        warnings.append("Only the range and severities of the analysis settings are counted.")
    first = int(np.searchsorted(known.at, selection.start + 1e-12 * known.end, side="right"))
    varying = {}
    for name, amounts in efforts.items():
        inside = amounts[first : first + data.at.size]
        pace = inside / data.gaps
        if pace.size and np.ptp(pace) > 1e-9 * pace.max():
            varying[name] = inside
        else:
            warnings.append(
                f"The pace of {name} never changes, so its effect cannot be told from that of time."
            )
    return data, varying, warnings


def _why_not(data: FailureData, efforts: Efforts) -> str | None:
    needed = MIN_SPARE_INTERVALS + max(1, len(efforts))
    if data.failures < MIN_FAILURES or data.at.size < needed:
        return (
            f"Comparing these efforts takes {MIN_FAILURES} failures and {needed} intervals. The data have "
            f"{data.failures:,} in {data.at.size:,}."
        )
    if data.at.size > MAX_INTERVALS:
        return f"Efforts are compared over at most {MAX_INTERVALS:,} intervals. Set a range, or use longer intervals."
    return None if efforts else "No effort changes its pace, so there is nothing to compare."
