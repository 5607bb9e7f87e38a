"""Real processes, beside clients, jobs and brokers that stall."""

import json
import signal
import socket
import sys
import urllib.request
from contextlib import ExitStack
from http.client import HTTPConnection

import pytest

from srelsite.web_worker import MAX_CONNECTIONS
from tests.live import wait_for
from tests.servers import PATIENCE_SECONDS

STALLS = [
    b"",
    b"GET /healthz HT",
    b"POST /accounts/login/ HTTP/1.1\r\nHost: localhost\r\nContent-Length: 5000\r\n\r\nhalf",
    b"POST /api/v1/projects/ HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n9\r\nhalf",
]
NEVER_READ = b"GET /static/plotly/plotly.min.js HTTP/1.1\r\nHost: localhost\r\n\r\n"


@pytest.mark.once
def test_clients_that_stall_hold_up_nobody(installation):
    installation.environment["SREL_WEB_PROCESSES"] = "1"
    api = installation.serve().client()
    with ExitStack() as clients:
        for start in [NEVER_READ] * 8 + STALLS * (MAX_CONNECTIONS // 4 + 10):
            client = clients.enter_context(socket.socket())
            client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
            client.connect(("127.0.0.1", installation.port))
            client.sendall(start)
        assert urllib.request.urlopen(f"{installation.url}/healthz", timeout=PATIENCE_SECONDS).status == 200

        connection = HTTPConnection("127.0.0.1", installation.port, timeout=PATIENCE_SECONDS)
        headers = {"Authorization": f"Bearer {api.token}", "Content-Type": "application/json"}
        connection.request(
            "POST", "/api/v1/projects/", [b'{"slug": "shop", ', b'"name": "In chunks"}'], headers
        )
        assert json.load(connection.getresponse())["name"] == "In chunks"
        connection.request("POST", "/api/v1/projects/", headers=headers | {"Content-Length": str(2**30)})
        refusal = connection.getresponse()
        assert (refusal.status, json.load(refusal)) == (413, {"detail": "A request may be 210 MB at most."})


QUEUE_STUCK_JOBS = """
import tests.jobs.stuck
from apps.jobs.services import enqueue
project = Project.objects.create(slug="shop", name="Shop")
for kind in ("asleep", "overdue", "backtracking", "quick"):
    enqueue(kind, project, kind)
"""


@pytest.mark.once
def test_a_job_that_is_cancelled_or_overdue_is_really_stopped(installation):
    installation.environment |= {"SREL_JOB_LOST_AFTER": "2", "DJANGO_SETTINGS_MODULE": "srelsite.settings"}
    assert installation.run("token", "admin").returncode == 0
    assert installation.run("manage", "shell", "-c", QUEUE_STUCK_JOBS).returncode == 0
    installation.command = [sys.executable, "-m", "celery", "--app=tests.jobs.stuck"]
    installation.start("worker", "--queues=long", "--concurrency=1", "--without-mingle")

    def one_worker_has_been_through_all():
        endless = "status = 'running' AND kind IN ('asleep', 'backtracking')"
        installation.query(f"UPDATE jobs_job SET status = 'cancelled' WHERE {endless} RETURNING id")
        return installation.query("SELECT 1 FROM jobs_job WHERE kind = 'quick' AND status = 'done'")

    wait_for(one_worker_has_been_through_all, "the job behind the stuck ones")
    assert installation.query("SELECT attempt FROM jobs_job") == [(1,)] * 4
    assert installation.log.read_text().count("Timeout (") == 3


@pytest.mark.services
def test_a_frozen_broker_is_not_waited_for_and_loses_no_job(installation):
    installation.environment["SREL_JOB_LOST_AFTER"] = "4"
    api = installation.serve().client()
    api.post("projects/", slug="shop", name="Shop")
    installation.redis.process.send_signal(signal.SIGSTOP)
    job = api.upload("projects/shop/defect-imports/", "export.csv", "Key,Title\nA-1,One")["id"]
    assert api.post("projects/shop/defects/", title="Logged meanwhile")["number"] == 1
    assert "The broker did not take a message" in installation.log.read_text()
    installation.redis.process.send_signal(signal.SIGCONT)
    wait_for(lambda: api.get(f"projects/shop/jobs/{job}/")["status"] == "done", "the import")
