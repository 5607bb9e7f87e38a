"""Time and memory of a 100,000-row import, and the longest that someone logging defects meanwhile waits.

It uses a new SQLite installation, or the database in DATABASE_URL, where it removes its project afterwards.
"""

import csv
import io
import json
import os
import random
import subprocess
import sys
import tempfile
import time
import uuid
from datetime import UTC, datetime, timedelta
from pathlib import Path

ROWS = 100_000
EMPTY_COLUMNS = 100
_HEADINGS = [
    *(
        "Summary",
        "Issue key",
        "Issue id",
        "Issue Type",
        "Status",
        "Priority",
        "Resolution",
        "Assignee",
        "Created",
    ),
    *("Updated", "Resolved", "Affects Version/s", "Component/s", "Component/s", "Description"),
    *(f"Custom field (Unused {number})" for number in range(EMPTY_COLUMNS)),
    "Status Category",
]


def write_export(path: Path, *, closed: bool) -> None:
    """Simulated bugs, laid out as Jira's export of all fields is."""
    chance = random.Random(1)
    words = [
        "".join(chance.choices("abcdefghijklmnopqrstuvwxyzé", k=chance.randint(2, 9))) for _ in range(5000)
    ]
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(_HEADINGS)
        for number in range(1, ROWS + 1):
            opened = datetime(2015, 1, 1, tzinfo=UTC) + timedelta(minutes=47 * number)
            created, later = (
                f"{moment:%d/%b/%y %I:%M %p}" for moment in (opened, opened + timedelta(days=3))
            )
            status, resolution, resolved = ("Done", "Fixed", later) if closed else ("To Do", "", "")
            writer.writerow(
                [
                    *(" ".join(chance.choices(words, k=8)), f"BIG-{number}", 10_000 + number, "Bug", status),
                    *(chance.choice(["Highest", "High", "Medium", "Low"]), resolution, f"user{number % 50}"),
                    *(created, later, resolved, f"{number // 5000}.0", f"Part {number % 40}", ""),
                    "\n".join(" ".join(chance.choices(words, k=15)) for _ in range(4)),
                    *[""] * EMPTY_COLUMNS,
                    status,
                ]
            )


def measure(label: str, path: Path, slug: str) -> None:
    from django.db import OperationalError

    from apps.defects.models import Defect
    from apps.defects.services import create_defect
    from apps.projects.models import Project

    project = Project.objects.get(slug=slug)
    command = [sys.executable, "-m", "srelsite", "import-defects", str(path), "--project", slug, "--json"]
    started, waits, refused = time.monotonic(), [], 0
    printed = path.with_suffix(".json")  # a pipe that nobody reads meanwhile would fill up
    with printed.open("w") as output:
        child = subprocess.Popen(command, stdout=output)
    while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
        asked = time.monotonic()
        try:
            create_defect(Defect(project=project, title="Logged during the import"), None)
        except OperationalError:  # SQLite gave up waiting
            refused += 1
        waits.append(time.monotonic() - asked)
        time.sleep(0.1)
    seconds, usage = time.monotonic() - started, ended[2]
    outcome = json.loads(printed.read_text())
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(
        f"{label} ({outcome['created']:,} created, {outcome['updated']:,} updated): {seconds:.1f} s, "
        f"{usage.ru_utime + usage.ru_stime:.1f} s of CPU, {megabytes:.0f} MB; "
        f"{len(waits) - refused} defects logged meanwhile, {refused} refused, longest wait {max(waits):.2f} s",
        flush=True,
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"SREL_DATA_DIR": folder, "DJANGO_SETTINGS_MODULE": "srelsite.settings"}
        from srelsite import startup

        startup.open_installation(output=io.StringIO())
        from django.db import connection

        from apps.projects.models import Project
        from apps.projects.purging import purge
        from apps.projects.services import create_project

        path = Path(folder, "jira.csv")
        project = create_project(Project(slug=f"benchmark-{uuid.uuid4().hex[:8]}", name="Benchmark"), None)
        write_export(path, closed=False)
        print(
            f"{connection.vendor}: {ROWS:,} rows, {len(_HEADINGS)} columns, {path.stat().st_size / 2**20:.0f} MB"
        )
        measure("First import", path, project.slug)
        measure("The same file", path, project.slug)
        write_export(path, closed=True)
        measure("Every defect closed", path, project.slug)
        if os.environ.get("DATABASE_URL"):
            for _ in purge(project):
                pass


if __name__ == "__main__":
    main()
