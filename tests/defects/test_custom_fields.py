import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.defects.custom.services import save_field
from apps.defects.importing.importer import Importer
from apps.defects.importing.reading.fields import FaultyRowsError
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.table import open_table
from apps.defects.importing.services import import_now
from apps.defects.importing.undoing import undo_import
from apps.defects.models import CustomField, CustomValue, Defect
from apps.defects.services import change_defect, delete_defect
from apps.defects.trash.services import restore_defects
from apps.jobs.models import Job
from tests.defects.factories import make_defect
from tests.defects.pages import fields_of, words_of
from tests.defects.test_fields import import_text

API, LOG, FIELDS = "/api/v1/projects/apollo/", "/projects/apollo/defects/", "/projects/apollo/defect-fields/"
ROWS = [
    {"browser": "Firefox", "votes": 9, "due": "2025-01-31", "build": "=nightly 7"},
    {"browser": "Firefox", "votes": 10.125, "due": "2031-02-01", "build": "null"},
    {"browser": "Safari", "votes": 0, "due": None, "build": "007"},
    {"browser": None, "votes": None, "due": None, "build": None},
]


@pytest.fixture
def fields(project):
    kinds = {"Browser": "choice", "Votes": "number", "Due": "date", "Build": "text"}
    for name, kind in kinds.items():
        choices = ["Firefox", "Safari", "Lynx"] if kind == "choice" else []
        save_field(CustomField(project=project, name=name, kind=kind, choices=choices), None)
    return {field.key: field for field in CustomField.objects.all()}


@pytest.fixture
def log(cast, api, fields):
    client = api(cast.member)
    return [
        client.post(f"{API}defects/", {"title": f"D{n}", "custom_fields": row}).json()
        for n, row in enumerate(ROWS)
    ]


def values(project):
    rows = CustomValue.objects.in_project(project).values_list(
        "defect__number", "field__name", "field__kind", "text"
    )
    return sorted(rows)


def of(number):
    return dict(CustomValue.objects.filter(defect__number=number).values_list("field__key", "text"))


def test_the_api_sets_only_what_is_sent_and_the_history_says_so(cast, api, log):
    assert [defect["custom_fields"] for defect in log] == ROWS
    client, address = api(cast.member), f"{API}defects/{log[0]['id']}/"
    changed = client.patch(
        address, {"custom_fields": {"browser": "SAFARI", "due": None, "votes": "9.0"}}
    ).json()
    assert changed["custom_fields"] == ROWS[0] | {"browser": "Safari", "due": None}
    assert [(row.label, row.old, row.new) for row in Defect.objects.get(number=1).changes.all()] == [
        ("Browser", "Firefox", "Safari"),
        ("Due", "2025-01-31", ""),
    ]
    assert client.put(address, {"title": "New"}, format="multipart").json()["custom_fields"]["votes"] == 9


def test_a_bad_value_is_refused_with_its_cause(cast, api, fields):
    refusals = [
        ({"browser": "Opera"}, "Choose from: Firefox, Safari, Lynx"),
        ({"votes": "nan"}, "not a number"),
        ({"votes": 10**17 + 1}, "15 digits"),
        ({"votes": True}, "Send a text"),
        ({"due": "31/01/2025"}, "not a date"),
        ({"build": "x" * 501}, "500 characters"),
        ({"build": "a\0b"}, "Null characters"),
        ({"colour": "red"}, "no custom field"),
        (["browser"], "Send an object"),
        (None, "may not be null"),
    ]
    for sent, cause in refusals:
        reply = api(cast.member).post(f"{API}defects/", {"title": "X", "custom_fields": sent})
        assert reply.status_code == 400 and cause in reply.text, sent
    assert not Defect.objects.exists()


