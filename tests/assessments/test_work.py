"""Evidence from the work: what it says, who sees it, and that it never rates."""

from datetime import date

import pytest

from apps.assessments.work import sources
from apps.inspections.models import Finding
from apps.measures.services import record
from apps.projects.models import Membership
from apps.quality import services as quality
from apps.quality.models import Evaluation, QualityModel
from tests.assessments.factories import make_panel
from tests.assessments.test_roles import readable
from tests.causal.samples import add_action, log_defects, make_analysis
from tests.inspections.factories import make_inspection
from tests.measures.factories import track
from tests.measures.test_organisation import ship
from tests.planning.factories import make_objective, make_release
from tests.quality.samples import SMALL
from tests.testruns.factories import make_run


def said(facts):
    return {fact.label: fact.text.replace("\N{NO-BREAK SPACE}", " ") for fact in facts}


def inspect(project, defects, **fields):
    inspection = make_inspection(project, **fields)
    Finding.objects.bulk_create(
        Finding(inspection=inspection, defect=d) for d in log_defects(project, defects)
    )


@pytest.fixture
def entries(api):
    return lambda panel, user: api(user).get(panel.api("work-evidence/")).json()["results"]


def test_each_source_stands_beside_its_areas_and_an_empty_log_is_not_a_zero(cast, entries, as_user):
    panel = make_panel(cast, target_level=5)
    found = entries(panel, panel.lead)
    assert {entry["source"]: entry["areas"] for entry in found} == {
        "inspections": ["PR"],
        "test-runs": ["PE"],
        "causal-analyses": ["DP"],
        "baselines": ["QP", "QM", "PC"],
        **{source: ["QP", "QM"] for source in ("control-limits", "objectives", "measures", "evaluations")},
    }
    browser = as_user(panel.lead)
    assert all(entry["facts"] == [] and browser.get(entry["url"]).status_code == 200 for entry in found)
    assert "Nothing is logged" in browser.get(panel.page("consolidation/PR/")).text
    assert "Evidence from the work" not in browser.get(panel.page("consolidation/TP/")).text


def test_an_iso_clause_shows_the_evidence_of_the_areas_that_it_maps_to(cast, entries):
    panel = make_panel(cast, "iso-9001", target_level=None)
    assert {entry["source"]: entry["areas"] for entry in entries(panel, panel.lead)} == {
        "inspections": ["4.10"],
        "test-runs": ["4.4", "4.10", "4.11", "4.12", "4.13"],
    }


def test_inspections(project):
    inspect(project, 3)  # 6 hours of preparation, and three people meeting for 2 hours
    inspect(project, 1, held_on=date(2025, 4, 1), meeting_hours=None)
    inspect(project, 9, kind="design", outcome="open")
    assert said(sources.inspections(project)) == {
        "Logged": "3 inspections from 3 Mar 2025 to 1 Apr 2025",
        "By kind": "2 code, 1 design",
        "Completed": "2, which found 4 defects, 0 of them rated major or critical",
        "Effort": "12 hours over 1 timed inspection",
    }


def test_test_runs(project):
    make_run(project, cases_run=40, cases_passed=30, lines_covered=1, lines_total=2)
    make_run(project, kind="load", exposure=90, unit="minutes")
    make_run(project, kind="field", exposure=1000)
    assert said(sources.test_runs(project)) == {
        "Logged": "2 runs on 3 Mar 2025",
        "By kind": "1 feature, 1 load",
        "Tested for": "7.5 hours",
        "Pass rate": "75 % of 40 cases in the week to 3 Mar 2025",
        "Line coverage": "50 % on 3 Mar 2025",
    }


def test_control_limits(project):
    inspect(project, 4, size=1000)
    assert said(sources.control_limits(project)) == {
        "Code, in lines": "No limits yet, after 1 completed inspection"
    }
    for _ in range(5):
        inspect(project, 4, size=1000)
    # A u chart about 4 reaches 3 * sqrt(4) either way, and only the sixth had five before it.
    assert said(sources.control_limits(project)) == {
        "Code, in lines": "0 to 10 defects per 1,000 lines (provisional). "
        "Outside a limit on density or rate: 0 of 1 checked."
    }


def test_an_objective_without_failure_data_is_not_shown_as_met(project):
    make_objective(make_release(project))
    make_release(project, "3.0")
    assert said(sources.objectives(project)) == {
        "Release 2.0": "All failures: at most 1 failure in 10 hours. No estimate."
    }


def test_measures_of_the_release_that_shipped_last(project):
    shipped = make_release(project, "1.0", released_on=date(2025, 1, 1))
    make_release(project, "2.0", planned_in=30)
    density, unmeasured = track(project, 2, at_most=2), track(project, 13)
    record(shipped, "ieee-2", {"inspections": [{"defects": 12, "size": 4}]}, None)
    facts = said(sources.measures(project))
    assert (facts["Tracked"], facts[f"{unmeasured} in 1.0"]) == ("2 measures, 1 with a target", "No value.")
    assert facts[f"{density} in 1.0"].startswith("3 ")
    assert facts[f"{density} in 1.0"].endswith("against a target of at most 2. Missed.")


