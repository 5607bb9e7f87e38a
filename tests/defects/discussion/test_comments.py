import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from apps.defects import activity
from apps.defects.discussion import services
from apps.defects.discussion.models import PastedImage
from apps.defects.models import Comment, Defect, Occurrence
from apps.defects.services import change_defect, delete_defect
from apps.defects.trash.services import restore_defects
from tests.defects.factories import make_defect
from tests.defects.pages import words_of

LOG = "/projects/apollo/defects/"
PAGE = f"{LOG}1/"
GIF = b"GIF89a" + bytes(20)


@pytest.fixture
def defect(project):
    return make_defect(project, found_at=datetime(2024, 3, 1, 12, tzinfo=UTC))


@pytest.mark.parametrize(
    ("action", "before", "after"),
    [
        ("resolve", "open", "resolved"),
        ("start", "open", "in-progress"),
        ("close", "resolved", "closed"),
        ("reopen", "closed", "open"),
        ("take", "open", "open"),
        ("occurrence", "open", "open"),
    ],
)
def test_a_comment_is_saved_with_any_button(cast, as_user, action, before, after):
    defect = make_defect(cast.project, status=before)
    sent = {"action": action, "seen": before, "text": "Why", "file": SimpleUploadedFile("a.log", b"x")}
    assert as_user(cast.member).post(PAGE, sent).status_code == 302
    assert Defect.objects.get().status == after
    assert (defect.comments.get().text, defect.attachments.get().name) == ("Why", "a.log")


@pytest.mark.parametrize(
    ("sent", "cause"),
    [
        ({"action": "resolve", "seen": "open", "duplicate_of": "99"}, "No defect of this project"),
        ({"action": "resolve", "seen": "open", "duplicate_of": "1"}, "duplicate of itself"),
        ({"action": "close", "seen": "resolved"}, "has made this defect open meanwhile"),
    ],
)
def test_a_refused_step_saves_nothing_and_keeps_the_comment_in_its_box(cast, as_user, defect, sent, cause):
    page = as_user(cast.member).post(PAGE, sent | {"text": "My words"}).text
    assert cause in page and "My words</textarea>" in page
    assert Defect.objects.get().is_open and not Comment.objects.exists()


def test_new_text_is_markdown_and_stored_text_stays_plain_even_when_edited(cast, as_user, defect):
    old = Comment.objects.create(defect=defect, author=cast.member, text="old")
    services.edit_comment(old, cast.member, "**old** #1")
    activity.add_comment(defect, cast.member, "**new** #1 #2")
    make_defect(cast.other_project), make_defect(cast.other_project, "Not theirs to see")
    page = as_user(cast.viewer).get(PAGE).text
    assert "**old** #1" in page and "Not theirs" not in page
    assert re.search(rf'<strong>new</strong> <a href="{PAGE}" title="The total is wrong[^>]*>#1</a> #2', page)


def test_only_its_author_edits_a_comment_and_its_history_is_kept(cast, api, as_user, defect):
    comment = activity.add_comment(defect, cast.member, "First try")
    url, form = f"/api/v1/projects/apollo/defect-comments/{comment.pk}/", f"{LOG}comments/{comment.pk}/edit/"
    assert api(cast.manager).patch(url, {"text": "Mine now"}).status_code == 403
    assert as_user(cast.manager).post(form, {"text": "Mine now", "edits_seen": 0}).status_code == 403
    assert api(cast.member).patch(url, {"text": " "}).status_code == 400
    assert api(cast.member).patch(url, {"text": "Second try"}).json()["edited_at"]
    stale = as_user(cast.member).post(form, {"text": "Third try", "edits_seen": 0}).text
    assert (
        "Second try" in stale and "Third try</textarea>" in stale and 'name="edits_seen" value="1"' in stale
    )
    as_user(cast.member).post(form, {"text": "Third try", "edits_seen": 1})
    revisions = api(cast.viewer).get(f"{url}revisions/").json()["results"]
    assert [revision["text"] for revision in revisions] == ["Second try", "First try"]
    assert re.findall(r"(\w+) try", as_user(cast.viewer).get(PAGE).text) == ["Third", "Second", "First"]
    Comment.objects.update(imported_at=timezone.now())
    assert "imported" in api(cast.member).patch(url, {"text": "Fourth try"}).json()["detail"]


