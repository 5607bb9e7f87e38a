import pytest

from apps.defects.models import Defect
from apps.readiness.models import SignOff
from tests.readiness.teams import BASE


@pytest.fixture
def releases(team):
    """Last year's, this one with the tracker's gates alone, and the next."""
    old, release = team.release("1.9", released_on=team.day(200)), team.release()
    team.send("put", f"releases/{release}/gates/", gates={"open-critical": 0, "open-major": 1})
    team.defects(release, [1])
    return old, release, team.release("2.1")


def log(team, title, severity="Critical", release="2.0", **fields):
    return team.send("post", "defects/", title=title, severity=severity, release=release, **fields)["id"]


def listed(team, release):
    return {issue["title"]: issue for issue in team.readiness(release)["known_issues"]}


def test_every_way_of_arguing_a_defect_away_is_listed_with_who_and_why(cast, team, releases, as_user):
    _, release, later = releases
    for title, change in {
        "Deferred": {"target_release": later},
        "Fixed later": {"target_release": later, "resolution": "fixed"},
        "Refused": {"resolution": "wont-fix"},
        "Elusive": {"resolution": "not-reproducible"},
        "Downgraded": {"severity": "Minor"},
        "Repaired": {"resolution": "fixed"},
        "Repeated": {"resolution": "duplicate"},
    }.items():
        team.send("patch", f"defects/{(defect := log(team, title))}/", **change)
        team.send("post", "defect-comments/", defect=defect, text=f"Why: {title}")
    team.send(
        "post",
        "defect-decisions/",
        release=release,
        kind="accepted",
        ids=[log(team, "Accepted")],
        reason="Why: Accepted",
    )
    log(team, "Tolerated", "Major")
    log(team, "Small", "Minor", target_release=later)
    log(team, "Of the next release", release="2.1")
    log(
        team,
        "Elusive long ago",
        release="1.9",
        resolution="not-reproducible",
        found_at=team.moment(300),
        closed_at=team.moment(290),
    )

    issues = listed(team, release)
    assert team.verdict(release) == "ready"
    assert {title: issue["kind"] for title, issue in issues.items()} == {
        "Deferred": "deferred",
        "Fixed later": "fixed-later",
        "Refused": "wont-fix",
        "Elusive": "not-reproducible",
        "Downgraded": "downgraded",
        "Accepted": "accepted",
        "Tolerated": "open",
    }
    del issues["Tolerated"]
    assert {(issue["decided_by"], issue["reason"] == f"Why: {title}") for title, issue in issues.items()} == {
        ("manager", True)
    }
    team.send("post", "sign-offs/", release=release)
    Defect.objects.all().delete()
    page = as_user(cast.viewer).get(SignOff.objects.get().get_absolute_url()).text
    assert all(f"Why: {title}" in page for title in issues)


def test_an_acceptance_holds_for_later_releases_until_the_defect_is_graver_planned_or_withdrawn(
    team, releases
):
    _, release, later = releases
    graver, planned, withdrawn, kept = ids = [log(team, title, "Major") for title in "ABCD"]
    assert team.send(
        "post", "defect-decisions/", release=release, kind="accepted", ids=ids, reason="Old"
    ) == {"decided": 4}

    def blocking(target):
        return {row["id"] for row in team.send("get", f"defects/?blocks={target}")["results"]}

    assert blocking(release) == blocking(later) == set()
    team.send("patch", f"defects/{graver}/", severity="Critical")
    team.send("patch", f"defects/{planned}/", target_release=later)
    decision = team.send("get", f"defect-decisions/?defect={withdrawn}")["results"][0]["id"]
    team.send("delete", f"defect-decisions/{decision}/")
    assert (blocking(release), blocking(later)) == ({graver, withdrawn}, {graver, planned, withdrawn})
    assert listed(team, later)["D"]["id"] == kept


def test_deferring_changes_the_target_and_no_failure_history(team, releases):
    _, release, later = releases
    team.defects(release, range(5), "Critical", fixed=False)

    def rows():
        team.settle()
        return {row["release"]: row["failures"] for row in team.send("get", "live-datasets/")["results"]}

    before = rows()
    team.send(
        "post",
        "defect-decisions/",
        release="2.0",
        kind="deferred",
        target_release="2.1",
        filter="level=1",
        reason="No time",
    )
    assert rows() == before and before[release] == 6
    assert set(Defect.objects.open().values_list("release", "target_release")) == {(release, later)}


@pytest.mark.parametrize(
    ("sent", "cause"),
    [
        ({"kind": "deferred"}, "Choose the release"),
        ({"kind": "deferred", "target_release": "1.9"}, "not known to come after"),
        ({"reason": " "}, "blank"),
        ({"filter": "levle=4"}, "has no filter"),
        ({"ids": [1]}, "one or the other"),
    ],
)
def test_a_decision_that_makes_no_sense_is_refused(team, releases, sent, cause):
    log(team, "Grave")
    usual = {"release": "2.0", "kind": "accepted", "filter": "level=1", "reason": "Rare"}
    assert cause in team.client.post(f"{BASE}defect-decisions/", usual | sent).text
    assert team.verdict(releases[1]) == "not-ready"


def test_a_manager_alone_accepts_a_filtered_set_on_the_page(cast, team, releases, as_user, api):
    release = releases[1]
    team.defects(releases[0], [400, 300], "Critical", fixed=False)
    log(team, "New")
    page = f"/projects/apollo/defects/decide/?blocks={release}&found_to={team.day(100)}"
    assert as_user(cast.member).get(page).status_code == 403
    assert api(cast.member).post(f"{BASE}defect-decisions/", {}).status_code == 403
    browser = as_user(cast.manager)
    fields = browser.get(page).context["form"].initial
    assert browser.post(page, fields | {"kind": "accepted", "reason": "Years old"}).status_code == 302
    answer = team.readiness(release)
    assert answer["gates"]["open-critical"]["value"] == 1
    assert [issue["reason"] for issue in answer["known_issues"]] == ["Years old"] * 2


def test_a_waived_blocker_is_among_what_the_sign_off_lists(team, releases):
    log(team, "Grave")
    assert listed(team, releases[1]) == {}
    signed = team.send("post", "sign-offs/", release=releases[1], waivers={"open-critical": "Switched off"})
    assert (
        [issue["title"] for issue in signed["evidence"]["known_issues"]]
        == ["Grave"]
        == list(listed(team, releases[1]))
    )


@pytest.mark.parametrize("decision", ["reopen", "keep closed"])
def test_a_closed_blocker_that_fails_again_is_no_pass_until_somebody_decides(team, releases, decision):
    release = releases[1]
    defect = log(team, "Crash")
    team.send("patch", f"defects/{defect}/", resolution="fixed")
    assert team.readiness(release)["verdict"] == "ready"
    team.send("post", "defect-occurrences/", defect=defect)
    assert team.readiness(release)["verdict"] == "insufficient-evidence"
    if decision == "reopen":
        team.send("patch", f"defects/{defect}/", status="open")
    else:
        team.send("post", f"defects/{defect}/keep-closed/")
    assert team.readiness(release)["verdict"] == ("not-ready" if decision == "reopen" else "ready")
