"""How well each model would have predicted the record, one gap or interval ahead, from what came before."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammaln, logsumexp, pdtr, xlogy

from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.draws import stream
from apps.reliability.engine.fitting import FINE_GROUPS, SKETCH_GROUPS, Curves, peaks
from apps.reliability.engine.goodness import ks_distance, waits
from apps.reliability.engine.intervals import finite
from apps.reliability.engine.models.base import Model
from apps.reliability.engine.records import Indexes, Records

_MOST_REFITS = 30
_FEWEST_FAILURES, _FEWEST_ROWS, _FEWEST_PREDICTIONS = 5, 3, 3
_HELD_IN = 0.8
_PLOT_POINTS = 40


@dataclass(frozen=True)
class Predictions:
    """One for each gap or interval after the first refit."""

    log_densities: Array  # of what then happened; for times, the last is of the quiet tail
    shares: Array  # the chance of a shorter gap or a lower count: uniform, if the predictions are right
    rates: Array
    held_out: Array  # the further failures foreseen from four fifths of the way

    @classmethod
    def mixed(cls, members: list["Predictions"], weights: Array) -> "Predictions":
        return cls(
            np.asarray(logsumexp([member.log_densities for member in members], axis=0, b=weights[:, None])),
            *(
                weights @ [getattr(member, name) for member in members]
                for name in ("shares", "rates", "held_out")
            ),
        )


class Replay:
    """Replays the last two thirds of a record. Models are refitted at every step or, on a long record, at
    evenly spaced steps; each prediction uses the latest fit before it."""

    def __init__(self, data: FailureData, sizes: Indexes) -> None:
        self.data, self.sizes, self.ends = data, sizes, data.at[sizes - 1]
        self.sketch = Records.beginnings(data, sizes, self.ends, SKETCH_GROUPS)
        self.fine = Records.beginnings(data, sizes, self.ends, FINE_GROUPS)
        self.held_in = int(np.abs(sizes - _HELD_IN * data.at.size).argmin())

    @classmethod
    def of(cls, data: FailureData) -> "Replay | None":
        """None for a record that is too short."""
        rows = data.at.size
        ready = (np.cumsum(data.counts) >= _FEWEST_FAILURES) & (data.at > data.at[0])
        first = max(rows // 3, _FEWEST_ROWS, int(ready.argmax()) + 1)
        if not ready.any() or rows - first < _FEWEST_PREDICTIONS:
            return None
        return cls(data, np.unique(np.linspace(first, rows - 1, _MOST_REFITS).round().astype(np.intp)))

    def predictions(self, model: Model, seed: int) -> Predictions:
        data, first = self.data, self.sizes[0]
        records = self.fine if model.takes_groups else Records.beginnings(data, self.sizes, self.ends)
        refits = Curves.at(model, peaks(model, self.sketch, records, 1e-4)[0], records)
        starts, stops, numbers = (values[first:, None] for values in waits(data))
        latest = np.searchsorted(self.sizes, numbers[:, 0]) - 1
        curves, ends = refits.take(latest), self.ends[latest, None]
        hazards = curves.hazard(starts / ends, stops / ends, numbers)[:, 0]
        ahead = data.at[self.sizes[self.held_in] :] / self.ends[self.held_in] - 1
        held_out = refits.take(np.array([self.held_in])).further(ahead)[0]
        if data.kind == "times":
            log_rates = (curves.log_rate(starts / ends, stops / ends, numbers) - np.log(ends))[:-1, 0]
            rates = (np.exp(curves.log_rate(starts / ends, starts / ends, numbers)) / ends)[:-1, 0]
            return Predictions(np.append(log_rates, 0) - hazards, -np.expm1(-hazards[:-1]), rates, held_out)
        counts = data.counts[first:]
        log_densities = xlogy(counts, hazards) - hazards - gammaln(counts + 1)
        # Counts are discrete, so each one's share is spread at random over its step; all models get the same.
        within = stream(seed, "shares").random(counts.size)
        shares = np.clip(pdtr(counts, hazards) - within * np.exp(log_densities), 0, 1)
        return Predictions(log_densities, shares, hazards / (stops - starts)[:, 0], held_out)

    def scores(self, predictions: Predictions) -> dict[str, Any]:
        rates = predictions.rates
        happened = np.cumsum(self.data.counts[self.sizes[self.held_in] :])
        return {
            "held_out_error": finite(np.mean((predictions.held_out - happened) ** 2)),
            "prequential": {
                "predictions": rates.size,
                "loglik": finite(predictions.log_densities.sum()),
                "u_plot": ks_distance(predictions.shares),
                "y_plot": ks_distance(_y_values(predictions.shares)),
                # The relative changes in the predicted time between failures.
                "noise": finite(np.abs(rates[:-1] / rates[1:] - 1).sum()),
            },
        }


def plots(predictions: Predictions) -> dict[str, Any]:
    """The u-plot shows bias, and the y-plot a trend that the model misses: both should follow the diagonal."""
    x = np.linspace(0, 1, _PLOT_POINTS + 1)
    lines = {"u": predictions.shares, "y": _y_values(predictions.shares)}
    return {
        name: {
            "x": x.tolist(),
            "y": (np.searchsorted(np.sort(values), x, "right") / values.size).round(4).tolist(),
        }
        for name, values in lines.items()
    }


def _y_values(shares: Array) -> Array:
    reached = np.cumsum(-np.log1p(-np.minimum(shares, 1 - 1e-15)))
    return np.asarray(reached[:-1] / reached[-1])


def rank(entries: list[dict[str, Any]]) -> None:
    """Sets `rank`, by the sum of each model's places. Likelihood measures accuracy as a whole, so it counts as
    much as bias, trend and noise together, and it breaks ties. A score with no finite value comes last."""
    ranked = [entry for entry in entries if entry["prequential"]]
    if not ranked:
        return
    names = ("loglik", "u_plot", "y_plot", "noise")
    scores = np.array([[entry["prequential"][name] for name in names] for entry in ranked], dtype=float)
    scores = np.nan_to_num(scores * [-1, 1, 1, 1], nan=1e300)
    # Models that have turned into the same one share their places.
    places = (scores[:, None] > scores + 1e-3).sum(axis=1)
    for place, index in enumerate(np.lexsort([places[:, 0], places @ [3, 1, 1, 1]]), 1):
        ranked[index]["rank"] = place
