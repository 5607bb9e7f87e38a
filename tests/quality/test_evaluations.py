import csv
import io
from datetime import date
from importlib import import_module

import openpyxl
import pytest
from django.apps import apps

from apps.measures.services import record
from apps.projects.models import Release
from apps.quality import services
from apps.quality.models import Evaluation, QualityModel
from apps.quality.results import result_of
from tests.measures.factories import track
from tests.quality.samples import SMALL, measure_with_value

API = "/api/v1/projects/apollo"


@pytest.fixture
def model(project):
    return QualityModel.objects.create(project=project, name="Small", attributes=SMALL.to_json())


@pytest.fixture
def start(cast, model):
    def start(release="1.0", month=1, **fields):
        release, _ = Release.objects.get_or_create(
            project=cast.project, name=release, planned_on=date(2026, month, 1)
        )
        evaluation = Evaluation(project=cast.project, release=release, own_model=model, **fields)
        return services.start_evaluation(evaluation, cast.manager, [cast.manager, cast.member])

    return start


@pytest.fixture
def rate(api):
    def rate(user, evaluation, submit=True, note="", **scores):
        ratings = {key: {"score": score, "note": note} for key, score in scores.items()}
        return api(user).post(f"{address(evaluation)}scorecard/", {"ratings": ratings, "submit": submit})

    return rate


def address(evaluation):
    return f"{API}/quality-evaluations/{evaluation.pk}/"


def attributes(result):
    return {entry["key"]: entry for entry in result["attributes"]}


def test_the_standard_models_are_offered_by_slug(cast, api):
    listed = api(cast.outsider).get("/api/v1/quality-models/").json()["results"]
    assert [model["slug"] for model in listed] == ["mccall", "boehm", "dunn", "iso-9126", "iso-25010"]
    assert api(cast.outsider).get("/api/v1/quality-models/dunn/").json() == listed[2]


def test_two_raters_give_a_score_its_coverage_their_disagreement_and_the_best_gain(
    cast, start, rate, api, as_user
):
    evaluation = start(targets={"overall": 7.5})
    rate(cast.member, evaluation, x=4, y=8)
    rate(cast.manager, evaluation, x=8, y=7)
    result = api(cast.viewer).get(f"{address(evaluation)}result/").json()
    assert (result["score"], result["coverage"]) == (7.21875, 0.875)
    assert [rater["score"] for rater in result["raters"]] == [7.1875, 7.25]
    assert [attributes(result)[key]["possible_gain"] for key in "xyz"] == [0.75, 2.03125, None]
    page = as_user(cast.viewer).get(evaluation.get_absolute_url()).text
    for words in (
        "scores 7.22 out of 10",
        "Below target",
        "X: 4 points apart",
        "Improving “Y”",
        "1 of 3 criteria has",
    ):
        assert words in page
    assert "Y: 1 points apart" not in page


def test_nobody_sees_a_draft_and_a_rater_sees_nothing_before_submitting(cast, start, rate, api, as_user):
    evaluation = start()
    page = evaluation.get_absolute_url()
    rate(cast.member, evaluation, x=3, note="members note")
    rate(cast.manager, evaluation, submit=False, x=9, note="managers draft")
    assert api(cast.manager).get(f"{address(evaluation)}result/").status_code == 403
    assert as_user(cast.manager).get(f"{page}export.xlsx").status_code == 403
    assert (
        "members note"
        not in as_user(cast.manager).get(page).text + as_user(cast.manager).get(f"{page}rate/").text
    )
    assert api(cast.manager).get(address(evaluation)).json()["score"] is None
    for other in (cast.member, cast.viewer, cast.administrator):
        seen = api(other).get(f"{address(evaluation)}result/")
        assert seen.json()["score"] == 3 and "managers draft" not in seen.text + as_user(other).get(page).text

    rate(cast.manager, evaluation)
    assert "members note" in as_user(cast.manager).get(page).text
    assert rate(cast.manager, evaluation, x=3).json()["revised_at"]
    assert "revised after seeing the others" in as_user(cast.viewer).get(page).text


