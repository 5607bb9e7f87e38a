from datetime import UTC, datetime

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.defects import locking
from apps.defects.models import Defect
from apps.defects.services import change_defect
from apps.projects.models import Membership
from tests.defects.factories import make_defect
from tests.defects.pages import fields_of, words_of

LOG = "/projects/apollo/defects/"


@pytest.fixture
def member(cast, as_user):
    return as_user(cast.member)


def shown(response, table="table"):
    return [row.record.number for row in response.context[table].paginated_rows]


def test_a_title_is_enough(cast, member):
    assert member.post(f"{LOG}new/", {"title": "It broke"}).url == f"{LOG}1/"
    assert Defect.objects.values_list("title", "reporter").get() == ("It broke", cast.member.pk)


def test_add_another_keeps_the_setting_and_not_the_defect(project, member):
    first = make_defect(project, component="Booking", severity="Major")
    sent = {"title": "Second", "component": first.component_id, "severity": first.severity_id, "another": "1"}
    fields = fields_of(member.post(f"{LOG}new/", sent, follow=True))
    assert (fields["title"], fields["severity"], fields["component"]) == ("", "", str(first.component_id))


@pytest.mark.parametrize(
    "field, value",
    [
        ("fix_hours", "nan"),
        ("found_at", "9999-12-31 23:59"),
        ("found_at", "0001-01-01 00:00"),
        ("external_url", "javascript:alert(1)"),
        ("severity", "9" * 30),
    ],
)
def test_a_bad_value_is_named_and_the_text_is_kept(member, field, value):
    response = member.post(f"{LOG}new/", {"title": "Kept", "description": "Also kept", field: value})
    assert list(response.context["form"].errors) == [field]
    assert fields_of(response)["description"] == "Also kept"
    assert not Defect.objects.exists()


def test_saving_an_untouched_form_changes_nothing(cast, member):
    cast.member.time_zone = "Europe/Paris"
    cast.member.save()
    twice_on_the_clock = datetime(2024, 10, 27, 1, 30, 12, 345, tzinfo=UTC)
    original = make_defect(cast.project)
    make_defect(
        cast.project,
        description="One\n\ntwo",
        found_at=twice_on_the_clock,
        fix_hours=0.1,
        duplicate_of=original,
    )
    assert member.post(f"{LOG}2/edit/", fields_of(member.get(f"{LOG}2/edit/"))).status_code == 302
    assert Defect.objects.values_list("version", "found_at").first() == (1, twice_on_the_clock)


def test_the_second_of_two_editors_is_told_and_keeps_their_text(cast, member, as_user):
    make_defect(cast.project, "Old title", description="Old text", severity="Minor", type="Data")
    manager, major = as_user(cast.manager), cast.project.severities.get(name="Major")
    opened = fields_of(member.get(f"{LOG}1/edit/"))
    manager.post(f"{LOG}1/edit/", opened | {"description": "Their text", "severity": major.pk})

    conflict = member.post(
        f"{LOG}1/edit/", opened | {"description": "My text", "title": "My title", "type": ""}
    )
    assert conflict.status_code == 409
    assert "manager changed this defect while you were editing" in words_of(conflict)
    assert conflict.context["clashes"] == [{"label": "Description", "theirs": "Their text"}]
    assert Defect.objects.get().description == "Their text"

    assert member.post(f"{LOG}1/edit/", fields_of(conflict)).status_code == 302
    saved = Defect.objects.values_list("title", "description", "severity", "type").get()
    assert saved == ("My title", "My text", major.pk, None)


def test_the_buttons_walk_the_workflow(cast, member):
    defect = make_defect(cast.project)
    for sent, expected in (
        ({"action": "take"}, "Open"),
        ({"action": "start"}, "In progress"),
        ({"action": "resolve", "resolution": "fixed", "fix_hours": "2.5"}, "Resolved: fixed"),
        ({"action": "close"}, "Closed: fixed"),
        ({"action": "reopen"}, "Open"),
    ):
        member.post(f"{LOG}1/", sent | {"seen": defect.status})
        defect.refresh_from_db()
        assert defect.standing == expected
    assert (defect.assignee, defect.fix_hours) == (cast.member, 2.5)
    assert "changed status from Closed to <strong>Open</strong>" in words_of(member.get(f"{LOG}1/"))


def test_a_button_on_a_stale_page_does_nothing(project, member):
    make_defect(project)
    response = member.post(f"{LOG}1/", {"action": "close", "seen": "resolved"}, follow=True)
    assert "Someone else has made this defect open" in response.text
    assert Defect.objects.get().is_open


def test_an_original_is_typed_by_its_number_in_this_project(cast, member):
    first, _ = make_defect(cast.project), make_defect(cast.project)
    for _ in range(3):
        make_defect(cast.other_project)
    sent = {"action": "resolve", "seen": "open", "resolution": "fixed"}
    assert "No defect of this project" in member.post(f"{LOG}2/", sent | {"duplicate_of": "3"}).text
    member.post(f"{LOG}2/", sent | {"duplicate_of": "#1"})
    assert first.duplicates.values_list("number", "resolution").get() == (2, "duplicate")


