from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from apps.defects.models import Defect
from apps.defects.services import change_defect
from apps.projects.models import Release
from apps.testruns import triage
from apps.testruns.services import add_failure
from tests.defects.factories import make_defect
from tests.defects.pages import fields_of
from tests.testruns.factories import make_run
from tests.testruns.test_history import CI

API, LOG = "/api/v1/projects/apollo/", "/projects/apollo/defects/"
OFFER = "It has failed again"


def ago(days):
    return timezone.now() - timedelta(days)


def closed(project, resolution="fixed", **fields):
    return make_defect(
        project, status="closed", resolution=resolution, found_at=ago(9), closed_at=ago(5), **fields
    )


def marks(defect):
    defect.refresh_from_db()
    assert Defect.objects.failing_again().contains(defect) == defect.is_failing_again
    return defect.is_failing_again, defect.regression


@pytest.mark.parametrize(
    ("resolution", "days_ago", "expected"),
    [
        ("fixed", 1, (True, True)),
        ("fixed", 7, (False, False)),
        ("not-reproducible", 1, (True, False)),
        ("wont-fix", 1, (False, False)),
    ],
)
def test_only_a_failure_after_the_fix_is_a_regression(cast, api, resolution, days_ago, expected):
    defect = closed(cast.project, resolution)
    api(cast.member).post(f"{API}defect-occurrences/", {"defect": defect.pk, "occurred_at": ago(days_ago)})
    assert (defect.occurrences.count(), marks(defect)) == (1, expected)


def test_a_report_from_the_duplicate_hint_keeps_what_was_typed_and_offers_to_reopen(cast, api, as_user):
    member, defect = as_user(cast.member), closed(cast.project, title="Printing crashes", release="2.0")
    assert 'name="same_as" value="1"' in member.get(f"{LOG}similar/?title=Printing crashes").text
    report = {
        "title": "Crash again",
        "description": "Steps",
        "file": SimpleUploadedFile("a.txt", b"x"),
        "same_as": 1,
    }
    assert OFFER in member.post(f"{LOG}new/", report, follow=True).text
    kept = (defect.occurrences.get().note, defect.comments.get().text, defect.attachments.get().name)
    assert (Defect.objects.count(), kept) == (1, ("Crash again", "Steps", "a.txt"))
    cautions = api(cast.viewer).get(f"{API}releases/{defect.release_id}/readiness/").json()["cautions"]
    assert "not yet reopened: #1." in cautions[0]["text"]
    assert (
        len(api(cast.viewer).get(f"{API}defects/?failed_again=true&regression=true").json()["results"]) == 1
    )

    member.post(f"{LOG}1/", {"action": "reopen", "seen": "closed"})
    assert (marks(defect), defect.status) == ((False, True), "open")
    change_defect(defect, None, {"status": "resolved"})
    assert OFFER not in member.get(f"{LOG}1/").text


@pytest.mark.parametrize("was_regression", [False, True])
def test_keeping_it_closed_takes_back_only_this_failures_mark(cast, api, was_regression):
    defect, member = closed(cast.project, regression=was_regression), api(cast.member)
    add_failure(make_run(cast.project, cast.project.today()), defect, cast.member)
    assert marks(defect) == (True, True)
    assert member.post(f"{API}defects/{defect.pk}/keep-closed/").json()["failed_again"] is False
    assert marks(defect) == (False, was_regression)
    assert member.post(f"{API}defects/{defect.pk}/keep-closed/").status_code == 400


def test_a_failure_in_a_release_without_the_fix_is_expected(cast):
    project, today = cast.project, cast.project.today()
    defect = closed(project, release="2.0", target_release="2.1")
    shipped = Release.objects.create(project=project, name="Autumn", released_on=today - timedelta(30))
    for release in (defect.release, shipped):
        add_failure(make_run(project, today, release=release), defect, None)
    assert marks(defect) == (False, False)
    add_failure(make_run(project, today, release=defect.target_release), defect, None)
    assert marks(defect) == (True, True)


def test_a_tied_test_that_fails_in_ci_marks_it_even_when_no_occurrence_is_added(cast, api, monkeypatch):
    ci = CI(api(cast.member), cast.project)
    ci.tie(ci.builds("-", ago=2)[0])
    defect = change_defect(Defect.objects.get(), None, {"status": "closed"})
    monkeypatch.setattr(triage, "MAX_AUTOMATIC_OCCURRENCES", 0)
    ci.builds("+~")
    assert marks(defect) == (False, False)
    ci.builds("-")
    assert (marks(defect), defect.occurrences.count()) == ((True, True), 0)


def test_the_form_proposes_a_release_only_where_it_is_no_guess(cast, as_user):
    def proposed(user):
        return names.get(fields_of(as_user(user).get(f"{LOG}new/"))["release"])

    project, today = cast.project, cast.project.today()
    Release.objects.create(project=project, name="3.4.13", released_on=today)
    Release.objects.create(project=project, name="3.4.14")
    Release.objects.create(project=project, name="3.5.5", starts_on=today + timedelta(1))
    names = {str(release.pk): release.name for release in project.releases.all()}
    assert proposed(cast.member) == "3.4.14"
    project.releases.update(starts_on=None)
    assert proposed(cast.member) is None
    for release in ("3.4.14", "3.5.5", "3.4.13"):
        make_defect(project, user=cast.member, release=release)
    assert (proposed(cast.member), proposed(cast.manager)) == ("3.5.5", None)