def test_only_a_finalised_evaluation_shows_its_score(cast, project):
    model = QualityModel.objects.create(project=project, name="Small", attributes=SMALL.to_json())
    evaluation = Evaluation(project=project, release=make_release(project), own_model=model)
    quality.start_evaluation(evaluation, cast.manager, [cast.manager])
    quality.rate(evaluation.scorecards.get(), {key: {"score": 7, "note": ""} for key in "xyz"}, submit=True)
    assert said(sources.evaluations(project)) == {"Logged": "1 evaluation, 0 finalised"}
    quality.finalise(evaluation)
    assert said(sources.evaluations(project))["Release 2.0 by Small"] == "7 out of 10, with 100 % coverage"


def test_causal_analyses_with_their_actions_and_effect(project):
    for kind, before, after in (("Interface", 60, 6), ("Logic", 30, 30)):
        log_defects(project, before, kind, ago=200)
        log_defects(project, after, kind, ago=0)
    add_action(make_analysis(project, title="Mismatched calls"), done_ago=100)
    add_action(make_analysis(project, "Logic"))
    facts = said(sources.causal_analyses(project))
    assert facts["Logged"] == "2 analyses, with 1 of 2 preventive actions done"
    assert facts["Improved"].startswith("“Mismatched calls”.") and "90 % lower" in facts["Improved"]
    assert "still to be done" in facts["Too early to tell"]


def test_defects_say_what_is_open_and_how_much_is_classified(project):
    assert sources.defects(project) == []
    log_defects(project, 5, "Logic")
    first, second, third, *_ = project.defects.values_list("pk", flat=True)
    project.defects.update(status="open", resolution="", severity=None, cause=None, phase_found=None)
    project.defects.filter(pk=first).update(status="closed", resolution="duplicate")
    project.defects.filter(pk=second).update(severity=project.severities.filter(level=1).first())
    project.defects.filter(pk=third).update(status="closed", resolution="fixed", type=None)
    assert said(sources.defects(project)) == {
        "Logged": "4 defects",
        "Open": "3, of which 1 critical or major and 2 without a severity",
        "Classified": "75 % by type, 0 % by cause, 0 % by phase",
    }


def test_releases_are_set_against_their_planned_dates(project):
    project.releases.create(name="1.0", planned_on=date(2025, 1, 1), released_on=date(2025, 1, 11), size=4)
    project.releases.create(name="1.1", released_on=date(2025, 3, 1))
    assert said(sources.releases(project)) == {
        "Logged": "2 releases, 1 with a planned date and 1 with a size",
        "Release 1.0": "Shipped 10 days after its planned date",
    }


def test_baselines_pool_only_the_projects_that_the_viewer_may_open(cast, entries):
    panel = make_panel(cast, "cmmi-dev", projects=[cast.project, cast.other_project], target_level=4)
    Membership.objects.create(project=cast.other_project, user=panel.lead, role="viewer")
    for project in (cast.project, cast.other_project):
        for number in range(3):
            ship(project, f"1.{number}", 600 - 100 * number, before=9, escapes=1)
        log_defects(project, 1, ago=1)

    def pooled(user):
        found = [entry for entry in entries(panel, user) if entry["source"] == "baselines"]
        return [(e["projects"], e["areas"], said_of(e)["Removal efficiency"]) for e in found]

    def said_of(entry):
        return {fact["label"]: fact["text"].replace("\N{NO-BREAK SPACE}", " ") for fact in entry["facts"]}

    ((projects, areas, text),) = both = pooled(panel.lead)
    assert (projects, areas) == (["apollo", "gemini"], ["OPP", "QPM"])
    assert "centres on 90 % over 6 releases" in text
    ((projects, _, text),) = pooled(panel.teammate)
    assert projects == ["apollo"] and "So far: 3" in text
    panel.rate("REQM")
    panel.finalise()
    assert (pooled(panel.lead), pooled(panel.teammate)) == (both, [])


def test_evidence_never_rates(panel, project, api):
    before = api(panel.lead).get(panel.api("result/")).json()
    inspect(project, 3)
    make_run(project)
    assert api(panel.lead).get(panel.api("result/")).json() == before


@pytest.mark.parametrize("final", [False, True])
def test_nothing_is_shown_from_a_project_that_the_viewer_may_not_open(cast, as_user, final):
    panel = make_panel(cast, projects=[cast.project, cast.other_project])
    make_run(cast.other_project, unit="gemini-widgets")
    panel.rate("RM")
    if final:
        panel.finalise()
    pages = ("questionnaire/PE/", "consolidation/PE/", "report/", "export/")
    urls = [*map(panel.page, pages), panel.api("work-evidence/"), panel.api("export/")]
    browser = as_user(panel.teammate)

    def showing(word):
        return [url for url in urls if word in readable(browser.get(url)).lower()]

    assert showing("gemini") == []
    Membership.objects.create(project=cast.other_project, user=panel.teammate, role="viewer")
    assert showing("6 gemini-widgets") == urls


def test_finalising_freezes_the_evidence_and_deleting_the_project_withdraws_it(panel, project, entries):
    inspect(project, 3)
    panel.rate("RM")
    before = entries(panel, panel.lead)
    panel.finalise()
    inspect(project, 5)
    assert entries(panel, panel.lead) == before
    assert entries(panel.reassessed(), panel.lead) != before
    project.delete()
    assert entries(panel, panel.lead) == []
