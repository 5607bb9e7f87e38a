from dataclasses import replace
from pathlib import Path

import pytest
from django.core import mail

from apps.accounts.models import User
from apps.actions.models import Action
from apps.assessments import library, results
from apps.assessments.frameworks.built_in import built_in
from apps.assessments.frameworks.structure import Framework
from apps.assessments.models import Assessment
from apps.assessments.services import improving
from tests.assessments.factories import LEVEL_2, make_panel

NEW = {"name": "Spring", "unit": "Avionics"}


def test_starting_one_on_the_page_makes_you_its_lead_and_tells_the_others(
    cast, as_user, settings, django_capture_on_commit_callbacks
):
    settings.MAIL_ENABLED = True
    sent = NEW | {"framework": "sw-cmm", "target_level": 2, "projects": [cast.project.pk]}
    with django_capture_on_commit_callbacks(execute=True):
        reply = as_user(cast.viewer).post("/assessments/new/", sent | {"respondents": [cast.outsider.pk]})
    assessment = Assessment.objects.get()
    assert reply["Location"] == f"/assessments/{assessment.pk}/"
    assert (assessment.lead, assessment.respondents) == (cast.viewer, [cast.outsider])
    assert [area.code for area in assessment.scope.areas] == list(LEVEL_2)
    assert [(m.to, reply["Location"] in m.body) for m in mail.outbox] == [(["outsider@example.com"], True)]


@pytest.mark.parametrize(
    ("sent", "field", "cause"),
    [
        ({"target_level": 1}, "target_level", "from 2 to 5"),
        ({"target_level": None}, "target_level", "from 2 to 5"),
        ({"framework": "iso-9001", "target_level": 2}, "target_level", "has no levels"),
        ({"framework": "cmmi"}, "framework", "no framework"),
        ({"projects": ["gemini"]}, "projects", "You can open no project “gemini”"),
        ({"team": ["nobody"]}, "team", "no active user “nobody”"),
        ({"lead": "nobody"}, "lead", "no active user"),
        ({"team": ["member"], "respondents": ["member"]}, "respondents", "member is on the team"),
        ({"respondents": ["member"] * 201}, "respondents", "no more than 200"),
    ],
)
def test_a_faulty_scope_is_refused(cast, api, sent, field, cause):
    assert cause in api(cast.manager).post("/api/v1/assessments/", NEW | sent).json()[field][0]
    assert not Assessment.objects.exists()


def test_projects_that_the_lead_may_not_open_are_not_named_and_survive_an_edit(cast, api, as_user):
    panel = make_panel(cast, projects=[cast.project, cast.other_project])
    assert api(panel.lead).get(panel.api()).json()["projects"] == ["apollo"]
    browser = as_user(panel.lead)
    assert "1 that you may not open" in browser.get(panel.page()).text
    assert all("Gemini" not in browser.get(panel.page(path)).text for path in ("", "edit/", "report/"))
    assert (
        browser.post(panel.page("edit/"), NEW | {"target_level": 4, "lead": panel.lead.pk}).status_code == 302
    )
    assert list(panel.assessment.projects.all()) == [cast.other_project]


def test_a_lead_who_hands_over_joins_the_team(panel, api):
    changed = api(panel.lead).patch(panel.api(), {"lead": "member"}).json()
    assert (changed["lead"], changed["team"], changed["role"]) == ("member", ["manager"], "team")
    assert "framework" in api(panel.teammate).patch(panel.api(), {"framework": "iso-9001"}).json()


def test_removing_one_removes_its_files_and_actions(panel, api, django_capture_on_commit_callbacks):
    stored = Path(panel.attach(panel.ann, "RM-Q1").file.path)
    improving.add_action(panel.assessment, "RM", Action(title="Do it"), None)
    with django_capture_on_commit_callbacks(execute=True):
        assert api(panel.lead).delete(panel.api()).status_code == 204
    assert not (stored.exists() or Action.objects.exists() or Assessment.objects.exists())


def test_there_is_nothing_to_finalise_or_reassess_too_early(panel, api):
    panel.rate("RM-G1", verdict="unrated", reason="To discuss")
    assert "No goal is rated" in api(panel.lead).post(panel.api("finalise/")).text
    assert "Finalise this assessment" in api(panel.lead).post(panel.api("reassess/"), {"name": "X"}).text


@pytest.fixture
def reword(monkeypatch):
    """Stands in for a later release whose catalogues are worded differently."""

    def reworded(slug):
        text = built_in(slug).to_json()
        text["areas"][0]["name"] = "Reworded"
        text["areas"][0]["questions"][0]["text"] = "Reworded?"
        return replace(Framework.from_json(text), edition="Reworded")

    return lambda: [monkeypatch.setattr(module, "built_in", reworded) for module in (library, results)]


def test_finalising_freezes_the_result_and_the_frameworks_text(panel, api, as_user, reword):
    panel.rate(*LEVEL_2)
    panel.rate("TP-G1", verdict="not-satisfied")
    final = api(panel.lead).post(panel.api("finalise/")).json()
    assert (final["final"], final["level"], final["format"]) == (True, 2, 1)
    reword()
    assert "Reworded" in api(panel.lead).get("/api/v1/frameworks/sw-cmm/").text
    assert api(panel.lead).get(panel.api("result/")).json() == final
    for path in ("questionnaire/RM/", "consolidation/RM/", "report/", "iso-9001/"):
        assert "Reworded" not in as_user(panel.lead).get(panel.page(path)).text, path


def test_a_reassessment_keeps_scope_and_people_and_rates_afresh(panel, api, as_user):
    panel.answer(panel.ann, "RM-Q1")
    panel.rate(*LEVEL_2)
    panel.finalise()
    User.objects.filter(pk=panel.bob.pk).update(is_active=False)
    client = api(panel.teammate)
    later = client.post(panel.api("reassess/"), {"name": "Autumn"}).json()
    expected = {
        "unit": "Avionics",
        "target_level": 3,
        "projects": ["apollo"],
        "previous": panel.assessment.pk,
    }
    expected |= {"lead": "member", "team": ["manager"], "respondents": ["viewer"], "finalised_at": None}
    assert {name: later[name] for name in expected} == expected
    counts = [
        client.get(f"/api/v1/assessments/{later['id']}/{part}/").json()["count"]
        for part in ("answers", "ratings")
    ]
    assert counts == [0, 0]
    assert (
        as_user(panel.teammate).get(f"/assessments/{later['id']}/consolidation/RM/").text.count("Last time")
        == 2
    )


def test_answers_are_copied_on_request_unless_the_question_has_changed(panel, reword):
    panel.answer(panel.ann, "RM-Q1")
    panel.answer(panel.ann, "RM-Q2", "no", comment="Nobody has time")
    panel.rate("RM")
    panel.finalise()
    reword()
    later = panel.reassessed(copy_answers=True).assessment
    assert later.framework.areas[0].name == "Reworded"
    assert list(later.answers.values_list("user__username", "question", "choice", "comment")) == [
        ("viewer", "RM-Q2", "no", "Nobody has time")
    ]
