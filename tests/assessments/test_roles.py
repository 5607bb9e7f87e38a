"""What each role in an assessment may read and write, on pages, in the API, in exports and in files."""

import io

import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.accounts.models import User
from apps.actions.models import Action
from apps.assessments.models import Finding
from apps.assessments.services import improving, rating
from tests.test_routes import ROUTES, WRITES, body

ANNS_WORDS = "plugh"
OWN_ROUTES = [route for route in ROUTES if "assessment" in route.arguments]

# Every route that is not named here must be closed to a respondent, so a new one starts out closed.
RESPONDENT_READS = {
    *(f"assessments:{name}" for name in ("assessment", "questionnaire", "questions", "actions")),
    *(
        f"api:assessment-{name}"
        for name in (
            "detail",
            "framework",
            "work-evidence",
            "answers-list",
            "actions-list",
            "assignments-list",
        )
    ),
}
RESULTS = {
    *(f"assessments:{name}" for name in ("result", "clauses", "report", "export")),
    *("api:assessment-result", "api:assessment-export"),
}
RESPONDENT_WRITES = {
    *(
        "assessments:answer",
        "assessments:attach",
        "api:assessment-answers-detail",
        "api:assessment-files-list",
    )
}
LEAD_ONLY = {
    *("assessments:edit", "assessments:delete", "assessments:finalise"),
    *("assessments:sponsors", "assessments:assignments", "assessments:assignment"),
    *("api:assessment-detail", "api:assessment-finalise", "api:assessment-assignments-detail"),
}


@pytest.fixture
def evidence(panel):
    panel.answer(panel.ann, "PR-Q1", "no", comment=ANNS_WORDS)
    return panel.attach(panel.ann, "PR-Q1", f"{ANNS_WORDS}.html", f"<h1>{ANNS_WORDS}</h1>".encode())


@pytest.fixture
def addresses(panel, evidence):
    finding = Finding(area="PR", kind="weakness", text="Rushed")
    rating.save_finding(panel.assessment, finding)
    panel.rate("RM")
    values = {"assessment": panel.assessment.pk, "evidence_file": evidence.pk, "finding": finding.pk}
    values |= {"area": "PR", "goal": "PR-G1", "question": "PR-Q1", "respondent": "bob"}
    return {
        route.name: reverse(route.name, kwargs={n: values[n] for n in route.arguments})
        for route in OWN_ROUTES
    }


def readable(response):
    if "spreadsheet" not in response.get("Content-Type", ""):
        return body(response)
    return str([list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(response.content))])


def admitted(client, addresses, methods):
    return {
        name
        for name, url in addresses.items()
        if {getattr(client, method)(url).status_code for method in methods} - {403, 404, 405}
    }


def test_to_anyone_else_even_an_administrator_an_assessment_does_not_exist(cast, panel, addresses, as_user):
    improving.add_action(panel.assessment, "RM", Action(title="Spring cleaning"), None)
    client = as_user(cast.administrator)
    for name, url in addresses.items():
        assert {getattr(client, method)(url).status_code for method in ("get", *WRITES)} <= {404, 405}, name
    for url in ("/", "/assessments/", "/api/v1/assessments/", "/actions/", "/api/v1/actions/"):
        assert "Spring" not in client.get(url).text, url


def test_the_lead_opens_everything(panel, addresses, as_user):
    client = as_user(panel.lead)
    assert {client.get(url).status_code for url in addresses.values()} == {200, 302, 405}


def test_the_team_does_all_but_change_the_scope_remove_or_finalise(panel, addresses, as_user):
    client = as_user(panel.teammate)
    refused = {name for name, url in addresses.items() if client.get(url).status_code in (403, 404)}
    assert refused == {name for name in LEAD_ONLY if not name.startswith("api")}
    assert admitted(client, {name: addresses[name] for name in LEAD_ONLY}, WRITES) == set()
    assert client.post(addresses["assessments:rate"], {"rating": "satisfied"}).status_code == 200


def test_a_respondent_reads_the_questionnaire_and_once_it_is_final_the_result(panel, addresses, as_user):
    client = as_user(panel.bob)
    assert admitted(client, addresses, ["get"]) == RESPONDENT_READS
    assert admitted(client, addresses, WRITES) == RESPONDENT_WRITES
    panel.finalise()
    assert admitted(client, addresses, ["get"]) == RESPONDENT_READS | RESULTS


@pytest.mark.parametrize("final", [False, True])
def test_a_sponsor_reads_the_result_and_no_answer_and_writes_nothing(
    cast, panel, addresses, as_user, api, final
):
    action = Action(title="Train moderators")
    improving.add_action(panel.assessment, "PR", action, None)
    if final:
        panel.finalise()
    assert api(panel.lead).patch(panel.api(), {"sponsors": ["outsider"]}).json()["sponsors"] == ["outsider"]
    client = as_user(cast.outsider)
    assert admitted(client, addresses, ["get"]) == RESULTS | {
        *("assessments:assessment", "assessments:actions"),
        *(f"api:assessment-{name}" for name in ("detail", "framework", "work-evidence", "actions-list")),
    }
    assert admitted(client, addresses, WRITES) == set()
    assert not any(
        word in readable(client.get(url)) for url in addresses.values() for word in (ANNS_WORDS, "Apollo")
    )
    result = api(cast.outsider).get(panel.api("result/")).json()
    assert (result["heat_map"], result["rating_checks"], result["respondents"]) == (None, None, 2)
    url = f"/api/v1/actions/{action.pk}/"
    assert (
        api(cast.outsider).get(url).status_code,
        api(cast.outsider).patch(url, {"title": "X"}).status_code,
    ) == (200, 403)


