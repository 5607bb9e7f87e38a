"""Measures that fill themselves, from small logs whose answers are worked out by hand."""

from datetime import UTC, date, datetime

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.inspections.models import Finding
from apps.measures.filling import FILLERS, Evidence
from apps.measures.queries import readiness_risk, reading, readings
from apps.measures.services import record
from apps.measures.values import present_value
from apps.projects.models import ReleasePhase
from apps.reliability.engine.data import FailureData
from apps.reliability.models import Dataset
from apps.reliability.services import create_dataset
from tests.defects.factories import make_defect
from tests.inspections.factories import make_inspection
from tests.measures.calculating import check, column
from tests.measures.factories import make_release, track, upload_source
from tests.testruns.factories import make_run


@pytest.fixture
def release(project):
    return make_release(project, "2.0", size=4, planned_on=date(2025, 6, 1))


def value(release, number, severities="all"):
    return present_value(Evidence(release), f"ieee-{number}", severities)


def log(release, count=1, **fields):
    return [make_defect(release.project, release=release, **fields) for _ in range(count)]


def test_with_empty_logs_every_measure_is_missing_and_says_why(project, release):
    found = readings(release, [track(project, number, at_most=0.5) for number in range(1, 40)])
    assert {(r.value, r.met, r.source, r.status) for r in found} == {(None, None, None, "missing")}
    assert all(r.reason for r in found)
    assert {f"ieee-{n}" for n in (1, 2, 3, 4, 8, 9, 10, 11, 14, 16, 18, 20, 21, 24, *range(26, 32))} <= set(
        FILLERS
    )


def test_1_counts_only_this_releases_real_defects_of_the_chosen_severities(project, release):
    log(release, 2, severity="Critical")
    log(release, 4, severity="Minor")
    log(release, severity="Critical", status="closed", resolution="invalid")
    make_defect(project, release="1.0", severity="Critical")
    check(value(release, 1).results, value=1.5)
    critical = reading(track(project, 1, severities="major"), release)
    assert (critical.text, critical.source) == ("0.5 per KLOC", "logs")
    assert critical.detail.origins["faults"].url == f"/projects/apollo/defects/?release={release.pk}"
    log(release)
    assert "Give a severity to 1 defect" in reading(critical.tracked, release).reason


def test_1_is_zero_only_once_someone_has_looked_and_takes_its_size_from_the_source(project, run_jobs):
    release = make_release(project)
    make_run(project, release=release)
    assert "size" in value(release, 1).lacking[0].text
    upload_source(release, {"a.py": "a = 1\n" * 500})
    run_jobs()
    assert (value(release, 1).inputs["size"], value(release, 1).results["value"]) == (0.5, 0)


def test_2_and_11_come_from_finished_inspections(project, release):
    code = make_inspection(
        project, release=release
    )  # 400 lines; 6 hours of preparation and 3 × 2 in the meeting
    pages = make_inspection(project, (1.0, 1.0), release=release, size=20, size_unit="pages", meeting_hours=1)
    make_inspection(project, release=release, outcome="open")
    for inspection, severity in ((code, "Major"), (code, "Minor"), (pages, "Critical")):
        Finding.objects.create(inspection=inspection, defect=log(release, severity=severity)[0])
    check(value(release, 2).results, value=2 / 0.4)
    assert "Left out: 1" in value(release, 2).origins["inspections"].text
    check(value(release, 11).results, value=(12 + 4) / 2)


@pytest.mark.parametrize(("zone", "days"), [("UTC", 20), ("Asia/Tokyo", 21)])
def test_4_dates_a_defect_from_the_middle_of_its_phase_to_the_projects_day_of_closing(
    project, release, zone, days
):
    project.time_zone = zone
    design = project.phases.get(name="Design")
    ReleasePhase.objects.create(
        release=release, phase=design, starts_on=date(2025, 1, 1), ends_on=date(2025, 1, 21)
    )
    closed = {
        "status": "closed",
        "found_at": datetime(2025, 1, 25, tzinfo=UTC),
        "closed_at": datetime(2025, 1, 31, 20, tzinfo=UTC),
    }
    log(release, 2, phase_injected=design, resolution="fixed", **closed)
    log(release, phase_injected=design, resolution="wont-fix", **closed)
    log(release, phase_injected="Code", resolution="fixed", **closed)
    log(release, phase_injected=design)
    check(value(release, 4).results, value=2 * days, faults=2, not_removed=2)
    assert "Left out: 1 defect" in value(release, 4).origins["faults"].text


def test_8_numbers_the_phases_as_the_project_orders_them(release):
    log(release, severity="Major", phase_found="Requirements")
    log(release, severity="Minor", phase_found="Code")
    log(release, severity="Trivial", phase_found="Code")
    log(release, severity="Critical", phase_found="Field")
    check(value(release, 8).results, value=(1 * 10 + 3 * (3 + 1) / 2) / 4)


