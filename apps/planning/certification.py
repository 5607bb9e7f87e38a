"""What the demonstration tests have decided."""

from dataclasses import dataclass, replace

import numpy as np
from django.db.models import Q, QuerySet

from apps.core.errors import InputError
from apps.planning.evidence import check_counts, data_units_in
from apps.planning.formulas.demonstration import Outcome, judge_counts, judge_times
from apps.planning.formulas.objectives import convert_intensity
from apps.planning.models import Demonstration, Objective, Scope
from apps.projects.models import Component, Release
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.selection import check_choice, select
from apps.reliability.engine.settings import Settings
from apps.reliability.live.queries import why_behind
from apps.reliability.models import Dataset

DECISIONS = {
    "accept": ("good", "Accepted"),
    "reject": ("bad", "Rejected"),
    "continue": ("warning", "Keep testing"),
    "unknown": ("unknown", "Cannot be judged"),
    "untested": ("unknown", "Not tested"),
}


@dataclass(frozen=True)
class Judgement:
    """Times and the objective are in the test's own unit. Without an outcome, `missing` says why."""

    test: Demonstration
    objective: float | None = None
    data: FailureData | None = None
    outcome: Outcome | None = None
    missing: str | None = None
    stale: str | None = None

    @property
    def decision(self) -> str:
        return self.outcome.decision if self.outcome else "unknown"

    @property
    def badge(self) -> tuple[str, str]:
        return ("warning", "Out of date") if self.stale else DECISIONS[self.decision]


def with_subjects(tests: QuerySet[Demonstration]) -> QuerySet[Demonstration]:
    return tests.select_related("project", "component", "release", "dataset__live").prefetch_related(
        "release__objectives"
    )


def judge(test: Demonstration, behind: dict[int, str | None] | None = None) -> Judgement:
    """`behind` remembers which data sets are out of date, for a caller that judges many tests."""
    try:
        judgement = judge_or_refuse(test)
    except InputError as error:
        return Judgement(test, missing=error.message)
    if not (test.dataset and test.dataset.is_live):
        return judgement
    behind = {} if behind is None else behind
    if test.dataset.pk not in behind:
        behind[test.dataset.pk] = why_behind(test.dataset)
    return replace(judgement, stale=behind[test.dataset.pk])


def judge_or_refuse(test: Demonstration) -> Judgement:
    objective = _objective(test)
    if test.dataset:
        data = _from_dataset(test, test.dataset)
    else:
        data = FailureData.from_times(test.failure_times, test.observed_until)
    if data.kind == "times":
        outcome = judge_times(data.at, data.end, objective, test.boundaries)
    else:
        outcome = judge_counts(data.at, data.counts, objective, test.boundaries)
    return Judgement(test, objective, data, outcome)


def _release_objective(test: Demonstration) -> Objective | None:
    objectives = test.release.objectives.all() if test.release and not test.component_id else []
    return next((row for row in objectives if row.severity == test.severity), None)


def _objective(test: Demonstration) -> float:
    if test.failures:
        return float(test.failures / (test.exposure or 1))
    if stated := _release_objective(test):
        try:
            return convert_intensity(stated.intensity, stated.unit, test.unit)
        except InputError as error:
            raise InputError(
                f"The release's objective is in {stated.unit}. {error.message}", field="unit"
            ) from error
    if test.dataset and test.dataset.objective:
        return test.dataset.objective * data_units_in(test.unit, test.dataset)
    raise InputError(
        "Enter the objective: there is none to take from a release or a data set.", field="failures"
    )


def _from_dataset(test: Demonstration, dataset: Dataset) -> FailureData:
    check_counts(dataset, test.severity)
    analysed = dataset.engine_settings()
    start = analysed.range_start if test.counted_from is None else test.counted_from
    whole, per_unit = dataset.data.with_severities(dataset.severities), data_units_in(test.unit, dataset)
    if start and start == whole.end:  # the test is about to begin
        return FailureData.from_times([])
    try:
        check_choice(whole, Settings(range_start=start))
        data = select(whole, Settings(range_start=start, severities=analysed.severities)).data
    except InputError as error:
        raise InputError(error.message, field="counted_from") from error
    return FailureData(data.kind, np.asarray(data.at / per_unit), data.counts, data.end / per_unit)


@dataclass(frozen=True)
class Certificate:
    """The standing of one subject, by its latest test. A test for the very release comes before a general one."""

    component: Component | None  # None for the release itself
    severity: str = Scope.ALL
    judgement: Judgement | None = None
    too_lax: bool = False  # its objective is not known to be as strict as the release's

    @property
    def decision(self) -> str:
        """accept, reject, continue, unknown or untested"""
        return self.judgement.decision if self.judgement else "untested"

    @property
    def is_certified(self) -> bool:
        """Accepted, on data that are up to date, against an objective that is strict enough."""
        return bool(
            self.judgement and self.decision == "accept" and not self.judgement.stale and not self.too_lax
        )

    @property
    def badge(self) -> tuple[str, str]:
        if self.decision == "accept" and self.too_lax:
            return "warning", "Accepted for a laxer objective"
        return self.judgement.badge if self.judgement else DECISIONS["untested"]

    @property
    def url(self) -> str | None:
        return self.judgement.test.get_absolute_url() if self.judgement else None


@dataclass(frozen=True)
class Certification:
    components: list[Certificate]  # one for each acquired component, tested or not
    release: list[Certificate]  # one for each severity that the release has been tested for

    @property
    def all(self) -> list[Certificate]:
        return [*self.release, *self.components]

    def stands_in_for(self, objective: Objective) -> Certificate | None:
        """The accepted test that may take the place of thin failure data."""
        return next((c for c in self.release if c.severity == objective.severity and c.is_certified), None)


def certification_status(release: Release) -> Certification:
    tests = Demonstration.objects.filter(Q(release=release) | Q(release=None), project=release.project_id)
    latest: dict[tuple[int | None, str], Demonstration] = {}
    for test in sorted(with_subjects(tests), key=lambda test: (test.release_id is not None, test.pk)):
        latest[test.component_id, Scope.ALL if test.component_id else test.severity] = test
    components = [
        Certificate(
            component, judgement=judge(latest[key]) if (key := (component.pk, Scope.ALL)) in latest else None
        )
        for component in Component.objects.filter(project=release.project_id, acquired=True)
    ]
    own = [judge(latest[None, scope]) for scope in Scope if (None, scope) in latest]
    return Certification(components, [Certificate(None, j.test.severity, j, _is_too_lax(j)) for j in own])


def _is_too_lax(judgement: Judgement) -> bool:
    stated = _release_objective(judgement.test)
    if stated is None or judgement.objective is None:
        return False
    try:
        return convert_intensity(judgement.objective, judgement.test.unit, stated.unit) > stated.intensity * (
            1 + 1e-9
        )
    except InputError:
        return True
