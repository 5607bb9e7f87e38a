import math

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.planning.certification import certification_status, stand_in_for
from apps.planning.models import Demonstration
from apps.projects.models import Component
from tests.planning.factories import make_objective, make_release
from tests.reliability.samples import make_dataset
from tests.testruns.factories import make_run

API = "/api/v1/projects/apollo"
ACCEPTED, REJECTED = {"failures": 1, "observed_until": 3}, {"failures": 1, "failure_times": [0.1] * 4}


@pytest.fixture
def release(project):
    return make_release(project)


@pytest.fixture
def printer(project):
    return Component.objects.create(project=project, name="Printer", acquired=True)


@pytest.fixture
def post(cast, api):
    client = api(cast.manager)
    return lambda **fields: client.post(f"{API}/demonstrations/", {"name": "Trial"} | fields).json()


def test_the_published_printer_is_rejected_at_its_fifth_failure(cast, as_user, printer):
    form = {"name": "Trial", "component": printer.pk, "severity": "all", "unit": "pages"}
    form |= {
        "failures": 1,
        "exposure": 10_000,
        "supplier_risk": 0.1,
        "consumer_risk": 0.1,
        "discrimination": 2,
    }
    client, url = as_user(cast.manager), "/projects/apollo/certification/new/"
    assert "is not a number" in client.post(url, form | {"failure_times": "4000\n6k"}).text
    page = client.post(url, form | {"failure_times": "4000\n6000\n10000\n11000\n12000\n15000"}, follow=True)
    assert "Reject: decided after 5 failures in 12,000 pages." in page.text


def test_a_data_set_in_seconds_is_judged_in_hours_from_where_the_test_began(project, printer, post):
    dataset = make_dataset(project, [10, 20, 30, 40, 50, 3700], end=7300, unit="seconds")
    given = {"component": printer.pk, "dataset": dataset.pk, "failures": 1}
    assert post(**given)["result"]["decision"] == "reject"
    outcome = post(**given, counted_from=100)["result"]["outcome"]
    assert (outcome["failures"], outcome["time"]) == (1, 2)
    assert outcome["more_time"] == pytest.approx(math.log(18) - 2)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"component": None}, "component"),
        ({"failures": None}, "failures"),
        ({"failure_times": [3, 1]}, "failure_times"),
        ({"failure_times": [3], "observed_until": 2}, "observed_until"),
        ({"supplier_risk": 10}, "supplier_risk"),
        ({"discrimination": 1}, "discrimination"),
    ],
)
def test_a_test_that_cannot_be_judged_is_refused(printer, post, fields, field):
    assert list(post(**{"component": printer.pk, "failures": 1} | fields)) == [field]
    assert not Demonstration.objects.exists()


def test_each_acquired_component_stands_by_its_latest_test(cast, api, release, printer, post):
    Component.objects.create(project=cast.project, name="Our own")

    def standing():
        (row,) = api(cast.viewer).get(f"{API}/releases/{release.pk}/certification/").json()["components"]
        return row["decision"], row["certified"]

    assert standing() == ("untested", False)
    post(component=printer.pk, **REJECTED)
    post(component=printer.pk, release=make_release(cast.project, "Other").pk, **ACCEPTED)
    assert standing() == ("reject", False)
    post(component=printer.pk, **ACCEPTED)
    assert standing() == ("accept", True)
    post(component=printer.pk, release=release.pk, failures=1, observed_until=1)
    post(component=printer.pk, **ACCEPTED)
    assert standing() == ("continue", False)


def test_a_release_test_stands_in_only_if_it_is_as_strict_as_the_objective(release, post):
    objective = make_objective(release)
    post(release=release.pk, **ACCEPTED)
    status = certification_status(release)
    assert (status.release[0].decision, stand_in_for(objective)) == ("accept", None)
    assert post(release=release.pk, observed_until=22)["result"]["objective"] == 0.1
    assert stand_in_for(objective).is_certified
    assert stand_in_for(make_objective(release, severity="critical")) is None


def test_a_test_on_live_data_does_not_count_while_they_are_behind(
    project, release, post, committed, run_jobs
):
    make_run(project, project.today(), release=release, exposure=30)
    post(release=release.pk, dataset=make_objective(release).dataset_id)
    run_jobs()
    assert certification_status(release).release[0].is_certified
    with committed():
        make_run(project, release=release)
    assert not certification_status(release).release[0].is_certified


def test_members_log_failures_but_only_a_manager_sets_the_terms(cast, api, as_user, printer, post):
    pk = post(component=printer.pk, failures=1)["id"]
    client, url = api(cast.member), f"{API}/demonstrations/{pk}/"
    assert client.patch(url, {"observed_until": 3}).json()["result"]["decision"] == "accept"
    new = {"name": "Mine", "component": printer.pk, "failures": 9}
    refused = [
        client.patch(url, {"failures": 9}),
        client.delete(url),
        client.post(f"{API}/demonstrations/", new),
    ]
    assert [response.status_code for response in refused] == [403] * 3
    as_user(cast.member).post(f"/projects/apollo/certification/{pk}/edit/", new | {"failure_times": "2"})
    assert Demonstration.objects.values_list("failures", "failure_times").get() == (1, [2])


def test_the_list_takes_no_more_queries_for_more_tests(cast, as_user, release, post):
    client, counts = as_user(cast.viewer), []
    dataset = make_objective(release).dataset
    for _ in range(2):
        post(release=release.pk, observed_until=1)
        post(release=release.pk, dataset=dataset.pk)
        with CaptureQueriesContext(connection) as queries:
            client.get("/projects/apollo/certification/")
        counts.append(len(queries))
    assert counts[0] == counts[1]
