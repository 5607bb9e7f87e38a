from datetime import timedelta

import pytest
from django.urls import reverse

from apps.projects.models import Component
from apps.quality import services as quality
from apps.quality.models import Evaluation
from apps.testruns.models import TestRun
from tests.defects.factories import make_defect
from tests.planning.factories import make_objective, make_release
from tests.quality.samples import measure_with_value
from tests.testruns.factories import make_run

ON_FAILURES = ("intensity-ratio", "objective-met", "trend")


def statuses(answer, *keys):
    return [answer["gates"][key]["status"] for key in keys]


def test_a_release_that_passes_its_default_gates_is_ready(readiness):
    answer = readiness()
    assert (answer["verdict"], answer["forecast"]) == ("ready", None)
    assert {key: (gate["status"], gate["threshold"]) for key, gate in answer["gates"].items()} == {
        "intensity-ratio": ("pass", 0.5),
        "objective-met": ("pass", 0.9),
        "trend": ("pass", None),
        "system-parts": ("not-applicable", None),
        "open-critical": ("pass", 0),
        "open-major": ("pass", 0),
        "certification": ("not-applicable", None),
        "pass-rate": ("pass", 0.95),
    }
    assert answer["gates"]["intensity-ratio"]["value"] == pytest.approx(0.3)


def test_a_release_with_nothing_logged_passes_no_gate(cast, api, as_user):
    release = make_release(cast.project)
    answer = api(cast.viewer).get(f"/api/v1/projects/apollo/releases/{release.pk}/readiness/").json()
    assert answer["verdict"] == "insufficient-evidence"
    assert {gate["status"] for gate in answer["gates"]} == {"unknown", "not-applicable"}
    assert {as_user(cast.viewer).get(gate["url"]).status_code for gate in answer["gates"]} == {200}


@pytest.mark.parametrize(
    ("draws", "evidence", "expected", "verdict"),
    [
        ([0.05], {}, ["pass", "pass", "pass"], "ready"),
        ([0.06], {}, ["fail", "pass", "pass"], "not-ready"),
        ([0.01] * 8 + [0.2] * 2, {}, ["pass", "fail", "pass"], "not-ready"),
        ([0.01], {"trend": "decay"}, ["pass", "pass", "fail"], "not-ready"),
        ([0.01], {"failures": 20}, ["pass"] * 3, "ready"),
        (
            [0.01] * 93 + [0.2] * 7,
            {"failures": 19, "trend": None},
            ["pass", "unknown", "unknown"],
            "insufficient-evidence",
        ),
        ([0.01], {"flaw": "Some are left out."}, ["unknown"] * 3, "insufficient-evidence"),
        ([5], {"failures": 19, "trend": "stable"}, ["fail", "fail", "unknown"], "not-ready"),
        ([0.01], {"stale": "Behind."}, ["unknown"] * 3, "insufficient-evidence"),
        ([5], {"stale": "Behind."}, ["fail", "fail", "unknown"], "not-ready"),
    ],
)
def test_thin_or_stale_failure_data_can_fail_a_gate_but_never_pass_one(
    release, estimated, readiness, draws, evidence, expected, verdict
):
    estimated(release.objective.dataset, draws, **evidence)
    answer = readiness()
    assert (statuses(answer, *ON_FAILURES), answer["verdict"]) == (expected, verdict)


def test_an_accepted_demonstration_stands_in_for_few_failures_but_not_against_many(
    release, estimated, readiness, demonstrate
):
    demonstrate(release=release)
    estimated(release.objective.dataset, [0.01, 0.07, 0.3], failures=3)
    assert readiness()["verdict"] == "ready"
    estimated(release.objective.dataset, [0.01, 0.07, 0.3], failures=30)
    assert readiness()["verdict"] == "not-ready"


