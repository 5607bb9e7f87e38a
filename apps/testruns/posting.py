"""Turns posted reports into a run, so that the same report never counts twice."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date, timedelta

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import Max, QuerySet

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.projects.models import Project
from apps.testruns import history
from apps.testruns.case_samples import sample_of
from apps.testruns.exposure import HOURS, in_common_unit
from apps.testruns.models import MAX_COUNT, Report, Tallies, TestRun
from apps.testruns.queries import latest_coverage_of
from apps.testruns.reports import Cases, ParsedReport, check_sizes, read_report
from apps.testruns.reports.results import MAX_KEPT_FAILURES
from apps.testruns.services import lock_project, save_run
from apps.testruns.triage import attach_failures

_TALLIES = [field.name for field in Tallies._meta.fields]


@dataclass(frozen=True)
class Posted:
    run: TestRun
    added: int
    duplicates: int
    warnings: list[str]


@dataclass(frozen=True)
class _Incoming:
    report: Report
    cases: Cases | None
    day: date | None
    is_stamped: bool


def post_reports(
    draft: TestRun,
    files: Sequence[UploadedFile[bytes]],
    user: User | None,
    *,
    as_exposure: bool | None = None,
) -> Posted:
    check_sizes([file.size or 0 for file in files])
    return store_reports(draft, [_read(file) for file in files], user, as_exposure=as_exposure)


def store_reports(
    draft: TestRun,
    parsed: Sequence[tuple[str, ParsedReport]],
    user: User | None,
    *,
    as_exposure: bool | None = None,
) -> Posted:
    """`draft` is the run to make if the reports belong to none yet. Its date may be left to the reports.

    The tests' time is kept unless `as_exposure` is False, and is declared to be testing only if it is True."""
    if as_exposure is None and draft.kind == TestRun.Kind.FIELD:
        as_exposure = True
    incoming = list({report.digest: _incoming(draft, name, report) for name, report in parsed}.values())
    if not any(
        new.report.cases_run or new.report.cases_skipped or new.report.lines_total for new in incoming
    ):
        raise InputError("The report holds no test cases.", field="file")
    draft.unit = "seconds"
    stated_day = draft.ran_on or _day_of_post(incoming)
    draft.ran_on = stated_day or draft.project.today()
    with transaction.atomic():
        lock_project(draft.project)
        run, fresh = _run_for(draft, incoming)
        if fresh:
            if stated_day and _has_only_coverage(run) and any(new.cases for new in fresh):
                run.ran_on = stated_day
            _store(run, draft.name, fresh, user, as_exposure=as_exposure)
    warnings = [f"{new.report.name}: {warning}" for new in fresh for warning in new.report.warnings]
    return Posted(run, len(fresh), len(parsed) - len(fresh), warnings)


def _read(file: UploadedFile[bytes]) -> tuple[str, ParsedReport]:
    name = (file.name or "report")[:255]
    try:
        return name, read_report(file.read())
    except InputError as error:
        raise InputError(f"{name}: {error.message}", field="file") from None


def _incoming(draft: TestRun, name: str, parsed: ParsedReport) -> _Incoming:
    report = Report(name=name, format=parsed.format, digest=parsed.digest, job=draft.name)
    day, doubt = _day_of(parsed, draft.project)
    report.warnings = [*parsed.warnings, *([doubt] if doubt and not draft.ran_on else [])]
    content, is_stamped = parsed.content, parsed.started_at is not None
    if not isinstance(content, Cases):
        for field, count in asdict(content).items():
            setattr(report, field, count)
        return _Incoming(report, None, day, is_stamped)
    report.cases_run, report.cases_passed = content.passed + content.failed, content.passed
    report.cases_skipped, report.seconds = content.skipped, content.seconds
    return _Incoming(report, content, day, is_stamped)


def _day_of(parsed: ParsedReport, project: Project) -> tuple[date | None, str]:
    """With a warning, if there is a timestamp that could not be taken as it stands."""
    doubt, today = parsed.date_doubt, project.today()
    if moment := parsed.started_at:
        day = (moment.astimezone(project.zone) if moment.tzinfo else moment).date()
        if day <= today + timedelta(1):  # the build machine's day may be ahead of the project's
            return min(day, today), doubt
        doubt = f"Its date, {day.isoformat()}, is in the future."
    return None, doubt and f"{doubt} Check the run's date."


def _day_of_post(incoming: list[_Incoming]) -> date | None:
    """The results' date outranks that of the coverage beside them."""
    dated = [(new.cases is None, new.day) for new in incoming if new.day]
    return min(dated)[1] if dated else None