def test_the_filter(cast, api, log):
    def found(*conditions):
        reply = api(cast.viewer).get(f"{API}defects/", {"custom": conditions, "sort": "number"})
        return (
            [row["number"] for row in reply.json()["results"]]
            if reply.status_code == 200
            else reply.status_code
        )

    assert found("browser:firefox") == [1, 2]
    assert found("browser:Safari", "browser:null") == [3, 4]
    assert found("browser:Firefox", "votes:10..") == [2]  # as text, 9 would come after 10
    assert found("votes:..0") == found("votes:0.0") == [3]
    assert found("due:2025-01-01..2025-01-31") == found("build~NIGHT") == [1]
    assert (found("build:null"), found("build:=null")) == ([4], [2])
    assert [found(bad) for bad in ("browser:Opera", "votes:x..", "colour:red", "browser")] == [400] * 4


def test_each_pareto_bar_links_to_its_own_defects(cast, api, as_user, log):
    bars = api(cast.viewer).get(f"{API}pareto/?by=custom_browser").json()["results"]
    assert [(bar["label"], bar["count"]) for bar in bars] == [
        ("Firefox", 2),
        ("Safari", 1),
        ("Unclassified", 1),
    ]
    assert api(cast.viewer).get(f"{API}pareto/?by=custom_colour").status_code == 400
    page = as_user(cast.member).get(
        "/projects/apollo/pareto/", {"by": "custom_build", "custom": ["build~n", "build:null"]}
    )
    queries = {bar.label: link.partition("?")[2] for bar, _, link in page.context["rows"]}
    found = {
        label: api(cast.viewer).get(f"{API}defects/?{query}").json()["results"]
        for label, query in queries.items()
    }
    assert {label: [row["number"] for row in rows] for label, rows in found.items()} == {
        "=nightly 7": [1],
        "null": [2],
        "Unclassified": [4],
    }


def test_the_list_in_the_api_takes_no_query_for_each_defect(cast, api, log):
    def queries(limit):
        with CaptureQueriesContext(connection) as made:
            client.get(f"{API}defects/?{limit}")
        return len(made)

    client = api(cast.viewer)
    queries("")
    assert queries("number=1") == queries("")


def test_the_form_keeps_both_peoples_changes_and_shows_their_clash(cast, as_user, fields):
    member = as_user(cast.member)
    member.post(
        f"{LOG}new/", {"title": "X", "custom_votes": "2", "custom_due": "2025-01-31", "labels": "ui, UI, db"}
    )
    defect, form = Defect.objects.get(), fields_of(member.get(f"{LOG}1/edit/"))
    assert (form["labels"], form["custom_due"]) == ("db, ui", "2025-01-31")
    change_defect(defect, cast.manager, {"custom_votes": "5", "custom_build": "b1", "labels": []})
    refused = member.post(
        f"{LOG}1/edit/", form | {"custom_votes": "7", "custom_browser": "Lynx", "labels": "db, new"}
    )
    assert refused.context["clashes"] == [
        {"label": "Votes", "theirs": "5"},
        {"label": "Labels", "theirs": ""},
    ]
    assert not cast.project.labels.filter(name="new").exists()
    member.post(f"{LOG}1/edit/", fields_of(refused))
    assert of(1) == {"votes": "7", "browser": "Lynx", "build": "b1", "due": "2025-01-31"}
    assert [label.name for label in defect.labels.all()] == ["db", "new"]


def test_renaming_merging_and_archiving_lose_no_value(cast, api, as_user, fields, log):
    manager, page = as_user(cast.manager), f"{FIELDS}{fields['browser'].pk}/edit/"
    form = fields_of(manager.get(page))
    assert "2 defects have “Firefox”" in manager.post(page, form | {"choice_0": ""}).text
    assert (
        "before another takes its name"
        in manager.post(page, form | {"choice_0": "Safari", "choice_1": "Firefox"}).text
    )
    trashed = delete_defect(Defect.objects.get(number=2))
    renamed = {
        "name": "Client",
        "choice_0": "Desktop",
        "choice_1": "desktop",
        "choice_2": "",
        "archived": "on",
    }
    assert manager.post(page, form | renamed).status_code == 302
    assert "meanwhile" in manager.post(page, form).text
    assert (of(1)["browser"], of(3)["browser"]) == ("Desktop", "Desktop")
    assert "custom_browser" not in fields_of(manager.get(f"{LOG}1/edit/"))
    assert "Client" in words_of(manager.get(f"{LOG}1/"))
    restore_defects(cast.project, [trashed])
    assert CustomField.objects.get(key="browser").choices == ["Desktop", "Firefox"]
    assert (
        "3 defects have a value"
        in api(cast.manager).delete(f"{API}defect-fields/{fields['browser'].pk}/").text
    )


