"""Sponsors and assignments."""

from collections import Counter

import pytest

from apps.accounts.models import User
from apps.assessments.models import Participant


def assigned(client, panel):
    return {row["user"]: row["areas"] for row in client.get(panel.api("assignments/")).json()["results"]}


def test_a_respondent_is_asked_only_about_their_areas_and_finishes_with_them(panel, api, as_user):
    as_user(panel.lead).post(panel.page("assignments/bob/"), {"areas": ["PT", "PP"]})
    browser = as_user(panel.bob)
    assert "16 questions left" in browser.get("/").text
    assert browser.get(panel.page("questionnaire/"))["Location"] == panel.page("questionnaire/PP/")
    assert "Next:" not in browser.get(panel.page("questionnaire/PT/")).text
    assert browser.get(panel.page("questionnaire/RM/")).status_code == 200
    for code in ("RM-Q1", *(f"{area}-Q{n}" for area in ("PP", "PT") for n in range(1, 9))):
        panel.answer(panel.bob, code)
    assert "You have finished" in browser.get(panel.page()).text
    lead = api(panel.lead)
    people = lead.get(panel.api("progress/")).json()["results"]
    assert [(p["answered"], p["questions"], p["finished"]) for p in people] == [
        (16, 16, True),
        (0, 102, False),
    ]
    assert lead.get(panel.api("spread/")).json()["results"][0]["yes"] == 1
    assert assigned(api(panel.bob), panel) == {"bob": ["PP", "PT"]}


def test_assignments_survive_an_edit_and_a_reassessment(panel, api):
    lead = api(panel.lead)
    assert lead.put(panel.api("assignments/bob/"), {"areas": ["PR"]}).json() == {
        "user": "bob",
        "areas": ["PR"],
    }
    lead.patch(panel.api(), {"name": "Renamed", "sponsors": ["outsider"]})
    panel.rate("RM")
    panel.finalise()
    later = panel.reassessed()
    assert assigned(lead, later) == {"bob": ["PR"], "viewer": None}
    assert lead.get(later.api()).json()["sponsors"] == ["outsider"]


@pytest.mark.parametrize(("areas", "cause"), [(["DP"], "no area “DP”"), ([], "at least one")])
def test_a_faulty_assignment_is_refused(panel, api, areas, cause):
    assert cause in api(panel.lead).put(panel.api("assignments/bob/"), {"areas": areas}).json()["areas"][0]


def test_someone_left_with_no_area_has_not_finished_and_an_area_left_with_nobody_is_named(
    panel, api, as_user, result
):
    lead = api(panel.lead)
    lead.put(panel.api("assignments/bob/"), {"areas": ["PR"]})
    lead.put(panel.api("assignments/viewer/"), {"areas": ["RM", "PP", "PT", "SM", "QA"]})
    lead.patch(panel.api(), {"target_level": 2})
    assert "nothing to answer" in as_user(panel.bob).get(panel.page("questionnaire/"), follow=True).text
    assert (result(panel)["respondents"], result(panel)["respondents_finished"]) == (1, 0)
    assert "asked about Software Configuration Management (CM)." in as_user(panel.lead).get(panel.page()).text


@pytest.mark.parametrize(("people", "per_area"), [(5, 2), (30, 3)])
def test_sharing_out_covers_every_area_and_leaves_nobody_idle(panel, api, as_user, people, per_area):
    for number in range(people - 2):
        user = User.objects.create(username=f"person{number}")
        Participant.objects.create(assessment=panel.assessment, user=user, role="respondent")
    as_user(panel.lead).post(panel.page("assignments/"), {"per_area": 2})
    shares = assigned(api(panel.lead), panel).values()
    assert list(Counter(code for areas in shares for code in areas).values()) == [per_area] * 13
    assert min(map(len, shares)) >= max(1, max(map(len, shares)) - 1)


def test_only_sponsors_can_change_after_finalising(cast, panel, api, as_user):
    panel.rate("RM")
    panel.finalise()
    lead, browser = api(panel.lead), as_user(panel.lead)
    assert "takes part already" in lead.patch(panel.api(), {"sponsors": ["bob"]}).json()["sponsors"][0]
    assert "finalised" in lead.patch(panel.api(), {"sponsors": ["outsider"], "respondents": []}).text
    for sponsors, status in (([cast.outsider.pk], 200), ([], 404)):
        browser.post(panel.page("sponsors/"), {"sponsors": sponsors})
        assert api(cast.outsider).get(panel.api("result/")).status_code == status
    assert lead.get(panel.api()).json()["respondents"] == ["bob", "viewer"]