def test_the_list_sorts_by_meaning_with_unknowns_last(project, member):
    for severity in ("Minor", None, "Critical", "Trivial"):
        make_defect(project, severity=severity)
    assert shown(member.get(LOG)) == [4, 3, 2, 1]
    assert shown(member.get(f"{LOG}?sort=severity")) == [3, 1, 4, 2]
    assert shown(member.get(f"{LOG}?sort=-severity")) == [4, 1, 3, 2]
    assert shown(member.get(f"{LOG}?severity=null&sort=nonsense")) == [2]


def test_a_bad_filter_shows_its_error_and_no_rows(project, member):
    make_defect(project, "Unrelated")
    for url in (LOG, f"{LOG}export.csv", "/projects/apollo/defect-metrics/"):
        page = member.get(f"{url}?type=0", follow=True).text
        assert "Select a valid choice" in page and "Unrelated" not in page


def test_bulk_edit_changes_what_it_showed_and_nothing_logged_since(project, member):
    make_defect(project, "Slow page", cause="Slip")
    make_defect(project, "Other", cause="Slip")
    fields = fields_of(member.get(f"{LOG}bulk/?q=slow"))
    make_defect(project, "Slow too", cause="Slip")
    assert "Choose at least one change" in member.post(f"{LOG}bulk/?q=slow", fields).text
    response = member.post(f"{LOG}bulk/?q=slow", fields | {"cause": "null", "resolution": "wont-fix"})
    assert response.url == f"{LOG}?q=slow"
    assert Defect.objects.values_list("number", "status").get(cause=None) == (1, "resolved")


def test_bulk_edit_states_its_limit(project, member, monkeypatch):
    monkeypatch.setattr(locking, "MAX_AT_ONCE", 1)
    first, _ = make_defect(project), make_defect(project)
    assert "At most 1 defects" in member.get(f"{LOG}bulk/", follow=True).text
    assert fields_of(member.get(f"{LOG}bulk/?selected={first.pk}"))["ids"] == str(first.pk)


def test_my_work_holds_my_open_defects_and_the_fixes_that_i_should_check(cast, member):
    make_defect(cast.project, assignee=cast.member, severity="Minor")
    make_defect(cast.project, assignee=cast.member, severity="Critical")
    make_defect(cast.project, assignee=cast.member, status="closed")
    make_defect(cast.project, assignee=cast.manager)
    change_defect(make_defect(cast.project, user=cast.member), None, {"status": "resolved"})
    page = member.get("/my-work/")
    assert (shown(page, "assigned"), shown(page, "fixed")) == ([2, 1], [5])
    Membership.objects.filter(user=cast.member).delete()
    assert shown(member.get("/my-work/"), "assigned") == []


def test_only_a_manager_edits_categories_or_deletes_a_defect(cast, member, as_user):
    defect, manager = make_defect(cast.project, severity="Minor"), as_user(cast.manager)
    pages = "/projects/apollo/defect-categories/severity/"
    blocker = {"name": "Blocker", "level": 1, "weight": 20}
    assert (
        member.post(f"{pages}new/", blocker).status_code == member.post(f"{LOG}1/delete/").status_code == 403
    )
    manager.post(f"{pages}new/", blocker)
    assert "already in use" in manager.post(f"{pages}new/", blocker | {"name": "BLOCKER"}).text
    replacement = cast.project.severities.first()
    manager.post(f"{pages}{defect.severity_id}/delete/", {"replacement": replacement.pk})
    assert Defect.objects.get().severity.name == "Blocker"
    manager.post(f"{LOG}1/delete/")
    assert not Defect.objects.exists()


def test_the_project_panel_never_hides_an_open_defect_without_severity(project, member):
    make_defect(project, severity="Critical")
    make_defect(project)
    make_defect(project, severity="Critical", resolution="invalid")
    page = words_of(member.get("/projects/apollo/"))
    assert "2 of 2 defects</a> are open" in page and "Open, severity not set" in page


def test_query_counts_do_not_grow_with_the_rows(cast, member):
    tabs = ("", "age/", "phases/", "density/", "productivity/")
    urls = [LOG, f"{LOG}1/", f"{LOG}export.csv", f"/api/v1{LOG}", "/my-work/"]
    urls += [f"/projects/apollo/defect-metrics/{tab}" for tab in tabs]

    def counts_after_adding(names):
        for name in names:
            fields = {"component": name, "release": name, "severity": "Major", "phase_found": "Code"}
            make_defect(cast.project, user=cast.member, assignee=cast.member, **fields)
            make_defect(cast.project, status="closed", **fields)
            change_defect(cast.project.defects.get(number=1), cast.member, {"title": name})
        counts = {}
        for url in urls:
            with CaptureQueriesContext(connection) as queries:
                assert member.get(url).status_code == 200
            counts[url] = len(queries)
        return counts

    assert counts_after_adding("a") == counts_after_adding("bcdef")
