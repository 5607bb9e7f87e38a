import pytest

from apps.defects.importing.reading.remote import client
from tests.connections.following import Following
from tests.connections.trackers.conftest import server, start  # noqa: F401
from tests.connections.trackers.servers import Redmine
from tests.planning.conftest import committed  # noqa: F401


@pytest.fixture
def follow(cast, api, committed, settings, monkeypatch):  # noqa: F811
    """`follow(server).connect()` connects the project as its manager. No hiccup is slept through."""
    settings.PRIVATE_HOSTS = ["127.0.0.1"]
    monkeypatch.setattr(client, "_PAUSES", ())
    return lambda tracker: Following(cast.project, api(cast.manager), committed, tracker)


@pytest.fixture
def redmine(start):  # noqa: F811
    """On loopback, with four bugs that block nothing."""
    tracker = start(Redmine)
    tracker.versions = []
    tracker.generate(4, target="2.0")
    return tracker


@pytest.fixture
def link(follow, redmine):
    """Synced with `redmine`, and ready."""
    following = follow(redmine).connect()
    following.sync()
    assert following.verdict() == "ready"
    return following
