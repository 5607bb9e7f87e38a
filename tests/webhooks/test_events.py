from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from apps.connections.reporting import record_failure
from apps.defects.bulk import change_defects
from apps.defects.services import change_defect
from apps.jobs.models import Job
from apps.readiness.watching import request_check
from apps.webhooks.critical_defects import CHECK_JOB
from tests.connections.conftest import follow, redmine, start  # noqa: F401
from tests.connections.samples import add_connection
from tests.defects.factories import make_defect
from tests.webhooks.conftest import WEBHOOKS


@pytest.fixture
def news(receiver, run_jobs):
    """The data of the messages that have arrived since it was last called."""

    def collect():
        Job.objects.filter(kind="readiness-check").delete()  # slow, and beside the point
        run_jobs()
        arrived = [request.json["data"] for request in receiver.requests]
        receiver.requests.clear()
        return arrived

    return collect


def titles(messages):
    return [[defect["title"] for defect in message["defects"]] for message in messages]


def test_a_verdicts_change_and_a_sign_off_are_told(
    project, release, add_webhook, manager, receiver, run_jobs
):
    add_webhook(events=["verdict.changed", "release.signed_off"])
    request_check(project.pk)
    run_jobs()
    assert receiver.requests == []
    make_defect(project, severity="Critical", release=release)
    request_check(project.pk)
    run_jobs()
    gates = manager.get(f"/api/v1/projects/apollo/releases/{release.pk}/readiness/").json()["gates"]
    waivers = {gate["key"]: "Accepted" for gate in gates if gate["status"] == "fail"}
    signed = manager.post("/api/v1/projects/apollo/sign-offs/", {"release": release.pk, "waivers": waivers})
    assert signed.status_code == 201, signed.text
    run_jobs()
    changed, signed_off = (request.json for request in receiver.requests)
    assert (changed["type"], signed_off["type"]) == ("verdict.changed", "release.signed_off")
    assert (changed["data"]["previous_verdict"], changed["data"]["verdict"]) == ("ready", "not-ready")
    assert changed["data"]["url"] == f"https://srel.example/projects/apollo/readiness/{release.pk}/"
    assert (signed_off["data"]["signed_by"], signed_off["data"]["waivers"]) == ("manager", waivers)


def test_a_failing_sync_is_told_once_and_to_its_own_project_alone(cast, add_webhook, committed, news):
    add_webhook()
    for project in (cast.other_project, cast.project):
        connection = add_connection(project)
        for _ in range(2):
            with committed():
                record_failure(connection, "The token has expired.")
    (message,) = news()
    assert (message["project"]["slug"], message["message"]) == ("apollo", "The token has expired.")


def test_a_defect_is_told_once_as_it_becomes_open_and_critical(
    project, add_webhook, manager, committed, news
):
    critical = project.severities.filter(level=1).first()
    earlier = make_defect(project, "Before the webhook", severity="Critical")
    add_webhook(events=["defect.critical"])
    with committed():
        manager.post("/api/v1/projects/apollo/defects/", {"title": "Logged", "severity": critical.pk})
        minor, in_bulk = make_defect(project, "Raised", severity="Minor"), make_defect(project, "In bulk")
        make_defect(project, "Fixed already", severity="Critical", status="closed", resolution="fixed")
    assert titles(news()) == [["Logged"]]
    with committed():
        change_defect(earlier, None, {"title": "Edited"})
        change_defect(minor, None, {"severity": critical})
    assert titles(news()) == [["Raised"]]
    with committed():
        change_defects(project, [in_bulk.pk], None, {"severity": critical})
    assert titles(news()) == [["In bulk"]]


def test_an_import_tells_of_recent_and_raised_defects_but_not_of_history(
    add_webhook, manager, committed, news
):
    def imported(*rows):
        text = "\n".join(["Key,Title,Severity,Status,Created", *rows])
        file = SimpleUploadedFile("defects.csv", text.encode())
        with committed():
            manager.post("/api/v1/projects/apollo/defect-imports/", {"file": file}, format="multipart")
        return titles(news())

    add_webhook(events=["defect.critical"])
    history = [f"H-{number},Old {number},Critical,Open,2020-01-15" for number in range(60)]
    recent = f"N-1,Recent,Critical,Open,{timezone.now():%Y-%m-%d}"
    assert imported(*history, recent, "R-1,Raised,Minor,Open,2020-01-15") == [["Recent"]]
    assert imported(*history, recent, "R-1,Raised,Critical,Open,2020-01-15") == [["Raised"]]


def test_a_sync_tells_of_what_turns_critical_but_not_of_history(add_webhook, follow, redmine, news):  # noqa: F811
    add_webhook(events=["defect.critical"])
    long_ago = redmine.now - timedelta(days=400)
    for _ in range(60):
        redmine.add(created=long_ago, critical=True)
    wish = redmine.add("Was a wish", created=long_ago, critical=True, is_bug=False)
    link = follow(redmine).connect()
    link.sync()
    assert news() == []
    redmine.clock_offset = timedelta(minutes=1)
    redmine.add("Crash", critical=True)
    redmine.change(wish, is_bug=True)
    link.sync()
    assert [sorted(told) for told in titles(news())] == [["Crash", "Was a wish"]]


def test_many_at_once_are_one_message_and_a_steady_stream_is_slowed(
    cast, add_webhook, committed, news, as_user
):
    add_webhook(events=["defect.critical"])
    with committed():
        for _ in range(51):
            make_defect(cast.project, severity="Critical")
        make_defect(cast.project, "Slight", severity="Minor")
    (message,) = news()
    assert (message["count"], len(message["defects"])) == (51, 50)
    listed = as_user(cast.viewer).get(message["url"].removeprefix("https://srel.example")).text
    assert "The total is wrong" in listed and "Slight" not in listed
    waits = []
    for _ in range(10):
        with committed():
            make_defect(cast.project, severity="Critical")
        waits.append(Job.objects.get(kind=CHECK_JOB, status="queued").due_at - timezone.now())
        assert len(news()) == 1
    assert [wait > timedelta(minutes=5) for wait in waits] == [False] * 9 + [True]


def test_nothing_is_looked_for_or_kept_while_the_webhook_is_off(
    project, add_webhook, manager, committed, news
):
    address = f"{WEBHOOKS}{add_webhook(active=False).pk}/"
    with committed():
        make_defect(project, "While off", severity="Critical")
    assert not Job.objects.filter(kind=CHECK_JOB).exists()
    assert manager.post(f"{address}test/").status_code == 400
    manager.patch(address, {"active": True})
    with committed():
        make_defect(project, "While on", severity="Critical")
    assert titles(news()) == [["While on"]]
