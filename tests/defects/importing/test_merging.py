"""Importing again: what the tracker changed is taken, and what people did in SRel stays."""

import csv
import io
from importlib import import_module

import pytest
from django.apps import apps

from apps.defects import activity, bulk, decisions, exports
from apps.defects.importing.importer import Importer
from apps.defects.importing.models import MergeBase, SavedMapping
from apps.defects.importing.priorities import map_priority
from apps.defects.models import Comment, Defect
from apps.defects.services import change_defect, create_defect, delete_defect, labels_named
from tests.defects.importing.samples import ROW, counts, export_of, import_into, read


@pytest.fixture
def again(project):
    """Imports the one defect, and then again with these cells changed."""
    import_into(project, export_of())
    return lambda **cells: import_into(project, export_of(**cells))


@pytest.fixture
def edit(cast):
    return lambda **values: change_defect(cast.project.defects.get(), cast.member, values)


def listed(outcome, name):
    return {entry["field"]: (entry["in_srel"], entry["in_file"]) for entry in outcome[name]}


def labels(project):
    return [label.name for label in project.defects.get().labels.all()]


def test_every_edit_survives_an_unchanged_file(cast, project, again, edit):
    edited = edit(
        title="Mine",
        description="",
        severity=project.severities.get(name="Critical"),
        component=None,
        assignee=cast.manager,
        status="resolved",
        external_key="OURS-9",
        labels=[],
    )
    for _ in range(2):
        outcome = again()
        assert counts(outcome) == (0, 0, 1, 0)
    assert project.defects.get().version == edited.version
    assert listed(outcome, "kept")["severity"] == ("Critical", "Major")


def test_the_trackers_change_and_an_edit_of_another_field_both_hold(project, again, edit):
    edit(title="Mine")
    outcome = again(Priority="Blocker")
    defect = project.defects.get()
    assert (defect.title, defect.severity.name, outcome["conflicts"]) == ("Mine", "Critical", [])


def test_where_both_changed_the_tracker_wins_once_and_it_is_listed(project, again, edit):
    edit(title="Mine")
    outcome = again(Summary="Theirs")
    assert listed(outcome, "conflicts") == {"title": ("Mine", "Theirs")}
    assert project.defects.get().title == "Theirs"
    edit(title="Mine after all")
    assert counts(again(Summary="Theirs")) == (0, 0, 1, 0)


def test_what_the_tracker_cleared_is_cleared_but_not_what_the_file_leaves_out(project, again):
    import_into(project, "Summary,Issue key,Issue Type\nCrash,APP-1,Bug\n")
    assert project.defects.get().version == 1
    outcome = again(Description="", Component="", Fix="", Labels="", Assignee="")
    defect = project.defects.get()
    cleared = (defect.description, defect.component, defect.target_release, defect.assignee_name)
    assert (cleared, labels(project), outcome["changes_count"]) == (("", None, None, ""), [], 5)


def test_each_sides_labels_hold(project, again, edit):
    edit(labels=labels_named(project, ["ui", "ours"]))
    again(Labels="theirs")
    assert labels(project) == ["ours", "theirs"]


def test_a_deferral_lasts_until_the_tracker_moves_the_defect(cast, project, again):
    later = project.releases.create(name="3.0")
    decisions.defer(project.releases.get(name="2.0"), [project.defects.get().pk], cast.manager, "Rare", later)
    again(Summary="Reworded")
    assert project.defects.get().target_release == later
    assert listed(again(Summary="Reworded", Fix="2.1"), "conflicts") == {"target_release": ("3.0", "2.1")}


def test_a_severity_judged_in_srel_outlasts_a_new_meaning_of_the_priority(project, again, edit):
    severity = {row.name: row for row in project.severities.all()}
    edit(severity=severity["Critical"])
    map_priority(project, "Major", severity["Major"], severity["Minor"], None)
    again()
    assert project.defects.get().severity.name == "Critical"


CLOSED = {"Status": "Resolved", "Resolution": "Fixed", "Resolved": "25/Jun/24 9:00 AM"}


@pytest.mark.parametrize(
    ("before", "ours", "theirs", "expected"),
    [
        (CLOSED, {"status": "open"}, CLOSED, ("open", "", False)),
        (CLOSED, {"status": "open"}, CLOSED | {"Resolved": "28/Jun/24 9:00 AM"}, ("resolved", "fixed", True)),
        (CLOSED, {"resolution": "invalid"}, CLOSED | {"Status": "Closed"}, ("closed", "invalid", True)),
        (CLOSED, {"resolution": "invalid"}, {"Status": "Reopened"}, ("open", "", False)),
        ({}, {"resolution": "invalid"}, {"Status": "In Progress"}, ("in-progress", "", False)),
    ],
    ids=["reopened here", "fixed anew", "closed there", "reopened there", "still worked on there"],
)
def test_status_resolution_and_date_closed_stay_of_a_piece(
    project, again, edit, before, ours, theirs, expected
):
    again(**before)
    edit(**ours)
    again(**theirs)
    defect = project.defects.get()
    assert (defect.status, defect.resolution, bool(defect.closed_at)) == expected


def test_a_deleted_defect_stays_deleted_until_it_is_asked_for(project, again):
    delete_defect(project.defects.get())
    outcome = again(Summary="Reworded")
    assert (counts(outcome), outcome["rows"], outcome["deleted_open"]) == ((0, 0, 0, 1), 1, 1)
    assert outcome["skipped_as"] == [{"reason": "Deleted in SRel", "rows": 1}]
    assert counts(import_into(project, export_of(), restore_deleted=True)) == (1, 0, 0, 0)
    assert counts(again()) == (0, 0, 1, 0)


