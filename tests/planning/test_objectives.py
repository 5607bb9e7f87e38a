"""Stating an objective, keeping it one with its data set's, and judging it."""

import math
from datetime import timedelta

import numpy as np
import pytest

from apps.planning.models import Objective, Part, Plan
from apps.planning.services.plans import save_plan
from apps.planning.standing import objective_standings, release_dataset
from apps.reliability.live.queries import default_dataset
from apps.reliability.live.services import live_dataset, refresh, save_live_dataset
from apps.reliability.models import Dataset, LiveDataset
from apps.reliability.services import change_dataset
from tests.planning.factories import make_objective, make_release
from tests.reliability.samples import GROWING, make_dataset
from tests.testruns.factories import make_run

API = "/api/v1/projects/apollo"


@pytest.fixture
def release(project):
    return make_release(project)


def held_by(dataset):
    return Dataset.objects.get(pk=dataset.pk).objective


@pytest.mark.parametrize(
    ("stated", "per_hour"),
    [
        ({"failures": 3, "exposure": 100}, 0.03),
        ({"failures": 3, "unit": "min"}, 180),
        ({"stated_as": "reliability", "reliability": 0.992, "mission_time": 8}, 0.001004),
        ({"stated_as": "mttf", "mttf": 250, "failures": 9}, 0.004),
        ({"stated_as": "availability", "availability": 0.99, "downtime": 0.1}, 0.10101),
    ],
)
def test_each_way_of_stating_it_reaches_data_in_seconds(cast, api, release, stated, per_hour):
    dataset = make_dataset(cast.project, unit="seconds")
    body = {"release": release.pk, "dataset": dataset.pk} | stated
    assert api(cast.manager).post(f"{API}/objectives/", body).status_code == 201
    assert held_by(dataset) == pytest.approx(per_hour / 3600, rel=1e-4)
    assert release_dataset(release) == dataset


@pytest.mark.parametrize(
    ("stated", "field", "words"),
    [
        ({"failures": 1, "unit": "days"}, "unit", "how long the software runs each day"),
        ({"failures": 1, "unit": "pages"}, "unit", "count different things"),
        ({"stated_as": "reliability", "reliability": 0.9}, "mission_time", "needed"),
        ({"stated_as": "availability", "availability": 99.9, "downtime": 1}, "availability", "such as 0.99"),
        ({"failures": "nan"}, "failures", ""),
    ],
)
def test_an_objective_that_cannot_be_used_is_refused(cast, api, release, stated, field, words):
    make_run(cast.project, release=release, exposure=8)
    response = api(cast.manager).post(f"{API}/objectives/", {"release": release.pk} | stated)
    assert (response.status_code, Objective.objects.count()) == (400, 0)
    assert words in response.json()[field][0]


@pytest.mark.parametrize("severity", ["all", "critical"])
@pytest.mark.parametrize(
    ("unit", "data_unit", "held"),
    [("Transactions", "transactions", 7), ("weeks", "days", 1), ("working days", "working days", 7)],
)
def test_before_any_testing_an_objective_chooses_the_clock(
    cast, api, release, committed, severity, unit, data_unit, held
):
    with committed():
        body = {"release": release.pk, "failures": 7, "severity": severity}
        pk = api(cast.manager).post(f"{API}/objectives/", body).json()["id"]
    with committed():
        assert api(cast.manager).patch(f"{API}/objectives/{pk}/", {"unit": unit}).status_code == 200
    dataset = Objective.objects.get().dataset
    assert (dataset.unit, dataset.objective) == (data_unit, pytest.approx(held))


def test_a_second_objective_leaves_the_clock_to_the_first(cast, api, release):
    first = make_objective(release)
    body = {"release": release.pk, "failures": 1, "severity": "critical", "unit": "days"}
    assert api(cast.manager).post(f"{API}/objectives/", body).status_code == 400
    assert held_by(first.dataset) == 0.1


def test_only_a_manager_sets_one_and_only_one_for_a_severity(cast, api, as_user, release):
    body = {"release": release.pk, "failures": 1}
    assert api(cast.member).post(f"{API}/objectives/", body).status_code == 403
    make_objective(release)
    assert "already has" in str(api(cast.manager).post(f"{API}/objectives/", body).json())
    form = {"severity": "all", "stated_as": "mttf", "mttf": 5, "unit": "hours"}
    page = as_user(cast.manager).post(f"/projects/apollo/planning/{release.pk}/objectives/new/", form)
    assert "already has an objective" in page.text


def test_the_page_ignores_what_is_left_in_the_hidden_fields(cast, as_user, release):
    form = {"severity": "major", "stated_as": "mttf", "mttf": 50, "unit": "Hrs", "reliability": 95}
    response = as_user(cast.manager).post(f"/projects/apollo/planning/{release.pk}/objectives/new/", form)
    assert response.status_code == 302
    assert default_dataset(release, [1, 2]).objective == 0.02
    assert str(release.objectives.get()) == "Major and critical failures: a mean time to failure of 50 hours"


