import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.defects.models import Defect
from tests.defects.factories import make_defect

ROOT = "/api/v1/projects/apollo/"
LOG = f"{ROOT}defects/"


@pytest.fixture
def member(cast, api):
    return api(cast.member)


@pytest.mark.parametrize("encoding", ["json", "multipart"])
def test_a_title_is_enough(member, encoding):
    response = member.post(LOG, {"title": "It broke"}, format=encoding)
    body = response.json()
    assert (response.status_code, body["number"], body["reporter"], body["open"]) == (201, 1, "member", True)
    assert body["found_at"] and body["names"]["severity"] is None


def test_categories_go_by_id_or_name_and_a_date_may_be_unknown(project, member):
    release = make_defect(project, release="2").release
    sent = {"title": "x", "severity": "critical", "release": "2", "assignee": "manager", "found_at": None}
    body = member.post(LOG, sent | {"cause": project.defect_causes.get(name="Slip").pk}).json()
    assert (body["names"]["severity"], body["names"]["cause"], body["release"]) == (
        "Critical",
        "Slip",
        release.pk,
    )
    assert body["found_at"] is None


def test_rows_and_people_of_another_project_are_refused(cast, member):
    theirs = make_defect(cast.other_project, severity="Major")
    sent = {"title": "x", "severity": theirs.severity_id, "duplicate_of": theirs.pk, "assignee": "outsider"}
    assert set(member.post(LOG, sent).json()) == {"severity", "duplicate_of", "assignee"}
    assert list(member.post(f"{ROOT}defect-comments/", {"defect": theirs.pk, "text": "x"}).json()) == [
        "defect"
    ]


@pytest.mark.parametrize(
    "field",
    ["title", "severity", "duplicate_of", "assignee", "fix_hours", "found_at", "status", "external_url"],
)
def test_odd_values_are_refused_by_name(member, field):
    odd = ['"a\\u0000"', '"\\ud800"', "[1]", '{"a": 1}', "true" if field != "fix_hours" else '"nan"']
    odd += (
        []
        if field == "title"
        else ["1e999", "9" * 400, '"0001-01-01T00:00:00+14:00"', '"9999-12-31T23:59:59-12:00"']
    )
    for value in odd:
        body = json.dumps({"title": "x", field: "?"}).replace('"?"', value)
        response = member.post(LOG, body, content_type="application/json")
        assert (response.status_code, list(response.json())) == (400, [field]), value


def test_a_stale_version_gets_409_with_the_defect_as_it_stands(project, member):
    url = f"{LOG}{make_defect(project).pk}/"
    assert member.patch(url, {"title": "First", "version": 1}).json()["version"] == 2
    conflict = member.patch(url, {"title": "Second", "version": 1})
    assert (conflict.status_code, conflict.json()["current"]["title"]) == (409, "First")


def test_what_is_read_can_be_put_back_with_a_change(project, member):
    defect = make_defect(project, severity="Major", status="closed")
    url = f"{LOG}{defect.pk}/"
    assert member.put(url, member.get(url).json() | {"status": "open"}).json()["closed_at"] is None
    changes = member.get(f"{ROOT}defect-changes/?defect={defect.pk}").json()["results"]
    assert [(row["field"], row["author"]) for row in changes] == [
        (field, "member") for field in ("status", "resolution", "closed_at")
    ]


def test_the_list_filters_sorts_and_hints(project, member):
    for title in ("Beta report prints blank", "alpha report is slow", "Unrelated"):
        make_defect(project, title)
    assert [row["number"] for row in member.get(f"{LOG}?q=report&sort=title").json()["results"]] == [2, 1]
    assert [member.get(f"{LOG}?{query}").status_code for query in ("sort=x", "severity=x")] == [400, 400]
    assert [row["number"] for row in member.get(f"{LOG}similar/?title=blank+report").json()["results"]] == [1]


def test_bulk_changes_only_the_fields_sent(cast, member):
    ids = [make_defect(cast.project, type="Data", assignee=cast.member).pk for _ in range(2)]
    assert member.post(f"{LOG}bulk/", {"ids": ids}).status_code == 400
    assert member.post(f"{LOG}bulk/", {"ids": ids, "severity": "Major"}).json()["changed"] == 2
    assert (
        member.post(f"{LOG}bulk/", {"ids": ids, "cause": "Slip"}, format="multipart").json()["changed"] == 2
    )
    assert set(Defect.objects.values_list("severity__name", "type__name", "assignee")) == {
        ("Major", "Data", cast.member.pk)
    }


def test_comments_failures_and_files(project, member):
    defect = {"defect": make_defect(project).pk}
    assert member.post(f"{ROOT}defect-comments/", defect | {"text": "Seen"}).json()["author"] == "member"
    assert member.post(f"{ROOT}defect-occurrences/", defect).status_code == 201
    file = {"file": SimpleUploadedFile("log.txt", b"trace")}
    attached = member.post(f"{ROOT}defect-attachments/", defect | file, format="multipart").json()
    assert (attached["name"], attached["size"], "file" in attached) == ("log.txt", 5, False)
    assert (
        b"".join(member.get(f"{ROOT}defect-attachments/{attached['id']}/file/").streaming_content) == b"trace"
    )
    assert member.get(f"{ROOT}defect-comments/?defect={'9' * 30}").json()["count"] == 0


def test_a_manager_alone_deletes_and_can_move_a_categorys_defects(cast, api, member):
    defect, manager = make_defect(cast.project, type="Data"), api(cast.manager)
    url, logic = f"{ROOT}defect-types/{defect.type_id}/", cast.project.defect_types.get(name="Logic")
    assert member.delete(url).status_code == member.delete(f"{LOG}{defect.pk}/").status_code == 403
    assert manager.delete(f"{url}?move_to={defect.type_id}").status_code == 400
    assert manager.delete(f"{url}?move_to={logic.pk}").status_code == 204
    assert Defect.objects.get().type == logic
    assert manager.delete(f"{LOG}{defect.pk}/").status_code == 204


def test_a_new_defect_is_answered_with_its_own_lists_only(project, member):
    release = make_defect(project, release="2").release
    body = member.post(LOG, {"title": "x", "also_affects": ["2"], "labels": []}, format="json").json()
    assert (body["also_affects"], body["also_fixed_in"], body["labels"]) == ([release.pk], [], [])
    assert member.get(f"{LOG}{body['id']}/").json()["names"] == body["names"]


@pytest.mark.django_db(transaction=True)
def test_logging_in_a_burst_takes_few_queries(member, monkeypatch):
    monkeypatch.setattr("apps.jobs.services.send_message", lambda *message: True)  # so the jobs go on waiting
    member.post(LOG, {"title": "The first"})
    with CaptureQueriesContext(connection) as queries:
        assert member.post(LOG, {"title": "The second"}).status_code == 201
    assert (
        len([query for query in queries if query["sql"] not in ("BEGIN", "BEGIN IMMEDIATE", "COMMIT")]) == 11
    )
