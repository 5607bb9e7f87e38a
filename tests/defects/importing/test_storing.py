import io
from datetime import UTC, datetime

import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.core.errors import InputError
from apps.defects import exports
from apps.defects.importing import importer, writing
from apps.defects.importing.reading.fields import FaultyRowsError
from apps.defects.models import Change, Defect, Severity
from apps.defects.services import change_defect, create_defect, fill, labels_named
from apps.projects.models import Component, Release
from apps.projects.signals import project_changed
from tests.defects.importing.samples import JIRA, counts, import_into


def keyed(project, key):
    return project.defects.get(external_key=key)


def test_defects_are_numbered_by_age_after_those_already_there(cast):
    create_defect(Defect(project=cast.project, title="By hand"), cast.member)
    Component.objects.create(project=cast.project, name="EDITOR")
    outcome = import_into(cast.project, JIRA)
    assert counts(outcome) == (2, 0, 0, 1) and outcome["rows"] == 3
    stored = cast.project.defects.values_list(
        "number", "title", "severity__name", "component__name", "assignee__username"
    )
    assert list(stored)[:2] == [
        (3, "Crash on save", "Critical", "EDITOR", "member"),
        (2, "Slow search", "Minor", "EDITOR", None),
    ]
    assert create_defect(Defect(project=cast.project, title="Next"), cast.member).number == 4


def test_dates_without_a_zone_are_in_the_projects(db, new_project):
    project = new_project(time_zone="Asia/Tokyo")
    outcome = import_into(project, "Title,Found\nLocal,2024-06-20 09:00\nZoned,2024-06-21T09:00Z\nUnknown,\n")
    found = dict(project.defects.values_list("title", "found_at"))
    assert found == {
        "Local": datetime(2024, 6, 20, tzinfo=UTC),
        "Zoned": datetime(2024, 6, 21, 9, tzinfo=UTC),
        "Unknown": None,
    }
    assert (outcome["first_opened"], outcome["undated"]) == ("2024-06-20T09:00:00+09:00", 1)


def test_reports_that_are_no_faults_are_kept_but_not_counted(project):
    import_into(
        project,
        "ID,Title,Resolution,Duplicate of\n1,A,Duplicate,4\n2,B,Invalid\n3,C,Cannot Reproduce\n4,D,Won't Fix\n",
    )
    assert project.defects.count() == 4
    assert list(project.defects.counted()) == [keyed(project, "1").duplicate_of] == [keyed(project, "4")]


def test_duplicates_never_form_a_loop(project):
    import_into(
        project, "ID,Title,Resolution,Duplicate of\n1,A,Duplicate,2\n2,B,Duplicate,1\n3,C,Duplicate,3\n"
    )
    assert dict(project.defects.values_list("title", "duplicate_of__title")) == {
        "A": "B",
        "B": None,
        "C": None,
    }


def test_importing_again_records_changes_and_keeps_what_people_added(cast):
    project = cast.project
    import_into(project, JIRA)
    cause = project.defect_causes.first()
    change_defect(
        keyed(project, "APP-2"),
        cast.member,
        {"cause": cause, "assignee": cast.manager, "description": "Mine"},
    )
    assert counts(import_into(project, JIRA)) == (0, 0, 2, 1)

    later = (
        JIRA.replace("Closed,Blocker,Fixed", "Reopened,Major,Fixed")
        .replace("In Progress", "Done")
        .replace(",editor,", ",,")
    )
    assert counts(import_into(project, later, cast.manager)) == (0, 2, 0, 1)
    slow, crash = keyed(project, "APP-2"), keyed(project, "APP-3")
    assert (slow.cause, slow.assignee, slow.description, slow.component) == (
        cause,
        cast.manager,
        "Mine",
        None,
    )
    assert (slow.status, slow.resolution, slow.closed_at, slow.version) == ("closed", "fixed", None, 3)
    assert set(crash.changes.values_list("field", "old", "new", "via", "author")) == {
        ("status", "Closed", "Open", "import", cast.manager.pk),
        ("resolution", "Fixed", "", "import", cast.manager.pk),
        ("closed_at", "2024-06-21 09:00:00 UTC", "", "import", cast.manager.pk),
        ("severity", "Critical", "Major", "import", cast.manager.pk),
        ("tracker_priority", "Blocker", "Major", "import", cast.manager.pk),
    }


def test_a_file_without_resolutions_leaves_the_one_chosen_in_srel(cast):
    content = "ID,Work Item Type,Title,State\n1,Bug,One,Closed\n"
    import_into(cast.project, content)
    change_defect(keyed(cast.project, "1"), cast.member, {"resolution": "invalid"})
    assert counts(import_into(cast.project, content)) == (0, 0, 1, 0)


