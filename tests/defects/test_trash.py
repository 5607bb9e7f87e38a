from datetime import date
from pathlib import Path

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, models
from django.test.utils import CaptureQueriesContext

from apps.accounts.models import ApiToken
from apps.causal.models import CausalAnalysis, CauseTag
from apps.causal.services import Template, start_analysis
from apps.core.errors import InputError
from apps.defects import activity, checks, decisions
from apps.defects.custom.services import save_field
from apps.defects.discussion.models import Watch
from apps.defects.models import Change, Comment, CustomField, Defect, Occurrence, TrashedDefect
from apps.defects.services import change_defect, delete_defect, labels_named
from apps.defects.trash import services as trash
from apps.inbox.models import Notice
from apps.projects.models import Release
from apps.projects.services import delete_release
from apps.testruns.models import Case, CaseResult
from apps.testruns.services import add_failure, delete_run
from tests.defects.factories import make_defect
from tests.defects.pages import fields_of, words_of
from tests.defects.test_fields import import_text
from tests.testruns.factories import make_run

API, LOG = "/api/v1/projects/apollo/", "/projects/apollo/defects/"
EXPORT = "Issue key,Summary,Created\nA-1,Crash,2024-03-01 10:00"


def database():
    """Every row of every table, less what says that a defect has been in the trash."""
    tables = {}
    for model in apps.get_models(include_auto_created=True):
        if model._meta.app_config.name.startswith("apps.") and model is not ApiToken:
            rows = model._base_manager.order_by("pk")
            rows = rows.exclude(field="trash") if model is Change else rows
            skipped = ("version", "updated_at") if model is Defect else ()
            tables[model] = [{k: v for k, v in row.items() if k not in skipped} for row in rows.values()]
    return tables


@pytest.fixture
def busy(cast):
    """An imported defect that every part of SRel has something on."""
    project, member = cast.project, cast.member
    import_text(project, EXPORT)
    release = Release.objects.create(project=project, name="2.0")
    save_field(CustomField(project=project, name="Browser"), None)
    values = {"release": release, "also_affects": [release], "labels": labels_named(project, ["ui"])}
    values |= {
        "severity": project.severities.first(),
        "type": project.defect_types.first(),
        "assignee": member,
    }
    defect = change_defect(
        project.defects.get(), member, values | {"custom_browser": "Lynx", "fix_hours": 0.1}
    )
    activity.add_comment(defect, member, "Seen twice")
    activity.add_occurrence(Occurrence(defect=defect), member)
    activity.attach(defect, member, [SimpleUploadedFile("log.txt", b"trace")])
    decisions.accept(release, [defect.pk], cast.manager, "Rare")
    Watch.objects.create(defect=defect, user=cast.viewer)
    make_defect(project, "Same again", duplicate_of=defect)
    failure = add_failure(run := make_run(project, release=release), defect, member)
    case = Case.objects.create(project=project, name="pays", defect=defect)
    when = {"ran_on": date(2025, 3, 3), "ran_at": defect.updated_at}
    CaseResult.objects.create(case=case, run=run, defect=defect, failure=failure, outcome="failed", **when)
    analysis = CausalAnalysis(project=project, targets=[defect.type_id])
    start_analysis(analysis, Template.SOFTWARE, [])
    CauseTag.objects.create(cause=analysis.causes.first(), defect=defect)
    return defect


