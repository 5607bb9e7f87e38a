"""Today is Friday 6 March 2026. The objective is 0.1 an hour, and each draw decays by e in 100 hours."""

import math
from datetime import date, timedelta

import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from scipy import integrate

from apps.planning.forecast.forecaster import Forecaster
from apps.planning.models import Plan, Resource
from tests.planning.factories import make_objective, make_release
from tests.reliability.samples import make_dataset
from tests.testruns.factories import make_run

API = "/api/v1/projects/apollo"


def date_forecast(release, ratio=1):
    return Forecaster(release, ratio).forecast()


def needing(*hours):
    """Present intensities from which the objective is that many hours away."""
    return 0.1 * np.exp(np.array(hours) / 100)


@pytest.fixture
def release(project, today):
    """Planned for Friday 20 March, ten working days away."""
    return make_release(project, planned_in=14)


@pytest.fixture
def steady_testing(project, release, today):
    """Six hours on each weekday of the last six weeks, taking 18 person-hours."""
    for day in (today - timedelta(days) for days in range(42)):
        if day.weekday() < 5:
            make_run(project, day, release=release, effort_hours=18)


@pytest.fixture
def ask(cast, api, release):
    client = api(cast.viewer)
    return lambda **query: client.get(f"{API}/releases/{release.pk}/forecast/", query).json()


def use_resources(release, method, **rows):
    Plan.objects.create(release=release, method=method)
    for kind, fields in rows.items():
        Resource.objects.create(release=release, kind=kind, **fields)


def test_the_recent_pace_carries_every_draw_to_a_date(release, steady_testing, estimated, ask):
    estimated(make_objective(release).dataset, needing(5, 29, 59, 61, 119))  # 1, 5, 10, 11 and 20 days
    forecast = date_forecast(release)
    assert (forecast.earliest, forecast.expected_on, forecast.latest) == (
        date(2026, 3, 9),
        date(2026, 3, 20),
        date(2026, 4, 3),
    )
    assert (forecast.probability, forecast.method, forecast.is_late) == (0.6, "pace", True)
    assert "6 hours each working day" in forecast.basis
    assert ask(speed=2)["expected_on"] == "2026-03-13"
    assert ask(deadline="2026-03-23")["probability"] == 0.8
    # Half the objective is 100 ln 2 = 69.3 hours further: 128.3 hours are 22 working days.
    assert date_forecast(release, 0.5).expected_on == date(2026, 4, 7)
    assert ask(objective_factor=2)["reached"]
    assert "fixers" in ask(fixers=3)


def test_holidays_and_days_off_put_the_date_back(cast, api, release, steady_testing, estimated):
    estimated(make_objective(release).dataset, needing(119))
    client = api(cast.manager)
    assert client.patch(f"{API}/calendar/", {"country": "GB", "subdivision": "ENG"}).status_code == 200
    assert date_forecast(release).expected_on == date(2026, 4, 7)  # Good Friday and Easter Monday
    client.post(f"{API}/days-off/", {"name": "Course", "starts_on": "2026-03-13", "ends_on": "2026-03-16"})
    assert date_forecast(release).expected_on == date(2026, 4, 9)


@pytest.mark.parametrize(
    "change",
    [{"weekdays": []}, {"weekdays": [7]}, {"hours_per_day": 25}, {"country": "ZZ"}, {"subdivision": "CA"}],
)
def test_an_impossible_calendar_is_refused(cast, api, change):
    assert api(cast.manager).patch(f"{API}/calendar/", change).status_code == 400


def test_a_manager_edits_the_calendar_in_the_browser(cast, as_user, today):
    form = {"weekdays": [6, 0, 1, 2, 3], "hours_per_day": 7.5, "country": "US"}
    page = as_user(cast.manager).post("/projects/apollo/calendar/edit/", form, follow=True)
    assert "Thanksgiving" in page.text and "Thursday, Sunday" in page.text


@pytest.mark.parametrize(
    ("unit", "objective_unit", "expected"),
    [("days", "days", date(2026, 3, 17)), ("working days", "working days", date(2026, 3, 23))],
)
def test_data_on_a_day_clock_need_no_pace(project, release, estimated, unit, objective_unit, expected):
    objective = make_objective(release, dataset=make_dataset(project, unit=unit), unit=objective_unit)
    estimated(objective.dataset, needing(10.5))
    assert date_forecast(release).expected_on == expected


def test_uploaded_seconds_go_at_the_pace_of_logged_hours(project, release, steady_testing, estimated):
    objective = make_objective(release, dataset=make_dataset(project, unit="seconds"))
    estimated(objective.dataset, needing(29) / 3600, life=360_000)
    forecast = date_forecast(release)
    assert (forecast.expected_on, forecast.more_testing.value) == (date(2026, 3, 13), pytest.approx(29))


def test_the_last_objective_to_be_reached_sets_the_date(release, steady_testing, estimated):
    estimated(make_objective(release).dataset, needing(5))
    estimated(make_objective(release, severity="major").dataset, needing(29))
    make_objective(release, severity="critical")
    forecast = date_forecast(release)
    assert (forecast.expected_on, forecast.left_out) == (date(2026, 3, 13), ["Critical failures: Too few."])


def test_where_there_is_no_date_the_forecast_says_why(project, release, today, estimated):
    assert "no objective" in date_forecast(release).missing
    dataset = make_objective(release).dataset
    assert date_forecast(release).missing == "Too few."
    estimated(dataset, needing(30))
    no_pace = date_forecast(release)
    assert "no pace" in no_pace.missing and (no_pace.expected_on, no_pace.probability) == (None, None)
    make_run(project, today, release=release)
    estimated(dataset, needing(30), trend="stable")
    no_growth = date_forecast(release)
    assert "no clear reliability growth" in no_growth.missing and no_growth.probability is None
    release.released_on = today
    assert date_forecast(release).missing == "The release has shipped."


