from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from apps.inbox.models import Kind, Notice
from apps.inbox.services import notify
from apps.inbox.tasks import prune_notices

LINK = "/projects/apollo/"


def tell(cast, text="Something happened", kind=Kind.MENTION, to=None, **more):
    return notify(to or [cast.member], cast.project, kind, text, LINK, **more)


def unread(client):
    return [row["text"] for row in client.get("/api/v1/notices/?unread=true").json()["results"]]


def test_only_others_who_can_open_the_project_are_told_and_each_once(cast):
    cast.viewer.is_active = False
    cast.viewer.save()
    everyone = [cast.manager, cast.member, cast.member, cast.viewer, cast.outsider, cast.administrator]
    tell(cast, to=everyone, actor=cast.manager)
    assert sorted(n.recipient.username for n in Notice.objects.all()) == ["administrator", "member"]


def test_leaving_a_project_hides_its_notices(cast, as_user):
    tell(cast, "The launch code")
    notify([cast.member], None, Kind.ACTION, "Of no project", "/actions/")
    client, notice = as_user(cast.member), Notice.objects.get(project=cast.project)
    assert "Inbox, 2 unread" in client.get("/").text
    cast.member.memberships.all().delete()
    page = client.get("/inbox/").text
    assert "Inbox, 1 unread" in page and "Of no project" in page and "launch code" not in page
    assert unread(client) == ["Of no project"]
    assert client.get(notice.get_absolute_url()).status_code == 404


def test_opening_a_notice_reads_it_and_marking_all_spares_what_came_since(cast, as_user):
    client = as_user(cast.member)
    for text in ("First", "Second"):
        tell(cast, text)
    first = Notice.objects.last().get_absolute_url()
    assert client.get(first)["Location"] == LINK and unread(client) == ["Second"]
    assert client.post(f"{first}?unread=1", {"unread": 1})["Location"] == "/inbox/?unread=1"
    assert unread(client) == ["Second", "First"]
    newest = client.get("/inbox/").context["newest"]
    tell(cast, "Third")
    client.post("/inbox/", {"up_to": newest})
    assert unread(client) == ["Third"]


def test_the_api_marks_only_your_own_notices(cast, api):
    tell(cast, to=[cast.member, cast.viewer])
    mine, theirs = api(cast.member), api(cast.viewer)
    url = f"/api/v1/notices/{cast.member.notices.get().pk}/"
    assert theirs.post(f"{url}read/").status_code == 404
    assert mine.post(f"{url}read/").json()["read_at"] and not mine.post(f"{url}unread/").json()["read_at"]
    assert mine.post("/api/v1/notices/read-all/").json() == {"marked": 1}
    assert (unread(mine), unread(theirs)) == ([], ["Something happened"])


def test_each_person_chooses_which_kinds_come_by_mail(
    cast, api, as_user, settings, mailoutbox, run_jobs, django_capture_on_commit_callbacks
):
    settings.MAIL_ENABLED, settings.BASE_URL = True, "https://srel.example"
    as_user(cast.member).post("/inbox/mail/", {"change": "on"})
    chosen = api(cast.viewer).patch("/api/v1/me/mail/", {"change": True}).json()
    assert chosen["change"] and chosen["mention"]
    with django_capture_on_commit_callbacks(execute=True):
        for kind in (Kind.MENTION, Kind.CHANGE):
            tell(cast, f"A & {kind}", kind, [cast.manager, cast.member, cast.viewer])
    run_jobs()
    assert sorted((mail.subject, *mail.to) for mail in mailoutbox) == [
        ("[Apollo] A & change", "member@example.com"),
        ("[Apollo] A & change", "viewer@example.com"),
        ("[Apollo] A & mention", "manager@example.com"),
        ("[Apollo] A & mention", "viewer@example.com"),
    ]
    assert f"https://srel.example{LINK}" in mailoutbox[0].body and Notice.objects.count() == 6


def test_read_notices_go_after_90_days_and_unread_ones_after_a_year(cast):
    now = timezone.now()
    for days, read in ((89, True), (91, True), (364, False), (366, False)):
        tell(cast, str(days))
        Notice.objects.filter(text=days).update(
            created_at=now - timedelta(days), read_at=now if read else None
        )
    prune_notices()
    assert sorted(Notice.objects.values_list("text", flat=True)) == ["364", "89"]


@pytest.mark.parametrize("url", ["/inbox/", "/api/v1/notices/"])
def test_queries_do_not_grow_with_the_notices(cast, as_user, url):
    client, counts = as_user(cast.member), []
    for _ in range(2):
        tell(cast, actor=cast.manager)
        with CaptureQueriesContext(connection) as queries:
            client.get(url)
        counts.append(len(queries))
    assert counts[0] == counts[1]
