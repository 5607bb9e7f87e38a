"""An analysis's figures as labelled rows, for its pages and its exports alike."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from apps.core.formatting import counted, percent, significant
from apps.reliability.engine.models import MODELS
from apps.reliability.engine.results import AnalysisResult, Combination, ModelEstimates, ModelResult
from apps.reliability.units import Units, span

NO_BOUND = "No upper bound"


@dataclass(frozen=True)
class Estimate:
    """A figure from the engine, with the factor that takes it to the unit shown."""

    label: str
    unit: str
    figures: Mapping[str, Any]
    factor: float = 1

    def scaled(self, name: str) -> float | None:
        value = self.figures.get(name)
        return None if value is None else float(value * self.factor)

    @property
    def value(self) -> str:
        if self.figures["value"] is not None:
            return significant(self.scaled("value"))
        return NO_BOUND if self.figures["high"] is None else "No best value"

    @property
    def range(self) -> str:
        return (
            "" if self.figures["low"] is None and self.value == NO_BOUND else span(self.figures, self.factor)
        )


def estimate_rows(estimates: ModelEstimates | None, result: AnalysisResult, units: Units) -> list[Estimate]:
    return list(_estimates(estimates, result, units)) if estimates else []


def _estimates(found: ModelEstimates, result: AnalysisResult, units: Units) -> Iterator[Estimate]:
    time, settings = 1 / units.factor, result["settings"]
    assert result["forecast"]
    horizon, mission = units.duration(result["forecast"]["horizon"]), units.duration(settings["mission"])
    yield Estimate("Present intensity", units.rate_name, found["intensity"], units.factor)
    yield Estimate("Mean time to failure", units.name, found["mttf"], time)
    yield Estimate(f"Reliability over {mission}", "%", found["reliability"], 100)
    yield Estimate(f"Expected in the next {horizon}", "failures", found["failures_within_horizon"])
    yield Estimate("Failures in all", "failures", found["total_failures"])
    yield Estimate("Remaining failures", "failures", found["remaining_failures"])
    yield Estimate("Remaining faults", "faults", found["remaining_faults"])
    if "time_to_objective" in found:
        yield Estimate("Testing to reach the objective", units.name, found["time_to_objective"], time)
        yield Estimate("Failures to reach the objective", "failures", found["failures_to_objective"])
    for number, figures in enumerate(found["time_to_failures"], 1):
        yield Estimate(f"Time to {counted(number, 'more failure')}", units.name, figures, time)


def in_rank_order(entries: list[ModelResult]) -> list[ModelResult]:
    """Where the record is too short for a ranking, by AIC."""
    return sorted(
        entries, key=lambda entry: (entry["rank"] or len(MODELS) + 1, entry["aic"] is None, entry["aic"] or 0)
    )


def model_rows(result: AnalysisResult, units: Units) -> list[dict[str, Any]]:
    rows = []
    for entry in in_rank_order(result["models"]):
        shown = {row.label: row for row in estimate_rows(entry["estimates"], result, units)}
        rows.append({**entry, "rate": shown.get("Present intensity"), "total": shown.get("Failures in all")})
    return rows


def least_squares_rows(result: AnalysisResult, units: Units) -> list[dict[str, Any]]:
    rows = []
    for error in ("absolute", "relative"):
        line = result["least_squares"][error]
        rates = {name: (rate := line[name]) and rate * units.factor for name in ("lambda0", "intensity")}
        rows.append({**line, **rates, "label": f"By {error} error"})
    return rows


def combination(combined: Combination, result: AnalysisResult, units: Units) -> dict[str, Any]:
    return {
        **combined,
        "members": [f"{MODELS[name].title} {percent(share)}" for name, share in combined["weights"].items()],
        "left_out": [(MODELS[name].title, reason) for name, reason in combined["left_out"].items()],
        "rows": estimate_rows(combined["estimates"], result, units),
    }
