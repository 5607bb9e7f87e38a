"""Whether a fitted model describes its data. Each function says why not, or gives None."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

SIGNIFICANCE = 0.01
KS_SIGNIFICANCE = 0.05  # the test is lenient when the parameters come from the same data
LAPLACE_LIMIT = 2.576  # two-sided, at SIGNIFICANCE


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"


def growth_misfit(model: Mapping[str, Any], trend: str) -> str | None:
    """For one of an analysis's models."""
    if trend == "decay":
        return "Failures are becoming more frequent, which no growth model describes."
    strays = f"The failures stray from the curve of {model['title']} by more than chance"
    if (p := model.get("ks_p_value")) is not None and p < KS_SIGNIFICANCE:
        return f"{strays} (Kolmogorov-Smirnov test, {_p(p)})."
    if (p := (model.get("chi_square") or {}).get("p_value")) is not None and p < SIGNIFICANCE:
        return f"{strays} (chi-square test, {_p(p)})."
    return None


def stages_misfit(tests: Sequence[int], successes: Sequence[int], fitted: Sequence[float]) -> str | None:
    """The binomial deviance of a curve with two parameters."""
    from scipy.special import chdtrc, xlogy

    if len(tests) <= 2:
        return None
    deviance = 0.0
    for run, passed, share in zip(tests, successes, fitted, strict=True):
        expected = min(run - 0.5, max(0.5, run * share))  # a curve that touches 100 % forbids no failure
        if not min(run * share, expected) <= passed <= max(run * share, expected):
            failed = run - passed
            deviance += 2 * (xlogy(passed, passed / expected) + xlogy(failed, failed / (run - expected)))
    p = float(chdtrc(len(tests) - 2, max(0.0, deviance)))
    return f"The stages stray from the curve by more than chance ({_p(p)})." if p < SIGNIFICANCE else None


def steady_rate_misfit(gaps: Sequence[float], quiet_time: float) -> str | None:
    from apps.reliability.engine.data import FailureData
    from apps.reliability.engine.trend import trend

    times = list(accumulate(gaps))
    factor = trend(FailureData.from_times(times, times[-1] + quiet_time))["laplace"]
    if factor is None or not LAPLACE_LIMIT < abs(factor) < math.inf:
        return None
    change, effect = ("more", "shorter") if factor > 0 else ("less", "longer")
    return (
        f"The rate is not steady: failures are becoming {change} frequent, so the present MTTF is {effect}."
    )
