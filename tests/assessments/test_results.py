import io

import openpyxl
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.accounts.models import User
from apps.actions.models import Action
from apps.assessments.models import Finding, GoalRating, Participant
from apps.assessments.services import improving, rating
from tests.assessments.factories import LEVEL_2, make_panel


def test_answers_alone_make_no_level(panel, result, as_user):
    for question in panel.assessment.scope.up_to(2).questions:
        panel.answer(panel.ann, question, "yes")
    drawn = result(panel)
    assert (drawn["level"], drawn["target_met"], drawn["summary"]) == (None, None, "Not rated")
    assert {area["rating"] for area in drawn["areas"]} == {"unrated"}
    assert "Reached" not in as_user(panel.lead).get(panel.page("result/")).text


def test_the_result_names_the_level_and_what_stands_before_the_next(panel, result, as_user):
    panel.rate(*LEVEL_2, "PF", "PD", "IM", "PE", "IC", "TP-G2", "PR-G1")
    panel.rate("TP-G1", verdict="not-satisfied", reason="No plan")
    drawn = result(panel)
    assert drawn["headline"] == "Avionics is at level 2 (Repeatable), short of its target of level 3."
    assert drawn["next_step"] == "At level 3 (Defined), 1 area is not satisfied and 1 area is not rated."
    assert (drawn["level"], drawn["next_level"], drawn["gaps"], drawn["target_met"]) == (
        2,
        3,
        ["TP", "PR"],
        False,
    )
    for path in ("result/", "report/", "iso-9001/"):
        assert "not a certified appraisal" in as_user(panel.lead).get(panel.page(path)).text


def test_lowering_the_target_caps_the_level_and_loses_no_rating(panel, result, api):
    panel.rate(*(area.code for area in panel.assessment.scope.areas))
    api(panel.lead).patch(panel.api(), {"target_level": 2})
    drawn = result(panel)
    assert (drawn["level"], drawn["target_met"]) == (2, True)
    assert drawn["next_step"] == "The areas of level 3 (Defined) were outside this assessment."
    api(panel.lead).patch(panel.api(), {"target_level": 3})
    assert result(panel)["level"] == 3


def test_not_applicable_needs_a_reason_wherever_it_is_entered(panel, api, as_user, result):
    browser, sent = as_user(panel.teammate), {"rating": "not-applicable", "reason": "  "}
    assert "needs a reason" in api(panel.teammate).put(panel.api("ratings/SM-G1/"), sent).json()["reason"][0]
    assert "needs a reason" in browser.post(panel.page("ratings/SM-G1/"), sent).text
    assert "required" in browser.post(panel.page("consolidation/SM/not-applicable/"), sent).text
    assert not GoalRating.objects.exists()

    panel.rate("RM", "PP", "PT", "QA", "CM")
    assert result(panel)["headline"] == "The level of Avionics is not determined."
    browser.post(panel.page("consolidation/SM/not-applicable/"), {"reason": "All work is in-house"})
    assert result(panel)["level_at_least"] == 2
    report = browser.get(panel.page("report/")).text
    assert "Not applicable: Software Subcontract Management" in report and "All work is in-house" in report


def test_findings_are_added_changed_and_removed(panel, api, as_user, result):
    browser, client = as_user(panel.teammate), api(panel.teammate)
    browser.post(panel.page("consolidation/RM/findings/new/"), {"kind": "strength", "text": "One list"})
    other = client.post(panel.api("findings/"), {"area": "RM", "kind": "strength", "text": "Late"}).json()[
        "id"
    ]
    browser.post(
        panel.page(f"consolidation/RM/findings/{other}/"), {"kind": "weakness", "text": "Late tests"}
    )
    area = result(panel)["areas"][0]
    assert (area["strengths"], area["weaknesses"]) == (["One list"], ["Late tests"])
    assert client.patch(panel.api(f"findings/{other}/"), {"area": "DP"}).status_code == 400
    browser.post(panel.page(f"consolidation/RM/findings/{other}/delete/"))
    assert result(panel)["areas"][0]["weaknesses"] == []


def test_the_heat_map_is_the_share_of_yes_and_shows_no_answer_as_missing(panel, result, as_user):
    given = {"RM-Q1": "no no", "RM-Q2": "dont-know does-not-apply", "RM-Q3": "yes yes", "RM-Q4": "yes no"}
    for question, choices in given.items():
        for person, choice in zip((panel.ann, panel.bob), choices.split(), strict=True):
            panel.answer(person, question, choice)
    shares = {cell["feature"]: cell["yes_share"] for cell in result(panel)["heat_map"][0]["cells"]}
    assert shares == {"CO": 0, "AB": None, "AC": 3 / 4, "ME": None, "VE": None, None: 3 / 6}
    page = as_user(panel.lead).get(panel.page("result/")).text
    assert page.count("&nbsp;% <small>") == 3 and '<td class="heat-3">75&nbsp;%' in page