def test_only_raters_rate_and_only_the_lead_or_a_manager_sets_up(cast, start, rate, api, as_user):
    evaluation = start()
    assert rate(cast.administrator, evaluation, x=5).status_code == 403
    member = api(cast.member)
    assert member.patch(address(evaluation), {"targets": {"a": 1}}).status_code == 403
    assert member.post(f"{address(evaluation)}finalise/").status_code == 403
    assert member.delete(address(evaluation)).status_code == 403
    for page in ("raters", "targets", "finalise", "delete", "measured/new"):
        assert as_user(cast.member).post(f"{evaluation.get_absolute_url()}{page}/").status_code == 403
    fields = {"release": evaluation.release_id, "standard_model": "dunn", "raters": ["member"]}
    own = member.post(f"{API}/quality-evaluations/", fields).json()
    changed = member.patch(f"{API}/quality-evaluations/{own['id']}/", {"raters": ["manager"]}).json()
    assert (changed["lead"], changed["raters"], changed["model_name"]) == ("member", ["manager"], "Dunn")


def test_bad_input_names_its_cause_and_changes_nothing(cast, start, rate, api):
    evaluation, manager = start(), api(cast.manager)
    assert "less than or equal to 10" in rate(cast.member, evaluation, x=11).text
    assert "“a” is not a criterion" in rate(cast.member, evaluation, a=5).json()["ratings"][0]
    assert "at least one criterion" in rate(cast.member, evaluation, x=None).text
    assert "Nothing is scored yet" in manager.post(f"{address(evaluation)}finalise/").text
    assert "from 0 to 10" in manager.patch(address(evaluation), {"targets": {"a": 12}}).text
    assert "member or manager role" in manager.patch(address(evaluation), {"raters": ["viewer"]}).text
    rate(cast.member, evaluation, submit=False, x=5)
    assert "has begun rating" in manager.patch(address(evaluation), {"raters": []}).text
    assert manager.get(address(evaluation)).json()["raters"] == ["manager", "member"]
    assert "An open evaluation" in manager.delete(f"{API}/quality-models/{evaluation.own_model_id}/").text


def test_a_bound_criterion_follows_its_measure_and_without_a_value_is_left_out(cast, start, rate, api):
    first, manager = start(), api(cast.manager)
    measure = measure_with_value(first.release, 2)
    binding = {"evaluation": first.pk, "criterion": "x", "measure": measure.pk, "worst": 5, "target": 1}
    assert "must differ" in manager.post(f"{API}/quality-bindings/", binding | {"target": 5}).text
    assert manager.post(f"{API}/quality-bindings/", binding).status_code == 201
    assert "already has a measure" in manager.post(f"{API}/quality-bindings/", binding).text
    rate(cast.member, first, x=1)
    assert api(cast.viewer).get(f"{address(first)}result/").json()["score"] == 7.5

    second = start("2.0", month=2)
    rate(cast.member, second, y=4)
    result = api(cast.viewer).get(f"{address(second)}result/").json()
    assert (result["score"], attributes(result)["x"]["score"]) == (4, None)
    assert attributes(result)["x"]["measure"]["value"] is None


def test_a_finalised_evaluation_never_changes(cast, start, rate, api, model, as_user):
    evaluation, manager = start(), api(cast.manager)
    measure = measure_with_value(evaluation.release, 2)
    evaluation.bindings.create(criterion="z", measure=measure, worst=5, target=1)
    rate(cast.member, evaluation, x=4, y=8)
    before = api(cast.viewer).get(f"{address(evaluation)}result/").json()
    assert manager.post(f"{address(evaluation)}finalise/").json()["score"] == before["score"] == 7.1875

    assert "finalised" in rate(cast.manager, evaluation, x=1).text
    assert "finalised" in manager.patch(address(evaluation), {"targets": {}}).text
    assert "finalised" in manager.delete(address(evaluation)).text
    assert manager.delete(f"{API}/releases/{evaluation.release_id}/").status_code == 400
    manager.patch(f"{API}/releases/{evaluation.release_id}/", {"name": "Renamed"})
    measure.delete()
    assert manager.delete(f"{API}/quality-models/{model.pk}/").status_code == 204
    assert manager.get(f"{address(evaluation)}result/").json() == before
    assert "Release 1.0 scores 7.19" in as_user(cast.manager).get(evaluation.get_absolute_url()).text