def test_a_data_set_serves_one_objective(cast, api, release):
    dataset = make_objective(release, dataset=make_dataset(cast.project)).dataset
    body = {"release": make_release(cast.project, "3.0").pk, "failures": 1}
    for taken in (dataset, live_dataset(release)):
        assert "dataset" in api(cast.manager).post(f"{API}/objectives/", body | {"dataset": taken.pk}).json()
    assert api(cast.manager).delete(f"{API}/datasets/{dataset.pk}/").status_code == 400


def test_moving_or_deleting_an_objective_takes_it_from_its_data_set(cast, api, release, committed):
    objective, uploaded = make_objective(release), make_dataset(cast.project)
    client, url = api(cast.manager), f"{API}/objectives/{objective.pk}/"
    with committed():
        client.patch(url, {"dataset": uploaded.pk})
    assert (held_by(objective.dataset), held_by(uploaded)) == (None, 0.1)
    with committed():
        client.patch(url, {"dataset": None})
    assert (held_by(objective.dataset), held_by(uploaded)) == (0.1, None)
    with committed():
        client.delete(url)
    assert (held_by(objective.dataset), Objective.objects.count()) == (None, 0)


def test_an_objective_set_on_the_live_data_set_is_the_releases(release, committed):
    dataset = live_dataset(release)
    for value, expected in ((0.25, [0.25]), (0.5, [0.5]), (None, [])):
        with committed():
            change_dataset(dataset, None, {"objective": value})
        assert [row.intensity for row in release.objectives.all()] == expected


def test_a_change_on_data_in_seconds_is_restated_by_the_hour(project, release, committed):
    dataset = make_dataset(project, end=9000, unit="seconds")
    objective = make_objective(release, stated_as="mttf", mttf=4, dataset=dataset)
    with committed():
        change_dataset(dataset, None, {"name": "Renamed"})
    assert Objective.objects.get().stated_as == "mttf"
    with committed():
        change_dataset(dataset, None, {"objective": 2 / 3600})
    objective.refresh_from_db()
    assert objective.statement == "at most 2 failures per hour"


def test_a_corrected_unit_converts_the_objective_anew(project, release, committed):
    dataset = make_objective(release, 6, 1, make_dataset(project)).dataset
    with committed():
        change_dataset(dataset, None, {"unit": "minutes"})
    assert held_by(dataset) == pytest.approx(0.1)


def test_the_release_keeps_its_objective_through_a_clock_that_cannot_hold_it(release, committed):
    dataset = make_objective(release).dataset

    def set_clock(clock):
        live = LiveDataset.objects.get(pk=dataset.pk)
        live.clock = clock
        with committed():
            save_live_dataset(live, None)

    set_clock("calendar-days")
    (standing,) = objective_standings(release)
    assert (held_by(dataset), standing.verdict, standing.probability_met) == (None, "unknown", None)
    assert "Hours cannot be converted to days" in standing.missing
    set_clock("exposure")
    assert held_by(dataset) == 0.1


def test_the_form_points_to_the_clock_where_the_release_counts_days(cast, as_user, release, committed):
    objective = make_objective(release)
    client, live = as_user(cast.manager), LiveDataset.objects.get(pk=objective.dataset_id)
    page, link = f"/projects/apollo/planning/objectives/{objective.pk}/edit/", f"/datasets/{live.pk}/filter/"
    assert link not in client.get(page).text
    live.clock = "calendar-days"
    with committed():
        save_live_dataset(live, None)
    assert link in client.get(page).text


def test_the_standing_is_what_the_data_sets_own_analysis_says(cast, api, release, run_jobs):
    dataset = make_dataset(cast.project, [time * 60 for time in GROWING], unit="minutes")
    make_objective(release, 12, 100, dataset)
    assert objective_standings(release)[0].missing == "The failure data have not been analysed yet."
    run_jobs()
    result = dataset.latest_analysis().result
    (standing,) = api(cast.viewer).get(f"{API}/releases/{release.pk}/standing/").json()["objectives"]
    assert standing["intensity"]["value"] == pytest.approx(60 * result["present"]["intensity"]["median"])
    assert standing["probability_met"] == pytest.approx(result["objective"]["probability_met"])
    assert (standing["failures"], standing["trend"], standing["stale"]) == (69, "growth", None)

    change_dataset(dataset, None, {"stored_data": dataset.stored_data | {"end": 99_999}})
    assert objective_standings(release)[0].badge == ("warning", "Out of date")


