"""Limits, hiccups and bad settings, which all trackers meet in the same code."""

from datetime import timedelta
from email.utils import format_datetime

import pytest

from apps.defects.importing.reading.remote import client
from apps.defects.importing.reading.remote.errors import (
    CredentialsError,
    RateLimitError,
    TemporaryError,
    TrackerError,
)
from tests.connections.trackers.reading import numbers
from tests.connections.trackers.servers import AzureDevOps, GitHub, JiraDataCenter, Redmine
from tests.connections.trackers.servers.base import Answer


@pytest.fixture
def github(start):
    server = start(GitHub)
    server.generate(2)
    return server


def test_short_waits_are_slept(github, connect, waits):
    github.script(Answer({}, 429, {"Retry-After": "7"}))
    github.script(Answer(b"", 502))
    assert numbers(connect(github).changes()) == [1, 2]
    assert waits == [7, 4]


def test_long_waits_are_raised_and_measured_by_the_servers_clock(github, connect, waits):
    github.clock_offset = timedelta(hours=-2)
    now, later = github.now, github.now + timedelta(seconds=900)
    for status, message, headers, seconds in [
        (429, "", {"Retry-After": "120"}, 120),
        (503, "", {"Retry-After": format_datetime(later, usegmt=True)}, 900),
        (403, "", {"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": int(later.timestamp())}, 900),
        (429, "", {"RateLimit-Remaining": "0", "RateLimit-Reset": int(later.timestamp())}, 900),
        (403, "You have exceeded a secondary rate limit.", {}, 60),
        (429, "", {"Retry-After": "nan"}, 60),
        (429, "", {"Retry-After": "1e30"}, 6 * 3600),
    ]:
        github.script(Answer({"message": message}, status, {"Date": format_datetime(now), **headers}))
        with pytest.raises(RateLimitError) as limited:
            list(connect(github).changes())
        assert limited.value.seconds == seconds
    assert waits == []


def test_a_limit_that_never_lifts_is_raised(github, connect, waits):
    github.script(Answer({}, 429, {"Retry-After": "0"}), times=9)
    with pytest.raises(RateLimitError):
        list(connect(github).changes())
    assert waits == [1, 4]


def test_a_missing_right_is_no_rate_limit(github, connect):
    headers = {"X-RateLimit-Remaining": "4999", "Retry-After": "0"}
    github.script(Answer({"message": f"Not accessible by {github.token}"}, 403, headers))
    with pytest.raises(CredentialsError, match=r"lacks a right.*“Not accessible by …”"):
        list(connect(github).changes())


def test_a_pause_that_comes_with_a_good_reply_is_kept(start, connect, waits):
    server = start(AzureDevOps)
    server.generate(1)
    server.script(Answer({"workItems": [{"id": 1}]}, 200, {"Retry-After": "20"}))
    assert numbers(connect(server).changes()) == [1]
    assert len(waits) == 1 and 0 < waits[0] <= 20


def test_a_page_that_waits_for_its_answer_never_sleeps(github, connect, waits):
    github.script(Answer(b"", 503), path="user")
    with pytest.raises(TemporaryError, match="503"):
        connect(github, max_wait=0).check()
    assert waits == []


def test_a_link_to_another_server_is_not_followed(github, start, connect):
    other = start(GitHub)
    github.script(Answer([], headers={"Link": f'<{other.url}/user>; rel="next"'}))
    with pytest.raises(TrackerError, match="another address"):
        list(connect(github).changes())
    assert not other.requests


def test_pages_that_go_round_in_a_circle(github, connect):
    for path, use in (
        ("issues", lambda api: list(api.changes())),
        ("milestones", lambda api: api.versions()),
    ):
        link = {"Link": f'<{github.url}/repos/owner/repo/{path}?after=1>; rel="next"'}
        github.script(Answer([], headers=link), path=path, times=9)
        with pytest.raises(TrackerError, match="same page"):
            use(connect(github))


def test_a_page_that_is_always_refused_does_not_restart_a_sync_for_ever(github, connect):
    github.max_page, api = 1, connect(github)
    cursor = next(api.changes()).cursor
    github.script(Answer({}, 422))
    again = next(api.changes(None, cursor))
    assert numbers([again]) == [1]
    github.script(Answer({}, 422))
    with pytest.raises(TrackerError, match="422"):
        next(api.changes(None, again.cursor))


@pytest.mark.parametrize("kind", [Redmine, JiraDataCenter])
def test_pages_shrink_until_they_fit(start, connect, monkeypatch, kind):
    monkeypatch.setattr(client, "MAX_REPLY_BYTES", 100_000)
    server = start(kind)
    server.generate(6, description="x" * 30_000)
    assert numbers(connect(server).changes()) == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("change", "field", "cause"),
    [
        ({"url": "github.example.org"}, "url", "must start with https"),
        ({"url": "https://github.example.org/?q=1"}, "url", "must not hold"),
        ({"private_hosts": []}, "url", "SREL_PRIVATE_HOSTS"),
        ({"project": " "}, "remote_project", "Name the project"),
        ({"project": "owner/.."}, "remote_project", "has no project"),
        ({"token": ""}, "token", "empty"),
        ({"token": "one\ntwo"}, "token", "character"),
    ],
)
def test_bad_settings_name_their_field(github, connect, change, field, cause):
    with pytest.raises(TrackerError, match=cause) as refused:
        connect(github, **change).check()
    assert refused.value.field == field and not isinstance(refused.value, TemporaryError)
