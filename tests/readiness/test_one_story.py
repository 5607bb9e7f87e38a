"""Pages agree with each other, and say what the verdict rests on."""

import pytest
from django.urls import reverse

from apps.defects.models import Defect
from apps.projects.models import Component
from apps.readiness.gates import Finding, Status, judge
from apps.readiness.report import report_on
from apps.readiness.sources import Source
from apps.reliability.models import Analysis
from srelsite.commands.gate.output import as_text
from tests.planning.factories import make_profile
from tests.readiness.teams import BASE


@pytest.mark.parametrize(
    ("within", "verdict", "standing"), [(94, "ready", "met"), (89, "not-ready", "uncertain")]
)
def test_planning_and_readiness_draw_the_line_in_one_place(
    cast, api, address, release, estimated, readiness, within, verdict, standing
):
    estimated(release.objective.dataset, [0.01] * within + [0.2] * (100 - within))
    assert readiness()["verdict"] == verdict
    assert api(cast.viewer).get(f"{address}standing/").json()["objectives"][0]["verdict"] == standing


def test_no_finding_passes_without_fresh_and_undoubted_evidence(team):
    def status(*sources):
        return judge(Finding(True, "Fine.", "/", sources=sources), team.today)[0]

    fresh = Source("runs", team.day(30))
    assert status(fresh) is Status.PASS
    assert {status(), status(fresh, Source("runs", team.day(31))), status(Source("runs", doubt="Thin."))} == {
        Status.UNKNOWN
    }


def test_a_missing_objective_is_one_blocker_everywhere(cast, team, as_user):
    team.runs(release := team.release(), [0])
    team.settle()
    answer = team.send("get", f"releases/{release}/readiness/")
    assert [blocker["gates"] for blocker in answer["blockers"]] == [
        ["intensity-ratio", "objective-met", "trend"]
    ]
    page = as_user(cast.viewer).get(f"/projects/apollo/readiness/{release}/").text
    assert (
        page.count("no failure intensity objective")
        == as_text(answer).count("no failure intensity objective")
        == 1
    )
    signed = team.send("post", "sign-offs/", release=release, waivers={"trend": "A pilot"})
    assert set(signed["waivers"].values()) == {"A pilot"} and len(signed["waivers"]) == 3


def test_doubt_shows_on_the_analysis_the_plan_and_a_measure_alike(cast, team, as_user):
    team.healthy(release := team.release(), ended_ago=150)
    team.send("post", "measures/", measure="ieee-30", at_least=1)
    team.settle()
    standing = team.send("get", f"releases/{release}/standing/")["objectives"][0]
    assert standing["verdict"] == "uncertain" and "150 days ago" in standing["doubt"]
    assert team.send("get", f"datasets/{standing['dataset']}/analysis/")["doubt"] == standing["doubt"]
    browser = as_user(cast.viewer)
    for page in (
        standing["page"],
        reverse("planning:objectives", args=["apollo", release]),
        reverse("measures:overview", args=["apollo"]),
        "/projects/apollo/",
    ):
        text = browser.get(page).text
        assert "Out of date" in text and "status-good" not in text, page


def test_the_rate_comes_before_any_ratio_and_the_chart_is_on_the_calendar(cast, team):
    team.objective(release := team.release(), 3)
    team.runs(release, [*range(30), *range(50, 80)], hours=12.5)
    team.defects(release, [*range(30), *range(50, 80)])
    team.send("post", "days-off/", name="Move", starts_on=team.day(49), ends_on=team.day(30))
    finding = team.readiness(release)["blockers"][0]["finding"]
    assert finding.startswith("About ") and " failures in 100 hours; the aim is 3." in finding
    trend = report_on(cast.project.releases.get())["trend"]
    assert trend["observed"]["y"] == pytest.approx([8] * len(trend["observed"]["y"]))
    assert str(team.day(79)) <= min(trend["observed"]["x"]) < max(trend["observed"]["x"]) <= str(team.today)
    assert trend["breaks"] == [(str(team.day(49)), str(team.day(30)), "Move")]


