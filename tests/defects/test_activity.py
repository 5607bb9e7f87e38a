from datetime import UTC, datetime
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.defects import activity
from apps.defects.models import Attachment, Comment, Defect
from apps.defects.services import delete_defect
from apps.defects.trash import services as trash
from tests.defects.factories import make_defect

PAGE = "/projects/apollo/defects/1/"
PNG = b"\x89PNG\r\n\x1a\n" + bytes(20)
SCRIPT = b"<svg xmlns='http://www.w3.org/2000/svg'><script>alert(1)</script></svg>"


@pytest.fixture
def defect(project):
    return make_defect(project, found_at=datetime(2024, 3, 1, 12, 0, 30, tzinfo=UTC))


@pytest.mark.parametrize(
    "name, content, content_type, disposition",
    [
        ("shot.png", PNG, "image/png", "inline"),
        ("page.html", SCRIPT, "application/octet-stream", "attachment"),
        ("drawing.svg", SCRIPT, "application/octet-stream", "attachment"),
        ("disguised.png", SCRIPT, "application/octet-stream", "attachment"),
    ],
)
def test_only_real_pictures_are_shown_and_nothing_runs(
    cast, as_user, defect, name, content, content_type, disposition
):
    upload = SimpleUploadedFile(name, content, "image/png")
    as_user(cast.member).post(PAGE, {"action": "comment", "file": upload})
    response = as_user(cast.viewer).get(Attachment.objects.get().get_absolute_url())
    assert b"".join(response.streaming_content) == content
    assert response["Content-Type"] == content_type
    assert response["Content-Disposition"] == f'{disposition}; filename="{name}"'
    assert response["X-Content-Type-Options"] == "nosniff"
    assert response["Content-Security-Policy"].startswith("sandbox")


def test_a_file_over_the_limit_is_refused_and_the_comment_stays_in_the_form(
    cast, as_user, defect, monkeypatch
):
    monkeypatch.setattr(activity, "MOST_MEGABYTES", 1)
    upload = SimpleUploadedFile("dump.bin", bytes(3 * 2**19))
    page = as_user(cast.member).post(PAGE, {"action": "comment", "text": "My words", "file": upload}).text
    assert "dump.bin is 1.5 MB; the limit is 1 MB." in page and "My words</textarea>" in page
    assert not Comment.objects.exists()


def test_files_go_with_their_attachment_or_their_defect(
    cast, as_user, defect, django_capture_on_commit_callbacks
):
    first, second = activity.attach(
        defect, cast.member, [SimpleUploadedFile(n, PNG) for n in ("a.png", "b.png")]
    )
    paths = [Path(attachment.file.path) for attachment in (first, second)]
    with django_capture_on_commit_callbacks(execute=True):
        as_user(cast.member).post(f"{first.get_absolute_url()}delete/")
    assert [path.exists() for path in paths] == [False, True]
    assert defect.changes.values_list("field", "old").get() == ("attachment", "a.png")
    with django_capture_on_commit_callbacks(execute=True):
        trash.purge(cast.project, [delete_defect(Defect.objects.get())])
    assert not paths[1].exists()


def test_a_comment_is_removed_by_its_author_or_a_manager_and_leaves_no_text(cast, as_user, defect):
    comment = activity.add_comment(defect, cast.administrator, "The password is hunter2")
    url = f"/projects/apollo/defects/comments/{comment.pk}/delete/"
    assert as_user(cast.member).post(url).status_code == 403
    as_user(cast.manager).post(url)
    page = as_user(cast.viewer).get(PAGE).text
    assert "deleted a comment by administrator" in page and "hunter2" not in page


def test_further_failures_come_after_the_first(cast, as_user, defect):
    member = as_user(cast.member)
    refused = member.post(PAGE, {"action": "occurrence", "occurred_at": "2024-02-29 12:00"})
    assert "before the defect was found" in refused.text
    for when in ("2024-03-01 12:00", ""):
        member.post(PAGE, {"action": "occurrence", "occurred_at": when})
    same_minute, now = defect.occurrences.all()
    assert same_minute.occurred_at == defect.found_at < now.occurred_at