def test_every_objective_must_pass(release, estimated, readiness):
    critical = make_objective(release, exposure=1000, severity="critical")
    assert readiness()["verdict"] == "insufficient-evidence"
    estimated(critical.dataset, [0.004])
    gate = readiness()["gates"]["intensity-ratio"]
    assert (gate["status"], gate["value"]) == ("fail", pytest.approx(4))
    assert gate["finding"].startswith("Critical failures:")


def test_open_defects_of_the_release_or_of_none_block_it_and_the_link_lists_them(
    cast, release, readiness, as_user
):
    make_defect(cast.project, "Elsewhere", severity="Critical", release="9.0")
    make_defect(
        cast.project, "Repaired", severity="Critical", release=release, status="closed", resolution="fixed"
    )
    assert readiness()["verdict"] == "ready"
    make_defect(cast.project, "Not triaged", release=release)
    assert statuses(readiness(), "open-critical", "open-major") == ["unknown", "unknown"]
    make_defect(cast.project, "Loose", severity="Critical")
    make_defect(cast.project, "Our own", severity="Critical", release=release)
    answer = readiness()
    gate = answer["gates"]["open-critical"]
    assert (answer["verdict"], gate["value"], gate["finding"]) == (
        "not-ready",
        2,
        "2 critical defects are open.",
    )
    assert "The failure intensity does not hold it back" in answer["when"][0]
    listed = as_user(cast.viewer).get(gate["url"]).text
    assert [title in listed for title in ("Loose", "Our own", "Elsewhere", "Repaired")] == [
        True,
        True,
        False,
        False,
    ]


def test_an_acquired_component_needs_an_accepted_test(project, readiness, demonstrate):
    gateway = Component.objects.create(project=project, name="Gateway", acquired=True)
    assert readiness()["gates"]["certification"]["finding"] == "Gateway: not tested."
    assert readiness()["verdict"] == "insufficient-evidence"
    demonstrate(range(1, 11), component=gateway)
    assert readiness()["verdict"] == "not-ready"
    demonstrate(component=gateway)
    assert readiness()["verdict"] == "ready"


def test_test_results_must_be_good_enough_and_recent(project, release, readiness, today):
    make_run(project, today, release=make_release(project, "1.0"), lines_total=100, lines_covered=99)
    assert statuses(readiness(), "coverage") == ["unknown"]  # the project now measures it
    make_run(
        project, today, release=release, cases_run=100, cases_passed=91, lines_total=100, lines_covered=79
    )
    assert statuses(readiness(), "pass-rate", "coverage") == ["fail", "fail"]
    TestRun.objects.update(cases_passed=95, lines_covered=80, ran_on=today - timedelta(30))
    assert statuses(readiness(), "pass-rate", "coverage") == ["pass", "pass"]
    TestRun.objects.update(ran_on=today - timedelta(31))
    assert statuses(readiness(), "pass-rate", "coverage") == ["unknown", "unknown"]


@pytest.mark.parametrize(
    ("score", "rated", "status"), [(7, 16, "pass"), (6.9, 16, "fail"), (10, 2, "unknown")]
)
def test_a_quality_score_counts_once_finalised_and_if_it_covers_enough(
    cast, release, readiness, score, rated, status
):
    evaluation = Evaluation(project=cast.project, release=release, standard_model="dunn")
    quality.start_evaluation(evaluation, cast.manager, [cast.manager])
    ratings = {criterion.key: {"score": score} for criterion in evaluation.model.hierarchy.criteria[:rated]}
    quality.rate(evaluation.scorecards.get(), ratings, submit=True)
    assert statuses(readiness(), "quality-score") == ["unknown"]
    quality.finalise(evaluation)
    assert statuses(readiness(), "quality-score") == [status]


@pytest.mark.parametrize(("score", "status"), [(8, "pass"), (5, "fail"), (None, "unknown")])
def test_a_good_overall_score_hides_no_part_that_misses_its_target(cast, release, readiness, score, status):
    evaluation = Evaluation(project=cast.project, release=release, standard_model="dunn")
    part, *others = evaluation.model.hierarchy.criteria
    evaluation.targets = {part.key: 8}
    quality.start_evaluation(evaluation, cast.manager, [cast.manager])
    ratings = {criterion.key: {"score": 9} for criterion in others} | {part.key: {"score": score}}
    quality.rate(evaluation.scorecards.get(), ratings, submit=True)
    quality.finalise(evaluation)
    assert statuses(readiness(), "quality-score") == [status]