def test_managers_define_fields_whose_key_and_kind_stay(cast, api):
    manager, address = api(cast.manager), f"{API}defect-fields/"
    assert api(cast.member).post(address, {"name": "Browser"}).status_code == 403
    made = [manager.post(address, {"name": name}).json() for name in ("Браузер", "版本", "Due date!")]
    assert [field["key"] for field in made] == ["field", "field_2", "due_date"]
    for bad in (
        {"name": "severity"},
        {"name": "due DATE!"},
        {"name": "A", "kind": "choice"},
        {"name": "A", "key": "A b"},
    ):
        assert manager.post(address, bad).status_code == 400, bad
    for bad in ({"key": "other"}, {"kind": "date"}, {"choices": ["A"]}):
        assert manager.patch(f"{address}{made[0]['id']}/", bad).status_code == 400, bad
    assert manager.delete(f"{address}{made[0]['id']}/").status_code == 204


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_an_export_takes_fields_values_and_marks_to_another_project(cast, api, log, file_format):
    change_defect(Defect.objects.get(number=1), None, {"regression": True, "description_format": "plain"})
    content = api(cast.viewer).get(f"{API}defects/export.{file_format}/").content

    def import_into(project):
        reading = Importer(project, None).read(open_table(content, Options()), Options())
        return import_now(project, None, "export", reading, Options())

    assert import_into(cast.project)["unchanged"] == 4
    assert import_into(cast.other_project)["created"] == 4
    assert values(cast.other_project) == values(cast.project)
    assert cast.other_project.custom_fields.get(key="browser").choices == ["Firefox", "Safari"]
    marks = cast.other_project.defects.order_by("number").values_list("regression", "description_format")
    assert list(marks) == [(True, "plain"), *[(False, "markdown")] * 3]


def test_a_trackers_columns_are_merged_with_edits_made_here_and_can_be_undone(cast, fields):
    project, header = cast.project, "Issue key,Summary,Custom field (Browser),Custom field (votes),Build\n"
    first = import_text(project, header + "A-1,X,firefox,1.0,b1")
    assert "Read into custom fields: “Browser”, “Votes”, “Build”." in first["notes"]
    assert not project.releases.exists()
    defect = change_defect(Defect.objects.get(), cast.member, {"custom_votes": "5", "regression": True})
    assert defect.description_format == "plain"
    second = import_text(project, header + "A-1,X,Opera,1,")
    assert (of(1), second["kept_count"]) == ({"browser": "Opera", "votes": "5"}, 1)
    assert CustomField.objects.get(key="browser").choices[-1] == "Opera"
    with pytest.raises(FaultyRowsError, match=r"column Custom field \(votes\): .*not a number"):
        import_text(project, header + "A-1,X,Opera,many,")
    project.role = "manager"
    undo_import(Job.objects.filter(stored_import__isnull=False).latest("pk"), cast.manager, project)
    assert (of(1), Defect.objects.get().regression) == (
        {"browser": "Firefox", "votes": "5", "build": "b1"},
        True,
    )


def test_undoing_an_import_removes_its_defects_with_their_values(cast, fields):
    make_defect(cast.project)
    import_text(cast.project, "Title,Votes,Due\nX,3,13/02/2031")
    assert of(2) == {"votes": "3", "due": "2031-02-13"}
    cast.project.role = "manager"
    undo_import(Job.objects.get(stored_import__isnull=False), cast.manager, cast.project)
    assert (Defect.objects.count(), CustomValue.objects.count()) == (1, 0)
