"""Where a product stands on its growth curve: fitted to a record of failures, or given by an analysis."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate
from typing import TYPE_CHECKING, Any

from apps.calculators.declaring import Choice, Count, Input, Number, Numbers, Positive
from apps.core.errors import InputError
from apps.measures.formulas.common import check_length, one_way
from apps.measures.formulas.misfit import growth_misfit

if TYPE_CHECKING:
    from apps.reliability.engine.data import FailureData

MAX_LOG_RISE = 30
MOST_VALUES, MOST_FAILURES, DRAWS = 2000, 100_000, 400
RATE = "failures per time unit"
Bounds = tuple[float | None, float | None]

RECORD: list[Input] = [
    Numbers("gaps", "Times between failures", "In any one unit.", most=MOST_VALUES, optional=True),
    Numbers(
        "counts",
        "Failures in each interval",
        "Instead of the times between them.",
        each=Count("", "", maximum=MOST_FAILURES),
        most=MOST_VALUES,
        optional=True,
    ),
    Numbers(
        "lengths",
        "Length of each interval",
        "Each is 1 if left empty.",
        each=Positive("", ""),
        most=MOST_VALUES,
        optional=True,
    ),
    Number("quiet_time", "Time since the record ended", "Without a failure.", default=0),
    Choice(
        "model",
        "Growth model",
        options={
            "goel-okumoto": "Musa basic (Goel-Okumoto)",
            "musa-okumoto": "Musa-Okumoto logarithmic",
            "jelinski-moranda": "Jelinski-Moranda",
        },
        default="goel-okumoto",
    ),
]
_INSTEAD = "From an analysis, instead of a record."
INTENSITY = Positive("intensity", "Present failure intensity", _INSTEAD, unit=RATE, optional=True)
INITIAL = Positive("initial_intensity", "Initial failure intensity", _INSTEAD, unit=RATE, optional=True)
REMAINING = Number("remaining", "Faults remaining", _INSTEAD, optional=True)
SEEN = Count("failures", "Failures so far", _INSTEAD, optional=True)
EXAMPLE = {
    "gaps": [2, 9, 1, 7, 14, 3, 1, 18, 5, 10, 2, 24, 12, 4, 31, 1, 15, 36, 7, 19, 52, 6, 61, 28],
    "quiet_time": 20,
}


@dataclass(frozen=True)
class Standing:
    """Each correction lowers the intensity by an equal step where faults are `remaining`, by an equal share
    where there is a `decay`, and otherwise not at all."""

    intensity: float
    initial: float | None = None
    remaining: float | None = None
    decay: float | None = None
    failures: int | None = None
    intensity_bounds: Bounds = (None, None)
    remaining_bounds: Bounds = (None, None)
    ks: float | None = None
    note: str | None = None
    misfit: str | None = None
    shows_growth: bool = True

    def intensity_after(self, corrections: int) -> float:
        if self.remaining is not None:
            return self.intensity * max(0.0, 1 - corrections / self.remaining) if self.remaining else 0.0
        return self.intensity * math.exp(-(self.decay or 0) * corrections)

    def intensity_in(self, time: float) -> float:
        if self.remaining:
            return self.intensity * math.exp(-self.intensity * time / self.remaining)
        return self.intensity / (1 + self.intensity * (self.decay or 0) * time)

    def to_reach(self, objective: float) -> tuple[float | None, float | None]:
        """The further time and failures."""
        if self.intensity <= objective:
            return 0.0, 0.0
        logarithm = math.log(self.intensity / objective)
        if self.remaining:
            return self.remaining / self.intensity * logarithm, self.remaining * (
                1 - objective / self.intensity
            )
        if self.decay:
            return (1 / objective - 1 / self.intensity) / self.decay, logarithm / self.decay
        return None, None


def has_record(inputs: dict[str, Any], figure: str) -> bool:
    """Whether a record is given, and not the figure from an analysis that can stand in for one."""
    ways = {name: inputs[name] for name in ("gaps", "counts", figure)}
    return (
        one_way(ways, "Enter times between failures, failures in intervals, or figures from an analysis")
        != figure
    )


def standing(inputs: dict[str, Any], *, with_bounds: bool = False) -> Standing:
    if has_record(inputs, "intensity"):
        return fit(inputs, with_bounds=with_bounds)
    if inputs.get("remaining") == 0:
        raise InputError("With no fault remaining there can be no failure intensity.", field="remaining")
    return Standing(
        inputs["intensity"],
        inputs.get("initial_intensity"),
        inputs.get("remaining"),
        None,
        inputs.get("failures"),
    )


def record_of(inputs: dict[str, Any]) -> "FailureData":
    from apps.reliability.engine.data import FailureData

    field = "gaps" if inputs["gaps"] else "counts"
    if field == "gaps":
        times = list(accumulate(inputs["gaps"]))
        data = FailureData.from_times(times, times[-1] + inputs["quiet_time"])
    else:
        lengths = inputs["lengths"] or [1.0] * len(inputs["counts"])
        check_length(lengths, len(inputs["counts"]), "lengths", "intervals")
        if sum(inputs["counts"]) > MOST_FAILURES:
            raise InputError(
                f"The limit is {MOST_FAILURES:,} failures. Analyse a larger record as a data set.",
                field=field,
            )
        ends = list(accumulate(lengths))
        if len(set(ends)) < len(ends):
            raise InputError("An interval is too short beside those before it.", field="lengths")
        data = FailureData.from_counts(ends, inputs["counts"], ends[-1] + inputs["quiet_time"])
    return data


def rising_intensities(data: "FailureData") -> tuple[float, float] | None:
    """At the record's start and end, by the rate exp(a + b t) with b > 0: the basic model run the other way."""
    import numpy as np
    from scipy.optimize import minimize_scalar

    ends, lengths = data.at / data.end, data.gaps / data.end

    def negative_loglik(rise: float) -> float:
        within = rise if data.kind == "times" else -np.expm1(-rise * lengths)
        return -float(data.counts @ (rise * ends + np.log(within) - math.log(math.expm1(rise))))

    rise = minimize_scalar(negative_loglik, bounds=(1e-6, MAX_LOG_RISE), options={"xatol": 1e-9}).x
    if not negative_loglik(rise) < negative_loglik(1e-6) - 1e-6:
        return None
    initial = data.failures / data.end * float(rise) / math.expm1(rise)
    return initial, initial * math.exp(rise)


