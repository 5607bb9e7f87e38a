"""Measures 2 and 11 from inspections, and 18, 24 and 26 from test runs."""

from datetime import timedelta

from django.db.models import Count
from django.utils.formats import date_format

from apps.core.formatting import counted
from apps.inspections.metrics import counted_findings
from apps.inspections.models import Inspection
from apps.measures.filling.evidence import Evidence
from apps.measures.filling.filled import Filled, Origin, as_name, fills
from apps.measures.models import Severities
from apps.testruns.queries import latest_coverage, testing


def _from_inspections(evidence: Evidence, used: int, kind: str, why: str) -> Origin:
    left_out = len(evidence.inspections) - used
    note = f" Left out: {left_out:,} {why}." if left_out else ""
    return Origin(
        f"{counted(used, 'finished inspection')} {kind}.{note}", evidence.log_url("inspections:inspections")
    )


@fills(2)
def defect_density(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    sized = [
        row
        for row in evidence.inspections
        if row.inspection.kind in (Inspection.Kind.DESIGN, Inspection.Kind.CODE)
        and row.inspection.size_unit == Inspection.SizeUnit.LINES
        and row.portions
    ]
    filled.units["unit of size"] = "1,000 lines"
    counts = {row.inspection.pk: row.defects for row in sized}
    if severities != Severities.ALL:
        if unrated := sum(row.unrated_defects for row in sized):  # any of them could be of these severities
            filled.lack(
                f"Give a severity to {counted(unrated, 'defect')} without one.",
                evidence.log_url("defects:list"),
            )
            return
        findings = counted_findings().filter(
            inspection__in=counts, defect__severity__level__in=severities.levels
        )
        counts = dict(findings.order_by().values_list("inspection").annotate(Count("pk")))
    rows = [
        {
            "name": as_name(row.inspection.work_product),
            "defects": counts.get(row.inspection.pk, 0),
            "size": row.portions,
        }
        for row in sized
    ]
    if rows:
        origin = _from_inspections(
            evidence, len(rows), "of design or code", "of other kinds or not sized in lines"
        )
        filled.add(origin, inspections=rows)
    else:
        filled.lack(
            "Finish an inspection of design or code, with its size in lines.",
            evidence.log_url("inspections:inspections"),
        )


@fills(11)
def inspection_cost(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    rows = [
        {
            "name": as_name(row.inspection.work_product),
            "preparation": row.preparation_hours,
            "meeting": row.meeting_person_hours,
            "major": row.major_defects,
            "size": row.portions if row.inspection.size_unit == Inspection.SizeUnit.LINES else None,
        }
        for row in evidence.inspections
        if row.effort_hours is not None
    ]
    if rows:
        filled.add(
            _from_inspections(evidence, len(rows), "with all times entered", "without"), inspections=rows
        )
    else:
        filled.lack(
            "Finish an inspection, with its preparation and meeting times.",
            evidence.log_url("inspections:inspections"),
        )


def _add_cases(filled: Filled, evidence: Evidence, run_name: str, passed_name: str) -> None:
    page = evidence.log_url("testruns:runs")
    if week := evidence.pass_rate:
        words = f"Test cases in the latest week of testing, {date_format(week.since)} to {date_format(week.until)}."
        filled.add(Origin(words, page), **{run_name: week.cases_run, passed_name: week.cases_passed})
    else:
        filled.lack("Log a test run with the cases that ran and passed.", page)


@fills(18)
def run_reliability(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    _add_cases(filled, evidence, "runs", "correct")


@fills(24)
def coverage(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    _add_cases(filled, evidence, "required", "implemented")
    if run := latest_coverage(evidence.release):
        origin = Origin(
            f"Lines covered in “{run}”, the latest run to measure them.", evidence.url("testruns:run", run.pk)
        )
        filled.add(origin, tested=run.lines_covered, total=run.lines_total)
    else:
        filled.lack(
            "Log a test run with its line coverage, or post a coverage report.",
            evidence.log_url("testruns:runs"),
        )


@fills(26)
def reliability_growth(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    counted_runs = testing(evidence.release.test_runs.filter(cases_run__gt=0, cases_passed__isnull=False))
    runs = list(
        counted_runs.order_by("ran_on", "pk").values_list("build", "ran_on", "cases_run", "cases_passed")
    )
    builds = {build for build, *_ in runs}
    by_build = "" not in builds and len(builds) <= 2000
    stages: dict[object, list[int]] = {}
    for build, day, run, passed in runs:
        stage = stages.setdefault(build if by_build else day - timedelta(day.weekday()), [0, 0])
        stage[:] = stage[0] + (run or 0), stage[1] + (passed or 0)
    page = evidence.log_url("testruns:runs")
    if len(stages) < 2:
        filled.lack("Log the cases that ran and passed, for at least two builds or weeks.", page)
        return
    tests, successes = map(list, zip(*stages.values(), strict=True))
    words = f"Test runs, with a stage for each of {counted(len(stages), 'build' if by_build else 'week')}."
    filled.add(Origin(words, page), tests=tests, successes=successes)
