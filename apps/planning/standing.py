"""Where a release stands against each of its objectives."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from apps.core.errors import InputError
from apps.planning.certification import Certificate, stand_in_for
from apps.planning.evidence import Evidence, check_counts, data_units_in, evidence_in
from apps.planning.formulas.estimates import Estimate
from apps.planning.formulas.systems import Array
from apps.planning.models import Objective, Plan
from apps.projects.models import Release
from apps.reliability.engine.verdicts import chance_needed, objective_verdict
from apps.reliability.live.queries import default_dataset
from apps.reliability.models import Dataset

VERDICTS = {
    "met": ("good", "Met"),
    "not-met": ("bad", "Not met"),
    "uncertain": ("warning", "Too close to call"),
    "unknown": ("unknown", "No estimate"),
}


def verdict_for(probability_met: float | None, *, is_short: bool, doubt: str | None) -> str:
    """Doubtful evidence can show that an objective is missed, but not that it is met."""
    if probability_met is None:
        return "unknown"
    verdict = objective_verdict(probability_met, is_short=is_short)
    return "uncertain" if doubt and verdict == "met" else verdict


@dataclass(frozen=True)
class Standing:
    """Intensities are for each of the objective's units, and allow for unreported failures.

    Where `missing` gives a reason, every estimate is None. Otherwise `doubt` says why the
    estimates may not be relied on.
    """

    objective: Objective
    evidence: Evidence
    unreported_share: float = 0
    data_units: float = 1  # how many make one of the objective's

    @property
    def target(self) -> float:
        """The intensity of reported failures, in the data's unit, at which the objective is just met."""
        return self.objective.intensity / self.data_units * (1 - self.unreported_share)

    @cached_property
    def _ratios(self) -> Array | None:
        return self.evidence.outlook.intensity / self.target if self.evidence.outlook else None

    @cached_property
    def ratio(self) -> Estimate | None:
        """The present intensity over the objective."""
        return None if self._ratios is None else Estimate.of(self._ratios)

    @property
    def intensity(self) -> Estimate | None:
        return self.ratio and self.ratio.times(self.objective.intensity)

    @property
    def probability_met(self) -> float | None:
        return None if self._ratios is None else float(np.mean(self._ratios <= 1))

    @property
    def verdict(self) -> str:
        return "met" if self.demonstration else self._own_verdict

    @property
    def _own_verdict(self) -> str:
        return verdict_for(self.probability_met, is_short=self.is_thin, doubt=self.doubt)

    @cached_property
    def demonstration(self) -> Certificate | None:
        """The accepted test that stands in for a short record, which must neither contradict it nor be in doubt."""
        if not self.is_thin or self.doubt or self._own_verdict == "not-met":
            return None
        return stand_in_for(self.objective)

    def time_to_show(self, chance: float, ratio: float = 1) -> float | None:
        """For a short record: the further testing without a failure, in the objective's unit, that would give
        this chance of being within `ratio` times the objective."""
        if self._ratios is None or self.evidence.exact is None or ratio <= 0:
            return None
        bound = float(np.quantile(self._ratios, chance, method="inverted_cdf"))
        return max(0, bound / ratio - 1) * self.evidence.exact["length"] / self.data_units

    @property
    def chance_needed(self) -> float:
        return chance_needed(is_short=self.is_thin)

    @property
    def doubt(self) -> str | None:
        return self.evidence.doubt

    @property
    def missing(self) -> str | None:
        return self.evidence.missing

    @property
    def stale(self) -> str | None:
        return self.evidence.stale

    @property
    def failures(self) -> int | None:
        return self.evidence.failures

    @property
    def trend(self) -> str | None:
        """growth, stable or decay"""
        return self.evidence.trend

    @property
    def is_thin(self) -> bool:
        return self.evidence.is_short

    @property
    def url(self) -> str:
        """The page of the evidence."""
        return self.objective.dataset.get_absolute_url()

    @property
    def badge(self) -> tuple[str, str]:
        """A tone and a label. Doubtful evidence never shows as a pass."""
        if self.ratio and self.stale:
            return "warning", "Out of date"
        if self.ratio and self.doubt and self.verdict != "not-met":
            return "warning", "In doubt"
        return VERDICTS[self.verdict]


def objectives_of(release: Release) -> list[Objective]:
    """The one for all failures first."""
    objectives = list(
        Objective.objects.filter(release=release)
        .select_related("dataset__live")
        .defer("dataset__stored_data", "dataset__severities")
    )
    for objective in objectives:
        objective.release, objective.dataset = release, _of_release(objective.dataset, release)
    return objectives


def objective_standings(release: Release, plan: Plan | None = None) -> list[Standing]:
    """Empty if the release has no objective."""
    plan = plan or Plan.of(release)
    return [_standing(objective, plan) for objective in objectives_of(release)]


def _standing(objective: Objective, plan: Plan) -> Standing:
    try:
        check_counts(objective.dataset, objective.severity)
        data_units = data_units_in(objective.unit, objective.dataset)
    except InputError as error:
        return Standing(objective, Evidence(missing=error.message))
    return Standing(objective, evidence_in(objective.dataset), plan.unreported_share, data_units)


def release_dataset(release: Release) -> Dataset | None:
    """The data set that speaks for all of a release's failures: its live one, unless another was chosen."""
    chosen = Dataset.objects.filter(release_objectives__release=release, release_objectives__severity="all")
    dataset = chosen.select_related("live").defer("stored_data", "severities").first() or default_dataset(
        release
    )
    return dataset and _of_release(dataset, release)


def _of_release(dataset: Dataset, release: Release) -> Dataset:
    """Spares it the queries for rows that are at hand."""
    dataset.project = release.project
    if dataset.release_id == release.pk:
        dataset.release = release
    return dataset