def test_a_restored_defect_leaves_every_table_as_it_was(cast, api, busy):
    manager, before = api(cast.manager), database()
    assert manager.delete(f"{API}defects/{busy.pk}/").status_code == 204
    assert {model for model, rows in database().items() if rows != before[model]} >= {
        Comment,
        Case,
        CauseTag,
        Watch,
    }
    assert [row["number"] for row in manager.get(f"{API}defects/").json()["results"]] == [2]
    assert manager.get(f"{API}pareto/").json()["defects"] == 0
    assert manager.get(f"{API}defect-trash/").json()["results"][0]["defect"] == busy.pk

    assert api(cast.member).post(f"{API}defects/{busy.pk}/restore/").status_code == 403
    restored = manager.post(f"{API}defects/{busy.pk}/restore/").json()
    assert (restored["id"], restored["number"], restored["notes"]) == (busy.pk, 1, [])
    assert database() == before
    assert Path(busy.attachments.get().file.path).read_bytes() == b"trace"
    assert list(busy.changes.filter(field="trash").values_list("author", flat=True)) == [cast.manager.pk] * 2
    assert manager.post(f"{API}defects/{busy.pk}/restore/").status_code == 404


def test_what_has_gone_or_been_taken_meanwhile_is_named(cast, busy):
    project, entry = cast.project, delete_defect(busy)
    delete_run(project.test_runs.get())
    delete_release(project.releases.get())
    make_defect(project, external_key="A-1")
    restored = trash.restore_defects(project, [entry])
    assert sorted(restored.notes) == [
        "#1: 1 decision could not come back, as the release has been deleted.",
        "#1: 1 entry under “also affects” could not come back, as the release has been deleted.",
        "#1: 1 failure could not come back, as the test run has been deleted.",
        "#1: Its external key “A-1” is now that of #3.",
        "#1: Its release “2.0” has been deleted.",
    ]
    (defect,) = restored.defects
    assert (defect.release, defect.external_key, defect.comments.count()) == (None, "", 1)
    assert "“2.0”" in defect.changes.last().new
    connection.check_constraints()


def test_ids_that_other_rows_have_taken_are_replaced(cast, busy):
    """Restoring a backup sets each table's counter back to its highest id."""
    comment, release = busy.comments.get(), busy.release
    entry = delete_defect(busy)
    stranger = make_defect(cast.other_project, id=busy.pk)
    Comment.objects.create(pk=comment.pk, defect=stranger, text="Other")
    Release.objects.filter(pk=release.pk).update(project=cast.other_project)
    (defect,) = trash.restore_defects(cast.project, [entry]).defects
    assert (defect.number, defect.release, defect.comments.get().text) == (1, None, "Seen twice")
    assert (Case.objects.get().defect, defect.duplicates.get().number) == (defect, 2)
    assert stranger.comments.get().text == "Other"


def test_a_link_that_somebody_has_changed_meanwhile_stays(cast, busy):
    entry, other = delete_defect(busy), make_defect(cast.project)
    Case.objects.update(defect=other)
    change_defect(cast.project.defects.get(number=2), None, {"status": "open"})
    (defect,) = trash.restore_defects(cast.project, [entry]).defects
    assert (Case.objects.get().defect, defect.duplicates.count()) == (other, 0)


@pytest.mark.parametrize("deleting", ["12", "1 2", "2 1"])
@pytest.mark.parametrize("restoring", ["12", "1 2", "2 1"])
def test_a_duplicate_finds_its_original_again_in_any_order(project, deleting, restoring):
    original = make_defect(project)
    ids = {"1": original.pk, "2": make_defect(project, duplicate_of=original).pk}
    for numbers in deleting.split():
        trash.delete_defects(project, [ids[number] for number in numbers])
    for numbers in restoring.split():
        trash.restore_defects(project, TrashedDefect.objects.filter(number__in=list(numbers)))
    assert project.defects.get(number=2).duplicate_of == original


def test_a_snapshot_outlives_changes_to_the_tables(cast, busy):
    entry = delete_defect(busy)
    rows = entry.snapshot["rows"]
    del rows["defects.defect"][0]["regression"]
    rows["defects.defect"][0]["colour"] = "red"
    rows["votes.vote"] = [{"id": 1}]
    entry.snapshot["links"].append(["votes.ballot", "defect", 1, busy.pk])
    entry.save()
    assert trash.restore_defects(cast.project, [entry]).notes == [
        "#1: SRel no longer has the field defects.defect.colour.",
        "#1: SRel no longer has the table votes.vote.",
    ]


