"""Turns posted reports into a run, so that the same report never counts twice."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.projects.models import Project
from apps.testruns.exposure import HOURS, in_common_unit
from apps.testruns.models import LARGEST_COUNT, Report, Tallies, TestRun
from apps.testruns.queries import latest_coverage_of
from apps.testruns.reports import Cases, check_sizes, read_report
from apps.testruns.services import save_run

_TALLIES = [field.name for field in Tallies._meta.fields]
_EARLIEST_STAMP = date(1990, 1, 1)  # reproducible builds stamp everything 1970 or 1980


@dataclass(frozen=True)
class Posted:
    run: TestRun
    added: int
    duplicates: int


def post_reports(
    draft: TestRun,
    files: Sequence[UploadedFile[bytes]],
    user: User | None,
    *,
    as_exposure: bool | None = None,
) -> Posted:
    """`draft` is the run to make if the reports belong to none yet. Its date may be left to the reports.

    The tests' time is kept unless `as_exposure` is False, and is declared to be testing only if it is True."""
    if as_exposure is None and draft.kind == TestRun.Kind.FIELD:
        as_exposure = True
    check_sizes([file.size or 0 for file in files])
    read = [_read(file, draft.project) for file in files]
    reports = list({report.digest: report for report, _ in read}.values())
    if not any(report.cases_run or report.cases_skipped or report.lines_total for report in reports):
        raise InputError("The report holds no test cases.", field="file")
    draft.unit = "seconds"
    draft.ran_on = draft.ran_on or min(filter(None, (day for _, day in read)), default=draft.project.today())
    with transaction.atomic():
        Project.objects.select_for_update(no_key=True).get(pk=draft.project_id)  # CI jobs post side by side
        run, fresh = _run_for(draft, reports)
        if fresh:
            for report in fresh:
                _add(run, report, as_exposure=as_exposure)
            run.clean()
            save_run(run, user)
            Report.objects.bulk_create(fresh)
    return Posted(run, len(fresh), len(files) - len(fresh))


def _read(file: UploadedFile[bytes], project: Project) -> tuple[Report, date | None]:
    name = (file.name or "report")[:255]
    try:
        reading = read_report(file.read())
    except InputError as error:
        raise InputError(f"{name}: {error.message}", field="file") from None
    report, content = Report(name=name, format=reading.format, digest=reading.digest), reading.content
    if not isinstance(content, Cases):
        for field, count in asdict(content).items():
            setattr(report, field, count)
        return report, None
    report.cases_run, report.cases_passed = content.passed + content.failed, content.passed
    report.cases_skipped, report.seconds = content.skipped, content.seconds
    report.failed_cases = content.failed_names
    return report, _day_of(content, project)


def _day_of(cases: Cases, project: Project) -> date | None:
    moment = cases.started_at
    if moment is None or not _EARLIEST_STAMP <= moment.date() <= project.today():
        return None
    return (moment.astimezone(project.zone) if moment.tzinfo else moment).date()


def _run_for(draft: TestRun, reports: list[Report]) -> tuple[TestRun, list[Report]]:
    """The run that the reports belong to, and those of them that are news.

    Test results are known by their content throughout a release. Coverage may well come out the same
    on another day, so it is a repeat only within its run.
    """
    runs = TestRun.objects.in_project(draft.project).filter(release=draft.release)
    results = {report.digest for report in reports if report.format == Report.Format.JUNIT}
    known = dict(Report.objects.filter(run__in=runs, digest__in=results).values_list("digest", "run"))
    alike = runs.filter(kind=draft.kind, component=draft.component, operation=draft.operation)
    run = alike.filter(build=draft.build).first() if draft.build else None
    if run is None and results and results == set(known):
        run = runs.get(pk=min(known.values()))
    elif run is None and not results and not draft.build:
        latest = latest_coverage_of(alike)
        if latest and {report.digest for report in reports} <= _digests_in(latest):
            run = latest
    seen = {*known, *(_digests_in(run) if run else ())}
    return run or draft, [report for report in reports if report.digest not in seen]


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
            if getattr(run, name) > LARGEST_COUNT:
                raise InputError(f"A run can count {LARGEST_COUNT:,} {name.replace('_', ' ')} at most.")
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
