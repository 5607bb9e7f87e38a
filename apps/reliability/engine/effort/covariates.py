"""Growth models with each interval's efforts x as covariates, as in C-SFRAT and pysrat.

They count intervals, i = 1, 2, 3, whatever their lengths."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, TypedDict

import numpy as np
from scipy.special import expit, log_ndtr

from apps.reliability.engine.data import Array
from apps.reliability.engine.effort.likelihood import log_chances, maximise, share_found
from apps.reliability.engine.effort.record import Efforts

MAX_EFFORTS_FOR_ALL_SUBSETS = 3
_MIN_SHARE_FOUND = 1e-3  # below it the fit has run off toward infinitely many faults


@dataclass(frozen=True)
class CovariateModel:
    """`hazard` takes the interval's number i, the effect β·x, and the baseline's parameters."""

    title: str
    hazard: Callable[..., Array]
    baseline: tuple[str, ...] = ("intercept",)
    needs_effort: bool = False  # without any, it is the geometric model


def _negative_binomial(i: Array, effect: Array, intercept: Array) -> Array:
    b = expit(intercept)
    return np.asarray(-np.log1p(-i * b**2 / (1 + b * (i - 1))) * np.exp(effect))


COVARIATE_MODELS = {
    "geometric": CovariateModel("Geometric", lambda i, effect, a: np.exp(a + effect)),
    "negative-binomial-2": CovariateModel("Negative binomial, order 2", _negative_binomial),
    "discrete-weibull-2": CovariateModel(
        "Discrete Weibull, order 2", lambda i, effect, a: (2 * i - 1) * np.exp(a + effect)
    ),
    "discrete-weibull-3": CovariateModel(
        "Discrete Weibull, type III",
        lambda i, effect, a, shape: np.exp(a + shape * np.log(i) + effect),
        ("intercept", "shape"),
    ),
    "logit": CovariateModel("Logit", lambda i, effect, a: np.logaddexp(0, a + effect), needs_effort=True),
    "probit": CovariateModel("Probit", lambda i, effect, a: -log_ndtr(-a - effect), needs_effort=True),
}


class CovariateFit(TypedDict):
    model: str
    title: str
    status: Literal["ok", "limit"]
    loglik: float
    aic: float
    parameters: dict[str, float]  # of the baseline
    covariates: list[str]
    coefficients: list[float]  # for each unit of each covariate
    total_failures: float | None


def fit_all(counts: Array, efforts: Efforts) -> list[CovariateFit]:
    """Each model with each choice of efforts that leaves it two intervals to spare, the lowest AIC first."""
    sizes = range(len(efforts) + 1) if len(efforts) <= MAX_EFFORTS_FOR_ALL_SUBSETS else (0, 1, len(efforts))
    fits = (
        fit(name, counts, {effort: efforts[effort] for effort in chosen})
        for size in sizes
        for chosen in combinations(efforts, size)
        for name, model in COVARIATE_MODELS.items()
        if (size or not model.needs_effort) and size + len(model.baseline) + 3 <= counts.size
    )
    return sorted(fits, key=lambda entry: entry["aic"])


def fit(name: str, counts: Array, efforts: Efforts) -> CovariateFit:
    model, table = COVARIATE_MODELS[name], _table(list(efforts.values()), counts.size)
    scales, size = np.sqrt((table**2).mean(axis=1)), len(model.baseline)
    scaled = table / scales[:, None]

    def hazards_at(points: Array) -> Array:
        return _hazards(model, points, scaled)

    # One start with about a third of the faults found, and one with nearly all.
    grid = np.zeros((200, size + len(efforts)))
    grid[:, 0] = np.linspace(-20, 3, 200)
    totals = hazards_at(grid).sum(axis=1)
    best, maximum = maximise(
        hazards_at, counts, (grid[np.abs(totals - total).argmin()] for total in (0.4, 3))
    )
    found = float(share_found(hazards_at(best[None]))[0])
    return {
        "model": name,
        "title": model.title,
        "status": "ok" if found > _MIN_SHARE_FOUND else "limit",
        "loglik": maximum,
        "aic": 2 * (best.size + 1 - maximum),
        "parameters": dict(zip(model.baseline, best.tolist(), strict=False)),
        "covariates": list(efforts),
        "coefficients": (best[size:] / scales).tolist(),
        "total_failures": float(counts.sum() / found) if found > _MIN_SHARE_FOUND else None,
    }


def expected_counts(entry: CovariateFit, counts: Array, efforts: Efforts) -> Array:
    """In each interval of `efforts`, which may go on beyond the counts that were fitted."""
    model, size = COVARIATE_MODELS[entry["model"]], next(iter(efforts.values())).size
    point = np.array([[*(entry["parameters"][name] for name in model.baseline), *entry["coefficients"]]])
    hazards = _hazards(model, point, _table([efforts[name] for name in entry["covariates"]], size))[0]
    return np.asarray(counts.sum() / share_found(hazards[: counts.size]) * np.exp(log_chances(hazards)))


def _table(rows: Sequence[Array], intervals: int) -> Array:
    return np.array(rows, dtype=float).reshape(len(rows), intervals)


def _hazards(model: CovariateModel, points: Array, table: Array) -> Array:
    size = len(model.baseline)
    numbers = np.arange(1.0, table.shape[1] + 1)
    return model.hazard(numbers, points[:, size:] @ table, *points[:, :size].T[:, :, None])
