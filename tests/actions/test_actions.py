from datetime import date, timedelta

import pytest
from django.db import connection
from django.test import RequestFactory
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from apps.actions.models import Action
from apps.actions.services import share
from apps.core.registry import render_panels
from apps.projects.models import Membership
from tests.actions.samples import make_action


def in_days(days):
    return timezone.localdate() + timedelta(days)


def titles(response):
    return [row["title"] for row in response.json()["results"]]


def rights(client, action):
    """The answers to reading and to changing an action."""
    url = f"/api/v1/actions/{action.pk}/"
    return client.get(url).status_code, client.patch(url, {"description": "x"}).status_code


def test_an_action_in_a_project_follows_its_roles(cast, api, as_user):
    action = make_action(cast.project)
    people = (cast.administrator, cast.member, cast.viewer, cast.outsider)
    assert [rights(api(user), action) for user in people] == [(200, 200), (200, 200), (200, 403), (404, 404)]
    viewer = as_user(cast.viewer)
    for page in ("edit", "finish", "delete"):
        assert viewer.post(f"/actions/{action.pk}/{page}/").status_code == 403
    assert "Mark done" not in viewer.get("/actions/").text


def test_an_action_without_a_project_is_for_the_people_it_names_and_not_for_administrators(
    cast, api, as_user
):
    action = make_action(None, owner=cast.outsider)
    share([action], audience=[cast.viewer], editors=[cast.member])
    people = (cast.outsider, cast.member, cast.viewer, cast.manager, cast.administrator)
    expected = [(200, 200), (200, 200), (200, 403), (404, 404), (404, 404)]
    assert [rights(api(user), action) for user in people] == expected
    assert action.title not in as_user(cast.administrator).get("/actions/").text
    assert action.title in as_user(cast.viewer).get(action.get_absolute_url()).text

    share([action], audience=[], editors=[])
    assert rights(api(cast.member), action) == rights(api(cast.viewer), action) == (404, 404)


def test_an_owner_who_leaves_the_project_loses_sight_of_the_action_but_stays_its_owner(cast, api):
    action = make_action(cast.project, owner=cast.member)
    Membership.objects.filter(user=cast.member).delete()
    assert rights(api(cast.member), action) == (404, 404)
    assert api(cast.manager).patch(f"/api/v1/actions/{action.pk}/", {"owner": "member"}).status_code == 200


def test_the_list_spans_projects_and_marks_only_what_is_pending_and_late(cast, api, as_user):
    make_action(cast.project, title="done late", due_on=in_days(-9), status="done")
    make_action(cast.project, title="dropped", due_on=in_days(-8), status="dropped")
    make_action(cast.project, title="undated")
    make_action(cast.project, title="due today", due_on=in_days(0))
    make_action(cast.other_project, title="late", due_on=in_days(-1), status="in-progress")
    client = api(cast.administrator)
    assert titles(client.get("/api/v1/actions/")) == ["late", "due today", "undated", "done late", "dropped"]
    assert [row["overdue"] for row in client.get("/api/v1/actions/").json()["results"]] == [True] + 4 * [
        False
    ]
    assert titles(client.get("/api/v1/actions/?status=overdue")) == ["late"]
    assert titles(client.get("/api/v1/actions/?status=pending&project=apollo")) == ["due today", "undated"]
    assert as_user(cast.administrator).get("/actions/").text.count("</span> Overdue") == 1


def test_the_completion_date_follows_the_status(cast, api, as_user):
    action = make_action(cast.project)
    client, url = api(cast.member), f"/api/v1/actions/{action.pk}/"
    assert client.patch(url, {"status": "done"}).json()["completed_on"] == str(in_days(0))
    assert client.patch(url, {"completed_on": "2020-02-03"}).json()["completed_on"] == "2020-02-03"
    form = {"title": "Again", "status": "open", "completed_on": "2020-02-03"}
    assert as_user(cast.member).post(f"/actions/{action.pk}/edit/", form).status_code == 302
    assert client.get(url).json()["completed_on"] is None
    assert (
        "Only an action that is done" in as_user(cast.member).post(f"/actions/{action.pk}/edit/", form).text
    )


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"status": "done", "completed_on": "2150-01-01"}, "completed_on"),
        ({"completed_on": "2020-01-01"}, "completed_on"),
        ({"due_on": "0001-01-01"}, "due_on"),
        ({"effort_hours": "NaN"}, "effort_hours"),
        ({"effort_hours": -1}, "effort_hours"),
        ({"owner": "outsider"}, "owner"),
        ({"owner": "viewer"}, "owner"),
        ({"title": ""}, "title"),
    ],
)
def test_bad_input_is_refused_by_name(cast, api, change, field):
    response = api(cast.member).patch(f"/api/v1/actions/{make_action(cast.project).pk}/", change)
    assert (response.status_code, list(response.json())) == (400, [field])


def test_marking_done_returns_to_the_page_and_keeps_an_earlier_completion_date(cast, as_user):
    action = make_action(cast.project, status="done", completed_on=date(2020, 2, 3))
    client, url = as_user(cast.member), f"/actions/{action.pk}/finish/"
    assert client.post(url, {"next": "/actions/?q=a"}).url == "/actions/?q=a"
    assert client.post(url, {"next": "//example.com/"}).url == action.get_absolute_url()
    assert Action.objects.get().completed_on == date(2020, 2, 3)


def test_my_work_shows_what_the_user_still_has_to_do(cast):
    make_action(cast.project, title="Mine and late", owner=cast.member, due_on=in_days(-1))
    make_action(cast.project, title="Mine and done", owner=cast.member, status="done")
    make_action(cast.project, title="Theirs", owner=cast.manager)
    request = RequestFactory().get("/")
    request.user = cast.member
    page = render_panels("my_work", request)
    assert "Mine and late" in page and "1 is overdue" in page and "csrfmiddlewaretoken" in page
    assert "Mine and done" not in page and "Theirs" not in page


def test_a_new_owner_is_told_once(cast, api, settings, mailoutbox, django_capture_on_commit_callbacks):
    settings.MAIL_ENABLED = True
    url = f"/api/v1/actions/{make_action(cast.project, title='Tom & Jerry').pk}/"
    with django_capture_on_commit_callbacks(execute=True):
        for owner in ("manager", "member", "member"):
            api(cast.manager).patch(url, {"owner": owner})
    assert [mail.to for mail in mailoutbox] == [["member@example.com"]]
    assert "Tom & Jerry" in mailoutbox[0].body


@pytest.mark.parametrize("url", ["/actions/", "/api/v1/actions/"])
def test_queries_do_not_grow_with_the_actions(cast, as_user, url):
    client, counts = as_user(cast.member), []
    for _ in range(2):
        for _ in range(5):
            make_action(cast.project, owner=cast.manager)
        with CaptureQueriesContext(connection) as queries:
            client.get(url)
        counts.append(len(queries))
    assert counts[0] == counts[1]