def test_a_respondent_never_sees_anothers_answer(panel, addresses, as_user):
    panel.finalise()

    def showing(user):
        client = as_user(user)
        return {name for name, url in addresses.items() if ANNS_WORDS in readable(client.get(url))}

    files_and_exports = {
        *("assessments:file", "api:assessment-files-detail", "assessments:export", "api:assessment-export")
    }
    assert showing(panel.bob) == set()
    assert showing(panel.ann) == files_and_exports | {"assessments:questions", "api:assessment-answers-list"}
    assert showing(panel.teammate) == files_and_exports | {"assessments:area", "api:assessment-answers-list"}


def test_a_respondent_gets_no_sums_from_which_to_work_out_anothers_answers(panel, api, as_user):
    panel.answer(panel.ann, "RM-Q3", "no")
    panel.rate("RM")
    panel.finalise()
    for user, sees_sums in ((panel.bob, False), (panel.teammate, True)):
        result = api(user).get(panel.api("result/")).json()
        assert (result["heat_map"] is not None) == sees_sums
        assert any(clause["answers"] for clause in result["iso_9001"]) == sees_sums
        report = as_user(user).get(panel.page("report/")).text
        assert ("Heat map" in report) == ("0 yes, 1 no" in report) == sees_sums
        sheets = openpyxl.load_workbook(io.BytesIO(api(user).get(panel.api("export/")).content)).sheetnames
        assert ("Spread" in sheets) == ("Share of yes" in sheets) == sees_sums


def test_an_evidence_file_is_saved_never_run_and_only_its_owner_removes_it(panel, evidence, api, as_user):
    assert (
        evidence.file.name.startswith(f"assessments/{panel.assessment.pk}/")
        and "html" not in evidence.file.name
    )
    for response in (
        as_user(panel.lead).get(panel.page(f"files/{evidence.pk}/")),
        api(panel.ann).get(panel.api(f"files/{evidence.pk}/")),
    ):
        assert body(response) == f"<h1>{ANNS_WORDS}</h1>"
        assert response["Content-Type"] == "application/octet-stream"
        assert response["Content-Disposition"].startswith("attachment")
        assert response["X-Content-Type-Options"] == "nosniff"
        assert response["Content-Security-Policy"].startswith("sandbox")
    removals = [api(u).delete(panel.api(f"files/{evidence.pk}/")) for u in (panel.bob, panel.lead, panel.ann)]
    assert [response.status_code for response in removals] == [404, 403, 204]


def test_rows_cannot_be_reached_through_an_assessment_of_ones_own(cast, addresses, panel, api, as_user):
    own = api(cast.outsider).post("/api/v1/assessments/", {"name": "Mine", "unit": "Mine"}).json()["id"]
    client = as_user(cast.outsider)
    for route in OWN_ROUTES:
        if {"finding", "evidence_file"} & set(route.arguments):
            url = addresses[route.name].replace(panel.page(), f"/assessments/{own}/")
            assert admitted(client, {route.name: url}, ("get", *WRITES)) == set()


def test_nothing_but_actions_and_reassessments_can_be_written_once_it_is_final(panel, addresses, as_user):
    panel.finalise()
    sent = {"name": "X", "unit": "X", "target_level": 2, "lead": panel.lead.pk, "choice": "yes", "text": "X"}
    sent |= {"rating": "satisfied", "reason": "X", "kind": "strength", "area": "PR", "question": "PR-Q1"}
    as_json = {"data": sent | {"lead": "manager"}, "content_type": "application/json"}
    for user in (panel.lead, panel.ann):
        client = as_user(user)
        with CaptureQueriesContext(connection) as queries:
            for url in (url for name, url in addresses.items() if "reassess" not in name):
                client.post(url, sent | {"file": io.BytesIO(b"late")})
                for send in (client.put, client.patch, client.delete):
                    assert send(url, **as_json).status_code >= 400 or not url.startswith("/api/"), url
        assert [q["sql"] for q in queries if q["sql"].startswith(("INSERT", "UPDATE", "DELETE"))] == []


def test_the_team_takes_over_from_a_deactivated_lead(panel, api):
    User.objects.filter(pk=panel.lead.pk).update(is_active=False)
    assert api(panel.ann).patch(panel.api(), {"lead": "viewer"}).status_code == 403
    assert api(panel.teammate).patch(panel.api(), {"lead": "member"}).json()["role"] == "lead"
    assert "deactivated" in api(panel.teammate).patch(panel.api(), {"lead": "manager"}).json()["lead"][0]


def test_actions_follow_who_takes_part(panel, api):
    sent = {"area": "PR", "title": "Train moderators", "owner": "bob", "due_on": "2031-03-01"}
    assert "owner" in api(panel.teammate).post(panel.api("actions/"), sent | {"owner": "outsider"}).json()
    assert "area" in api(panel.teammate).post(panel.api("actions/"), sent | {"area": "DP"}).json()
    created = api(panel.teammate).post(panel.api("actions/"), sent).json()
    assert {name: created[name] for name in sent} == sent
    url = f"/api/v1/actions/{created['id']}/"
    changes = [api(user).patch(url, {"status": "in-progress"}) for user in (panel.ann, panel.bob, panel.lead)]
    assert [response.status_code for response in changes] == [403, 200, 200]

    api(panel.lead).patch(panel.api(), {"respondents": ["viewer"], "name": "Renamed"})
    assert api(panel.bob).get(url).status_code == 404
    action = api(panel.ann).get(url).json()
    assert (action["owner"], action["origin_label"]) == (None, "Assessment: Renamed")