def test_an_objective_that_is_met_needs_no_pace(release, today, estimated):
    estimated(make_objective(release).dataset, [0.01, 0.02])
    forecast = date_forecast(release)
    assert (forecast.expected_on, forecast.probability, forecast.badge) == (today, 1, ("good", "Reached"))


def test_draws_that_never_get_there_leave_the_range_open(release, steady_testing, estimated):
    estimated(make_objective(release).dataset, needing(5, 5, 5, 20_000))
    forecast = date_forecast(release)
    assert (forecast.expected_on, forecast.latest, forecast.probability) == (date(2026, 3, 9), None, 0.75)


def test_the_effort_ratio_comes_from_the_logged_runs_unless_it_is_given(
    release, steady_testing, estimated, ask
):
    estimated(make_objective(release).dataset, needing(50))
    use_resources(release, "effort-ratio", team={"available": 2})
    assert ask()["expected_on"] == "2026-03-20"  # 150 person-hours at 16 a day
    assert ask(testers=4)["expected_on"] == "2026-03-13"
    Resource.objects.update(per_hour=1)
    assert ask()["expected_on"] == "2026-03-12"


def test_the_scarcest_resource_sets_the_pace_and_changes_over(cast, as_user, release, today, estimated, ask):
    estimated(make_objective(release).dataset, [1.0])
    testers = {"available": 2, "per_hour": 2, "per_failure": 1, "hourly_cost": 50}
    fixers = {"available": 2, "per_failure": 8, "utilisation": 0.8, "hourly_cost": 100}
    use_resources(release, "resources", identification=testers, correction=fixers)
    end = 100 * math.log(10)
    hours = integrate.quad(lambda t: max(1 + math.exp(-t / 100) / 2, 5 * math.exp(-t / 100)), 0, end)[0]
    forecast = ask()
    assert forecast["expected_on"] == str(np.busday_offset(today, math.ceil(hours / 8)))
    workload = forecast["workload"]
    assert [stage["resource"] for stage in workload["stages"]] == ["Fixers", "Testers"]
    assert workload["stages"][0]["to_hours"] == pytest.approx(100 * math.log(4.5), rel=0.01)
    assert [effort["hours"]["value"] for effort in workload["efforts"]] == pytest.approx([2 * end + 90, 720])
    assert workload["cost"]["value"] == pytest.approx(50 * (2 * end + 90) + 72_000)
    assert [stage["resource"] for stage in ask(fixers=20)["workload"]["stages"]] == ["Testers"]
    page = as_user(cast.viewer).get(f"/projects/apollo/planning/{release.pk}/forecast/?fixers=4&testers=")
    assert "With your changes" in page.text and "The limiting resource" in page.text


def test_resources_are_refused_for_data_that_are_not_execution_time(project, release, estimated):
    objective = make_objective(release, dataset=make_dataset(project, unit="days"), unit="days")
    estimated(objective.dataset, needing(10))
    use_resources(release, "effort-ratio", team={"available": 2, "per_hour": 2})
    assert "does not count execution time" in date_forecast(release).missing


def test_a_late_release_gets_options_each_with_its_date_and_chance(cast, api, release, estimated):
    dataset = make_objective(release).dataset
    use_resources(release, "effort-ratio", team={"available": 2, "per_hour": 2})
    estimated(dataset, needing(60, 100, 110, 150, 170))  # eight hours of execution a day
    options = api(cast.viewer).get(f"{API}/releases/{release.pk}/forecast/options/").json()["options"]
    found = [(o["change"], o["forecast"]["expected_on"], o["forecast"]["probability"]) for o in options]
    assert found == [
        ({"testers": "3"}, "2026-03-20", 0.6),
        ({"testers": "4"}, "2026-03-17", 0.8),
        ({"objective_factor": "1.5"}, "2026-03-19", 0.6),
        ({"objective_factor": "2"}, "2026-03-16", 0.6),
        ({"deadline": "2026-03-26"}, "2026-03-26", 0.6),
        ({"deadline": "2026-04-02"}, "2026-03-26", 0.8),
    ]
    estimated(dataset, needing(60))
    assert api(cast.viewer).get(f"{API}/releases/{release.pk}/forecast/options/").json()["options"] == []


def test_the_resources_page_keeps_filled_rows_and_drops_emptied_ones(cast, as_user, release):
    client, url = as_user(cast.manager), f"/projects/apollo/planning/{release.pk}/resources/"
    fixers = {"correction-available": 3, "correction-per_failure": 5}
    assert "an hour of execution uses" in client.post(url, {"method": "resources"} | fixers).text
    testers = {"identification-available": 2, "identification-per_hour": 2}
    assert client.post(url, {"method": "resources"} | fixers | testers).status_code == 302
    client.post(url, {"method": "resources"} | testers)
    assert [str(row) for row in release.resources.all()] == ["Testers"]
    assert Plan.of(release).method == "resources"


def test_a_real_analysis_gives_a_date_in_a_handful_of_queries(project, release, steady_testing, run_jobs):
    dataset = make_objective(release, 1, 20, make_dataset(project)).dataset
    run_jobs()
    with CaptureQueriesContext(connection) as queries:
        forecast = date_forecast(release)
    further = dataset.latest_analysis().result["objective"]["further_time"]["median"]
    assert forecast.expected_on == np.busday_offset(project.today(), math.ceil(further / 6)).item()
    assert len(queries) <= 9
