from datetime import UTC, datetime, timedelta
from random import Random

import pytest
from django.utils import timezone

from apps.core.errors import InputError
from apps.defects.metrics.age import age
from apps.defects.metrics.density import density, productivity
from apps.defects.metrics.flow import flow
from apps.defects.metrics.phases import phase_report
from apps.defects.models import Defect
from apps.defects.services import reserve_numbers
from apps.projects.models import Component, Release, ReleasePhase
from tests.defects.factories import make_defect
from tests.defects.pages import words_of

PAGES = "/projects/apollo/defect-metrics/"


def add(project, rows):
    numbers = reserve_numbers(project, len(rows))
    Defect.objects.bulk_create(
        Defect(project=project, number=number, title="x", **row)
        for number, row in zip(numbers, rows, strict=True)
    )


def add_by_phase(project, cells, **fields):
    phases = {phase.name: phase for phase in project.phases.all()}
    for (injected, found), count in cells.items():
        add(
            project,
            [{"phase_injected": phases.get(injected), "phase_found": phases.get(found), **fields}] * count,
        )


@pytest.mark.parametrize("period", ["day", "week", "month", "quarter", "year"])
def test_flow_agrees_with_counting_one_by_one_in_the_projects_zone(project, period):
    project.time_zone, random = "America/New_York", Random(1)
    found = [datetime(2023, 10, 1, tzinfo=UTC) + timedelta(hours=random.randrange(5000)) for _ in range(150)]
    pairs = [(moment, moment + timedelta(hours=random.randrange(900))) for moment in found]
    add(project, [{"found_at": start, "closed_at": end, "status": "closed"} for start, end in pairs])
    days = [[moment.astimezone(project.zone).date() for moment in pair] for pair in pairs]
    steps = flow(project, project.defects.all(), period).steps
    assert sum(step.arrivals for step in steps) == sum(step.closures for step in steps) == 150
    for step in steps:
        assert step.arrivals == sum(step.starts_on <= start <= step.ends_on for start, _ in days)
        assert step.closures == sum(step.starts_on <= end <= step.ends_on for _, end in days)
        assert step.backlog == sum(start <= step.ends_on < end for start, end in days)
    on_a_boundary = {
        "day": lambda day: True,
        "week": lambda day: day.weekday() == 0,
        "month": lambda day: day.day == 1,
        "quarter": lambda day: day.day == 1 and day.month in (1, 4, 7, 10),
        "year": lambda day: (day.day, day.month) == (1, 1),
    }
    assert all(on_a_boundary[period](step.starts_on) for step in steps)


def test_defects_without_dates_are_counted_apart_and_stay_out_of_the_backlog(cast, as_user):
    then = timezone.now() - timedelta(days=40)
    add(cast.project, [{}, {"found_at": then, "status": "closed"}, {"found_at": then}])
    report = flow(cast.project, cast.project.defects.all())
    assert (report.open, report.without_date_found, report.without_date_closed) == (2, 1, 1)
    assert (report.period, report.steps[-1].ends_on, report.steps[-1].backlog) == (
        "day",
        cast.project.today(),
        1,
    )
    assert "The date found is unknown for 1 defect." in as_user(cast.viewer).get(PAGES).text


def test_too_many_periods_are_refused(project):
    add(project, [{"found_at": datetime(2001, 1, 1, tzinfo=UTC)}])
    with pytest.raises(InputError, match="more than 800 days"):
        flow(project, project.defects.all(), "day")


def test_age_bands_and_medians(project):
    now, critical = timezone.now(), project.severities.get(name="Critical")
    add(project, [{"found_at": now - timedelta(days)} for days in (1, 8, 20)] + [{}])
    add(project, [{"found_at": now - timedelta(400), "severity": critical}])
    add(
        project, [{"found_at": now - timedelta(n), "closed_at": now, "status": "closed"} for n in (2, 3, 100)]
    )
    report = age(project.defects.all())
    assert [(band.open, band.critical) for band in report.bands] == [(1, 0), (2, 0), (0, 0), (0, 0), (1, 1)]
    assert (report.open, report.open_without_date, report.median_days_to_close) == (5, 1, 3)
    assert report.median_days_open == pytest.approx(14, abs=0.01)


