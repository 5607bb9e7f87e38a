"""Writes to runs and to their failures."""

from django.db import transaction
from django.db.models import QuerySet

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.core.units import with_unit
from apps.defects.models import Defect, Occurrence
from apps.defects.references import moment_on
from apps.defects.regressions import note_failure
from apps.defects.services import create_defect
from apps.projects.models import Phase, Project, ReleasePhase
from apps.projects.services import delete_row, save_row
from apps.testruns import history
from apps.testruns.models import CaseResult, Failure, TestRun

MAX_LINKED_FAILURES = 1000
_NOTE = "In a test run."  # marks the occurrences that are made here, and so go with their failure


def lock_project(project: Project) -> None:
    """Until the transaction ends. CI jobs post side by side, and share runs and cases."""
    Project.objects.select_for_update(no_key=True).get(pk=project.pk)


@transaction.atomic
def save_run(run: TestRun, user: User | None) -> None:
    if run.pk is None:
        run.created_by = user
    else:
        _own_occurrences(run.linked_failures.all()).update(occurred_at=moment_on(run.project, run.last_day))
    save_row(run)


@transaction.atomic
def edit_run(run: TestRun, user: User | None, *, declare_ci_time: bool = False) -> None:
    """Correcting a CI run's exposure, or changing its unit, does not declare it to be testing."""
    if declare_ci_time:
        run.undeclared_exposure = None
    elif run.undeclared_exposure is not None:
        stored = TestRun.objects.get(pk=run.pk).exposure
        run.undeclared_exposure = (run.exposure or 0) * (
            min(1, run.undeclared_exposure / stored) if stored else 1
        )
    lock_project(run.project)
    save_run(run, user)
    history.follow_run(run)


@transaction.atomic
def delete_run(run: TestRun) -> None:
    lock_project(run.project)
    cases = set(run.case_results.values_list("case", flat=True))
    _own_occurrences(run.linked_failures.all()).delete()
    delete_row(run)
    history.replay(cases)


@transaction.atomic
def add_failure(
    run: TestRun, defect: Defect, user: User | None, after: float | None = None, *, is_repeat: bool = False
) -> Failure:
    """An unsaved defect is logged as found in this run. A known one fails here for the first time or again."""
    run = TestRun.objects.select_for_update().get(pk=run.pk)
    linked = run.linked_failures.count()
    if linked >= MAX_LINKED_FAILURES:
        raise InputError(f"A run can have {MAX_LINKED_FAILURES:,} failures with defects at most.")
    if after is not None and not 0 <= after <= (run.exposure or 0):
        length = with_unit(f"{run.exposure:g}", run.unit) if run.exposure else "not entered"
        raise InputError(
            f"This must be within the run's amount of testing, which is {length}.", field="after"
        )
    failure = Failure(run=run, defect=defect, after=after)
    if defect.pk is None:
        failure.defect = create_defect(_found_in(run, defect), user)
    else:
        defect = Defect.objects.select_for_update().get(pk=defect.pk)
        # A run that is off the clock would take a failure that is already counted off the clock with it.
        is_further = is_repeat or not run.is_on_clock
        failure.occurrence = (_new_occurrence if is_further else _occurrence_for)(run, defect, user)
        if failure.occurrence and not defect.is_open:
            note_failure(defect, failure.occurrence.occurred_at, user, run.release)
    run.failures = max(run.failures or 0, linked + 1)
    run.save(update_fields=["failures"])
    save_row(failure)
    return failure


@transaction.atomic
def remove_failure(failure: Failure) -> None:
    """The defect stays in the log, and the run's count of failures stays as it is."""
    occurrences = list(_own_occurrences(Failure.objects.filter(pk=failure.pk)))
    CaseResult.objects.filter(failure=failure).update(defect=None)
    delete_row(failure)
    for occurrence in occurrences:
        occurrence.delete()


def _own_occurrences(failures: QuerySet[Failure]) -> QuerySet[Occurrence]:
    return Occurrence.objects.filter(run_failure__in=failures, note=_NOTE)


def _found_in(run: TestRun, defect: Defect) -> Defect:
    in_field = run.kind == TestRun.Kind.FIELD
    defect.release, defect.component = run.release, run.component
    defect.found_at = moment_on(run.project, run.last_day)
    defect.how_found = Defect.HowFound.FIELD if in_field else Defect.HowFound.TEST
    if in_field:
        defect.phase_found = run.project.phases.filter(stage=Phase.Stage.FIELD).first()
    elif run.release:
        begun = ReleasePhase.objects.filter(
            release=run.release, phase__stage=Phase.Stage.TEST, starts_on__lte=run.last_day
        ).last()
        defect.phase_found = begun.phase if begun else None
    return defect


def _occurrence_for(run: TestRun, defect: Defect, user: User | None) -> Occurrence | None:
    """None if this is the failure by which the defect was found."""
    zone = run.project.zone
    found_earlier = defect.found_at and defect.found_at.astimezone(zone).date() < run.ran_on
    if not found_earlier and not defect.run_failures.filter(occurrence=None).exists():
        return None
    for noted in defect.occurrences.filter(run_failure=None):  # it may be on the defect's page already
        if run.ran_on <= noted.occurred_at.astimezone(zone).date() <= run.last_day:
            return noted
    return _new_occurrence(run, defect, user)


def _new_occurrence(run: TestRun, defect: Defect, user: User | None) -> Occurrence:
    moment = moment_on(run.project, run.last_day)
    return Occurrence.objects.create(
        defect=defect, author=user, occurred_at=max(moment, defect.found_at or moment), note=_NOTE
    )
