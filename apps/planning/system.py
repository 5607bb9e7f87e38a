"""A release's intensity, put together from its components or from its operation groups."""

from dataclasses import dataclass

import numpy as np

from apps.core.errors import InputError
from apps.planning.evidence import data_units_in, evidence_in
from apps.planning.formulas.estimates import Estimate
from apps.planning.formulas.objectives import convert_intensity
from apps.planning.formulas.systems import Array, check_shares, system_intensity
from apps.planning.models import Objective, Part, Plan, Scope
from apps.planning.standing import VERDICTS, verdict_for
from apps.projects.models import Release
from apps.reliability.units import Units
from apps.testruns.exposure import HOURS


@dataclass(frozen=True)
class Contribution:
    part: Part
    draws: Array | None = None
    missing: str | None = None
    caution: str | None = None  # why it cannot pass
    is_short: bool = False

    @property
    def intensity(self) -> Estimate | None:
        return None if self.draws is None else Estimate.of(self.draws)


@dataclass(frozen=True)
class System:
    """Unless every part has an intensity there is no total, and `missing` says why."""

    kind: str
    unit: str
    mission_time: float
    parts: list[Contribution]
    objective: float | None  # for all failures, in `unit`
    missing: str | None = None
    intensity: Estimate | None = None
    reliability: Estimate | None = None  # over the mission time
    ratio: Estimate | None = None  # these two need an objective
    probability_met: float | None = None

    @property
    def title(self) -> str:
        return "Operation groups" if self.kind == Part.Kind.GROUP else "Components in series"

    @property
    def units(self) -> Units:
        return Units(self.unit)

    @property
    def mission(self) -> str:
        return self.units.duration(self.mission_time)

    @property
    def verdict(self) -> str:
        doubt = next((part.caution for part in self.parts if part.caution), None)
        return verdict_for(self.probability_met, is_short=self.is_short, doubt=doubt)

    @property
    def is_short(self) -> bool:
        return any(part.is_short for part in self.parts)

    @property
    def badge(self) -> tuple[str, str]:
        if self.intensity and not self.ratio:
            return "unknown", "No objective"
        if self.verdict == "uncertain" and any(part.caution for part in self.parts):
            return "warning", "In doubt"
        return VERDICTS[self.verdict]


def systems_of(release: Release, mission_time: float | None = None) -> list[System]:
    """One for each way in which the release is divided. The two ways are views of one whole, and never added."""
    parts = list(Part.objects.filter(release=release).select_related("dataset__project"))
    if not parts:
        return []
    objective = Objective.objects.filter(release=release, severity=Scope.ALL).first()
    first = parts[0]
    unit = objective.unit if objective else (first.dataset.unit if first.dataset else first.unit) or HOURS
    mission_time = mission_time or (objective and objective.mission_time) or 1
    reported = 1 - Plan.of(release).unreported_share
    return [
        _system(kind, unit, mission_time, [_contribution(part, unit, reported) for part in own], objective)
        for kind in Part.Kind.values
        if (own := [part for part in parts if part.kind == kind])
    ]


def _contribution(part: Part, unit: str, reported: float) -> Contribution:
    try:
        if part.dataset is None:
            return Contribution(part, np.array([convert_intensity(part.intensity or 0, part.unit, unit)]))
        per_unit = data_units_in(unit, part.dataset)
    except InputError as error:
        return Contribution(part, missing=error.message)
    evidence = evidence_in(part.dataset)
    if evidence.outlook is None:
        return Contribution(part, missing=evidence.missing)
    return Contribution(
        part, evidence.outlook.intensity * per_unit / reported, None, evidence.doubt, evidence.is_short
    )


def _system(
    kind: str, unit: str, mission_time: float, parts: list[Contribution], objective: Objective | None
) -> System:
    frame = (kind, unit, mission_time, parts, objective.intensity if objective else None)
    if unknown := [entry for entry in parts if entry.draws is None]:
        return System(*frame, missing=f"“{unknown[0].part}” has no intensity, so the system has none.")
    weights = [entry.part.share or 1 for entry in parts]
    if kind == Part.Kind.GROUP:
        try:
            check_shares(weights)
        except InputError as error:
            return System(*frame, missing=error.message)
    draws = system_intensity([entry.draws for entry in parts if entry.draws is not None], weights)
    return System(
        *frame,
        intensity=Estimate.of(draws),
        reliability=Estimate.of(np.exp(-draws * mission_time)),
        ratio=Estimate.of(draws / objective.intensity) if objective else None,
        probability_met=float(np.mean(draws <= objective.intensity)) if objective else None,
    )
