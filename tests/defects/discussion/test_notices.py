import pytest
from django.utils import timezone

from apps.defects import activity, bulk, regressions
from apps.defects.discussion.services import edit_comment
from apps.defects.services import change_defect
from apps.inbox.models import Notice
from tests.defects.factories import make_defect

PAGE = "/projects/apollo/defects/1/"


def told():
    """Since the last call."""
    notices = sorted(Notice.objects.values_list("recipient__username", "kind"))
    Notice.objects.all().delete()
    return notices


@pytest.fixture
def defect(cast):
    return make_defect(cast.project, user=cast.manager, description_format="markdown")


def test_those_involved_watch_until_they_stop_and_a_mention_still_reaches_them(cast, defect, as_user, api):
    activity.add_comment(defect, cast.member, "Seen it too, @Viewer, @outsider, @member and `@manager`.")
    assert told() == [("manager", "comment"), ("viewer", "mention")]
    change_defect(defect, cast.manager, {"status": "resolved"})
    assert told() == [("member", "change"), ("viewer", "change")]

    as_user(cast.viewer).post(f"{PAGE}watch/", {"stop": 1})
    url = f"/api/v1/projects/apollo/defects/{defect.pk}/watch/"
    assert api(cast.manager).put(url, {"watching": False}).json() == {
        "watching": False,
        "watchers": ["member"],
    }
    activity.add_comment(defect, cast.member, "@viewer look")
    activity.add_comment(defect, cast.member, "More")
    assert told() == [("viewer", "mention")]
    assert api(cast.viewer).put(url, {"watching": True}).json()["watchers"] == ["member", "viewer"]


def test_watchers_hear_that_a_fix_has_failed(cast, defect):
    change_defect(defect, cast.manager, {"status": "resolved", "resolution": "fixed"})
    regressions.note_failure(defect, timezone.now(), cast.member)
    assert list(Notice.objects.values_list("recipient__username", "excerpt")) == [
        ("manager", "Regression: Yes")
    ]


def test_an_edit_tells_only_those_whom_it_adds(cast, defect):
    comment = activity.add_comment(defect, cast.manager, "@viewer")
    change_defect(defect, cast.manager, {"description": "@viewer"})
    assert told() == [("viewer", "mention")] * 2
    edit_comment(comment, cast.manager, "@viewer and @member")
    change_defect(defect, cast.manager, {"description": "@viewer and @member", "fix_hours": 1})
    assert told() == [("member", "mention")] * 2


def test_a_new_defect_gives_each_person_one_notice(cast, api):
    sent = {"title": "New", "assignee": "member", "description": "For @member, and @viewer."}
    api(cast.manager).post("/api/v1/projects/apollo/defects/", sent)
    assert told() == [("member", "assigned"), ("viewer", "mention")]


def test_a_bulk_edit_gives_each_person_one_notice(cast):
    ids = [make_defect(cast.project, user=cast.member, assignee=cast.member).pk for _ in range(3)]
    bulk.change_defects(cast.project, ids, cast.manager, {"assignee": cast.viewer, "status": "in-progress"})
    assert sorted(Notice.objects.values_list("recipient__username", "text")) == [
        ("member", "manager changed 3 defects"),
        ("viewer", "manager assigned you 3 defects"),
    ]


def test_words_taken_back_leave_the_inbox_and_opening_the_defect_reads_its_notices(cast, defect, as_user):
    comment = activity.add_comment(defect, cast.member, "The password is hunter2")
    edit_comment(comment, cast.member, "The password is in the **safe**")
    assert Notice.objects.get().excerpt == "The password is in the safe"
    activity.remove_entry(comment, cast.member, cast.project)
    assert Notice.objects.unread().get().excerpt == ""
    as_user(cast.manager).get(PAGE)
    assert not Notice.objects.unread().exists()
