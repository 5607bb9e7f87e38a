"""Fits the forecast's constants to the real records. `python -m benchmarks.learning --write` stores them.

It minimises the quantile loss of ln(1 + failures), over near and far forecasts from many cuts of each record."""

import json
import sys
from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import exprel, ndtri

from apps.reliability.engine.backtest import cuts
from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.features import Features
from apps.reliability.engine.learned import CONSTANTS_FILE, SLOWING, TERMS, Constants, Learned
from apps.reliability.engine.smoothing import smooth
from benchmarks._records import all_records, family_of, reference_folder

NEAR_PERCENTS, FAR_PERCENTS = range(30, 81, 5), range(30, 56, 5)
RIDGE = 3e-4  # on every coefficient but the constants
_DRAWS = 64
_SHARES = (np.arange(_DRAWS) + 0.5) / _DRAWS
# The same shares in three orders, which fill the cube evenly.
_LEVEL_LUCK, _DECAY_LUCK, _COUNT_LUCK = (
    ndtri(_SHARES)[np.argsort(np.argsort(np.arange(_DRAWS) * stride % 1))]
    for stride in (1 / _DRAWS, np.sqrt(2), (1 + np.sqrt(5)) / 2)
)
_WEIGHTS = np.exp(0.35 * ndtri(_SHARES) ** 2)  # the ends of a range matter as much as its middle
_ROUNDING = 0.003  # of the loss's corner, so that it has a slope everywhere
_NAMES = [(term, name) for term, names in TERMS.items() for name in ("constant", *names)]


@dataclass(frozen=True)
class Examples:
    """Columns with a row for each cut: the features, `horizon` in lengths of the record, and what `happened`."""

    families: NDArray[np.str_]
    columns: dict[str, Array]

    @classmethod
    def of(cls, records: dict[str, FailureData]) -> "Examples":
        families, rows = [], []
        for name, data in records.items():
            for cut in (*cuts(data, NEAR_PERCENTS), *cuts(data, FAR_PERCENTS, far=True)):
                features = asdict(Features.of(cut.past, smooth(cut.past)))
                rows.append(features | {"horizon": cut.horizon / cut.past.end, "happened": cut.happened})
                families.append(family_of(name))
        return cls(np.array(families), {name: np.array([[row[name]] for row in rows]) for name in rows[0]})

    def without(self, family: str) -> "Examples":
        kept = self.families != family
        return Examples(self.families[kept], {name: column[kept] for name, column in self.columns.items()})


def learn(examples: Examples) -> Constants:
    found = minimize(
        loss_and_slopes, np.zeros(len(_NAMES)), (examples,), "BFGS", True, options={"gtol": 1e-3}
    )
    return _constants(found.x.round(3))


def loss_and_slopes(coefficients: Array, examples: Examples) -> tuple[float, Array]:
    columns = examples.columns
    learned = Learned.of(columns, _constants(coefficients))
    log_rates, decays = learned.log_rates(_LEVEL_LUCK), learned.decays(_DECAY_LUCK)
    slowed = np.log1p(SLOWING * columns["horizon"]) / SLOWING
    growth = (SLOWING - decays) * slowed + 1e-7
    loss, by_log_mean = _quantile_loss(np.exp(log_rates) * slowed * exprel(growth), columns["happened"])
    by_decay = -by_log_mean * slowed * (1 + 1 / np.expm1(growth) - 1 / growth)
    by_spread = by_log_mean * (log_rates - learned.level)
    by_term = {
        "level": by_log_mean.sum(axis=1),
        "log_spread_above": by_spread[:, _LEVEL_LUCK > 0].sum(axis=1),
        "log_spread_below": by_spread[:, _LEVEL_LUCK < 0].sum(axis=1),
        "decay": by_decay.sum(axis=1),
    }
    slopes = np.array([(by_term[term][:, None] * columns.get(name, 1)).sum() for term, name in _NAMES])
    ridge = RIDGE * np.array([name != "constant" for _, name in _NAMES]) * coefficients
    return 10 * (loss + ridge @ coefficients), 10 * (slopes + 2 * ridge)


def _quantile_loss(means: Array, happened: Array) -> tuple[float, Array]:
    """With its slope by each draw's log mean. Cornish and Fisher's expansion gives Poisson counts a slope."""
    noise, skew = np.sqrt(means) * _COUNT_LUCK, (_COUNT_LUCK**2 - 1) / 6 * means / (means + 0.5)
    counts = np.maximum(means + noise + skew, 0)
    ranks = np.argsort(np.argsort(counts, axis=1), axis=1)
    tilt, weights = _SHARES[ranks] - 0.5, _WEIGHTS[ranks] / _WEIGHTS.sum() / len(means)
    miss = np.log1p(happened) - np.log1p(counts)
    size = np.sqrt(miss**2 + _ROUNDING)
    by_count = -weights * (tilt + miss / size / 2) * (counts > 0) / (1 + counts)
    return float((weights * (tilt * miss + size / 2)).sum()), by_count * (
        means + noise / 2 + skew / (2 * means + 1)
    )


def _constants(coefficients: Array) -> Constants:
    constants: Constants = {term: {} for term in TERMS}
    for (term, name), value in zip(_NAMES, coefficients.tolist(), strict=True):
        constants[term][name] = value
    return constants


def main() -> None:
    text = json.dumps(learn(Examples.of(all_records(reference_folder()))), indent=2) + "\n"
    print(text, end="")
    if "--write" in sys.argv:
        CONSTANTS_FILE.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
