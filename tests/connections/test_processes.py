"""With a real server and workers, and `srel gate`."""

import json
import signal
import threading

import pytest
import requests

from tests.connections.trackers.servers.base import Answer
from tests.servers import PATIENCE_SECONDS, wait_for


def put(api, path, body):
    headers = {"Authorization": f"Bearer {api.token}", "Content-Type": "application/json"}
    requests.put(
        f"{api.url}/api/v1/{path}", body, headers=headers, timeout=PATIENCE_SECONDS
    ).raise_for_status()


@pytest.mark.once
def test_a_first_sync_outlives_its_worker_and_the_gate_asks_for_the_next(installation, redmine, tmp_path):
    redmine.generate(696, target="2.0")
    reached, killed = threading.Event(), threading.Event()
    redmine.script(lambda: (reached.set(), killed.wait()), path=r"/issues\.json$", after=7)
    installation.environment |= {"SREL_PRIVATE_HOSTS": "127.0.0.1", "SREL_JOB_LOST_AFTER": "4"}
    api = installation.serve().client()
    api.post("projects/", slug="shop", name="Shop")
    release = api.post("projects/shop/releases/", name="2.0")["id"]
    given = {"tracker": "redmine", "url": redmine.url, "remote_project": "shop", "token": redmine.token}
    summary = tmp_path / "summary.md"
    gate = (
        "gate",
        "--url",
        installation.url,
        "--token",
        api.token,
        "--project",
        "shop",
        "--release",
        "2.0",
        "--sync",
    )
    assert "connected to no tracker" in installation.run(*gate).stderr

    job = api.post("projects/shop/connections/", **given)["job"]
    wait_for(reached.is_set, "the sync's later pages")
    assert 0 < installation.query("SELECT COUNT(*) FROM defects_defect")[0][0] < 700
    installation.signal_processes("--queues=long", signal.SIGKILL)
    killed.set()
    wait_for(lambda: api.get(f"projects/shop/jobs/{job}/")["status"] == "done", "the sync")
    assert installation.query("SELECT COUNT(*), COUNT(DISTINCT title) FROM defects_defect") == [(700, 700)]

    put(api, f"projects/shop/releases/{release}/gates/", b'{"gates": {"open-critical": 0}}')
    redmine.change(redmine.tickets[1], critical=True)
    answer = installation.run(*gate, "--json", "--markdown", summary)
    assert (answer.returncode, json.loads(answer.stdout)["verdict"]) == (1, "not-ready")
    assert "| FAIL | Open critical defects (at most 0) | 1 critical defect is open. |" in summary.read_text()
    redmine.change(redmine.tickets[1], is_open=False)
    assert installation.run(*gate).returncode == 0
    redmine.script(Answer({}, 429, {"Retry-After": "600"}))
    late = installation.run(*gate, "--wait", "1")
    assert (late.returncode, "did not end within 1 s" in late.stdout) == (3, True)
    assert redmine.token not in installation.log.read_text()