def paste(client, content=GIF):
    return client.post(f"{LOG}images/", {"file": SimpleUploadedFile("shot.gif", content)})


def test_an_image_pasted_before_its_defect_exists_becomes_an_attachment(cast, as_user):
    member, viewer = as_user(cast.member), as_user(cast.viewer)
    url = paste(member).json()["url"]
    preview = member.post(f"{LOG}preview/", {"text": f"![a]({url})", "text_format": "markdown"})
    assert f'<img src="{url}"' in preview.json()["html"]
    assert (member.get(url).status_code, viewer.get(url).status_code) == (200, 404)
    member.post(f"{LOG}new/", {"title": "See", "description": f"![a]({url}) ![again]({url})"})
    assert f'<img src="{url}"' in viewer.get(PAGE).text and viewer.get(url).getvalue() == GIF
    member.post(f"{Defect.objects.get().attachments.get().get_absolute_url()}delete/")
    assert member.get(url).status_code == 404
    assert "is no PNG" in paste(member, b"<svg/>").json()["problem"]


def test_a_discussion_comes_back_from_the_trash_whole(cast, as_user, defect):
    member = as_user(cast.member)
    url = paste(member).json()["url"]
    services.edit_comment(activity.add_comment(defect, cast.member, "First try"), cast.member, f"![a]({url})")
    services.set_watching(defect, cast.viewer, True)
    entry = delete_defect(defect)
    assert member.get(url).status_code == 404
    restore_defects(cast.project, [entry])
    page = as_user(cast.viewer).get(PAGE).text
    assert "First try" in page and "Stop watching" in page and member.get(url).getvalue() == GIF


def test_images_of_texts_that_were_never_saved_go_after_four_weeks(
    cast, as_user, defect, django_capture_on_commit_callbacks
):
    used, *_ = (paste(as_user(cast.member)).json()["url"] for _ in range(3))
    paths = [Path(image.file.path) for image in PastedImage.objects.order_by("pk")]
    activity.add_comment(defect, cast.member, f"![a]({used})")
    PastedImage.objects.exclude(pk=PastedImage.objects.last().pk).update(
        created_at=timezone.now() - timedelta(29)
    )
    with django_capture_on_commit_callbacks(execute=True):
        services.discard_unused_images()
    assert [path.exists() for path in paths] == [True, False, True] and PastedImage.objects.count() == 2


def test_the_history_gives_times_in_the_readers_zone(cast, as_user, defect):
    cast.viewer.time_zone = "Asia/Tokyo"
    cast.viewer.save()
    change_defect(defect, cast.member, {"found_at": datetime(2024, 3, 1, 20, 5, tzinfo=UTC)})
    failure = Occurrence(defect=defect, occurred_at=datetime(2024, 3, 5, 1, 7, tzinfo=UTC))
    activity.remove_entry(activity.add_occurrence(failure, cast.member), cast.member, cast.project)
    page = words_of(as_user(cast.viewer).get(PAGE))
    assert re.search(r"found from 1.Mar.2024,? 21:00.* to <strong>2.Mar.2024,? 05:05", page)
    assert re.search(r"deleted the failure of 5.Mar.2024,? 10:07", page) and "UTC" not in page


def test_queries_do_not_grow_with_the_discussion(cast, as_user, defect):
    client, counts = as_user(cast.member), []
    for person in (cast.manager, cast.administrator):
        other, image = make_defect(cast.project), paste(client).json()["url"]
        comment = activity.add_comment(
            defect, cast.member, f"#{other.number} @{person.username} ![a]({image})"
        )
        services.edit_comment(comment, cast.member, f"{comment.text}!")
        change_defect(defect, cast.member, {"assignee": person})
        with CaptureQueriesContext(connection) as queries:
            client.get(PAGE)
        counts.append(len(queries))
    assert counts[0] == counts[1]