@pytest.mark.parametrize(("value", "status"), [(2, "pass"), (4, "fail")])
def test_any_measure_can_be_a_gate_and_one_that_is_gone_is_no_pass(
    cast, release, readiness, api, address, value, status
):
    measure = measure_with_value(release, value, at_most=3)
    key = f"measure-{measure.pk}"
    assert api(cast.manager).put(f"{address}gates/", {"gates": {key: None}}).status_code == 200
    assert statuses(readiness(), key) == [status]
    measure.delete()
    assert (statuses(readiness(), key), readiness()["verdict"]) == (["unknown"], "insufficient-evidence")


def test_a_late_release_gets_a_date_a_chance_and_options(cast, release, estimated, readiness, today, as_user):
    for day in range(1, 28):
        make_run(cast.project, today - timedelta(day), release=release, exposure=6)
    # 100 ln(0.2 / 0.05) = 139 hours at 42 a week: in the fourth week from now.
    estimated(release.objective.dataset, [0.06, 0.2, 0.4])
    answer = readiness()
    forecast = answer["forecast"]
    assert str(today + timedelta(21)) < forecast["expected_on"] < str(today + timedelta(28))
    assert forecast["earliest"] < forecast["expected_on"] < forecast["latest"]
    assert forecast["probability"] == pytest.approx(1 / 3)
    assert any(option["probability"] > 0.5 for option in answer["options"])
    page = as_user(cast.viewer).get(f"/projects/apollo/readiness/{release.pk}/").text
    assert (
        page.index("is not ready")
        < page.index("When?")
        < page.index("What blocks")
        < page.index("Ways to make")
    )
    plan = reverse("planning:forecast", args=["apollo", release.pk])
    for path in (plan, release.get_absolute_url()):
        assert answer["when"][0] in as_user(cast.viewer).get(path).text
    assert answer["when"][0] not in as_user(cast.viewer).get(plan, {"ratio": 1}).text


def test_a_manager_edits_the_gates_and_can_go_back(cast, release, readiness, api, address, as_user):
    page, manager = f"/projects/apollo/readiness/{release.pk}/gates/", as_user(cast.manager)
    assert as_user(cast.member).get(page).status_code == 403
    assert api(cast.member).put(f"{address}gates/", {"gates": {"trend": None}}).status_code == 403
    fields = {field.name: field.initial for field in manager.get(page).context["form"]}
    manager.post(page, fields | {"pass-rate": "98.5", "use-trend": False})
    gates = readiness()["gates"]
    assert (gates["pass-rate"]["threshold"], gates["pass-rate"]["status"], "trend" in gates) == (
        0.985,
        "fail",
        False,
    )
    manager.post(page, {"defaults": ""})
    assert readiness()["verdict"] == "ready"


@pytest.mark.parametrize(
    ("gates", "cause"),
    [
        ({}, "at least one gate"),
        ({"vibes": 1}, "There is no gate"),
        ({"pass-rate": 95}, "from 0 to 1"),
        ({"open-major": 1.5}, "whole number"),
        ({"trend": 1}, "takes no number"),
    ],
)
def test_impossible_gates_are_refused(cast, api, address, gates, cause):
    assert cause in api(cast.manager).put(f"{address}gates/", {"gates": gates}).text
    assert api(cast.viewer).get(f"{address}gates/").json()["is_default"]


def test_gates_that_do_not_apply_make_nothing_ready(cast, api, address, readiness):
    api(cast.manager).put(f"{address}gates/", {"gates": {"certification": None}})
    assert readiness()["verdict"] == "insufficient-evidence"