def test_the_clause_view_follows_the_mapping(panel, result):
    panel.rate("RM", "PP", "PT", "QA")
    panel.rate("CM-G3", verdict="not-satisfied")
    states = {}
    for clause in result(panel)["iso_9001"]:
        states.setdefault(clause["state"], []).append(int(clause["code"][2:]))
    assert states == {
        "supported": [1, 2, 17],
        "partly-supported": [3],
        "gap": [4, 5, 8, 12, 13, 14],
        "not-assessed": [6, 7, 10, 11, 18],
        "indirect": [9, 16, 20],
        "not-covered": [15, 19],
    }


def test_an_iso_9001_assessment_counts_clauses(cast, result, as_user):
    panel = make_panel(cast, "iso-9001", target_level=None)
    panel.answer(panel.ann, "4.10-Q1")
    panel.rate(*(f"4.{number}" for number in range(1, 18)))
    panel.rate("4.18", verdict="not-satisfied")
    panel.rate("4.19", verdict="not-applicable", reason="No support contracts")
    drawn = result(panel)
    assert drawn["headline"] == "Avionics has 17 of 19 applicable clauses satisfied, 1 not determined."
    assert (drawn["level"], drawn["gaps"], drawn["iso_9001"]) == (None, ["4.18", "4.20"], None)
    for path in (
        "",
        "edit/",
        "questionnaire/4.10/",
        "consolidation/",
        "consolidation/4.10/",
        "report/",
        "export/",
    ):
        assert as_user(panel.lead).get(panel.page(path)).status_code == 200


def test_the_comparison_shows_change_only_where_both_judged_and_only_to_those_who_took_part(
    cast, panel, result, api
):
    panel.rate("RM", "PP", "SM")
    panel.rate("QA", verdict="not-satisfied")
    panel.finalise()
    elsewhere = make_panel(cast, name="Elsewhere", unit="Ground")
    elsewhere.rate("RM")
    elsewhere.finalise()
    later = panel.reassessed()
    api(later.lead).patch(later.api(), {"unit": "Renamed", "team": ["outsider"]})
    later.rate("RM", "QA", "PT")
    later.rate("PP", verdict="not-satisfied")

    (earlier,) = result(later)["earlier"]
    assert (earlier["name"], earlier["level"]) == ("Spring", 1)
    assert [area["change"] for area in earlier["areas"][:5]] == [
        "unchanged",
        "declined",
        None,
        None,
        "improved",
    ]
    assert result(later, cast.outsider)["earlier"] == []
    later.finalise()
    assert result(panel)["earlier"] == []
    assert [other["name"] for other in result(make_panel(cast, unit="GROUND"))["earlier"]] == ["Elsewhere"]


def test_the_workbook_holds_the_result_with_text_as_text(panel, as_user):
    panel.answer(panel.ann, "RM-Q1", "no", comment="=1+1")
    panel.rate(*LEVEL_2)
    panel.rate("TP-G1", verdict="not-satisfied")
    browser = as_user(panel.teammate)
    action = {"area": "TP", "title": "Plan training", "owner": panel.bob.pk, "due_on": "2031-03-01"}
    assert browser.post(panel.page("actions/new/"), action).status_code == 302
    book = openpyxl.load_workbook(io.BytesIO(browser.get(panel.page("export/")).content))
    summary = dict(book["Summary"].values)
    assert (
        summary["Level"] == 2 and "self-assessment" in summary["Notice"] and "draft" in summary["Finalised"]
    )
    assert [book[name].max_row - 1 for name in ("Areas", "Goals", "ISO 9001")] == [13, 37, 20]
    assert (book["Answers"]["E2"].value, book["Answers"]["E2"].data_type) == ("=1+1", "s")
    assert [cell.value for cell in book["Share of yes"][2]] == ["RM", 0, None, None, None, None, 0]
    assert [str(cell.value) for cell in book["Actions"][2]][3:5] == ["bob", "2031-03-01 00:00:00"]


def test_query_counts_do_not_grow_with_the_rows(cast, panel, as_user):
    browser = as_user(panel.lead)
    pages = (
        "",
        "questionnaire/RM/",
        "consolidation/",
        "consolidation/RM/",
        "actions/",
        "report/",
        "export/",
        "assignments/",
    )
    urls = [*map(panel.page, pages), *map(panel.api, ("answers/", "ratings/", "actions/", "progress/"))]

    def grow(number):
        person = User.objects.create(username=f"person{number}")
        Participant.objects.create(assessment=panel.assessment, user=person, role="respondent")
        for user in (person, panel.lead):
            panel.answer(user, f"RM-Q{number}")
            panel.attach(user, f"RM-Q{number}")
        panel.rate(f"QA-G{number}")
        rating.save_finding(panel.assessment, Finding(area="RM", kind="weakness", text="Slow"))
        improving.add_action(panel.assessment, "RM", Action(title="Speed up", owner=person), None)
        make_panel(cast)

    def counts():
        found = {}
        for url in (*urls, "/assessments/", "/api/v1/assessments/"):
            with CaptureQueriesContext(connection) as queries:
                assert browser.get(url).status_code == 200
            found[url] = len(queries)
        return found

    grow(1)
    before = counts()
    grow(2)
    grow(3)
    assert counts() == before
