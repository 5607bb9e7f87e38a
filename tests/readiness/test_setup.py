import subprocess
import sys
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.defects.models import Defect
from tests.readiness.teams import BASE

SETUP = "/projects/apollo/setup/"


def import_text(team, text):
    team.send("post", "defect-imports/", text=text)
    team.run_jobs()


def export(team, rows):
    lines = [
        "Issue key,Summary,Issue Type,Priority,Resolution,Created,Resolved,Affects Version/s,Fix Version/s"
    ]
    for number, (priority, ago, is_fixed, affects, fix) in enumerate(rows):
        closing = f"Fixed,{team.day(ago)},{team.day(max(ago - 2, 0))}" if is_fixed else f",{team.day(ago)},"
        lines.append(f"A-{number},Bug {number},Bug,{priority},{closing},{affects},{fix}")
    return "\n".join(lines)


@pytest.fixture
def tracker(team):
    """A bug every other day, most at the default priority. 1.0 was finished 250 days ago and 1.1 150."""
    rows = [
        (
            "Blocker" if ago % 20 == 0 else "Major",
            ago,
            ago % 30 != 2,
            "",
            "1.0" if ago > 250 else "1.1" if ago > 150 else "2.0",
        )
        for ago in range(0, 400, 2)
    ]
    import_text(team, text := export(team, rows))
    return text


def test_a_team_with_a_tracker_alone_takes_the_suggestions_and_reaches_ready(cast, team, tracker, as_user):
    assert as_user(cast.member).get(SETUP).status_code == 403
    browser = as_user(cast.manager)
    page = browser.get(SETUP)
    assert "90\xa0%" in page.text and "tracker's default" in page.text
    with team.committed():
        assert (
            browser.post(
                SETUP, {field.name: field.value() for field in page.context["form"] if field.value()}
            ).status_code
            == 302
        )
    newest, middle, oldest = team.send("get", "releases/")["results"]
    assert [
        (row["name"], row["state"], row["released_on_is_estimate"]) for row in (newest, middle, oldest)
    ] == [
        ("2.0", "under-way", False),
        ("1.1", "shipped", True),
        ("1.0", "shipped", True),
    ]
    assert abs((date.fromisoformat(middle["released_on"]) - team.day(150)).days) <= 7
    answer = team.readiness(newest["id"])
    assert answer["verdict"] == "ready" and "intensity-ratio" not in answer["gates"]
    assert "defect log" in answer["rests_on"][0] and "does not say how often" in answer["rests_on"][1]
    assert [(row["name"], row["reports"]) for row in answer["comparison"]] == [
        ("2.0", 14),
        ("1.1", 14),
        ("1.0", 14),
    ]

    import_text(team, tracker)
    assert not Defect.objects.filter(severity__name="Major").exists()
    team.defects(newest["id"], team.spread(10, 5))
    assert team.readiness(newest["id"])["gates"]["report-rate"]["status"] == "fail"
    assert (
        team.send("patch", f"releases/{middle['id']}/", released_on=team.day(140))["released_on_is_estimate"]
        is False
    )


@pytest.mark.parametrize(("silent_days", "cause"), [(14, "looks like a pause"), (90, "out of date")])
def test_a_silent_tracker_is_no_evidence(team, silent_days, cause):
    import_text(team, export(team, [("Minor", ago, True, "2.0", "2.0") for ago in range(silent_days, 200)]))
    team.send("post", "setup/", releases=[{"release": "2.0", "state": "under-way"}])
    release = team.send("get", "releases/")["results"][0]["id"]
    assert team.verdict(release) == "insufficient-evidence" and cause in team.blockers(release)


def test_a_file_of_dates_outranks_the_estimates(team, tracker):
    def post(text):
        return team.client.post(
            f"{BASE}setup/",
            {"dates_file": SimpleUploadedFile("dates.csv", text.encode("utf-16"))},
            format="multipart",
        )

    assert "Row 2, column Released" in post("Version;Released\n1.0;soon").text
    assert "needs a column headed" in post("a,b\n1,2").text
    outcome = post(
        f"Version;Released\nv1.0.0;{team.day(240)}\n0.9;{team.day(500)}\n2.0;{team.day(-30)}"
    ).json()
    assert (outcome["shipped"], outcome["estimated"], outcome["unknown_versions"]) == (2, 1, ["0.9"])
    newest, _, oldest = team.send("get", "releases/")["results"]
    assert (oldest["released_on"], newest["planned_on"], newest["state"]) == (
        str(team.day(240)),
        str(team.day(-30)),
        "under-way",
    )


def test_a_superseded_release_stops_its_clock_and_leaves_the_overview(cast, team, as_user):
    abandoned = team.release("1.1")
    team.defects(abandoned, range(524, 560))
    team.defects(team.release("1.2", released_on=team.day(500)), range(0, 500, 5))
    team.settle()
    (live,) = team.send("get", f"live-datasets/?release={abandoned}")["results"]
    assert live["observed_until"] == 36
    assert "release 1.1" not in as_user(cast.manager).get("/").text


@pytest.mark.once
def test_zookeeper_is_set_up_from_its_own_history(team, reference_data):
    tool, history = reference_data.parent / "tools/as_jira.py", reference_data / "histories/zookeeper.csv"
    import_text(team, subprocess.check_output([sys.executable, tool, history], text=True))
    team.send("post", "setup/")
    releases = {row["name"]: row for row in team.send("get", "releases/")["results"]}
    assert [name for name, row in releases.items() if row["state"] == "under-way"] == [
        "4.0.0",
        "3.6.0",
        "3.5.5",
        "3.4.14",
    ]
    lines = (line.split(",") for line in (reference_data / "histories/releases.csv").read_text().splitlines())
    errors = sorted(
        abs(date.fromisoformat(day) - date.fromisoformat(releases[name]["released_on"])).days
        for project, name, day in lines
        if project == "zookeeper"
    )
    assert errors[len(errors) // 2] <= 18
    answer = team.readiness(releases["3.5.5"]["id"])
    assert (answer["verdict"], answer["blockers"][0]["title"]) == ("not-ready", "Open critical defects")
    assert len(answer["comparison"]) == 6 and {issue["kind"] for issue in answer["known_issues"]} >= {
        "deferred",
        "wont-fix",
    }
