import json

import pytest

from apps.reliability.models import Dataset
from srelsite.cli import main
from tests.reliability.samples import QUICK, make_dataset

API, PAGES = "/api/v1/projects/apollo/datasets/", "/projects/apollo/datasets/"
HOURS = [10, 40, 5, 30, 8, 45, 12, 35, 4, 40, 10, 31]
FAILURES = [29, 94, 10, 48, 11, 43, 9, 19, 2, 14, 3, 7]  # 300 faults, of which an hour finds one in a hundred
FILE = "week,failures,CPU hours\n" + "\n".join(map("{},{},{}".format, range(1, 13), FAILURES, HOURS))
COSTS = {"testing_cost": 70, "test_failure_cost": 50, "field_failure_cost": 1000}


@pytest.fixture
def dataset(cast, api, run_jobs):
    api(cast.member).post(API, {"name": "Soak", "text": FILE, **QUICK})
    run_jobs()
    return Dataset.objects.get()


def test_a_viewer_compares_efforts_and_tries_a_plan_on_the_page_and_in_the_api(cast, api, as_user, dataset):
    client, headline = as_user(cast.viewer), "The effort that finds the most failures is CPU hours."
    assert headline in client.get(dataset.get_absolute_url()).text
    state = api(cast.viewer).get(f"{API}{dataset.pk}/effort/?plan=cpu_hours=45").json()
    forecast = state["forecast"]
    assert (state["result"]["most_productive"], forecast["horizon"]) == ("CPU hours", pytest.approx(2))
    assert forecast["low"] <= 7 <= forecast["high"]  # of the 20 faults that are left
    page = client.get(f"{PAGES}{dataset.pk}/effort/?effort_1=45").text
    assert (
        headline in page
        and f"45 CPU hours over 2 weeks should find about {forecast['median']} failure" in page
    )
    assert "up to 20 times" in client.get(f"{PAGES}{dataset.pk}/effort/?effort_1=1e9").text
    assert "CPU hours" in api(cast.viewer).get(f"{API}{dataset.pk}/effort/?plan=staff=4").json()["plan"][0]


def test_changed_rows_put_the_efforts_out_of_date(cast, api, as_user, dataset):
    api(cast.member).patch(f"{API}{dataset.pk}/", {"text": FILE.replace(",31", ",32")})
    assert api(cast.viewer).get(f"{API}{dataset.pk}/effort/").json()["stale"] is True
    assert "Out of date" in as_user(cast.viewer).get(f"{PAGES}{dataset.pk}/effort/").text


def test_an_effort_becomes_the_clock_by_every_route(cast, api, as_user):
    client, member = as_user(cast.member), api(cast.member)
    created = member.post(API, {"name": "Soak", "text": FILE}).json()
    assert created["efforts"] == ["CPU hours"]
    member.post(API, {"name": "Soak", "text": FILE, "clock": "cpu hours"})
    assert member.post(f"{API}{created['id']}/clock/", {"clock": "staff"}).status_code == 400
    member.post(f"{API}{created['id']}/clock/", {"clock": "CPU hours"})
    client.post(f"{PAGES}{created['id']}/effort/", {"clock": "CPU hours"})
    preview = client.post(f"{PAGES}new/", {"text": FILE}).url
    assert '<select name="clock"' in client.get(preview).text
    client.post(preview, {"name": "Soak", "clock": "3", "save": "1"})
    clocked = Dataset.objects.exclude(pk=created["id"])
    assert [(each.unit, each.data.end, each.data.failures) for each in clocked] == [
        ("CPU hours", 270, 289)
    ] * 4


def test_the_page_takes_costs_in_the_unit_that_it_shows(cast, api, as_user, run_jobs):
    dataset = make_dataset(cast.project, unit="minutes", objective=1e-4)
    url = f"{API}{dataset.pk}/release-cost/"
    assert "no forecast" in api(cast.viewer).get(url, COSTS).json()["reason"]
    run_jobs()
    minutes = api(cast.viewer).get(url, COSTS).json()["optimum"]["further_time"]["median"]
    page = as_user(cast.viewer).get(f"{PAGES}{dataset.pk}/cost/", COSTS | {"testing_cost": 4200}).text
    assert f"lowest after about {minutes / 60:.3g} hours more testing" in page
    assert "the cost does not overrule it" in page
    assert list(api(cast.viewer).get(url, {"testing_cost": 1}).json()) == ["test_failure_cost"]
    assert (
        "above zero"
        in as_user(cast.viewer).get(f"{PAGES}{dataset.pk}/cost/", COSTS | {"testing_cost": 0}).text
    )


def test_the_command_gives_efforts_plan_and_cost(tmp_path, capsys):
    (path := tmp_path / "weeks.csv").write_text(FILE)
    command = ["analyse", str(path), "--models=goel-okumoto", "--draws=100"]
    costs = [f"--{name.replace('_', '-')}={value}" for name, value in COSTS.items()]
    assert main([*command, "--plan=CPU hours=45", *costs, "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["effort"]["forecast"]["efforts"] == [{"name": "CPU hours", "amount": 45, "assumed": False}]
    assert report["release_cost"]["optimum"]["chance_testing_pays"] > 0.5
    assert main([*command, "--effort"]) == 0
    assert "finds the most failures is CPU hours" in capsys.readouterr().out
    assert main([*command, costs[0]]) == 2
    assert "Use --test-failure-cost" in capsys.readouterr().err
