"""The simulated team's test runs, tied to the failures in the simulated defect log."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from random import Random

from apps.defects.demo import TESTING_HOURS, TESTING_STARTS, testing_days
from apps.defects.models import Defect, Occurrence
from apps.projects.demo import Demo
from apps.projects.models import Release
from apps.testruns.models import CaseResult, Failure, TestRun
from apps.testruns.posting import store_reports
from apps.testruns.reports import read_report
from apps.testruns.triage import tie_to_defect

OPERATIONS = {
    "Search timetable": 34,
    "Book ticket": 26,
    "Pay by card": 22,
    "Cancel booking": 8,
    "Sign in": 8,
    "Print report": 2,
}
FINAL_COVERAGE = {"1.0": 0.83, "1.1": 0.86, "2.0": 0.91, "2.1": 0.78}
REGRESSION_WEEKDAY, LOAD_WEEKDAY = 4, 2
FIELD_PERIODS, FIELD_PERIOD_DAYS = 5, 30
BUILDS, FIRST_BUILD, CASES_IN_BUILD = 8, 410, 240
# The builds, counted from the first, in which each test fails, and its message.
FAILING_TESTS = {
    "RefundTests.test_partial_refund_keeps_the_fee": ((4, 5, 6, 7), "expected 12.50 but was 15.00"),
    "SeatMapTests.test_two_buyers_cannot_hold_one_seat": ((1, 3, 6), "timed out after 5 s"),
    "TimetableTests.test_night_train_over_a_clock_change": ((2, 3), "expected 06:10 but was 07:10"),
    "ReceiptTests.test_total_is_in_the_buyers_currency": ((7,), "expected EUR but was GBP"),
}


def load(demo: Demo) -> None:
    random = Random(5)
    for name, coverage in FINAL_COVERAGE.items():
        release = demo.releases[name]
        runs = [*_test_runs(demo, release, coverage, random), *_field_runs(release)]
        failures = list(_failures(release, runs))
        for failure in failures:
            failure.run.failures = (failure.run.failures or 0) + 1
        for run in runs:
            run.project, run.release, run.created_by = demo.simulated, release, demo.people["tester"]
            if run.cases_run:
                run.cases_passed = run.cases_run - (run.failures or 0)
            if run.kind == TestRun.Kind.FIELD:
                run.downtime_hours = round(sum(random.uniform(0.2, 1.4) for _ in range(run.failures or 0)), 1)
        TestRun.objects.bulk_create(runs)
        Failure.objects.bulk_create(failures)
    _post_builds(demo, demo.releases["2.1"])


def _post_builds(demo: Demo, release: Release) -> None:
    tester = demo.people["tester"]
    for build in range(BUILDS):
        draft = TestRun(project=demo.simulated, release=release, kind=TestRun.Kind.REGRESSION)
        draft.name, draft.build = "Unit tests", str(FIRST_BUILD + build)
        draft.ran_on = demo.today - timedelta(BUILDS - build)
        store_reports(draft, [("junit.xml", read_report(_junit_report(build)))], tester, as_exposure=False)
    failures = CaseResult.objects.filter(case__release=release, case__name=next(iter(FAILING_TESTS)))
    known = release.defects.open().filter(found_at__date__lt=demo.today - timedelta(BUILDS)).first()
    if known and (first := failures.last()):
        tie_to_defect(first, known.number, tester)


def _junit_report(build: int) -> bytes:
    cases = [f'<testcase name="BookingTests.test_{number}"/>' for number in range(CASES_IN_BUILD)]
    for name, (builds, message) in FAILING_TESTS.items():
        trace = f"AssertionError: {message}\n  at {name} (simulated)"
        failure = f'<failure message="{message}">{trace}</failure>' if build in builds else ""
        cases.append(f'<testcase name="{name}">{failure}</testcase>')
    return f'<testsuite name="build {build}">{"".join(cases)}</testsuite>'.encode()


def _test_runs(demo: Demo, release: Release, final_coverage: float, random: Random) -> Iterator[TestRun]:
    days = testing_days(release, demo.today)
    lines = round((release.size or 0) * 1000)
    for number, day in enumerate(days, 1):
        effort = round(random.uniform(10, 16) * 2) / 2
        run = TestRun(ran_on=day, exposure=TESTING_HOURS, effort_hours=effort, failures=0)
        run.cases_run = random.randint(40, 70)
        if day.weekday() == REGRESSION_WEEKDAY:
            covered = final_coverage - 0.25 * (1 - number / len(days)) ** 2
            run.kind, run.name, run.build = (
                TestRun.Kind.REGRESSION,
                "Weekly regression",
                f"{release}.{number}",
            )
            run.cases_run, run.cases_skipped = 380 + 2 * number, random.randint(0, 4)
            run.lines_total, run.lines_covered = lines, round(lines * covered)
            run.branches_total, run.branches_covered = lines // 4, round(lines // 4 * (covered - 0.09))
        else:
            run.kind = TestRun.Kind.LOAD if day.weekday() == LOAD_WEEKDAY else TestRun.Kind.FEATURE
            run.operation = random.choices(list(OPERATIONS), list(OPERATIONS.values()))[0]
            run.name = f"{run.operation}, {'under load' if run.kind == TestRun.Kind.LOAD else 'features'}"
        yield run


def _field_runs(release: Release) -> Iterator[TestRun]:
    for period in range(FIELD_PERIODS if release.released_on else 0):
        assert release.released_on
        first = release.released_on + timedelta(1 + period * FIELD_PERIOD_DAYS)
        yield TestRun(
            kind=TestRun.Kind.FIELD,
            name=f"In service, month {period + 1}",
            ran_on=first,
            ended_on=first + timedelta(FIELD_PERIOD_DAYS - 1),
            exposure=FIELD_PERIOD_DAYS * 24,
            failures=0,
        )


def _failures(release: Release, runs: list[TestRun]) -> Iterator[Failure]:
    run_on: dict[date, TestRun] = {
        run.ran_on + timedelta(offset): run
        for run in runs
        for offset in range((run.last_day - run.ran_on).days + 1)
    }
    defects = Defect.objects.filter(release=release, how_found__in=("test", "field")).counted()
    seen: list[tuple[datetime | None, int, Occurrence | None]] = [
        (moment, pk, None) for moment, pk in defects.values_list("found_at", "pk")
    ]
    seen += [(row.occurred_at, row.defect_id, row) for row in Occurrence.objects.filter(defect__in=defects)]
    for moment, defect_id, occurrence in sorted(seen, key=lambda entry: str(entry[0])):
        if moment and (run := run_on.get(moment.date())):
            after = (moment - datetime.combine(run.ran_on, TESTING_STARTS)) / timedelta(hours=1)
            yield Failure(run=run, defect_id=defect_id, occurrence=occurrence, after=round(after, 2))
