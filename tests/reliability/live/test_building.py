"""From the logs to failure data. Every expected row is worked out by hand."""

from datetime import UTC, date, datetime

import pytest

from apps.defects.models import Defect, Occurrence
from apps.planning.models import Calendar, DayOff
from apps.projects.models import Component, Release, ReleasePhase
from apps.reliability.live.queries import position_of
from apps.testruns.services import add_failure


def rows(dataset):
    """Each interval's end, with its failures."""
    assert dataset.data.kind == "counts"
    return dict(zip(dataset.data.at.tolist(), dataset.data.counts.tolist(), strict=True))


def failing(dataset):
    return {end: count for end, count in rows(dataset).items() if count}


def test_failures_fall_in_the_exposure_of_their_day_and_quiet_testing_counts(march):
    (
        march.run(3, 4),
        march.run(3, 120, unit="minutes"),
        march.run(4, 5),
        march.run(10, 8, ended_on=march.day(11)),
    )
    march.defect(3, severity="Major"), march.defect(3), march.defect(6, severity="Minor")
    dataset = march.dataset()
    assert (dataset.unit, dataset.left_out) == ("hours", {})
    assert rows(dataset) == {6: 2, 11: 1, 15: 0, 19: 0}
    assert dataset.severities == [{"": 1, "Major": 1}, {"Minor": 1}, {}, {}]
    assert [position_of(dataset, march.day(day)) for day in (1, 3, 4, 8, 11, 30)] == [0, 0, 6, 11, 15, 19]


def test_times_are_exact_only_while_every_failure_has_one(march):
    first, second = march.run(3), march.run(4, 120, unit="minutes")
    add_failure(second, Defect(project=march.project, title="Later"), None, after=30)
    add_failure(first, Defect(project=march.project, title="Sooner"), None, after=2)
    assert march.dataset().stored_data == {"kind": "times", "times": [2, 6.5], "end": 8}
    march.defect(4)
    assert rows(march.dataset()) == {6: 1, 8: 2}


def test_a_defect_that_is_written_up_late_falls_in_its_run(march):
    run = march.run(3)
    march.run(4)
    add_failure(run, march.defect(19, release=None), None)
    add_failure(run, march.defect(None), None)
    assert rows(march.dataset()) == {6: 2, 12: 0}


def test_what_cannot_be_placed_is_counted_by_reason(march):
    march.run(-20), march.run(3), march.run(3, 500, unit="orders"), march.run(4, None)
    for day in (-30, -5, -5, 10, 11, None):
        march.defect(day)
    march.defect(3, release=None)
    dataset = march.dataset(clock="exposure")
    assert rows(dataset) == {6: 0, 12: 1}
    assert dataset.left_out == {
        "before_clock": 1,
        "between_runs": 2,
        "after_clock": 1,
        "no_date": 1,
        "no_release": 1,
        "runs_in_other_units": 1,
        "runs_without_exposure": 1,
    }
    assert march.dataset(clock="exposure", exposure_unit="orders").data.end == 500


def test_day_clocks_run_until_today_while_the_silence_is_believable(march):
    march.now = march.moment(16)
    for day in (3, 8, 9, 10):  # Monday, the weekend, Monday
        march.defect(day)
    calendar, working = march.dataset(clock="calendar-days"), march.dataset(clock="working-days")
    assert (failing(calendar), calendar.data.end, calendar.unit) == ({1: 1, 6: 1, 7: 1, 8: 1}, 14, "days")
    assert (failing(working), working.data.end, working.unit) == ({1: 1, 5: 2, 6: 1}, 10, "working days")
    march.now = march.moment(30)
    assert march.dataset(clock="calendar-days").data.end == 8
    march.run(17, exposure=None), march.run(24, exposure=None)
    assert march.dataset(clock="calendar-days").data.end == 28


def test_working_days_follow_the_projects_calendar(march):
    Calendar.objects.create(project=march.project, weekdays=[6, 0, 1, 2, 3])
    DayOff.objects.create(project=march.project, name="Closed", starts_on=date(2025, 3, 10))
    march.defect(7), march.defect(11)  # a Friday, which goes to Thursday the 6th; then the 9th and the 11th
    assert failing(march.dataset(clock="working-days")) == {1: 1, 3: 1}


def test_days_are_the_projects(march):
    march.project.time_zone = "America/Los_Angeles"
    march.defect(3), march.defect(4, found_at=march.moment(4, hour=2))
    assert failing(march.dataset()) == {1: 2}


def test_the_automatic_clock_takes_exposure_once_it_holds_half_the_failures(march):
    march.defect(-40), march.defect(-40), march.defect(3), march.run(3)
    assert march.dataset().unit == "days"
    march.defect(3)
    assert march.dataset().unit == "hours"