def test_a_deleted_defect_hides_no_other_with_its_key(project, again):
    delete_defect(project.defects.get())
    assert counts(again(Summary="Another", Created="20/Jan/21 9:00 AM")) == (1, 0, 0, 0)


def test_a_removed_component_does_not_come_back(cast, project, again):
    component = project.components.get()
    bulk.move_defects(component, None, cast.manager)
    component.delete()
    assert again()["added"]["component"] == 0 and not project.components.exists()


def test_a_side_table_does_not_make_the_tracker_seem_changed(project, again):
    import_into(project, "ID,Title,Severity\nAPP-1,Crash,Critical\n")
    again()
    assert project.defects.get().severity.name == "Critical"


def test_the_preview_lists_each_change_and_stores_none(project, again):
    outcome = Importer(project, None).rehearse(read(export_of(Status="In Progress", Fix=""), project))
    assert listed(outcome, "changes") == {"status": ("Open", "In progress"), "target_release": ("2.0", "")}
    assert counts(again()) == (0, 0, 1, 0)


def test_defects_from_before_bases_were_kept_take_theirs_from_the_history(cast, project, again, edit):
    again(Summary="Second title")
    edit(title="Mine", severity=project.severities.get(name="Trivial"))
    by_hand = Defect(project=project, title="Typed", description="Typed too", external_key="APP-2")
    create_defect(by_hand, cast.member)
    MergeBase.objects.all().delete()
    import_module("apps.defects.importing.migrations.0003_earlier_imports").mark_imported_defects(apps, None)

    outcome = again(Summary="Second title", Priority="Blocker", Description="")
    defect = project.defects.get(external_key="APP-1")
    assert (defect.title, defect.severity.name, defect.description) == ("Mine", "Critical", "")
    assert listed(outcome, "conflicts") == {"severity": ("Trivial", "Critical")}
    again(Key="APP-2", Description="")
    assert project.defects.get(external_key="APP-2").description == "Typed too"


def own_export(project, **cells):
    text = exports.download(project, project.defects.all(), "csv").content.decode("utf-8-sig")
    (row,) = csv.DictReader(io.StringIO(text, newline=""))
    writer = csv.DictWriter(output := io.StringIO(), row)
    writer.writeheader()
    writer.writerow(row | cells)
    return output.getvalue()


def test_srels_own_export_changes_only_what_was_typed_into_it(project, again, edit):
    edit(status="resolved", title="Mine")
    sheet = own_export(project, Status="Open", Component="")
    edit(title="Edited after the export")
    assert import_into(project, sheet)["conflicts"] == []
    defect = project.defects.get()
    assert (defect.title, defect.status, defect.component) == ("Edited after the export", "open", None)
    edit(status="in-progress")
    assert counts(import_into(project, sheet)) == counts(again()) == (0, 0, 1, 0)


def test_comments_come_once_with_their_writers_and_a_removed_one_stays_away(cast, project, again, as_user):
    first = Comment.objects.get()
    assert (first.text, first.author, first.author_name, first.created_at.day) == (
        "Seen too",
        None,
        "ann",
        21,
    )
    page = as_user(cast.member).get(first.defect.get_absolute_url()).text
    assert "<strong>ann</strong>" in page and ">stranger<" in page and "?label=ui" in page
    assert counts(again()) == (0, 0, 1, 0)

    as_user(cast.manager).post(f"/projects/apollo/defects/comments/{first.pk}/delete/")
    later = (
        export_of().replace("Comment", "Comment,Comment").replace(ROW["Comment"], f"{ROW['Comment']},Me too")
    )
    assert import_into(project, later)["comments"] == 1
    assert list(Comment.objects.values_list("text", flat=True)) == ["Me too"]


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_srels_own_export_carries_comments_of_any_length(cast, again, file_format):
    for text in ('=1+1, "quoted"\nand more', "a b 🙂 " * 9000 + "end"):
        activity.add_comment(cast.project.defects.get(), cast.member, text)
    cast.other_project.memberships.get_or_create(user=cast.member)
    content = exports.download(cast.project, cast.project.defects.all(), file_format).content
    assert counts(import_into(cast.project, content)) == (0, 0, 1, 0)
    import_into(cast.other_project, content)
    here, there = (
        list(Comment.objects.in_project(project).values_list("text", "author", "author_name"))
        for project in (cast.project, cast.other_project)
    )
    assert len(here) == 3 and there == here


@pytest.mark.parametrize(
    "fuller",
    [
        "ID,Description\n7,It crashes\n",
        "Description,Found\nIt crashes,2024-06-20\n",
        "Title,Description\nCrash,It crashes\n",
    ],
    ids=["key", "date", "title"],
)
def test_a_row_without_a_key_is_known_again_when_it_gains_something(project, fuller):
    import_into(project, "Description\nIt crashes\n")
    assert counts(import_into(project, fuller)) == (0, 1, 0, 0)
    assert counts(import_into(project, fuller)) == (0, 0, 1, 0)


def test_a_mapping_that_an_earlier_release_saved_under_another_tracker_still_holds(project):
    SavedMapping.objects.create(project=project, tracker="jira", choices={"format": 1, "key_prefix": "web-"})
    for number in (1, 2):
        import_into(project, f"ID,Title\n{number},Crash\n")
    assert sorted(project.defects.values_list("external_key", flat=True)) == ["web-1", "web-2"]
