"""Each declared field reaches the API, the form, the history, the export and the import."""

import pytest
from django.db import IntegrityError

from apps.defects import checks
from apps.defects.fields import DEFECT_FIELDS
from apps.defects.forms import EditDefectForm
from apps.defects.importing import writing
from apps.defects.importing.importer import Importer
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.table import open_table
from apps.defects.importing.services import import_now
from apps.defects.models import Defect
from apps.projects.models import Release
from tests.defects.factories import make_defect

DEFECTS = "/api/v1/projects/apollo/defects/"


def import_text(project, text):
    reading = Importer(project, None).read(open_table(text.encode(), Options()), Options())
    return import_now(project, None, "export.csv", reading, Options())


def versions(defect):
    lists = (sorted(map(str, rows.all())) for rows in (defect.also_affects, defect.also_fixed_in))
    return str(defect.release), str(defect.target_release), *lists


def test_a_field_that_is_not_declared_fails_the_system_check(monkeypatch):
    assert checks.fields_are_declared() == []
    monkeypatch.delitem(DEFECT_FIELDS, "cause")
    assert "“cause”" in checks.fields_are_declared()[0].msg


def test_a_column_that_the_import_leaves_out_is_not_blamed_on_other_writers(project, monkeypatch):
    monkeypatch.setattr(writing.Writer, "_staged_value", lambda writer, field: "NULL")
    with pytest.raises(IntegrityError):
        import_text(project, "Title\nCrash")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Issue key,Summary,Affects Version/s,Affects Version/s,Fix Version/s,Fix Version/s\nA-1,X,3.5.4,3.4.9,3.10,3.9",
            ("3.5.4", "3.9", ["3.4.9"], ["3.10"]),
        ),
        (
            'Issue key,Summary,Affects versions,Fix versions\nA-1,X,"1.0, 1.1","Spring, part 2"',
            ("1.0", "Spring, part 2", ["1.1"], []),
        ),
        (
            "Bug ID,Summary,Resolution,Opened,Version,Target Milestone\n1,X,---,2024-01-01,1.3,1.4",
            ("1.3", "1.4", [], []),
        ),
        ('[{"number": 1, "title": "X", "body": "", "milestone": {"title": "2.0"}}]', ("None", "2.0", [], [])),
        ("#,Tracker,Subject,Target version\n1,Bug,X,2.0", ("None", "2.0", [], [])),
    ],
)
def test_trackers_say_where_a_defect_was_found_and_where_it_is_to_be_fixed(cast, api, text, expected):
    import_text(cast.project, text)
    assert versions(Defect.objects.get()) == expected
    assert import_text(cast.project, text)["unchanged"] == 1
    import_text(cast.other_project, api(cast.viewer).get(f"{DEFECTS}export.csv/").text)
    assert versions(cast.other_project.defects.get()) == expected


def test_a_later_export_moves_the_target_and_the_history_says_so(project):
    header = "Issue key,Summary,Affects Version/s,Affects Version/s,Fix Version/s\n"
    import_text(project, header + "A-1,X,1.0,1.1,2.0")
    import_text(project, header + "A-1,X,1.0,0.9,2.1")
    defect = Defect.objects.get()
    assert versions(defect) == ("1.0", "2.1", ["0.9"], [])
    assert set(defect.changes.values_list("field", "old", "new")) == {
        ("target_release", "2.0", "2.1"),
        ("also_affects", "1.1", "0.9"),
    }


def test_the_api_keeps_a_list_unless_it_is_sent_and_only_takes_this_projects_rows(cast, api):
    defect, client = make_defect(cast.project, release="1.0"), api(cast.member)
    own, foreign = f"{DEFECTS}{defect.pk}/", Release.objects.create(project=cast.other_project, name="9.0")
    assert client.patch(own, {"also_affects": [foreign.pk]}).status_code == 400
    assert client.patch(own, {"also_affects": ["1.0"]}).json()["names"]["also_affects"] == ["1.0"]
    assert client.put(own, {"title": "Renamed"}, format="multipart").json()["also_affects"] == [
        defect.release_id
    ]
    assert client.patch(own, {"also_affects": []}).json()["version"] == 4


def test_an_edit_conflict_keeps_both_peoples_changes_to_a_list_and_a_text(cast, api, as_user):
    defect, browser = make_defect(cast.project), as_user(cast.member)
    ids = [Release.objects.create(project=cast.project, name=name).pk for name in ("1.0", "1.1")]
    page = f"{defect.get_absolute_url()}edit/"
    shown = EditDefectForm(project=cast.project, instance=defect)._as_shown(defect)
    opened = shown | {f"initial-{name}": values for name, values in shown.items()}
    api(cast.manager).patch(f"{DEFECTS}{defect.pk}/", {"title": "Theirs"})
    refused = browser.post(page, opened | {"also_affects": ids})
    assert (refused.status_code, refused.context["clashes"]) == (409, [])
    browser.post(page, dict(refused.context["form"].data.lists()))
    defect.refresh_from_db()
    assert (defect.title, versions(defect)[2]) == ("Theirs", ["1.0", "1.1"])
