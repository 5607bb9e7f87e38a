"""The ways in which a team could come by a level that it has not earned, or lose one that it has."""

import io
import re
from importlib import import_module

import openpyxl
import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from apps.assessments.models import Assessment
from tests.assessments.factories import LEVEL_2, make_panel
from tests.assessments.test_roles import readable

NA = {"verdict": "not-applicable", "reason": "Not for us"}


def load(client, table, **fields):
    sent = {"name": "Own", "file": SimpleUploadedFile("own.csv", table.encode()), **fields}
    assert client.post("/api/v1/frameworks/", sent, format="multipart").status_code == 201


def test_ruling_out_every_area_gives_no_level(cast, result):
    panel = make_panel(cast, target_level=5)
    panel.rate(*(area.code for area in panel.assessment.scope.areas), **NA)
    drawn = result(panel)
    assert (drawn["level"], drawn["target_met"], drawn["summary"]) == (None, None, "Not determined")
    assert "5 areas are ruled out, wholly or in part, which SW-CMM 1.1 does not allow" in drawn["next_step"]
    assert (len(drawn["exclusions"]), [e["area"] for e in drawn["exclusions"] if e["allowed"]]) == (
        18,
        ["SM"],
    )


@pytest.mark.parametrize(("excluded", "level"), [("SM", 2), ("SM-G4", 2), ("QA", None), ("QA-G2", None)])
def test_only_supplier_management_may_be_ruled_out_and_that_shows_wherever_the_level_does(
    cast, result, as_user, excluded, level
):
    panel, browser = make_panel(cast, target_level=2), as_user(cast.manager)
    panel.rate(*LEVEL_2)
    panel.rate(excluded, **NA)
    assert (result(panel)["level"], result(panel)["target_met"]) == (level, level and True)
    for path in ("", "result/", "report/", "finalise/"):
        assert "Not applicable: Software" in browser.get(panel.page(path)).text, path
    panel.finalise()
    later = panel.reassessed()
    for url in ("/assessments/", panel.page("export/"), later.page("result/"), later.page("report/")):
        assert f"Ruled out: {excluded}." in readable(browser.get(url)), url


def test_a_level_needs_a_satisfied_area_even_where_all_may_be_ruled_out(cast, api, result):
    load(api(cast.manager), "Level,Area,Goal,Question,May be ruled out\n2,A,G,Q,\n3,B,G,Q,area")
    panel = make_panel(cast, "own")
    panel.rate("A1")
    panel.rate("A2", **NA)
    assert (result(panel)["level"], result(panel)["summary"]) == (None, "Not determined (at least level 2)")


def test_ruling_out_clauses_does_not_make_the_rest_complete(cast, result):
    panel = make_panel(cast, "iso-9001-2015", target_level=None)
    panel.rate(*(area.code for area in panel.assessment.scope.areas))
    panel.rate("8.4", "7.1-G3", **NA)
    assert (result(panel)["summary"], result(panel)["target_met"]) == (
        "27 of 27 applicable clauses satisfied",
        True,
    )
    panel.rate("9.2", **NA)
    drawn = result(panel)
    assert drawn["summary"] == "26 of 27 applicable clauses satisfied, 1 not determined"
    assert (drawn["target_met"], drawn["gaps"]) == (None, ["9.2"])


def test_an_unrated_area_is_no_fall_from_the_last_level(cast, result, as_user):
    panel = make_panel(cast, target_level=2)
    panel.rate(*LEVEL_2)
    panel.finalise()
    later = panel.reassessed()
    later.rate(*LEVEL_2[:-1])
    drawn = result(later)
    assert (drawn["status"], drawn["level"], drawn["earlier"][0]["level"]) == ("not-determined", None, 2)
    assert "level 1" not in as_user(later.lead).get(later.page("report/")).text.lower()
    later.rate("CM-G1", verdict="not-satisfied")
    assert result(later)["level"] == 1