def test_a_relation_that_the_trash_could_not_restore_fails_the_system_check(monkeypatch):
    assert checks.defects_can_be_restored() == []
    monkeypatch.setattr(Case._meta.get_field("defect").remote_field, "on_delete", models.SET_DEFAULT)
    assert "testruns.Case.defect" in checks.defects_can_be_restored()[0].msg


def test_an_import_does_not_bring_it_back_and_knows_it_once_it_is_restored(cast, busy):
    entry = delete_defect(busy)
    assert import_text(cast.project, EXPORT)["deleted"] == 1
    trash.restore_defects(cast.project, [entry])
    assert import_text(cast.project, EXPORT)["unchanged"] == 1


def test_purging_destroys_words_and_files(cast, api, as_user, busy, django_capture_on_commit_callbacks):
    path = Path(busy.attachments.get().file.path)
    activity.add_comment(busy, cast.manager, "The password is hunter2")
    assert Notice.objects.exists()
    entry = delete_defect(busy)
    assert api(cast.member).delete(f"{API}defect-trash/{entry.pk}/").status_code == 403
    assert "Restore it" in as_user(cast.manager).get(f"{LOG}1/").text
    with django_capture_on_commit_callbacks(execute=True):
        assert api(cast.manager).delete(f"{API}defect-trash/{entry.pk}/").status_code == 204
    assert not path.exists() and "hunter2" not in str(database())
    assert "purged for good" in as_user(cast.viewer).get(f"{LOG}1/").text
    with pytest.raises(InputError, match="#1 is no longer in the trash"):
        trash.restore_defects(cast.project, [entry])


def test_readiness_names_a_deleted_blocker_even_after_it_is_purged(cast, api):
    project = cast.project
    levels = ("Critical", "Trivial", None)
    ids = [make_defect(project, release="2.0", severity=severity).pk for severity in levels]
    ids += [make_defect(project, release="3.0", severity="Critical").pk]
    address = f"{API}releases/{project.releases.get(name='2.0').pk}/readiness/"
    assert api(cast.manager).post(f"{API}defects/bulk-delete/", {"ids": ids}).json() == {"deleted": 4}
    trash.purge(project, TrashedDefect.objects.all())
    (caution,) = api(cast.viewer).get(address).json()["cautions"]
    assert caution["text"].endswith(": #1, #3.")


def test_the_message_after_deleting_several_undoes_just_that(cast, as_user):
    manager, defects = as_user(cast.manager), [make_defect(cast.project, release="2.0") for _ in range(3)]
    delete_defect(defects[2])
    assert as_user(cast.member).get(f"{LOG}bulk/delete/").status_code == 403
    asked = manager.get(f"{LOG}bulk/delete/")
    assert "Some are open against release 2.0" in words_of(asked)
    told = manager.post(f"{LOG}bulk/delete/", fields_of(asked), follow=True)
    assert "Moved 2 defects to the trash" in told.text and not Defect.objects.exists()
    manager.post(f"{LOG}trash/restore/", {"deleted_at": fields_of(told)["deleted_at"]})
    assert sorted(Defect.objects.values_list("number", flat=True)) == [1, 2]


def test_emptying_the_trash_spares_what_was_deleted_after_the_page_was_opened(cast, as_user):
    first = delete_defect(make_defect(cast.project))
    delete_defect(make_defect(cast.project))
    as_user(cast.manager).post(f"{LOG}trash/purge/", query_params={"until": first.deleted_at.isoformat()})
    assert TrashedDefect.objects.restorable().get().number == 2


def test_more_defects_take_no_more_queries(project):
    def queries(count):
        ids = [make_defect(project, severity="Major", release="2.0").pk for _ in range(count)]
        with CaptureQueriesContext(connection) as made:
            trash.restore_defects(project, trash.delete_defects(project, ids))
        return len(made)

    assert queries(2) == queries(12)
