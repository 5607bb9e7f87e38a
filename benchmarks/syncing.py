"""Time of a first sync of 100,000 issues, and the longest that a writer and a file import wait meanwhile.

A real `srel worker` reads a simulated Redmine on loopback, so the figures leave out the network and the tracker.
`python -m benchmarks.syncing 5000` takes fewer issues. It uses DATABASE_URL if that is set.
"""

import io
import json
import os
import random
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qsl, urlsplit

if TYPE_CHECKING:
    from apps.jobs.models import Job

ISSUES = int(sys.argv[1]) if len(sys.argv) > 1 else 100_000
_START, _SPACING = datetime(2015, 1, 1, tzinfo=UTC), timedelta(minutes=47)
_SMALL_FILE = b"Key,Title\nA-1,Imported during the sync\n"
_letters = random.Random(1)
_WORDS = [
    "".join(_letters.choices("abcdefghijklmnopqrstuvwxyzé", k=_letters.randint(2, 9))) for _ in range(5000)
]


def simulated_issue(number: int) -> dict[str, Any]:
    chance, moment = random.Random(number), f"{_START + number * _SPACING:%Y-%m-%dT%H:%M:%SZ}"
    is_closed = number % 20 > 0
    return {
        "id": number,
        "tracker": {"name": "Bug"},
        "subject": " ".join(chance.choices(_WORDS, k=8)),
        "description": "\n".join(" ".join(chance.choices(_WORDS, k=15)) for _ in range(4)),
        "status": {"name": "Closed" if is_closed else "New", "is_closed": is_closed},
        "priority": {"name": chance.choice(["Urgent", "High", "Normal", "Low"])},
        "category": {"name": f"Part {number % 40}"},
        "fixed_version": {"name": f"{number // 5000}.0"},
        "assigned_to": {"name": f"user{number % 50}"},
        **dict.fromkeys(("created_on", "updated_on", "closed_on"), moment),
    }


class SimulatedRedmine(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        query = dict(parse_qsl(urlsplit(self.path).query))
        first = int(query.get("issue_id", ">=1")[2:])
        if since := query.get("updated_on"):
            first = max(first, (datetime.fromisoformat(since[2:]) - _START) // _SPACING)
        numbers = range(first, ISSUES + 1)
        answer = {
            "user": {"login": "benchmark"},
            "project": {"id": 1, "name": "Simulated"},
            "versions": [],
            "issues": list(map(simulated_issue, numbers[: int(query.get("limit", 0))])),
            "total_count": len(numbers),
        }
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps(answer).encode())

    def log_message(self, format: str, *args: Any) -> None:
        pass


def measure(label: str, job: "Job") -> None:
    """Meanwhile it logs ten defects a second, and imports one small file after another."""
    from apps.accounts.models import User
    from apps.defects.importing.reading.options import Options
    from apps.defects.importing.services import start_import
    from apps.defects.models import Defect
    from apps.defects.services import create_defect
    from apps.projects.models import Project
    from apps.projects.services import create_project, delete_project, stage_upload

    other = create_project(Project(slug=f"benchmark-{uuid.uuid4().hex[:8]}", name="Another team"), None)
    user = User.objects.filter(is_superuser=True).earliest("pk")
    started, waits, imports = time.monotonic(), [], list[Any]()
    while job.is_active:
        if not (imports and imports[-1].is_active):
            upload = stage_upload(other, user, "log.csv", _SMALL_FILE)
            imports.append(start_import(upload, Options(), user))
        asked = time.monotonic()
        create_defect(Defect(project=other, title="Logged during the sync"), None)
        waits.append(time.monotonic() - asked)
        time.sleep(0.1)
        job.refresh_from_db()
        imports[-1].refresh_from_db()
    seconds = time.monotonic() - started
    assert job.status == "done" and job.result, job.error
    ended = [(each.finished_at - each.created_at).total_seconds() for each in imports if each.finished_at]
    print(
        f"{label} ({job.result['created']:,} created, {job.result['updated']:,} updated): {seconds:.1f} s in "
        f"{job.attempt} turns; longest wait of {len(waits)} writes {max(waits):.2f} s"
        + (f", and of {len(ended)} imports {max(ended):.1f} s" if ended else ""),
        flush=True,
    )
    delete_project(other)


def main() -> None:
    tracker = ThreadingHTTPServer(("127.0.0.1", 0), SimulatedRedmine)
    threading.Thread(target=tracker.serve_forever, daemon=True).start()
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"SREL_DATA_DIR": folder, "DJANGO_SETTINGS_MODULE": "srelsite.settings"}
        os.environ["SREL_PRIVATE_HOSTS"] = "127.0.0.1"
        from srelsite import startup

        startup.open_installation(output=io.StringIO())
        from django.db import connection as database

        from apps.accounts.models import User
        from apps.connections.models import Connection
        from apps.connections.services import add_connection, request_sync, resume
        from apps.defects.importing.reading.options import Options
        from apps.defects.importing.services import start_import
        from apps.projects.models import Project
        from apps.projects.purging import purge
        from apps.projects.services import create_project, stage_upload

        user = User.objects.filter(is_superuser=True).earliest("pk")
        project = create_project(Project(slug=f"benchmark-{uuid.uuid4().hex[:8]}", name="Benchmark"), None)
        url = f"http://127.0.0.1:{tracker.server_port}"
        connection = add_connection(
            Connection(project=project, tracker="redmine", url=url, remote_project="big"), "key"
        )
        worker = subprocess.Popen([sys.executable, "-m", "srelsite", "worker"], stdout=subprocess.DEVNULL)
        try:
            print(f"{database.vendor}: {ISSUES:,} issues, in pages of 100")
            warm_up = start_import(
                stage_upload(project, user, "log.csv", _SMALL_FILE), Options(), user, dry_run=True
            )
            while warm_up.is_active:  # until the worker has started
                time.sleep(0.1)
                warm_up.refresh_from_db()
            first = resume(connection, user).job
            assert first
            measure("First sync", first)
            measure("Nothing has changed", request_sync(connection, user))
            measure("Every issue read again", request_sync(connection, user, in_full=True))
        finally:
            worker.terminate()
            worker.wait()
        if os.environ.get("DATABASE_URL"):
            for _ in purge(project):  # no worker is left to do it
                pass


if __name__ == "__main__":
    main()