def test_rows_without_keys_are_known_again_even_after_an_edit(cast):
    content = "Title,Status\nTwin,Open\nTwin,Open\nSingle,Open\n"
    assert counts(import_into(cast.project, content)) == (3, 0, 0, 0)
    assert counts(import_into(cast.project, content)) == (0, 0, 3, 0)
    change_defect(cast.project.defects.get(title="Single"), cast.member, {"title": "Renamed"})
    cast.project.defects.filter(title="Twin").first().delete()
    assert counts(import_into(cast.project, content + "New,Open\n")) == (1, 0, 2, 1)
    assert sorted(cast.project.defects.values_list("title", flat=True)) == ["New", "Renamed", "Twin"]
    assert counts(import_into(cast.project, content, restore_deleted=True)) == (1, 0, 2, 0)
    assert counts(import_into(cast.project, content)) == (0, 0, 3, 0)


def test_an_issue_is_known_under_another_kind_of_key(project):
    import_into(project, JIRA)
    by_id = JIRA.replace("Issue key", "Issue id").replace("APP-", "1000")
    assert counts(import_into(project, by_id)) == (0, 0, 2, 1)
    assert counts(import_into(project, JIRA.replace("APP-", "MOVED-"))) == (0, 2, 0, 1)
    assert counts(import_into(project, JIRA.replace("APP-", "MOVED-1"))) == (2, 0, 0, 1)


def test_a_second_tracker_with_the_same_keys_needs_a_prefix(project):
    def export(name, year):
        return "ID,Title,Found\n" + "".join(f"{n},{name} {n},{year}-01-0{n}\n" for n in (1, 2, 3))

    import_into(project, export("Web", 2023))
    with pytest.raises(InputError, match="give its keys a prefix"):
        import_into(project, export("App", 2024))
    assert counts(import_into(project, export("App", 2024), key_prefix="app-")) == (3, 0, 0, 0)
    assert (keyed(project, "1").title, keyed(project, "app-1").title) == ("Web 1", "App 1")


def test_the_mapping_is_remembered_for_the_project_until_it_is_forgotten(cast):
    mapping = {
        "columns": {"severity": "Pain"},
        "values": {"severity": {"Ouch": "critical"}},
        "date_order": "mdy",
    }
    import_into(cast.project, "ID,Title,Pain,Found\n1,One,Ouch,03/04/2024\n", **mapping)
    second = "ID,Title,Pain,Found\n2,Two,ouch,05/06/2024\n"
    import_into(cast.project, second)
    assert (keyed(cast.project, "2").severity.name, keyed(cast.project, "2").found_at.month) == (
        "Critical",
        5,
    )
    import_into(cast.project, "ID,Title,Found\n3,Three,25/06/2024\n")  # the file's own evidence comes first
    assert keyed(cast.project, "3").found_at.month == 6
    for project, choices in ((cast.other_project, {}), (cast.project, {"forget": True})):
        with pytest.raises(InputError, match="could be the month"):
            import_into(project, second, **choices)


def test_severities_follow_the_projects_own_names(project):
    Severity.objects.filter(project=project, name="Critical").update(name="Class A")
    import_into(project, JIRA)
    assert keyed(project, "APP-3").severity.name == "Class A"


def test_only_a_managers_import_adds_to_the_projects_lists(cast):
    outcome = import_into(cast.project, JIRA, cast.member)
    assert not cast.project.components.exists() and "only a manager can add" in " ".join(outcome["notes"])
    assert counts(import_into(cast.project, JIRA, cast.manager)) == (0, 2, 0, 1)
    assert cast.project.components.get().defects.count() == 2


def test_one_bad_row_stores_nothing(project):
    with pytest.raises(FaultyRowsError, match='Row 3, column Created: "soon" is not a date'):
        import_into(project, JIRA.replace("19/Jun/24 12:30 AM", "soon"))
    assert not project.defects.exists() and not project.components.exists()