def test_9_ranks_the_types_and_keeps_the_other_classifications(project, release):
    first, second = project.defect_types.all()[:2]
    log(release, 3, type=second, phase_injected="Design")
    log(release, type=first)
    log(release)
    results = value(release, 9).results
    check(results, value=0.75, commonest=second.name, total=4)
    assert "Phase introduced" in column(results["classes"], "classification")


def test_18_24_and_26_come_from_test_runs(project, release):
    for day, run, passed in ((3, 10, 3), (10, 10, 6), (24, 4, 3), (25, 6, 4)):
        make_run(project, date(2025, 3, day), release=release, cases_run=run, cases_passed=passed)
    assert "line coverage" in value(release, 24).lacking[0].text
    make_run(project, date(2025, 3, 26), release=release, lines_covered=80, lines_total=100)
    check(value(release, 18).results, value=0.7)
    check(value(release, 24).results, value=0.56)
    check(value(release, 26).results, limit=0.9, growth=0.6)  # three weeks: 0.3, 0.6 and 0.7


def test_29_predicts_from_the_density_of_shipped_releases(project, release):
    log(make_release(project, "1.0", size=2, released_on=date(2024, 1, 1)), 5)
    log(release, 2, phase_found="Unit test")
    log(release, 3, phase_found="Integration test")
    log(release, 4, phase_found="System test")
    check(value(release, 29).results, expected=2.5 * 4 - 2, found=3, verdict="fewer-than-expected")


def test_the_growth_measures_repeat_the_stored_analysis_in_its_own_units(cast, release, run_jobs):
    counts = FailureData.from_counts([7200 * n for n in range(1, 6)], [160, 80, 40, 20, 10])
    dataset = Dataset(
        project=cast.project, release=release, name="Soak", unit="seconds", stored_data=counts.to_json()
    )
    dataset.objective, dataset.options = 1 / 3600, {"models": ["goel-okumoto"], "draws": 200}
    create_dataset(dataset, cast.member)
    assert "has not finished" in value(release, 31).lacking[0].text
    run_jobs()
    per_hour = {end: 3600 * x for end, x in dataset.latest_analysis().result["present"]["intensity"].items()}
    rate = reading(track(cast.project, 31, at_most=100), release)
    assert (rate.value, rate.low, rate.high) == pytest.approx(
        [per_hour[end] for end in ("median", "low", "high")]
    )
    assert (rate.unit, rate.met) == ("failures per hour", True)
    check(value(release, 27).results, value=10, total=320)  # the halving goes on: 5 + 2.5 + …
    check(value(release, 28).results, value=1 / rate.value, high=1 / rate.low, remaining=10)
    check(value(release, 20).results, value=sum(10 / left for left in range(6, 11)) / rate.value)
    check(value(release, 30).results, value=2 / 10, verdict="not-met")
    assert value(release, 3).results["cumulative"] == [160, 240, 280, 300, 310]
    assert value(release, 21).results["value"] == pytest.approx(31 / 32, abs=0.04)

    Dataset.objects.update(revision=2)
    stale = reading(rate.tracked, release)
    assert (stale.status, stale.met, stale.value) == ("stale", None, rate.value)


def test_30_uses_the_latest_ten_failures_and_3_all_of_them(project, release):
    data = FailureData.from_times([1, 2, 3, *range(10, 101, 10)], 110)
    Dataset.objects.create(project=project, release=release, name="Soak", stored_data=data.to_json())
    check(value(release, 30).results, value=(110 - 10) / 10, low=200 / 31.4104)  # χ²(0.95; 20)
    assert (value(release, 3).results["value"], value(release, 3).inputs["failures"][:2]) == (13, [3, 1])


def test_the_readiness_risk_waits_for_all_of_its_issues(cast, release):
    record(release, "ieee-24", {"implemented": 9, "required": 10, "tested": 1, "total": 1}, cast.member)
    record(release, "ieee-10", {"modules": 10, "changed": 3}, cast.member)
    record(release, "ieee-32", {"same_terms": 6}, cast.member)
    assert readiness_risk(release).reason == "Source listings has no value yet."
    record(release, "ieee-32", {"same_terms": 6, "modules": [{"one_job": 4}]}, cast.member)
    assert readiness_risk(release).value == pytest.approx((0.1 + 0.3 + 0 + 0.4) / 4)
    track(cast.project, 34, at_most=0.1)
    assert readiness_risk(release).met is False


def test_more_defects_runs_and_inspections_need_no_more_queries(project, release):
    tracked = [track(project, number) for number in range(1, 40)]

    def queries_after_logging(count):
        for _ in range(count):
            log(release, severity="Major", phase_found="System test")
            make_inspection(project, release=release)
            make_run(project, release=release, cases_run=5, cases_passed=4)
        with CaptureQueriesContext(connection) as queries:
            readings(release, tracked)
        return len(queries)

    assert queries_after_logging(1) == queries_after_logging(4)
