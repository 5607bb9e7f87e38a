"""Against Debian's Redmine. `make test-redmine` runs it."""

from datetime import date

import pytest

from apps.defects.importing.reading.trackers.redmine_api import RedmineApi
from tests.connections.redmine_server import Redmine

pytestmark = pytest.mark.redmine

BUG, FEATURE = 1, 2
NEW, CLOSED = 1, 5
NORMAL, IMMEDIATE = 2, 5


@pytest.fixture
def real(tmp_path):
    server = Redmine(tmp_path)
    try:
        server.wait()
        server.slug, server.project, server.token = "redmine", "shop", server.key
        yield server
    finally:
        server.remove()


def test_the_verdict_follows_a_real_redmine(real, follow, monkeypatch):
    monkeypatch.setattr(RedmineApi, "page_size", 3)
    for name in ("shop", "other"):
        real.send("POST", "projects", project={"name": name.title(), "identifier": name})

    def add_version(**values):
        return real.send("POST", "projects/shop/versions", version=values)["version"]["id"]

    add_version(name="1.0", due_date="2024-03-31", status="closed")
    planned = add_version(name="2.0", due_date="2024-09-30")

    def add(subject, **values):
        usual = {"project_id": "shop", "tracker_id": BUG, "priority_id": NORMAL, "fixed_version_id": planned}
        return real.send("POST", "issues", issue={"subject": subject} | usual | values)["issue"]["id"]

    def after(issue, **values):
        real.send("PUT", f"issues/{issue}", issue=values)
        return link.changes(), link.verdict()

    for number in range(4):
        add(f"Blemish {number}")
    add("A wish", tracker_id=FEATURE)
    link = follow(real).connect()
    assert (link.changes(), link.verdict()) == ({"created": 4, "releases": 2}, "ready")
    assert set(link.project.releases.values_list("name", "planned_on", "released_on")) == {
        ("1.0", date(2024, 3, 31), date(2024, 3, 31)),
        ("2.0", date(2024, 9, 30), None),
    }
    assert link.changes() == {}

    crash = add("Crash on “päy”", priority_id=IMMEDIATE)
    assert (link.changes(), link.verdict()) == ({"created": 1}, "not-ready")
    assert link.project.defects.get(title="Crash on “päy”").external_url == f"{real.url}/issues/{crash}"
    assert after(crash, priority_id=NORMAL) == ({"updated": 1}, "ready")
    assert after(crash, priority_id=IMMEDIATE, status_id=CLOSED) == ({"updated": 1}, "ready")
    assert after(crash, status_id=NEW) == ({"updated": 1}, "not-ready")
    assert after(crash, tracker_id=FEATURE) == ({"deleted": 1}, "ready")
    assert after(crash, tracker_id=BUG) == ({"restored": 1}, "not-ready")
    assert after(crash, project_id="other") == ({"deleted": 1}, "ready")
    assert after(crash, project_id="shop")[1] == "not-ready"
    real.send("DELETE", f"issues/{crash}")
    assert (link.changes(), link.verdict()) == ({"deleted": 1}, "ready")

    link.send(method="patch", token="0" * 40)  # Redmine shows a public project to a wrong key too
    assert "did not accept the token" in link.finish().error
    assert (len(link.titles()), link.verdict()) == (4, "insufficient-evidence")