def test_a_result_from_before_these_rules_stays_as_stored_and_shows_its_exclusions(cast, result, as_user):
    panel = make_panel(cast, target_level=2)
    panel.rate(*LEVEL_2, **NA)
    panel.find("RM", "weakness", text="No baseline")
    panel.finalise()
    added = (
        "status level_at_least caveat exclusions rating_checks contradicted_ratings ratings_without_finding"
    )
    old = {key: value for key, value in panel.assessment.final_result.items() if key not in added.split()}
    old |= {"level": 2, "summary": "Level 2", "target_met": True, "gaps": []}
    text = panel.assessment.framework_text
    for area in old["areas"]:
        del area["findings"]
    for area in text["areas"]:
        del area["excludable_goals"], area["evidence"]
    Assessment.objects.update(final_result=old, final_summary="Level 2", framework_text=text)
    migration = import_module("apps.assessments.migrations.0003_what_may_be_ruled_out")
    migration.mark_excludable(apps, connection.schema_editor())

    drawn = result(panel)
    assert (drawn["level"], drawn["summary"], drawn["target_met"]) == (2, "Level 2", True)
    assert [e["area"] for e in drawn["exclusions"] if not e["allowed"]] == ["RM", "PP", "PT", "QA", "CM"]
    browser = as_user(panel.lead)
    for url in ("/assessments/", panel.page(), panel.page("report/"), panel.page("export/")):
        assert "finalised under earlier rules" in readable(browser.get(url)), url
    assert "No baseline" in browser.get(panel.page("report/")).text
    assert Assessment.objects.get().final_result == old


def test_four_grades_pass_from_largely_up_and_an_area_takes_its_lowest(cast, api, result, as_user):
    panel = make_panel(cast, "tmmi", target_level=2)
    panel.rate("2.1", "2.2", "2.3", "2.4", "2.5", verdict="fully-achieved")
    as_user(panel.lead).post(panel.page("ratings/2.1-G2/"), {"rating": "largely-achieved"})
    assert (result(panel)["level"], result(panel)["areas"][0]["rating"]) == (2, "largely-achieved")
    refused = api(panel.lead).put(panel.api("ratings/2.1-G1/"), {"rating": "satisfied"}).json()
    assert "rates by fully-achieved" in refused["rating"][0]
    panel.finalise()
    later = panel.reassessed()
    later.rate("2.1", "2.4", "2.5", verdict="fully-achieved")
    later.rate("2.2", verdict="largely-achieved")
    later.rate("2.3", verdict="partly-achieved")
    drawn = result(later)
    assert (drawn["level"], drawn["gaps"]) == (1, ["2.3"])
    assert [a["change"] for a in drawn["earlier"][0]["areas"][:4]] == [
        "improved",
        "declined",
        "declined",
        "unchanged",
    ]


def test_a_loaded_framework_can_rate_in_four_grades(cast, api, result, as_user):
    load(api(cast.manager), "Area,Goal,Question\nA,G,Q\nB,G,Q", scale="achieved")
    panel = make_panel(cast, "own", target_level=None)
    page = as_user(panel.lead).get(panel.page("consolidation/A1/")).text
    assert 'value="partly-achieved"' in page and 'value="satisfied"' not in page
    panel.rate("A1", verdict="largely-achieved")
    panel.rate("A2", verdict="not-achieved")
    assert result(panel)["summary"] == "1 of 2 applicable areas fully or largely achieved"


def flagged(drawn, problem):
    return [check["goal"] for check in drawn["rating_checks"] if check["problem"] == problem]