def test_a_release_is_compared_with_earlier_ones_and_inherits_their_targets(
    cast, start, rate, api, model, as_user
):
    for name, month, score in (("3.0", 3, 9), ("1.0", 1, 5)):
        other = start(name, month, targets={"a": 6})
        rate(cast.member, other, x=score)
        services.finalise(other)
    services.reshape_model(model, lambda hierarchy: hierarchy.with_weights({("a", "x"): 2}))
    evaluation = start("2.0", 2)
    rate(cast.member, evaluation, x=6.5, y=6.5)
    (earlier,) = api(cast.viewer).get(f"{address(evaluation)}result/").json()["earlier"]
    assert (earlier["release"], earlier["scores"]["a"], earlier["model_changed"]) == ("1.0", 5, True)
    page = as_user(cast.viewer).get(evaluation.get_absolute_url()).text
    assert "+1.50" in page and "Met" in page


def test_exports_leave_the_unrated_empty_and_keep_notes_as_text(cast, start, rate, as_user):
    evaluation = start()
    rate(cast.member, evaluation, x=4, note="=1+1")
    viewer, page = as_user(cast.viewer), evaluation.get_absolute_url()
    rows = csv.DictReader(io.StringIO(viewer.get(f"{page}export.csv").content.decode("utf-8-sig")))
    assert {row["Attribute"]: row["Score"] for row in rows if row["Attribute"] in "XZ"} == {
        "X": "4.0",
        "Z": "",
    }
    note = openpyxl.load_workbook(io.BytesIO(viewer.get(f"{page}export.xlsx").content))["Ratings"]["D2"]
    assert (note.value, note.data_type) == ("=1+1", "s")


def test_a_team_copies_a_model_and_changes_it_on_its_pages(cast, as_user):
    member = as_user(cast.member)
    page = member.post("/projects/apollo/quality/models/new/", {"source": "dunn", "name": "Ours"})["Location"]
    member.post(f"{page}new-attribute/", {"name": "Logging", "parents": ["maintainability", "reliability"]})
    member.post(f"{page}attributes/readability/", {"name": "Clear code", "parents": ["maintainability"]})
    member.post(f"{page}attributes/adaptability/", {"remove": ""})
    weights = {field.name: field.initial for field in member.get(f"{page}weights/").context["form"]}
    member.post(f"{page}weights/", weights | {"overall.reliability": 4})
    ours = QualityModel.objects.get().hierarchy
    assert ours["overall"].parts == {"reliability": 4, "usability": 1, "maintainability": 1}
    assert [ours[key].name for key in ours["maintainability"].parts] == [
        "Modularity",
        "Clear code",
        "Logging",
    ]
    refused = member.post(f"{page}weights/", dict.fromkeys(weights, 0))
    assert "needs a part with a weight above zero" in refused.text


def test_a_program_copies_a_model_and_replaces_its_attributes(cast, api):
    member = api(cast.member)
    made = member.post(f"{API}/quality-models/", {"name": "Ours", "copy_of": "boehm"}).json()
    assert len(made["attributes"]) == 1 + 2 + 7 + 15
    own = f"{API}/quality-models/{made['id']}/"
    assert "required" in member.patch(own, {"attributes": [{"key": "overall"}]}).text
    assert member.patch(own, {"attributes": SMALL.to_json()}).json()["attributes"] == SMALL.to_json()


@pytest.mark.parametrize(
    ("targets", "scores", "verdict", "words"),
    [
        ({"overall": 7, "b": 7}, {"x": 9, "y": 9, "z": 9}, "met", "Target met"),
        ({"overall": 7, "b": 7}, {"x": 9, "y": 9, "z": 1}, "partly-missed", "B, 5.00 against 7"),
        ({"overall": 7, "z": 7}, {"x": 9, "y": 9}, "incomplete", "Z, which has no score"),
        ({"overall": 7}, {"x": 9}, "incomplete", "B, which has no score"),
        ({"a": 7}, {"x": 9, "z": 9}, "incomplete", "A, of which only 25\xa0% is scored"),
        ({}, {"x": 9}, "no-target", "No target"),
    ],
)
def test_a_good_mean_hides_neither_a_miss_nor_a_gap(
    cast, start, rate, api, as_user, targets, scores, verdict, words
):
    evaluation = start(targets=targets)
    rate(cast.member, evaluation, **scores)
    services.finalise(evaluation)
    assert api(cast.viewer).get(f"{address(evaluation)}result/").json()["verdict"] == verdict
    page = as_user(cast.viewer).get(evaluation.get_absolute_url()).text
    assert words in page and ("Target met" in page) == (verdict == "met")


