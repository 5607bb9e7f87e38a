import csv
import io
from collections import Counter

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.planning.models import Profile
from tests.planning.factories import make_profile, make_release
from tests.testruns.factories import make_run

API, PAGES = "/api/v1/projects/apollo/profiles/", "/projects/apollo/profiles/"
TABLE = """Mode,Initiator,Operation,Occurrence rate,Time in mode,Critical
Peak,Caller,Connect,"1,200",1,
Peak,Caller,Fax,300.0,,no
Night,Caller,connect,100,3,
Night,System,Recover,0,,yes
Night,System,Audit,66.6666666667,,
"""
ALLOCATION = {"test_cases": 100, "test_hours": 10, "critical_cases": 5, "critical_hours": 1, "seed": 1}


def upload(client, content, **fields):
    body = {"name": "Switch", "file": SimpleUploadedFile("profile.csv", content)} | ALLOCATION | fields
    return client.post(API, body, format="multipart")


def allocation(client, pk):
    return client.get(f"{API}{pk}/allocation/").json()


def test_rates_weighted_by_mode_give_probabilities_a_tree_and_whole_shares(cast, api):
    client = api(cast.member)
    found = allocation(client, upload(client, TABLE.encode()).json()["id"])
    rows = [
        (row["name"], row["probability"], row["test_cases"], row["test_hours"]) for row in found["operations"]
    ]
    assert rows == [
        ("Connect", pytest.approx(0.75), 71, 7),
        ("Fax", pytest.approx(0.15), 14, 1),
        ("Audit", pytest.approx(0.1), 10, 1),
        ("Recover", 0, 5, 1),
    ]
    night = found["tree"][1]
    assert (night["name"], night["probability"]) == ("Night", pytest.approx(0.25))
    assert [(b["name"], b["within_parent"]) for b in night["branches"]] == [
        ("Caller", pytest.approx(0.6)),
        ("System", pytest.approx(0.4)),
    ]


def test_a_spreadsheet_as_people_save_it_reads_the_same(cast, api):
    text = "Our profile;;\n\nOPERATION NAME;Notes;Occurrences per hour\nCafé;x;1.500,5\nTea;;499,5\nTotal;;2.000\n"
    client = api(cast.member)
    found = allocation(client, upload(client, text.encode("utf-16")).json()["id"])["operations"]
    assert [(row["name"], row["probability"]) for row in found] == [("Café", 0.75025), ("Tea", 0.24975)]


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_an_export_imports_as_it_was(cast, api, as_user, file_format):
    client = api(cast.member)
    first = upload(client, TABLE.replace("Fax", "=Fax").encode()).json()
    exported = as_user(cast.viewer).get(f"{PAGES}{first['id']}/profile.{file_format}").content
    second = upload(client, exported, name="Again").json()
    assert (second["operations"], second["mode_shares"]) == (first["operations"], {"Peak": 1, "Night": 3})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Operation,Colour\nA,red", "headed “Occurrence rate”"),
        ("Operation,Rate\nA,1\nB,often", "Row 3, column Occurrence rate"),
        ("Operation,Rate\nA,-1", "from 0"),
        ("Operation,Rate\nA,0", "above zero"),
        ("Operation,Rate\nA,1\na,2", "listed twice"),
        ("Operation,Rate,Critical\nA,1,maybe", "neither yes nor no"),
        ("Operation,Rate,Mode,Time in mode\nA,1,Day,5\nA,1,Night,", "“Night” has none"),
        ("Operation,Rate,Critical\n" + "".join(f"A{n},1,yes\n" for n in range(21)), "alone need 105"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(cast, api, text, words):
    response = upload(api(cast.member), text.encode())
    assert (response.status_code, Profile.objects.count()) == (400, 0)
    assert words in next(iter(response.json().values()))[0]


def test_typed_rows_are_saved_and_kept_on_the_form_when_refused(cast, as_user):
    client, form = as_user(cast.member), {"name": "Typed"} | ALLOCATION
    refused = client.post(f"{PAGES}new/", form | {"operations": "Search\t3\nBuy\tsome"})
    assert "Row 2, column Occurrence rate" in refused.text and "Buy\tsome" in refused.text
    saved = client.post(
        f"{PAGES}new/", form | {"operations": "Operation\tRate\nSearch\t3\nBuy\t1"}, follow=True
    )
    assert "Search is used most: 75" in saved.text


def test_the_api_replaces_rows_only_when_it_is_sent_some(cast, api):
    client, url = api(cast.member), f"{API}{make_profile(cast.project).pk}/"
    assert len(client.patch(url, {"seed": 2}).json()["operations"]) == 3
    assert client.patch(url, {"operations": [{"name": "No rate"}]}).status_code == 400
    assert len(client.patch(url, {"operations": [{"name": "Only", "rate": 1}]}).json()["operations"]) == 1


def test_a_change_sent_as_a_form_keeps_the_modes(cast, api):
    client = api(cast.member)
    url = f"{API}{upload(client, TABLE.encode()).json()['id']}/"
    assert client.patch(url, {"seed": 2}, format="multipart").json()["mode_shares"] == {"Peak": 1, "Night": 3}


def test_the_run_order_holds_the_allocation_and_follows_the_seed(cast, api, as_user):
    profile = make_profile(cast.project, test_cases=50)

    def exported():
        text = as_user(cast.viewer).get(f"{PAGES}{profile.pk}/run-order.csv").content.decode("utf-8-sig")
        return [row["Operation"] for row in csv.DictReader(io.StringIO(text))]

    order = exported()
    assert Counter(order) == {"Search": 30, "Buy": 15, "Refund": 5}
    assert [
        run["operation"] for run in api(cast.viewer).get(f"{API}{profile.pk}/run-order/").json()["results"]
    ] == order
    Profile.objects.update(seed=2)
    assert exported() != order


def test_logged_testing_is_set_beside_the_profile(cast, api):
    project, release = cast.project, make_release(cast.project)
    client, url = api(cast.viewer), f"{API}{make_profile(project).pk}/comparison/"
    assert client.get(url).json()["match"] is None
    make_run(project, release=release, operation="search", exposure=8)
    make_run(project, release=release, operation="Buy", exposure=60, unit="minutes")
    make_run(project, release=release, operation="Export", exposure=1)
    make_run(project, release=release)
    make_run(project, release=release, operation="Refund", kind="field")
    make_run(project, operation="Refund")
    found = client.get(url, {"release": release.pk}).json()
    assert (found["measure"], found["match"], found["runs_left_out"]) == ("hours", pytest.approx(0.7), 1)
    assert [row["reading"] for row in found["operations"]] == [
        "in-line",
        "too-little",
        "untested",
        "not-in-profile",
    ]
    assert client.get(url, {"release": make_release(cast.other_project).pk}).status_code == 400


def test_runs_without_exposure_are_compared_by_their_cases(cast, api):
    make_run(cast.project, operation="Search", exposure=None, cases_run=9)
    make_run(cast.project, operation="Buy", exposure=None, cases_run=1)
    found = api(cast.viewer).get(f"{API}{make_profile(cast.project).pk}/comparison/").json()
    assert (found["measure"], found["match"]) == ("test cases", pytest.approx(0.7))