def fit(inputs: dict[str, Any], *, with_bounds: bool = False) -> Standing:
    # The engine takes half a second to import, which most calculators never need to spend.
    from apps.reliability.engine.analysis import analyse
    from apps.reliability.engine.settings import Settings

    field, data = "gaps" if inputs["gaps"] else "counts", record_of(inputs)
    result = analyse(data, Settings(models=(inputs["model"],), draws=DRAWS, fit_only=not with_bounds)).result
    entry = result["models"][0]
    if not entry["intensity"]:
        raise InputError(
            f"The model cannot be fitted. {entry['reason'] or 'It leaves no failure to come.'}", field=field
        )
    note = " ".join(filter(None, [entry["reason"], *result["warnings"]]))
    return _standing_of(entry, data.failures, note, growth_misfit(entry, result["trend"]["verdict"]))


def _standing_of(entry: Mapping[str, Any], failures: int, note: str, misfit: str | None) -> Standing:
    parameters, total = entry["parameters"], entry["total_failures"]
    initial = parameters["N"] * parameters["phi"] if "N" in parameters else parameters.get("lambda0")

    def bounds(name: str) -> Bounds:
        estimate = (entry["estimates"] or {}).get(name, {})
        return estimate.get("low"), estimate.get("high")

    return Standing(
        intensity=entry["intensity"],
        initial=initial if entry["status"] == "ok" else entry["intensity"],
        remaining=None if total is None else max(0.0, total - failures),
        decay=parameters.get("theta"),
        failures=failures,
        intensity_bounds=bounds("intensity"),
        remaining_bounds=bounds("remaining_failures"),
        ks=entry["ks"],
        note=note or None,
        misfit=misfit,
        shows_growth=entry["status"] == "ok",
    )