def test_the_scorecard_words_its_scale(cast, start, as_user):
    page = as_user(cast.member).get(f"{start().get_absolute_url()}rate/").text
    assert '<option value="6">Adequate</option>' in page and 'list="anchors"' in page


@pytest.fixture
def covered(cast, start):
    """An evaluation whose release has 7 of 9 functions tested, and what would bind a criterion to that."""
    evaluation = start()
    record(evaluation.release, "ieee-5", {"tested": 7, "total": 9}, None)
    return evaluation, {"evaluation": evaluation.pk, "criterion": "x", "measure": track(cast.project, 5).pk}


@pytest.mark.parametrize(
    ("way", "worst", "target"),
    [("page", "50", "90"), ("page", "50,0 %", "90%"), ("api", 0.5, 0.9), ("api", 50, 90)],
)
def test_a_share_is_bound_as_it_is_shown_and_programs_keep_their_fractions(
    cast, covered, api, as_user, way, worst, target
):
    evaluation, fields = covered
    browser, page = as_user(cast.manager), evaluation.get_absolute_url()
    client, url = (
        (browser, f"{page}measured/new/")
        if way == "page"
        else (api(cast.manager), f"{API}/quality-bindings/")
    )
    client.post(url, fields | {"worst": worst, "target": target})
    assert result_of(evaluation)["score"] == pytest.approx(6.944, abs=1e-3)
    binding = evaluation.bindings.get(worst=0.5, target=0.9)
    assert (
        browser.get(f"/projects/apollo/quality/measured/{binding.pk}/").context["form"]["worst"].value()
        == "50 %"
    )
    assert "50 % scores 0, and 90 % scores 10" in as_user(cast.viewer).get(page).text


def test_impossible_and_ambiguous_values_are_refused(cast, covered, api, as_user):
    evaluation, fields = covered
    density = {"measure": measure_with_value(evaluation.release, 2).pk}
    browser, program = as_user(cast.manager), api(cast.manager)
    for change, words in (
        ({"target": "120"}, "cannot be above 100 %"),
        ({"worst": "-5"}, "cannot be below 0 %"),
        ({"worst": "0.5", "target": "0.9"}, "Enter 90 %, or 0.9 %"),
        ({"worst": "many"}, "field-error"),
        (density | {"target": "-1"}, "cannot be below 0"),
        (density | {"target": "5 %"}, "is not a percentage"),
    ):
        sent = fields | {"worst": "50", "target": "90"} | change
        assert words in browser.post(f"{evaluation.get_absolute_url()}measured/new/", sent).text
    for worst, target, words in ((0.5, 1.2, "above 100 %"), (50, 120, "above 100 %"), (0.5, 90, "both as")):
        assert (
            words
            in program.post(f"{API}/quality-bindings/", fields | {"worst": worst, "target": target}).text
        )
    assert not evaluation.bindings.exists()


def test_an_upgrade_reads_stored_percentages_as_such_and_leaves_the_rest(covered):
    evaluation, fields = covered
    density = measure_with_value(evaluation.release, 2).pk
    stored = {"x": (fields["measure"], 50, 90), "y": (fields["measure"], 0.5, 0.9), "z": (density, 10, 2)}
    for criterion, (measure, worst, target) in stored.items():
        evaluation.bindings.create(criterion=criterion, measure_id=measure, worst=worst, target=target)
    frozen = services.finalise(evaluation).frozen_result
    import_module("apps.quality.migrations.0002_percentages_as_shares").percentages_as_shares(apps, None)
    assert list(evaluation.bindings.values_list("worst", "target")) == [(0.5, 0.9), (0.5, 0.9), (10, 2)]
    assert Evaluation.objects.get().frozen_result == frozen