def test_a_late_release_is_offered_to_defer_its_worst_component(cast, team):
    team.healthy(release := team.release(planned_on=team.day(-2)))
    team.send("patch", f"objectives/{team.send('get', 'objectives/')['results'][0]['id']}/", failures=1)
    payments = Component.objects.create(project=cast.project, name="Payments")
    Defect.objects.filter(number__gt=60).update(component=payments)
    answer = team.readiness(release)
    (option,) = [option for option in answer["options"] if option["label"].startswith("Defer")]
    assert option["label"] == "Defer Payments, which had 30 of the last 40 failures"
    assert option["probability"] > answer["forecast"]["probability"]


def test_a_ready_release_says_where_its_evidence_is_weak(cast, team):
    team.healthy(release := team.release())
    make_profile(cast.project)
    team.runs(release, [0], operation="Refund")
    team.settle()
    analysis = Analysis.objects.filter(dataset__release=release).first()
    analysis.result["track_record"] = [row | {"held": False} for row in analysis.result["track_record"]]
    analysis.save()
    answer = team.readiness(release)
    poor_record, profile = (caution["text"] for caution in answer["cautions"])
    assert answer["verdict"] == "ready" and "held what then happened 0 of" in poor_record
    assert "departs from the operational profile" in profile and "Search, Buy" in profile
    assert "90 failures in 568 hours of testing, the latest today" in answer["rests_on"][0]


def test_a_new_release_inherits_gates_and_objectives_which_give_way_to_its_own(team):
    team.objective(old := team.release("1.9"), 3)
    team.objective(old, 1, severity="critical")
    team.send("put", f"releases/{old}/gates/", gates={"objective-met": 0.8, "open-minor": 7})
    new, ancient = team.release(), team.release("0.1", released_on=team.day(900))

    def objectives(release):
        rows = team.send("get", f"objectives/?release={release}")["results"]
        return [(row["severity"], row["failures"], row["unit"], row["is_inherited"]) for row in rows]

    assert team.send("get", f"releases/{new}/gates/")["gates"] == {"objective-met": 0.8, "open-minor": 7}
    assert (objectives(new), objectives(ancient)) == (
        [("all", 3, "hours", True), ("critical", 1, "hours", True)],
        [],
    )
    team.objective(new, 5, unit="transactions")
    assert objectives(new) == [("all", 5, "transactions", False)]
    assert (
        "already has an objective"
        in team.client.post(f"{BASE}objectives/", {"release": new, "failures": 1}).text
    )


def test_an_objective_can_be_the_rate_at_which_the_last_release_shipped(cast, team, as_user):
    old, new = team.release("1.9", released_on=team.day(40)), team.release()
    assert (
        "No earlier release"
        in team.client.post(f"{BASE}objectives/", {"release": new, "like_last_release": True}).text
    )
    team.runs(old, range(40, 90), hours=10)
    team.defects(old, range(41, 90, 5))
    team.defects(old, range(30))  # in the field
    team.settle()
    browser, page = as_user(cast.manager), reverse("planning:objective_add", args=["apollo", new])
    # The median of Gamma(11), for ten failures, is 10.67; over 500 hours that is 2.13 in 100.
    assert "About 2.1 failures in 100 hours" in browser.get(page).text
    browser.post(page, {"like_last_release": ""})
    (objective,) = team.send("get", "objectives/")["results"]
    assert (objective["failures"], objective["exposure"], objective["unit"]) == (2.13, 100, "hours")
    assert team.send("get", f"releases/{new}/rates/")["earlier"][0]["name"] == "1.9"


@pytest.mark.parametrize(("undated", "verdict"), [(9, "ready"), (10, "insufficient-evidence")])
def test_more_than_a_tenth_left_out_casts_doubt_on_a_pass(team, undated, verdict):
    team.healthy(release := team.release())
    Defect.objects.filter(pk__in=[row.pk for row in team.defects(release, [0] * undated)]).update(
        found_at=None
    )
    assert team.verdict(release) == verdict
