import pytest

from apps.defects import activity
from apps.defects.importing.queries import last_import
from apps.defects.models import Comment, Defect
from apps.defects.services import change_defect
from apps.reliability.models import Dataset
from tests.defects.importing.samples import JIRA, counts, export_of, import_into

IMPORTS = "/projects/apollo/defect-imports/"
LATER = export_of(
    Summary="Theirs",
    Status="Closed",
    Resolved="25/Jun/24 9:00 AM",
    Component="Printer",
    Fix="",
    Labels="slow",
    Comment="22/Jun/24 9:00 AM;bo;Fixed it",
)


@pytest.fixture
def undo(cast, api):
    def undo(job=None, user=cast.manager):
        return api(user).post(f"/api/v1{IMPORTS}{(job or cast.project.jobs.first()).pk}/undo/")

    return undo


def everything(project):
    names = [field.name for field in Defect._meta.fields if field.name not in ("version", "updated_at")]
    return [
        list(project.defects.values_list(*names, "labels")),
        list(Comment.objects.in_project(project).values_list()),
        *(list(rows.values_list("name")) for rows in (project.components, project.releases, project.labels)),
    ]


def test_imports_are_undone_latest_first_and_leave_nothing_behind(project, undo):
    states = []
    for content in (export_of(), LATER, "Title\nWithout a key\n"):
        states.append(everything(project))
        import_into(project, content)
    jobs = list(project.jobs.filter(kind="defect-import"))
    assert "A later import builds on this one" in undo(jobs[1]).text
    for job, state in zip(jobs, reversed(states), strict=True):
        assert undo(job).status_code == 200
        assert everything(project) == state
    assert "undone already" in undo(jobs[0]).text
    assert last_import(project) is None
    assert (
        counts(import_into(project, "Title\nWithout a key\n"))
        == counts(import_into(project, LATER))
        == (1, 0, 0, 0)
    )


def test_its_releases_go_with_what_srel_made_for_them(
    project, undo, run_jobs, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        import_into(project, export_of().replace("Fix Version/s", "Affects Version/s"))
    run_jobs()
    assert Dataset.objects.filter(release__name="2.0").exists()
    undo(project.jobs.get(kind="defect-import"))
    assert not project.releases.exists()


def test_an_overwritten_edit_comes_back_and_the_file_can_be_imported_anew(cast, project, undo):
    import_into(project, export_of())
    change_defect(project.defects.get(), cast.member, {"title": "Mine"})
    first = import_into(project, LATER)
    undo()
    entry = project.defects.get().changes.filter(field="title").last()
    assert (entry.old, entry.new, entry.author, entry.via) == (
        "Theirs",
        "Mine",
        cast.manager,
        "undoing an import",
    )
    assert import_into(project, LATER) == first


def test_what_people_have_done_since_stays(cast, project, undo):
    import_into(project, export_of(Key="APP-0"))
    import_into(project, LATER.replace("APP-1", "APP-0") + JIRA)
    change_defect(project.defects.get(external_key="APP-0"), cast.member, {"resolution": "wont-fix"})
    activity.add_comment(project.defects.get(external_key="APP-2"), cast.member, "Looking into it")
    undone = undo().json()["result"]["undone"]
    assert (undone["removed"], undone["restored"], undone["kept"]) == (1, 1, 2)
    assert set(project.defects.values_list("title", "status", "resolution")) == {
        ("Crash", "closed", "wont-fix"),
        ("Slow search", "in-progress", ""),
    }


def test_a_member_undoes_only_their_own_import(cast, project, undo):
    import_into(project, JIRA, cast.manager)
    assert undo(user=cast.member).status_code == 403
    import_into(project, "Title\nMine\n", cast.member)
    assert undo(user=cast.member).status_code == 200
    assert project.defects.count() == 2


def test_the_pages_show_the_changes_and_undo_them(cast, project, as_user):
    import_into(project, export_of())
    change_defect(project.defects.get(), cast.member, {"title": "Mine"})
    import_into(project, LATER)
    browser, page = as_user(cast.manager), project.jobs.first().page
    shown = browser.get(page).text
    assert (
        "Changed on both sides: the file wins" in shown
        and "<td>Mine</td>" in shown
        and f"{page}undo/" in shown
    )
    shown = browser.post(f"{page}undo/", follow=True).text
    assert "This import is undone: 0 defects removed and 1 put back." in shown and f"{page}undo/" not in shown