def test_an_analysis_of_part_of_the_data_is_not_taken_for_the_whole(project, release, run_jobs):
    dataset = make_objective(release, dataset=make_dataset(project)).dataset
    change_dataset(dataset, None, {"options": dataset.options | {"range_end": 150}})
    run_jobs()
    assert "stop before the end" in objective_standings(release)[0].stale
    change_dataset(dataset, None, {"options": {"severities": ["Critical"]}})
    assert "leave out severities" in objective_standings(release)[0].missing


def test_unreported_failures_raise_the_intensity(release, estimated):
    estimated(make_objective(release).dataset, np.linspace(0.0405, 0.0895, 50))
    assert objective_standings(release)[0].verdict == "met"
    save_plan(Plan(release=release, unreported_share=0.2))
    (standing,) = objective_standings(release)
    assert (standing.verdict, standing.probability_met) == ("uncertain", 0.8)
    assert standing.intensity.value == pytest.approx(0.0645 / 0.8)


@pytest.mark.parametrize(("failures", "label"), [(19, "Too close to call"), (20, "Met")])
def test_a_short_record_must_be_surer_of_its_objective(release, estimated, failures, label):
    estimated(make_objective(release).dataset, [0.01] * 93 + [0.2] * 7, failures=failures)
    assert objective_standings(release)[0].badge[1] == label


def test_a_change_point_follows_its_date_on_the_live_clock(cast, api, release, today, committed):
    for days_ago in (9, 8, 2):
        make_run(cast.project, today - timedelta(days_ago), release=release)
    dataset, url = make_objective(release).dataset, f"{API}/releases/{release.pk}/plan/"
    client = api(cast.manager)
    assert client.patch(url, {"changed_on": today - timedelta(5)}).json()["change_position"] == 12
    make_run(cast.project, today - timedelta(7), release=release)
    with committed():
        refresh(cast.project)
        change_dataset(dataset, None, {"description": "A run was logged late."})
    assert client.get(url).json()["change_position"] == 18
    assert client.patch(url, {"changed_on": None}).json()["change_position"] is None
    assert client.patch(url, {"changed_on": today + timedelta(1)}).status_code == 400
    assert client.patch(url, {"change_position": 3}).status_code == 400


def test_uploaded_data_are_estimated_from_their_change_point_onward(cast, as_user, release, run_jobs):
    make_objective(release, dataset=make_dataset(cast.project))
    run_jobs()
    client, url = as_user(cast.manager), f"/projects/apollo/planning/{release.pk}/adjustments/"
    assert "The data end at" in client.post(url, {"unreported_share": 0, "change_position": 999}).text
    client.post(url, {"unreported_share": 0, "change_position": 50})
    assert "since the change point" in objective_standings(release)[0].missing
    run_jobs()
    assert objective_standings(release)[0].failures == sum(time > 50 for time in GROWING)


def test_components_add_up_and_groups_are_weighted(cast, api, as_user, release, estimated):
    make_objective(release)
    dataset = make_dataset(cast.project, unit="minutes")
    estimated(dataset, np.array([0.02, 0.04, 0.06, 0.08]) / 60)
    Part.objects.create(release=release, name="Core", dataset=dataset)
    Part.objects.create(release=release, name="Driver", intensity=0.03)
    for name, share, intensity in (("Read", 0.9, 0.05), ("Write", 0.1, 1)):
        Part.objects.create(
            release=release, name=name, kind="operation-group", share=share, intensity=intensity
        )
    series, groups = (
        api(cast.viewer).get(f"{API}/releases/{release.pk}/system/?mission_time=10").json()["systems"]
    )
    assert series["intensity"] == pytest.approx({"value": 0.07, "low": 0.05, "high": 0.11})
    assert (series["probability_met"], series["verdict"]) == (0.75, "uncertain")
    assert (groups["reliability"]["value"], groups["verdict"]) == (pytest.approx(math.exp(-1.45)), "not-met")
    assert (
        "about 0.145 failures per hour"
        in as_user(cast.viewer).get(f"/projects/apollo/planning/{release.pk}/system/").text
    )


@pytest.mark.parametrize(
    ("part", "reason"),
    [
        ({"intensity": 1, "unit": "pages"}, "has no intensity"),
        ({"intensity": 1, "kind": "operation-group", "share": 0.5}, "add up to 0.5"),
    ],
)
def test_a_system_with_a_gap_has_no_total(cast, api, release, part, reason):
    make_objective(release)
    client = api(cast.manager)
    assert client.post(f"{API}/system-parts/", {"release": release.pk, "name": "A"} | part).status_code == 201
    (system,) = client.get(f"{API}/releases/{release.pk}/system/").json()["systems"]
    assert (system["intensity"], system["verdict"]) == (None, "unknown")
    assert reason in system["missing"]


def test_a_release_can_be_deleted_with_its_objectives(cast, api, release):
    make_objective(release, severity="critical")
    assert api(cast.manager).delete(f"{API}/releases/{release.pk}/").status_code == 204