def test_a_failure_late_in_the_write_stores_nothing(project, monkeypatch):
    monkeypatch.setattr(writing.Writer, "_link_duplicates", lambda self: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        import_into(project, JIRA)
    assert not project.defects.exists() and not project.components.exists()


@pytest.fixture
def meanwhile(monkeypatch):
    """Has something happen once, between the making of the plan and the write."""

    def arrange(event):
        events = [event]

        def writer(*arguments):
            made = writing.Writer(*arguments)
            while events:
                events.pop()()
            return made

        monkeypatch.setattr(importer, "Writer", writer)

    return arrange


def test_an_edit_made_during_the_import_is_compared_afresh(cast, meanwhile):
    import_into(cast.project, JIRA)
    meanwhile(
        lambda: change_defect(keyed(cast.project, "APP-2"), cast.member, {"title": "Theirs", "fix_hours": 2})
    )
    import_into(cast.project, JIRA.replace("Slow search", "Ours"))
    defect = keyed(cast.project, "APP-2")
    assert (defect.title, defect.fix_hours, defect.changes.get(via="import").old) == ("Ours", 2, "Theirs")


@pytest.mark.parametrize("content", [JIRA, "Title\nOne\nTwo\n"], ids=["keys", "no keys"])
def test_two_imports_at_once_duplicate_nothing(project, meanwhile, content):
    meanwhile(lambda: import_into(project, content))
    assert counts(import_into(project, content))[:3] == (0, 0, 2)
    assert project.defects.count() == 2


def test_a_defect_deleted_during_the_import_stays_deleted(project, meanwhile):
    import_into(project, JIRA)
    meanwhile(keyed(project, "APP-2").delete)
    assert counts(import_into(project, JIRA.replace("Slow search", "Changed"))) == (0, 0, 1, 2)


def test_the_change_is_announced_once_and_only_if_there_is_one(project, django_capture_on_commit_callbacks):
    heard = []

    def listen(sender, **kwargs):
        heard.append(sender)

    project_changed.connect(listen)
    try:
        for _ in range(2):
            with django_capture_on_commit_callbacks(execute=True):
                import_into(project, "Title,Release,Component\nA,1.0,X\nB,2.0,Y\n")
    finally:
        project_changed.disconnect(listen)
    assert (heard.count(Defect), heard.count(Release)) == (1, 1)


def test_queries_do_not_grow_with_the_rows(db, new_project):
    def queries(rows):
        project = new_project()
        with CaptureQueriesContext(connection) as captured:
            for status in ("Open", "Closed"):
                import_into(
                    project,
                    "ID,Title,Status,Module\n" + "".join(f"{n},T,{status},M{n}\n" for n in range(rows)),
                )
        assert Change.objects.in_project(project).count() == 2 * rows
        return len(captured)

    assert queries(2) == queries(60)


@pytest.fixture
def logged(cast):
    """A project in which every field of a defect is in use."""
    project = cast.project
    project.time_zone = "Europe/Paris"
    project.save()
    phases = list(project.phases.all())
    full = Defect(
        project=project,
        title="=1+1 «crashes»",
        description='- line one\n"two", and\tmore',
        status="closed",
        resolution="wont-fix",
        severity=Severity.objects.create(project=project, name="Showstopper", level=1),
        type=project.defect_types.create(name="Task"),
        cause=project.defect_causes.first(),
        component=project.components.create(name="None"),
        release=project.releases.create(name="1.10"),
        phase_injected=phases[1],
        phase_found=phases[4],
        how_found="field",
        assignee=cast.member,
        fix_hours=0.0,
        found_at=datetime(2024, 10, 27, 1, 30, tzinfo=UTC),  # the second 02:30 of that night in Paris
        closed_at=datetime(2024, 11, 1, 12, 0, 7, tzinfo=UTC),
        external_key="007",
        external_url="https://tracker.example/7",
    )
    fill(full, {"labels": labels_named(project, ["task", "slow, at times"])})
    create_defect(Defect(project=project, title="Gone"), None).delete()
    copy = create_defect(Defect(project=project, title="Found just now", fix_hours=1.234), cast.member)
    change_defect(copy, cast.member, {"duplicate_of": create_defect(full, cast.manager)})
    create_defect(
        Defect(project=project, title="Undated", status="in-progress", assignee_name="A stranger"),
        None,
        keep_unknown_dates=True,
    )
    return project


def exported(project, file_format):
    return exports.download(project, project.defects.all(), file_format).content


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_srels_own_export_comes_back_whole(cast, logged, new_project, file_format):
    def everything(project):
        names = {"user": "__username", "defect": "__number"}
        columns = [
            field.name
            + (names.get(field.related_model._meta.model_name, "__name") if field.is_relation else "")
            for field in (*Defect._meta.fields, *Defect._meta.many_to_many)
            if field.editable and field.name not in ("id", "project")
        ]
        rows = project.defects.values_list("number", *columns, "severity__level").order_by(
            "number", "labels__name"
        )
        return [[v.replace(microsecond=0) if isinstance(v, datetime) else v for v in row] for row in rows]

    content = exported(logged, file_format)
    assert counts(import_into(logged, content)) == (0, 0, 3, 0)
    elsewhere = new_project()
    for person in (cast.manager, cast.member):
        elsewhere.memberships.create(user=person)
    assert counts(import_into(elsewhere, content)) == (3, 0, 0, 0)
    assert everything(elsewhere) == everything(logged)
    assert counts(import_into(elsewhere, content)) == (0, 0, 3, 0)


def test_an_export_edited_in_a_spreadsheet_updates_its_defects_and_cuts_no_text(cast):
    defect = create_defect(
        Defect(project=cast.project, title="Old", description="log\r\n" * 10_000), cast.member
    )
    book = openpyxl.load_workbook(io.BytesIO(exported(cast.project, "xlsx")))
    book.active["B2"] = "New"
    book.save(saved := io.BytesIO())
    assert counts(import_into(cast.project, saved.getvalue())) == (0, 1, 0, 0)
    assert list(defect.changes.values_list("field", "new")) == [("title", "New")]


def test_another_projects_export_overwrites_no_defect_of_the_same_number(cast, logged):
    for title in ("One", "Two", "Three", "Four"):
        create_defect(
            Defect(project=cast.other_project, title=title, found_at=datetime(2020, 1, 1, tzinfo=UTC)), None
        )
    assert counts(import_into(cast.other_project, exported(logged, "csv"))) == (3, 0, 0, 0)
    assert cast.other_project.defects.get(title="Found just now").duplicate_of.external_key == "007"
