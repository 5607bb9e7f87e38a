"""The forecast's back-test on real records, near and far, with each family of records left out in turn."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import poisson

from apps.reliability.engine.backtest import PERCENTS, Cut, cuts
from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.intervals import QUANTILES
from apps.reliability.engine.learned import Constants
from apps.reliability.engine.outlook import Outlook
from apps.reliability.engine.prediction import predict
from apps.reliability.engine.settings import Settings
from apps.reliability.engine.verdicts import SURE
from benchmarks._records import all_records, family_of, reference_folder
from benchmarks.learning import Examples, learn

FAR_PERCENTS = (30, 40, 50)
OBJECTIVES = (1 / 8, 1 / 4, 1 / 2, 1, 2)  # in multiples of the record's mean intensity so far
CLEARLY = 0.95  # a count above this quantile of the objective's Poisson law exceeds it clearly


@dataclass(frozen=True)
class Trial:
    family: str
    cut: Cut

    def outlook(self, constants: Constants | None = None) -> Outlook:
        return predict(self.cut.past, Settings(), constants=constants)[0].outlook


def trials(records: dict[str, FailureData], *, far: bool) -> list[Trial]:
    percents = FAR_PERCENTS if far else PERCENTS
    return [
        Trial(family_of(name), cut) for name, data in records.items() for cut in cuts(data, percents, far=far)
    ]


def scores(said: ArrayLike, happened: float) -> Array:
    """Whether the range held, whether more came, the error and the interval score, from three counts."""
    (low, median, high), truth = np.log1p(said), np.log1p(happened)
    missed = max(0, low - truth) + max(0, truth - high)
    return np.array([missed == 0, truth > high, abs(median - truth), high - low + 20 * missed])


def forecast_scores(tried: list[Trial], outlooks: list[Outlook]) -> Array:
    return np.array(
        [
            scores(outlook.counts_within(np.array([trial.cut.horizon]))[:, 0], trial.cut.happened)
            for trial, outlook in zip(tried, outlooks, strict=True)
        ]
    )


def poisson_scores(tried: list[Trial], mean: Callable[[Cut], float]) -> Array:
    shares = list(QUANTILES.values())
    return np.array(
        [scores(poisson.ppf(shares, max(mean(trial.cut), 1e-12)), trial.cut.happened) for trial in tried]
    )


def last_stretch(cut: Cut) -> float:
    """As many as in the last stretch as long as the horizon, or at the pace of the whole record if it is shorter."""
    past, since = cut.past, cut.past.end - cut.horizon
    if since <= 0:
        return past.failures * cut.horizon / past.end
    if past.kind == "times":
        return float((past.at > since).sum())
    return float(past.failures - np.interp(since, np.append(0, past.at), np.append(0, past.counts.cumsum())))


def clearly_exceeded(cut: Cut, objective: float) -> bool:
    return bool(cut.happened > poisson.ppf(CLEARLY, objective * cut.horizon))


def decisions(tried: list[Trial], outlooks: list[Outlook]) -> dict[str, list[bool]]:
    """For each time that an objective had at least a 90 % chance, whether the next stretch clearly exceeded it."""
    found: dict[str, list[bool]] = {"just 90 %": [], "90 % or more": [], "90 % and a median under half": []}
    for trial, outlook in zip(tried, outlooks, strict=True):
        median, lowest_met = np.quantile(outlook.intensity, [0.5, SURE], method="inverted_cdf")
        found["just 90 %"].append(clearly_exceeded(trial.cut, lowest_met))
        for objective in np.array(OBJECTIVES) * outlook.seen / outlook.length:
            if objective >= lowest_met:
                found["90 % or more"].append(clearly_exceeded(trial.cut, objective))
                if median <= objective / 2:
                    found["90 % and a median under half"].append(found["90 % or more"][-1])
    return found


def show(method: str, table: Array) -> None:
    held, above, error, score = table.mean(axis=0)
    print(
        f"  {method:<44} coverage {held:.1%}, above {above:.1%}, error {error:.3f}, interval score {score:.2f}",
        flush=True,
    )


def main() -> None:
    records = all_records(reference_folder())
    examples = Examples.of(records)
    without = {family: learn(examples.without(family)) for family in set(examples.families)}
    for far in (False, True):
        tried = trials(records, far=far)
        print(
            f"{'Far' if far else 'Near'}: {len(tried)} forecasts, {len(records)} records, {len(without)} families"
        )
        outlooks = [trial.outlook(without[trial.family]) for trial in tried]
        show("SRel, learned without each family", forecast_scores(tried, outlooks))
        show(
            "SRel as shipped, learned from all", forecast_scores(tried, [trial.outlook() for trial in tried])
        )
        show("The last stretch repeats, Poisson range", poisson_scores(tried, last_stretch))
        if not far:
            for rule, exceeded in decisions(tried, outlooks).items():
                print(
                    f"  Objective met with {rule}: clearly exceeded {sum(exceeded)} times in {len(exceeded)}"
                )


if __name__ == "__main__":
    main()
