from datetime import UTC, datetime

import pytest

from apps.defects import bulk, bulk_edits
from apps.defects.custom.services import save_field
from apps.defects.models import BulkEdit, CustomField, Defect
from apps.defects.services import change_defect, delete_defect, labels_named
from tests.defects.factories import make_defect
from tests.defects.pages import fields_of, words_of

API, LOG = "/api/v1/projects/apollo/", "/projects/apollo/defects/"


@pytest.fixture
def edit(cast, api):
    """`edit(defects, **values)` makes a bulk edit as the member, and gives a function that undoes it."""

    def make(defects, **values):
        reply = api(cast.member).post(f"{API}defects/bulk/", {"ids": [row.pk for row in defects], **values})
        assert reply.status_code == 200, reply.text
        return lambda user=cast.member: api(user).post(
            f"{API}defect-bulk-edits/{reply.json()['bulk_edit']}/undo/"
        )

    return make


def labels():
    return [[label.name for label in defect.labels.all()] for defect in Defect.objects.order_by("number")]


def test_undoing_gives_each_defect_back_what_it_had(cast, api, edit):
    project, closed = cast.project, datetime(2024, 5, 6, 7, 8, 9, 123456, UTC)
    save_field(CustomField(project=project, name="Votes", kind="number"), None)
    original = make_defect(project, severity="Major", assignee=cast.member)
    change_defect(original, None, {"custom_votes": "3", "labels": labels_named(project, ["ui"])})
    duplicate = make_defect(
        project, status="closed", duplicate_of=original, resolution="duplicate", closed_at=closed
    )

    def state():
        rows = api(cast.viewer).get(f"{API}defects/").json()["results"]
        return [row | {"version": 0, "updated_at": 0} for row in rows]

    before = state()
    values = {"status": "in-progress", "severity": "Minor", "assignee": None, "custom_fields": {"votes": 9}}
    undo = edit([original, duplicate], add_labels=["new"], remove_labels=["UI"], regression=True, **values)
    assert [(row["status"], row["labels"], row["custom_fields"]) for row in state()] == [
        ("in-progress", ["new"], {"votes": 9})
    ] * 2
    assert undo().json()["left_alone"] == []
    assert state() == before
    assert duplicate.changes.last().via == "undoing a bulk edit"
    assert "undone already" in undo().text


def test_undoing_leaves_alone_and_names_what_has_changed_since(cast, edit):
    project = cast.project
    defects = [make_defect(project, severity="Major", type="Data") for _ in range(4)]
    defects.append(make_defect(project, severity="Critical"))
    undo = edit(defects, severity="Minor", resolution="fixed", add_labels=["late"])
    change_defect(defects[0], None, {"severity": project.severities.get(name="Trivial")})
    change_defect(defects[1], None, {"status": "closed", "labels": labels_named(project, ["late", "mine"])})
    delete_defect(defects[2])
    bulk.remove_category(project.severities.get(name="Critical"), None)
    assert [tuple(entry.values()) for entry in undo().json()["left_alone"]] == [
        (1, "Severity", "It has been changed since, and is now Trivial."),
        (2, "Status", "It has been changed since, and is now Closed: fixed."),
        (3, "", "It has been deleted."),
        (5, "Severity", "What it had before has been deleted."),
    ]
    assert list(Defect.objects.order_by("number").values_list("severity__name", "status")) == [
        ("Trivial", "open"),
        ("Major", "closed"),
        ("Major", "open"),
        ("Minor", "open"),
    ]
    assert labels() == [[], ["mine"], [], []]


def test_only_its_author_or_a_manager_undoes_it(cast, api):
    made = bulk_edits.edit(cast.project, [make_defect(cast.project).pk], cast.manager, {"status": "closed"})
    assert api(cast.member).post(f"{API}defect-bulk-edits/{made.pk}/undo/").status_code == 403
    assert api(cast.administrator).post(f"{API}defect-bulk-edits/{made.pk}/undo/").status_code == 200


def test_a_refused_edit_adds_no_label_and_old_edits_are_forgotten(cast, api, edit, monkeypatch):
    defect = make_defect(cast.project)
    refused = api(cast.member).post(f"{API}defects/bulk/", {"ids": [defect.pk, 999], "add_labels": ["x"]})
    assert (refused.status_code, cast.project.labels.count()) == (400, 0)
    monkeypatch.setattr(bulk_edits, "MAX_KEPT", 2)
    for name in "abc":
        edit([defect], add_labels=[name])
    assert [str(row) for row in BulkEdit.objects.all()] == ["Labels added: c", "Labels added: b"]


def test_the_page_takes_typed_labels_and_its_message_offers_the_undo(cast, as_user):
    member, defects = as_user(cast.member), [make_defect(cast.project) for _ in range(2)]
    change_defect(defects[0], None, {"labels": labels_named(cast.project, ["old", "kept"])})
    form = fields_of(member.get(f"{LOG}bulk/"))
    assert "has no label “odd”" in member.post(f"{LOG}bulk/", form | {"remove_labels": "odd"}).text
    typed = {"add_labels": 'new, "a, b"', "remove_labels": "OLD", "status": "in-progress"}
    told = member.post(f"{LOG}bulk/", form | typed, follow=True)
    assert labels() == [["a, b", "kept", "new"], ["a, b", "new"]]
    undo = f"{LOG}bulk-edits/{BulkEdit.objects.get().pk}/undo/"
    assert f'action="{undo}"' in told.text
    change_defect(defects[1], None, {"status": "resolved"})
    assert "#2</a>, Status: It has been changed since" in words_of(member.post(undo, follow=True))
    assert labels() == [["kept", "old"], []]
