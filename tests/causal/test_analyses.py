import pytest

from apps.actions.models import Action
from apps.causal.models import CausalAnalysis, PreventiveAction
from apps.defects.models import Defect
from apps.projects.models import Component
from tests.causal.samples import add_action, add_cause, days_ago, log_defects, make_analysis

ANALYSES, ACTIONS = "/api/v1/projects/apollo/causal-analyses/", "/api/v1/projects/apollo/preventive-actions/"


def test_the_api_starts_an_analysis_from_a_bars_id(cast, api):
    log_defects(cast.project, 1, phase_found=cast.project.phases.get(name="Field"))
    client = api(cast.member)
    bar = client.get("/api/v1/projects/apollo/pareto/?by=phase_found").json()["results"][0]
    made = client.post(
        ANALYSES, {"by": "phase_found", "targets": [bar["id"]], "major_causes": ["Tests"]}
    ).json()
    assert made["title"] == "Too many defects found in Field"
    assert [c["text"] for c in client.get(f"{ANALYSES}{made['id']}/fishbone/").json()["causes"]] == ["Tests"]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"targets": []}, "targets"),
        ({"targets": [10**30]}, "targets"),
        ({"by": "cause"}, "targets"),
        ({"defect_filter": "colour=red"}, "defect_filter"),
        ({"defect_filter": "release=%00"}, "defect_filter"),
        ({"defect_filter": "&" * 4000 + "found_to=1"}, "defect_filter"),
        ({"before_from": "0001-01-01"}, "before_from"),
        ({"before_from": "2020-02-02", "after_until": "2020-01-01"}, "after_until"),
        ({"exposure": "entered"}, "exposure_unit"),
        ({"exposure_before": "NaN"}, "exposure_before"),
    ],
)
def test_bad_settings_are_refused_by_name(cast, api, change, field):
    response = api(cast.member).patch(f"{ANALYSES}{make_analysis(cast.project).pk}/", change)
    assert response.status_code == 400 and field in response.json()


def test_another_projects_category_cannot_be_targeted(cast, api):
    foreign = cast.other_project.defect_types.first()
    assert list(api(cast.member).post(ANALYSES, {"targets": [foreign.pk]}).json()) == ["targets"]


def test_an_action_is_tied_to_causes_and_shows_in_my_work_as_overdue(cast, as_user):
    analysis = make_analysis(cast.project)
    cause = add_cause(analysis, "No contract")
    client, url = as_user(cast.member), f"{analysis.get_absolute_url()}actions/new/"
    form = {
        "title": "Write one",
        "owner": cast.member.pk,
        "due_on": days_ago(1),
        "effort_hours": 8,
        "status": "open",
    }
    assert "Tick the root causes" in client.post(url, form).text
    page = client.post(url, form | {"causes": [cause]}, follow=True)
    assert [(node.text, actions) for node, actions in page.context["ranking"]] == [("No contract", 1)]
    for address in ("/my-work/", "/actions/"):
        assert all(text in client.get(address).text for text in ("Write one", "Overdue", analysis.title))
    assert "No contract" in client.get(Action.objects.get().get_absolute_url()).text


def test_the_api_ties_an_action_to_causes_of_its_own_analysis_only(cast, api):
    analysis, sibling, foreign = (make_analysis(p) for p in (cast.project, cast.project, cast.other_project))
    client = api(cast.member)
    body = {
        "analysis": analysis.pk,
        "title": "Act",
        "owner": "manager",
        "causes": [analysis.causes.first().pk],
    }
    refused = [
        {"causes": []},
        {"causes": ["x"]},
        {"causes": [sibling.causes.first().pk]},
        {"analysis": foreign.pk},
        {"analysis": 10**30},
        {"owner": "outsider"},
    ]
    assert [list(client.post(ACTIONS, body | change).json()) for change in refused] == [
        list(c) for c in refused
    ]
    made = client.post(ACTIONS, body).json()
    assert (made["project"], made["origin_url"]) == ("apollo", f"{analysis.get_absolute_url()}actions/")
    assert list(client.patch(f"{ACTIONS}{made['id']}/", {"analysis": sibling.pk}).json()) == ["analysis"]
    assert client.patch(f"{ACTIONS}{made['id']}/", {"status": "done"}).json()["completed_on"] == str(
        days_ago(0)
    )
    assert client.get(f"/api/v1/actions/{made['id']}/").json()["status"] == "done"
    counts = [
        client.get(f"{ACTIONS}?analysis={pk}").json()["count"] for pk in (analysis.pk, sibling.pk, 10**30)
    ]
    assert counts == [1, 0, 0]


def test_actions_follow_their_analysis_when_it_is_renamed_or_deleted(cast, api):
    analysis = make_analysis(cast.project)
    log_defects(cast.project, 1, "Interface")
    add_action(analysis)
    client = api(cast.member)
    client.patch(f"{ANALYSES}{analysis.pk}/", {"title": "Mismatches"})
    assert Action.objects.get().origin_label == "Causal analysis: Mismatches"
    client.delete(f"{ANALYSES}{analysis.pk}/")
    assert (Action.objects.count(), PreventiveAction.objects.count(), Defect.objects.count()) == (0, 0, 1)


def test_a_filter_whose_component_is_gone_is_reported_and_can_be_removed(cast, as_user):
    component = Component.objects.create(project=cast.project, name="Core")
    analysis = make_analysis(cast.project, defect_filter=f"component={component.pk}&level=1")
    add_action(analysis, 30)
    client, url = as_user(cast.member), analysis.get_absolute_url()
    assert "(Severity: Critical; Component: Core)" in client.get(url).text
    component.delete()
    for step in ("triage", "effect", "report"):
        assert "The defect filter does not hold" in client.get(f"{url}{step}/").text
    client.post(f"{url}edit/", {"title": "Kept", "targets": analysis.targets, "drop_filter": "on"})
    assert CausalAnalysis.objects.values_list("title", "defect_filter").get() == ("Kept", "")
