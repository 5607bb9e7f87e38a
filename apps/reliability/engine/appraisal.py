"""Everything that an analysis says about one model, or about the user's combination of several."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from apps.reliability.engine import goodness, prequential
from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.draws import stream
from apps.reliability.engine.estimates import Quantities, quantities, summarised
from apps.reliability.engine.fitting import FINE_GROUPS, SKETCH_GROUPS, Fit, fit
from apps.reliability.engine.intervals import finite
from apps.reliability.engine.models import MODELS
from apps.reliability.engine.models.base import BUNCHED, Model
from apps.reliability.engine.prequential import Predictions, Replay
from apps.reliability.engine.records import Records
from apps.reliability.engine.sampling import draw
from apps.reliability.engine.settings import Settings

FEWEST_FAILURES = 3
_CURVE_POINTS = 40
_FIGURES = (
    *("loglik", "aic", "bic", "total_failures", "intensity", "ks", "ks_p_value", "chi_square"),
    *("held_out_error", "prequential", "rank", "estimates"),
)


@dataclass
class Appraisal:
    entry: dict[str, Any]
    charts: dict[str, Any] = field(default_factory=dict)
    best: Quantities = field(default_factory=dict)
    draws: Quantities = field(default_factory=dict)
    predictions: Predictions | None = None


class Appraiser:
    """Holds what the models share on one record. Call it with NumPy's warnings off: limits overflow."""

    def __init__(self, data: FailureData, settings: Settings) -> None:
        self.data, self.settings = data, settings

    @cached_property
    def records(self) -> Records:
        return Records.whole(self.data)

    @cached_property
    def sketch(self) -> Records:
        return Records.whole(self.data, SKETCH_GROUPS)

    @cached_property
    def replay(self) -> Replay | None:
        return Replay.of(self.data)

    def appraise(self, model: Model) -> Appraisal:
        entry: dict[str, Any] = {"model": model.name, "title": model.title, "status": "not-applicable"}
        entry |= {"reason": self._why_not(model), "parameters": {}} | dict.fromkeys(_FIGURES)
        if entry["reason"]:
            return Appraisal(entry)
        fitted = fit(model, self.data, self.sketch, self.records)
        entry |= {"status": "limit", "reason": fitted.limit.reason} if fitted.limit else {"status": "ok"}
        if fitted.limit is not BUNCHED:  # a spike's likelihood is as high as the search cares to go
            entry |= self._likelihoods(fitted)
        if fitted.limit and not fitted.limit.predicts:
            return Appraisal(entry)
        appraisal = Appraisal(entry | self._best_fit(fitted))
        if not self.settings.fit_only:
            self._add_draws(appraisal, fitted)
            self._add_predictions(appraisal, model)
        return appraisal

    def combination(self) -> dict[str, Any]:
        """The mixture of the models' predictive distributions, in the user's weights."""
        asked = self.settings.model_weights
        appraisals = {name: self.appraise(MODELS[name]) for name in asked}
        members = {name: appraisal for name, appraisal in appraisals.items() if appraisal.draws}
        weights = np.array([asked[name] for name in members]) / sum(asked[name] for name in members)
        entry: dict[str, Any] = {
            "weights": dict(zip(members, weights.tolist(), strict=True)),
            "left_out": {name: appraisals[name].entry["reason"] for name in asked if name not in members},
        } | dict.fromkeys(("estimates", "prequential", "held_out_error"))
        if not members:
            return entry
        best, draws, rows = {}, {}, np.arange(self.settings.draws)
        turns = stream(self.settings.seed, "combination").permutation(rows + 0.5) / rows.size
        chosen = np.searchsorted(np.cumsum(weights)[:-1], turns)
        for name in next(iter(members.values())).best:
            best[name] = np.tensordot(weights, [member.best[name] for member in members.values()], 1)
            draws[name] = np.array([member.draws[name] for member in members.values()])[chosen, rows]
        best["mttf"] = 1 / best["intensity"]
        if self.replay:
            predictions = [member.predictions for member in members.values() if member.predictions]
            entry |= self.replay.scores(Predictions.mixed(predictions, weights))
        return entry | {"estimates": summarised(best, draws)}

    def _why_not(self, model: Model) -> str | None:
        data, parameters = self.data, len(model.axes) + 1
        if data.kind not in model.kinds:
            return "It needs the time of each failure, and these data are counts."
        if data.failures < FEWEST_FAILURES:
            return f"It needs at least {FEWEST_FAILURES} failures."
        if data.end <= 0:
            return "No time has passed in these data."
        if data.at[0] == 0 and not model.takes_time_zero:
            return "It cannot describe a failure at time zero, which these data have."
        return f"It needs at least {parameters} intervals." if data.at.size < parameters else None

    def _likelihoods(self, fitted: Fit) -> dict[str, Any]:
        parameters, deviance = len(fitted.curves.model.axes) + 1, -2 * fitted.loglik
        return {
            "loglik": finite(fitted.loglik),
            "aic": finite(deviance + 2 * parameters),
            "bic": finite(deviance + np.log(self.data.at.size) * parameters),
        }

    def _best_fit(self, fitted: Fit) -> dict[str, Any]:
        curves, data = fitted.curves, self.data
        expected = goodness.hazards(curves, data)
        figures: dict[str, Any] = {
            "intensity": finite(curves.intensity().item() / data.end),
            "chi_square": goodness.chi_square(expected, data, len(curves.model.axes) + 1),
            **goodness.ks_test(expected, data),
        }
        if not fitted.limit:
            parameters = curves.model.parameters(curves.scale, curves.shape, np.float64(data.end))
            figures["parameters"] = {name: finite(value.item()) for name, value in parameters.items()}
            figures["total_failures"] = finite(curves.total(data.failures).item())
        return figures

    def _add_draws(self, appraisal: Appraisal, fitted: Fit) -> None:
        data, settings, model = self.data, self.settings, fitted.curves.model
        rng = stream(settings.seed, model.name)
        records = Records.whole(data, FINE_GROUPS) if model.takes_groups else self.records
        luck = rng.standard_exponential((settings.draws, settings.next_failures))
        appraisal.draws = quantities(draw(fitted, records, settings.draws, rng), data, settings, luck)
        appraisal.best = quantities(fitted.curves, data, settings, np.ones_like(luck[:1]))
        if fitted.limit:
            for name in ("total_failures", "remaining_failures", "remaining_faults"):
                appraisal.best[name] = np.full((1, 1), np.inf)
        appraisal.entry["estimates"] = summarised(appraisal.best, appraisal.draws)
        appraisal.charts["cumulative"] = self._cumulative(fitted)

    def _add_predictions(self, appraisal: Appraisal, model: Model) -> None:
        if self.replay:
            appraisal.predictions = self.replay.predictions(model, self.settings.seed)
            appraisal.entry |= self.replay.scores(appraisal.predictions)
            appraisal.charts |= prequential.plots(appraisal.predictions)

    def _cumulative(self, fitted: Fit) -> list[float | None]:
        """The failures that the fit expects by each of the `curve_times`."""
        data, times = self.data, curve_times(self.data, self.settings)
        expected = np.append(0, np.cumsum(goodness.hazards(fitted.curves, data)))
        past = np.interp(times, np.append(0, goodness.waits(data)[1]), expected)
        return [
            finite(value) for value in past + fitted.curves.further(np.maximum(times / data.end - 1, 0))[0]
        ]


def curve_times(data: FailureData, settings: Settings) -> Array:
    future = np.linspace(0, settings.horizon_for(data.end), _CURVE_POINTS // 4 + 1)[1:]
    return np.append(np.linspace(0, data.end, _CURVE_POINTS + 1), data.end + future)