def test_finalising_lists_the_ratings_that_contradict_the_answers(panel, result, as_user):
    for area, choice in (("RM", "no"), ("PP", "yes"), ("PT", "yes"), ("SM", "no"), ("QA", "dont-know")):
        for question in panel.assessment.scope.area(area).questions:
            for person in (panel.ann, panel.bob):
                panel.answer(person, question.code, choice)
    for person in (panel.ann, panel.bob):
        panel.answer(person, "PP-Q3", "no")  # the one question of PP-G1, among many yes about the area
    panel.rate("RM", "PP", "QA")
    panel.rate("PT-G1", "CM", verdict="not-satisfied")
    panel.rate("SM-G1", **NA)
    assert flagged(result(panel), "contradicts-answers") == ["RM-G1", "RM-G2", "PP-G1", "PT-G1", "SM-G1"]
    page = as_user(panel.lead).get(panel.page("finalise/")).text
    assert "RM-G1</a> is satisfied, but 12 of 12 answers that bear on it say no." in page
    panel.finalise()
    assert "5 ratings contradict the answers" in as_user(panel.lead).get(panel.page("report/")).text
    assert "contradict" not in as_user(panel.ann).get(panel.page("report/")).text


def test_a_finding_backs_a_rating_only_if_it_is_on_that_goal_or_its_area_and_points_the_same_way(
    panel, result
):
    panel.rate("RM", "PP", "PT-G1")
    panel.rate("PT-G2", verdict="not-satisfied")
    panel.find("RM", "strength", "RM-G1")
    panel.find("PP", "strength")
    panel.find("PT", "weakness")
    assert flagged(result(panel), "no-finding") == ["RM-G2", "PT-G1"]


def test_a_finding_names_a_goal_of_its_own_area(panel, api, as_user, result):
    sent = {"area": "RM", "goal": "RM-G2", "kind": "weakness", "text": "Tests lag"}
    assert (
        "no such goal"
        in api(panel.lead).post(panel.api("findings/"), sent | {"goal": "PP-G1"}).json()["goal"][0]
    )
    as_user(panel.lead).post(panel.page("consolidation/RM/findings/new/"), sent)
    assert result(panel)["areas"][0]["findings"] == [
        {"goal": "RM-G2", "kind": "weakness", "text": "Tests lag"}
    ]
    assert "Weakness in RM-G2" in as_user(panel.lead).get(panel.page("report/")).text


def test_the_first_page_holds_the_result_the_obstacles_and_what_is_being_done(panel, as_user, api):
    panel.rate(*LEVEL_2)
    panel.rate("TP-G1", "PR-G1", verdict="not-satisfied")
    panel.find("TP", "weakness", "TP-G1", "No training plan")
    api(panel.lead).post(panel.api("actions/"), {"area": "TP", "title": "Write the plan"})
    report = as_user(panel.lead).get(panel.page("report/")).text
    first_page = report.partition("<h2>The detail")[0]
    for text in (
        "is at level 2",
        "No training plan",
        "And 4 more areas",
        "Write the plan",
        "1 unmet area in the way has no",
    ):
        assert text in first_page
    assert "bob" not in report


def test_the_workbook_names_respondents_only_when_the_team_asks(panel, api, as_user):
    panel.answer(panel.bob, "RM-Q1", "yes", comment="Mostly", link="http://wiki/bob")
    panel.attach(panel.bob, "RM-Q1", "bob.txt")
    panel.answer(panel.ann, "RM-Q1", "no")
    panel.rate("RM")
    panel.finalise()
    for client, url in (
        (as_user(panel.lead), panel.page("export/")),
        (api(panel.lead), panel.api("export/")),
    ):
        plain = client.get(url)
        assert not re.search(r"\b(bob|viewer)\b", readable(plain))
        rows = list(openpyxl.load_workbook(io.BytesIO(plain.content))["Answers"].values)[1:]
        assert [row[3] for row in rows] == ["No", "Yes"] and rows[1][4] == "Mostly"
        assert "'bob', 'Yes', 'Mostly'" in readable(client.get(f"{url}?attributed=true"))
    assert api(panel.ann).get(panel.api("export/?attributed=true")).status_code == 403