def _has_only_coverage(run: TestRun) -> bool:
    return bool(run.pk and run.cases_run is None and not run.ended_on and run.reports.exists())


def _run_for(draft: TestRun, incoming: list[_Incoming]) -> tuple[TestRun, list[_Incoming]]:
    """The run that the reports belong to, and those of them that are news.

    Test results are known by their content throughout a release. Coverage may well come out the same
    on another day, so it is a repeat only within its run.
    """
    runs = TestRun.objects.in_project(draft.project).filter(release=draft.release)
    alike = runs.filter(kind=draft.kind, component=draft.component, operation=draft.operation)
    results = [new for new in incoming if new.cases]
    known = {new.report.digest: pk for new in results if (pk := _run_that_has(new, draft, runs, alike))}
    run = alike.filter(build=draft.build).first() if draft.build else None
    if run is None and results and len(results) == len(known):
        run = runs.get(pk=min(known.values()))
    elif run is None and not results and not draft.build:
        same = alike.filter(reports__digest=incoming[0].report.digest)
        latest = latest_coverage_of(same if incoming[0].is_stamped else alike)
        if latest and {new.report.digest for new in incoming} <= _digests_in(latest):
            run = latest
    seen = {*known, *(_digests_in(run) if run else ())}
    return run or draft, [new for new in incoming if new.report.digest not in seen]


def _run_that_has(
    new: _Incoming, draft: TestRun, runs: QuerySet[TestRun], alike: QuerySet[TestRun]
) -> int | None:
    """Results without a timestamp can come out the same again, and a build that is red again is news."""
    holders = runs.filter(reports__digest=new.report.digest).values_list("pk", flat=True)
    if new.is_stamped:
        return holders.first()
    if draft.build:
        holders = holders.filter(build__in=("", draft.build))
    holder = holders.order_by("pk").last()
    if holder and not new.report.seconds:
        between = alike.filter(pk__gt=holder, ran_on__lte=draft.ran_on, name=draft.name, cases_run__gt=0)
        return None if between.exists() else holder
    return holder


def _store(
    run: TestRun, job: str, fresh: list[_Incoming], user: User | None, *, as_exposure: bool | None
) -> None:
    for new in fresh:
        _add(run, new.report, as_exposure=as_exposure)
    run.clean()
    save_run(run, user)
    results = [(new.report, new.cases) for new in fresh if new.cases]
    _number_suites(run, results)
    if sum(cases.failed for _, cases in results) > MAX_KEPT_FAILURES:
        results[0][0].warnings.append(
            f"All failed cases are counted, but only the post's first {MAX_KEPT_FAILURES:,} are kept by name."
        )
    Report.objects.bulk_create(new.report for new in fresh)
    if results:
        attach_failures(history.record_results(run, job, results))


def _number_suites(run: TestRun, results: list[tuple[Report, Cases]]) -> None:
    """Each file is a suite, but those that hold one class each are one together, and the first has its sample."""
    suites: dict[str, list[tuple[Report, Cases]]] = defaultdict(list)
    for report, cases in results:
        is_fragment = cases.is_one_class or report.name.startswith("TEST-")
        suites["classes" if is_fragment else report.digest].append((report, cases))
    last = run.reports.aggregate(last=Max("suite_number"))["last"] or 0
    for number, files in enumerate(suites.values(), last + 1):
        files[0][0].case_sample = sample_of(name for _, cases in files for name in cases.passed_names)
        for report, _ in files:
            report.suite_number = number


def _digests_in(run: TestRun) -> set[str]:
    return set(run.reports.values_list("digest", flat=True))


def _add(run: TestRun, report: Report, *, as_exposure: bool | None) -> None:
    report.run = run
    counts = {name: getattr(report, name) for name in _TALLIES}
    if report.cases_run is not None:
        counts["failures"] = report.cases_run - (report.cases_passed or 0)
    for name, count in counts.items():
        if count is not None:
            setattr(run, name, (getattr(run, name) or 0) + count)
            if getattr(run, name) > MAX_COUNT:
                raise InputError(f"A run can count {MAX_COUNT:,} {name.replace('_', ' ')} at most.")
    hours_in_unit, unit = in_common_unit(1, run.unit)
    if as_exposure is False:
        run.exposure = run.exposure or 0
        return
    amount = 0.0
    if report.seconds is not None and unit == HOURS:
        amount = report.seconds * in_common_unit(1, "seconds")[0] / hours_in_unit
        run.exposure = round((run.exposure or 0) + amount, 6)
    if as_exposure is None and report.cases_run is not None:
        run.undeclared_exposure = round((run.undeclared_exposure or 0) + amount, 6)