def test_removal_efficiency_of_a_matrix_worked_out_on_paper(cast, api):
    cells = {("Requirements", "Requirements"): 6, ("Requirements", "Design"): 3, ("Requirements", "Field"): 1}
    cells |= {
        ("Design", "Design"): 5,
        ("Design", "System test"): 3,
        ("Code", "Code"): 8,
        ("Code", "Field"): 2,
    }
    add_by_phase(cast.project, cells | {(None, "Code"): 1, ("Field", "Code"): 1, ("Code", None): 4})
    add_by_phase(cast.project, {("Code", "Code"): 50}, status="closed", resolution="invalid")
    report = api(cast.viewer).get(f"/api/v1{PAGES}phases/").json()
    # Present: 10; 4 left + 8 new; 4 left + 10 new; then 6 through the tests.
    assert [row["efficiency"] for row in report["phases"]] == [6 / 10, 8 / 12, 8 / 14, 0, 0, 3 / 6, None]
    assert [row["cumulative_efficiency"] for row in report["phases"]] == [
        n / 30 for n in (6, 14, 24, 24, 24, 27)
    ] + [None]
    assert report["phases"][1]["found_by_origin"] == [3, 5, 0, 0, 0, 0, 0]
    assert report["efficiency_before_release"] == 0.9
    assert [
        report[name] for name in ("without_phase_found", "without_phase_injected", "found_before_injected")
    ] == [4, 1, 1]


def test_the_latest_phase_never_shows_as_having_caught_everything(cast, as_user):
    add_by_phase(cast.project, {("Design", "Design"): 5, ("Design", "Code"): 5})
    report = phase_report(cast.project, cast.project.defects.all())
    assert [row.efficiency for row in report.phases] == [None, 0.5, None, None, None, None, None]
    assert report.efficiency_before_release is None
    assert "is not known yet" in words_of(as_user(cast.viewer).get(f"{PAGES}phases/"))


def test_the_projection_uses_the_finished_phases_of_one_release(project):
    release = Release.objects.create(project=project, name="1")
    # A Rayleigh curve of 1,000 defects that peaks at 2.5 has these in its phases, and 56 after the sixth.
    counts = {"Design": 197, "Code": 239, "Unit test": 209, "Integration test": 143}
    add_by_phase(
        project, {(None, name): n for name, n in (counts | {"System test": 2}).items()}, release=release
    )
    fit = phase_report(project, release.defects.all(), release).rayleigh
    assert (fit.total, fit.peak, fit.latent) == pytest.approx((1000, 2.5, 56.1), rel=0.02)

    unfinished = project.phases.get(name="Unit test")
    ReleasePhase.objects.create(release=release, phase=unfinished, ends_on=project.today() + timedelta(5))
    assert "there are 436 from 2" in phase_report(project, release.defects.all(), release).no_rayleigh_reason
    make_defect(project, release="2", phase_found="Code")
    assert "Choose a release" in phase_report(project, project.defects.all()).no_rayleigh_reason


def test_density_needs_a_size_and_classified_defects(project):
    small, large, _ = (
        Component.objects.create(project=project, name=n, size=s)
        for n, s in (("S", 2), ("L", 10), ("U", None))
    )
    add(project, [{}])
    assert {row.density for row in density(project, project.defects.all()).components} == {None}
    add(project, [{"component": small}] * 4 + [{"component": large}] * 5)
    report = density(project, project.defects.all())
    assert [(row.name, row.density) for row in report.components] == [("S", 2), ("L", 0.5), ("U", None)]
    assert (report.overall, report.without_component) == (0.75, 1)
    assert density(project, large.defects.all(), [large]).overall == 0.5


def test_productivity_is_size_written_for_each_person_month(project):
    first = Release.objects.create(project=project, name="1", size=30, effort=60)
    Release.objects.create(project=project, name="2", size=40, changed_size=12, effort=15)
    Release.objects.create(project=project, name="3", size=50)
    add(project, [{"release": first, "fix_hours": hours} for hours in (2, 3.5, None)])
    rows = productivity(project, project.defects.all()).releases
    assert [(row.productivity, row.density, row.fix_hours) for row in rows] == [
        (0.5, 0.1, 5.5),
        (0.8, None, None),
        (None, None, None),
    ]


@pytest.mark.parametrize("name", ["flow", "age", "phases", "density", "productivity"])
def test_page_and_api_answer_with_nothing_known_and_with_no_phases(cast, as_user, name):
    viewer = as_user(cast.viewer)
    page = PAGES + ("" if name == "flow" else f"{name}/")
    assert 'class="empty"' in viewer.get(page).text
    add(cast.project, [{}])
    cast.project.phases.all().delete()
    assert viewer.get(page).status_code == viewer.get(f"/api/v1{PAGES}{name}/").status_code == 200
    assert viewer.get(f"/api/v1{PAGES}{name}/?release=x").status_code == 400
