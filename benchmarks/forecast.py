"""The forecast's back-test on real records, beside the usual practice, with each system left out in turn."""

from collections.abc import Callable
from dataclasses import astuple
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import poisson

from apps.reliability.engine.analysis import analyse
from apps.reliability.engine.backtest import Cut, cuts
from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.draws import stream
from apps.reliability.engine.forecast import Constants, forecast
from apps.reliability.engine.intervals import QUANTILES
from apps.reliability.engine.settings import Settings
from apps.reliability.engine.smoothing import smooth
from benchmarks._records import real_records, reference_folder, system_of

PERCENTS, BETWEEN = (50, 60, 70, 80), (45, 55, 65, 75)
CANDIDATES = [Constants(*values) for values in product((0.3, 1), (0, 0.5, 1), (0.5, 1), (0.7, 0.9))]


def all_cuts(records: dict[str, FailureData], percents: tuple[int, ...] = PERCENTS) -> list[tuple[str, Cut]]:
    return [(system_of(name), cut) for name, data in records.items() for cut in cuts(data, percents)]


def scores(said: ArrayLike, happened: float) -> Array:
    """Whether the range held, the error and the interval score, from the low, median and high counts."""
    (low, median, high), truth = np.log1p(said), np.log1p(happened)
    missed = max(0, low - truth) + max(0, truth - high)
    return np.array([missed == 0, abs(median - truth), high - low + 20 * missed])


def forecast_scores(cut: Cut, candidates: list[Constants]) -> Array:
    smoothed, horizon = smooth(cut.past), np.array([cut.horizon])
    outlooks = (
        forecast(cut.past, smoothed, Settings.draws, stream(Settings.seed, "forecast"), constants).outlook
        for constants in candidates
    )
    return np.array([scores(outlook.counts_within(horizon)[:, 0], cut.happened) for outlook in outlooks])


def best_candidate(table: Array) -> int:
    """Error and interval score count alike, each against its usual size."""
    return int((table.mean(axis=0) @ [0, 1 / 0.5, 1 / 2.5]).argmin())


def last_stretch(cut: Cut) -> float:
    past, since = cut.past, cut.past.end - cut.horizon
    if past.kind == "times":
        return float((past.at > since).sum())
    return float(past.failures - np.interp(since, np.append(0, past.at), np.append(0, past.counts.cumsum())))


def best_aic(cut: Cut) -> float:
    fits = analyse(cut.past, Settings(fit_only=True)).result["models"]
    best = min(
        (entry for entry in fits if entry["intensity"] is not None), key=lambda entry: entry["aic"] or 0
    )
    settings = Settings(models=(best["model"],), horizon=cut.horizon, draws=100)
    estimates = analyse(cut.past, settings).result["models"][0]["estimates"]
    assert estimates
    return estimates["failures_within_horizon"]["value"] or 0


def poisson_scores(tests: list[tuple[str, Cut]], mean: Callable[[Cut], float]) -> Array:
    shares = list(QUANTILES.values())
    return np.array([scores(poisson.ppf(shares, max(mean(cut), 1e-12)), cut.happened) for _, cut in tests])


def show(method: str, table: Array) -> None:
    held, error, score = table.mean(axis=0)
    print(
        f"{method:<46} coverage {100 * held:.1f} %, error {error:.3f}, interval score {score:.2f}", flush=True
    )


def main() -> None:
    records = real_records(reference_folder())
    tests = all_cuts(records)
    systems = np.array([system for system, _ in tests])
    print(f"{len(tests)} forecasts on {len(set(systems))} systems")
    table = np.array([forecast_scores(cut, CANDIDATES) for _, cut in tests])
    chosen = {system: best_candidate(table[systems != system]) for system in set(systems)}
    show(
        "SRel, constants chosen without each system",
        table[np.arange(len(tests)), [chosen[s] for s in systems]],
    )
    show(f"SRel as shipped {astuple(Constants())}", table[:, CANDIDATES.index(Constants())])
    errors, totals = table.mean(axis=0)[:, 1:].T
    print(
        f"All {len(CANDIDATES)} candidates: error up to {errors.max():.3f}, interval score up to {totals.max():.2f}"
    )
    between = [forecast_scores(cut, [Constants()])[0] for _, cut in all_cuts(records, BETWEEN)]
    show(f"SRel as shipped, cut at {BETWEEN} %", np.array(between))
    show("The last stretch repeats, Poisson range", poisson_scores(tests, last_stretch))
    show("The model with the best AIC, Poisson range", poisson_scores(tests, best_aic))


if __name__ == "__main__":
    main()