def test_an_old_export_is_not_taken_for_years_of_quiet_testing(march):
    for day in (date(2011, 3, 1), date(2011, 3, 10)):
        march.defect(1, found_at=datetime(day.year, day.month, day.day, tzinfo=UTC))
    stopped = march.dataset()
    assert (stopped.data.end, stopped.left_out) == (10, {"idle_days": (date(2025, 3, 20) - day).days})
    assert march.dataset(ends_on=date(2011, 3, 31)).data.end == 31


def test_a_long_record_is_counted_by_the_week(march):
    march.defect(-700), march.defect(-694), march.defect(-693), march.defect(20)
    dataset = march.dataset(ends_on=march.day(20))
    assert (failing(dataset), dataset.data.at.size) == ({7: 2, 14: 1, 721: 1}, 103)


@pytest.mark.parametrize(
    "fields",
    [
        *({"resolution": resolution} for resolution in Defect.NOT_COUNTED),
        *({"how_found": how} for how in ("inspection", "static-analysis", "field")),
        *({"phase_found": phase} for phase in ("Design", "Field")),
        {"release": "1.0"},
    ],
)
def test_only_the_releases_test_failures_count_by_default(march, fields):
    march.run(3), march.defect(3), march.defect(3, **fields)
    assert rows(march.dataset()) == {6: 1}


def test_the_field_has_its_own_data(march):
    march.release.released_on = march.day(10)
    march.release.save()
    gateway = Component.objects.create(project=march.project, name="Gateway")
    (
        march.run(3),
        march.run(4, 100, kind="certification", component=gateway),
        march.defect(3),
        march.defect(12),
    )
    in_service = march.run(11, 48, kind="field", ended_on=march.day(12))
    add_failure(in_service, Defect(project=march.project, title="Outage"), None)
    testing = march.dataset()
    assert (rows(testing), testing.left_out) == ({6: 1}, {"field": 2})
    assert march.dataset(clock="calendar-days").data.end == 8
    assert rows(march.dataset(source="field")) == {24: 0, 48: 2}
    assert rows(march.dataset(source="both")) == {6: 1, 30: 0, 54: 2}


def test_a_fixed_fault_counts_once_unless_every_occurrence_is_asked_for(march):
    march.run(3), march.run(4)
    last, defect = march.run(5, failures=4), march.defect(3, resolution="fixed", closed_at=march.moment(9))
    Occurrence.objects.create(defect=defect, occurred_at=march.moment(4))
    add_failure(last, defect, None)
    march.defect(6)  # it explains one of the three failures that the run has tied to no defect
    once = march.dataset()
    assert (rows(once), once.left_out) == ({6: 1, 12: 0, 18: 1}, {"no_defect": 2})
    assert rows(march.dataset(every_occurrence=True)) == {6: 1, 12: 1, 18: 4}


def test_an_older_fault_counts_in_the_release_whose_run_it_breaks(march):
    earlier = Release.objects.create(project=march.project, name="1.0")
    defect = march.defect(-50, release=earlier, how_found="inspection", resolution="fixed")
    for day in (3, 4):
        add_failure(march.run(day), defect, None)
    assert rows(march.dataset()) == {6: 1, 12: 0}


def test_by_severity_and_component(march):
    parser, other = (
        Component.objects.create(project=march.project, name=name) for name in ("Parser", "Other")
    )
    march.run(3), march.run(4, component=parser), march.run(5, component=other)
    (
        march.defect(3, severity="Critical", component=parser),
        march.defect(4, severity="Minor", component=parser),
    )
    march.defect(5, severity="Major", component=other), march.defect(5)
    severe, own = march.dataset(levels=[1, 2]), march.dataset(component=parser)
    assert (rows(severe), severe.left_out) == ({6: 1, 12: 0, 18: 1}, {"no_severity": 1})
    assert (rows(own), own.left_out) == ({6: 1, 12: 1}, {"no_component": 1})


def test_from_a_phase_starts_the_clock_with_it(march):
    system = march.project.phases.get(name="System test")
    ReleasePhase.objects.create(release=march.release, phase=system, starts_on=march.day(10))
    march.run(3), march.run(10), march.run(11)
    march.defect(3, phase_found="Unit test"), march.defect(10, phase_found="Unit test"), march.defect(3)
    march.defect(10, phase_found="System test"), march.defect(11), march.defect(11, phase_found="Code")
    dataset = march.dataset(from_phase=system)
    assert (rows(dataset), dataset.left_out) == ({6: 1, 12: 1}, {"before_clock": 1})
    assert march.dataset(from_phase=march.project.phases.get(name="Code")).data.failures == 6


@pytest.mark.parametrize("day", [date.min, date.max])
def test_a_mistyped_year_in_the_schedule_breaks_no_refresh(march, day):
    march.defect(3)
    system = march.project.phases.get(name="System test")
    ReleasePhase.objects.create(release=march.release, phase=system, starts_on=day)
    assert march.dataset(clock="working-days").data.end < 20_000
    march.release.released_on = day
    march.release.save()
    assert march.dataset(clock="calendar-days", source="field").data.failures == (day == date.min)
