"""What the demonstration tests have decided."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
from django.db.models import Q, QuerySet

from apps.core.ages import FRESH_FOR_DAYS
from apps.core.errors import InputError
from apps.planning.evidence import check_counts, data_units_in
from apps.planning.formulas.demonstration import Outcome, after_acceptance, judge_counts, judge_times
from apps.planning.formulas.objectives import convert_intensity
from apps.planning.models import Demonstration, Objective, Scope
from apps.projects.models import Component, Release
from apps.reliability.doubts import doubt_about
from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.selection import check_choice, select
from apps.reliability.engine.settings import Settings
from apps.reliability.live.queries import position_of, why_behind
from apps.reliability.models import Dataset

_TEST_PERIOD = timedelta(days=7)  # the failures of so long before a typed test was entered should be in it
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
    accepted_at: float | None = None  # where an acceptance that later failures undid had been reached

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


def judge(test: Demonstration, behind: dict[tuple[int, bool], str | None] | None = None) -> Judgement:
    """`behind` remembers which data sets are out of date, for a caller that judges many tests."""
    try:
        judgement = judge_or_refuse(test)
    except InputError as error:
        return Judgement(test, missing=error.message)
    if not (test.dataset and test.dataset.is_live):
        return judgement
    behind = {} if behind is None else behind
    key = (test.dataset.pk, bool(test.component_id))
    if key not in behind:
        behind[key] = why_behind(test.dataset) or _doubt(test.dataset, ages=not test.component_id)
    return replace(judgement, stale=behind[key])


def _doubt(dataset: Dataset, *, ages: bool) -> str | None:
    """An acquired component does not change, so its evidence does not age."""
    result = dataset.analyses.values_list("result", flat=True).first()
    doubt = doubt_about(dataset, result, ages=ages) if result else None
    return doubt.words if doubt else None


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
    if outcome.decision != "accept" or outcome.failures == data.failures:
        return Judgement(test, objective, data, outcome)
    now = after_acceptance(outcome, *_closing_stretches(data), objective, test.boundaries)
    return Judgement(test, objective, data, now, accepted_at=None if now is outcome else outcome.time)


def _closing_stretches(data: FailureData) -> tuple[Array, Array]:
    """The whole record, and then a stretch from each failure, or from the start of its interval, to the end."""
    starts = data.at if data.kind == "times" else data.at - data.gaps
    failures = data.failures - np.cumsum(data.counts) + data.counts
    return np.append(data.end, data.end - starts), np.append(data.failures, failures)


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


def stand_in_for(objective: Objective) -> Certificate | None:
    """The accepted test that may take the place of a short record of failures."""
    release = objective.release
    tests = Demonstration.objects.filter(release=release, component=None, severity=objective.severity)
    test = with_subjects(tests).order_by("pk").last()
    if test is None:
        return None
    judgement = judge(test)
    certificate = Certificate(None, test.severity, judgement, _is_too_lax(judgement))
    if not certificate.is_certified:
        return None
    if test.dataset and test.dataset.is_live:
        return certificate
    # The test cannot follow the logs, so it must be recent, and must hold the failures that they do.
    logged_on = (
        (test.dataset.data_changed_at if test.dataset else test.logged_at)
        .astimezone(release.project.zone)
        .date()
    )
    if (min(release.project.today(), release.released_on or date.max) - logged_on).days > FRESH_FOR_DAYS:
        return None
    in_test = judgement.data.failures if judgement.data else 0
    return certificate if _failures_since(objective.dataset, logged_on - _TEST_PERIOD) <= in_test else None


def _failures_since(dataset: Dataset, day: date) -> int:
    position, data = position_of(dataset, day), dataset.data
    return 0 if position is None else int(data.counts[data.at > position].sum())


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
