"""Keeps each failed case's history across builds. Callers hold the lock on the project."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from django.db.models import QuerySet

from apps.defects.references import moment_on
from apps.testruns.models import Case, CaseResult, CaseState, Report, TestRun
from apps.testruns.reports import Cases, FailedCase
from apps.testruns.reports.results import MAX_KEPT_FAILURES

_Outcome = CaseResult.Outcome
_BATCH = 500


def record_results(run: TestRun, job: str, reports: Sequence[tuple[Report, Cases]]) -> list[CaseResult]:
    """Stores a post's failures, and those of its passes that end some. Returns the failures."""
    found = [(report, failure) for report, cases in reports for failure in cases.failures]
    found = sorted(found, key=lambda pair: pair[1].passed_on_rerun)[:MAX_KEPT_FAILURES]
    cases = _cases_named(run, job, [failure for _, failure in found])
    when = {"run": run, "ran_on": run.last_day, "ran_at": moment_on(run.project, run.last_day)}
    failures = [
        CaseResult(
            case=cases[failure.name],
            report=report,
            outcome=_Outcome.PASSED_ON_RERUN if failure.passed_on_rerun else _Outcome.FAILED,
            message=failure.message,
            trace=failure.trace,
            defect_id=cases[failure.name].defect_id,
            **when,
        )
        for report, failure in found
    ]
    passes = [
        CaseResult(case=case, outcome=_Outcome.PASSED, **when)
        for case in _cases_that_recover(run, job, [cases for _, cases in reports])
        if case.name not in cases
    ]
    _append(run, [*failures, *passes])
    return failures


def _cases_named(run: TestRun, job: str, failures: list[FailedCase]) -> dict[str, Case]:
    """A case that is new to this release or job takes the defect that its name has elsewhere."""
    by_name = {failure.name: failure for failure in failures}
    namesakes = list(run.project.test_cases.filter(name__in=by_name).order_by("id"))
    cases = {case.name: case for case in namesakes if (case.release_id, case.job) == (run.release_id, job)}
    defects = {case.name: case.defect_id for case in namesakes if case.defect_id}
    new = [
        Case(
            project=run.project,
            release=run.release,
            job=job,
            name=name,
            is_outside_case=failure.is_outside_case,
            defect_id=defects.get(name),
        )
        for name, failure in by_name.items()
        if name not in cases
    ]
    return cases | {case.name: case for case in Case.objects.bulk_create(new, _BATCH)}


def _cases_that_recover(run: TestRun, job: str, reports: list[Cases]) -> list[Case]:
    """A case that is skipped or absent has not recovered, and nor has one that fails elsewhere in the run."""
    passed = set[str]().union(*(report.passed_names for report in reports))
    failed = set[str]().union(*(report.failed_names for report in reports))
    unsettled = run.project.test_cases.filter(
        release=run.release, job=job, state__in=(CaseState.NEW, CaseState.STILL_FAILING, CaseState.FLAKY)
    ).exclude(pk__in=_as_late_as(run).values("case"))
    return [
        case
        for case in unsettled
        if (case.name in passed or (case.is_outside_case and passed))
        and case.name not in failed
        and case.is_changed_by_pass_on(run.last_day)
    ]


def _as_late_as(run: TestRun) -> QuerySet[CaseResult]:
    runs = TestRun.objects.in_project(run.project).filter(pk__gte=run.pk)
    return CaseResult.objects.filter(run__in=runs, ran_on=run.last_day)


def _append(run: TestRun, results: list[CaseResult]) -> None:
    """Most results come in order, and then the case's earlier ones need not be read."""
    out_of_order = set(_as_late_as(run).values_list("case", flat=True))
    advanced: dict[int, Case] = {}
    for result in results:
        case = result.case
        if case.pk in advanced or (case.last_result_on and case.last_result_on > result.ran_on):
            out_of_order.add(case.pk)
        case.advance(result)
        advanced[case.pk] = case
    CaseResult.objects.bulk_create(results, _BATCH)
    _save_histories(advanced.values())
    replay(out_of_order.intersection(advanced))


def replay(case_ids: Iterable[int]) -> None:
    """Works these cases' states out again from all their results."""
    cases = Case.objects.filter(pk__in=list(case_ids))
    runs_of: dict[int, dict[int, list[CaseResult]]] = defaultdict(lambda: defaultdict(list))
    results = CaseResult.objects.filter(case__in=cases).defer("message", "trace")
    for result in results.order_by("ran_on", "run_id", "id"):
        runs_of[result.case_id][result.run_id].append(result)
    kept, restated = [], defaultdict(list)
    for case in cases:
        case.forget_history()
        for in_run in runs_of[case.pk].values():
            before = [result.state for result in in_run]
            case.advance(min(in_run, key=lambda result: _Outcome.values.index(result.outcome)))  # the worst
            for result, state in zip(in_run, before, strict=True):
                if state != case.state:
                    restated[case.state].append(result.pk)
        kept.append(case)
    for state, ids in restated.items():
        CaseResult.objects.filter(pk__in=ids).update(state=state)
    _save_histories(kept)
    cases.filter(failures=0).delete()


def _save_histories(cases: Iterable[Case]) -> None:
    """As an upsert, which for thousands of rows is many times as quick as `bulk_update`."""
    Case.objects.bulk_create(
        cases, _BATCH, update_conflicts=True, unique_fields=["id"], update_fields=Case.HISTORY_FIELDS
    )


def follow_run(run: TestRun) -> None:
    """After an edit, moves the run's results to its new day and its new release's cases."""
    results = run.case_results.all()
    moved = list(results.exclude(case__release=run.release).select_related("case").defer("message", "trace"))
    redated = results.exclude(ran_on=run.last_day)
    affected = {*(result.case_id for result in moved), *redated.values_list("case", flat=True)}
    redated.update(ran_on=run.last_day, ran_at=moment_on(run.project, run.last_day))
    for job in {result.case.job for result in moved}:
        of_job = [result for result in moved if result.case.job == job]
        names = [FailedCase(r.case.name, is_outside_case=r.case.is_outside_case) for r in of_job]
        cases = _cases_named(run, job, names)
        for result in of_job:
            results.filter(pk=result.pk).update(case=cases[result.case.name])
        affected.update(case.pk for case in cases.values())
    replay(affected)
