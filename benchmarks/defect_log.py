"""Answer times of the defect pages with 100,000 defects in a project, and 25 people writing at once.

Requests go through the whole of Django in this process. It uses a new SQLite installation, or the database in
DATABASE_URL, where it removes its project and users afterwards.
"""

import io
import os
import sys
import tempfile
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from itertools import accumulate
from random import Random
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from django.test import Client

    from apps.accounts.models import User
    from apps.projects.models import Project

DEFECTS = 100_000
REQUESTS = 40
WRITERS, WRITES_EACH = 25, 20
_random = Random(1)
WORDS = [
    "".join(_random.choices("abcdefghijklmnopqrstuvwxyz", k=_random.randint(4, 9))) for _ in range(20_000)
]
_ZIPF = list(accumulate(1 / rank for rank in range(1, len(WORDS) + 1)))  # as in real prose


def prose(words: int) -> str:
    return " ".join(_random.choices(WORDS, cum_weights=_ZIPF, k=words))


def fill(project: "Project", people: list["User"]) -> None:
    """Simulated defects over eight years, a tenth of them open, with 60 words of description each."""
    from django.db import connection
    from django.utils import timezone

    from apps.defects.models import Defect
    from apps.defects.services import reserve_numbers

    releases = [project.releases.create(name=f"{n}.0", size=50, effort=80) for n in range(1, 21)]
    components = [project.components.create(name=f"Part {n}", size=10) for n in range(40)]
    phases, now = list(project.phases.all()), timezone.now()
    choices: dict[str, Any] = {
        "severity": list(project.severities.all()),
        "type": list(project.defect_types.all()),
        "cause": list(project.defect_causes.all()),
        "component": components,
        "assignee": people,
    }

    def defect(number: int) -> Defect:
        found_at = now - timedelta(minutes=42 * (DEFECTS - number))
        injected, found = sorted(_random.choices(range(len(phases)), k=2))
        row = Defect(project=project, number=number, title=prose(8), description=prose(60), found_at=found_at)
        row.release = releases[(number - 1) * len(releases) // DEFECTS]
        row.phase_injected, row.phase_found = phases[injected], phases[found]
        for name, rows in choices.items():
            setattr(row, name, _random.choice(rows))
        if _random.random() < 0.9:
            row.status, row.resolution, row.fix_hours = "closed", "fixed", _random.randint(1, 16)
            row.closed_at = min(now, found_at + timedelta(days=_random.expovariate(0.1)))
        return row

    numbers = reserve_numbers(project, DEFECTS)
    for start in range(0, DEFECTS, 2000):
        Defect.objects.bulk_create(map(defect, numbers[start : start + 2000]))
    with connection.cursor() as cursor:  # as PostgreSQL does by itself within a minute
        cursor.execute("VACUUM ANALYZE defects_defect" if connection.vendor == "postgresql" else "ANALYZE")


def pages(project: "Project") -> dict[str, str]:
    log, metrics = f"/projects/{project.slug}/defects/", f"/projects/{project.slug}/defect-metrics/"
    release, severity = project.releases.all()[0].pk, project.severities.all()[0].pk
    return {
        "List": log,
        "List, filtered": f"{log}?state=open&severity={severity}",
        "List, by severity": f"{log}?sort=severity",
        "List, by title": f"{log}?sort=title",
        "List, page 1,000": f"{log}?page=1000",
        "Search, the commonest word": f"{log}?q={WORDS[0]}",
        "Search, two words": f"{log}?q={WORDS[30]}+{WORDS[200]}",
        "Search, a rare word": f"{log}?q={WORDS[-1]}",
        "Duplicate hints": f"{log}similar/?title={'+'.join(WORDS[n] for n in (20, 90, 400, 1500, 6000))}",
        "List in the API": f"/api/v1{log}",
        "A defect": f"{log}5/",
        "My work": "/my-work/",
        "Arrivals and backlog": metrics,
        "Age": f"{metrics}age/",
        "Phases": f"{metrics}phases/",
        "Phases of a release": f"{metrics}phases/?release={release}",
        "Density": f"{metrics}density/",
        "Productivity": f"{metrics}productivity/",
    }


def signed_in(user: "User") -> "Client":
    from django.test import Client

    client = Client(SERVER_NAME="localhost")
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return client


def time_pages(project: "Project", client: "Client") -> None:
    for name, url in pages(project).items():
        times = []
        for _ in range(REQUESTS + 1):
            started = time.perf_counter()
            if (status := client.get(url).status_code) != 200:
                sys.exit(f"{url} answered {status}.")
            times.append(1000 * (time.perf_counter() - started))
        median, slow = np.percentile(times[1:], [50, 95])
        print(f"{name}: median {median:.0f} ms, 95th percentile {slow:.0f} ms", flush=True)


def write_at_once(project: "Project", people: list["User"]) -> bool:
    """Each person logs defects, and between them edits one defect that they all share."""
    from django.db import connection

    url, shared = f"/api/v1/projects/{project.slug}/defects/", project.defects.get(number=1)

    def work(user: "User") -> list[int]:
        client, statuses = signed_in(user), []
        for turn in range(WRITES_EACH):
            text = {"title": f"{user.username} {turn}"}
            statuses.append(client.post(url, text, "application/json").status_code)
            statuses.append(client.patch(f"{url}{shared.pk}/", text, "application/json").status_code)
        connection.close()
        return statuses

    with ThreadPoolExecutor(len(people)) as pool:
        errors = sum(status >= 300 for statuses in pool.map(work, people) for status in statuses)
    numbers = len(set(project.defects.filter(number__gt=DEFECTS).values_list("number")))
    edits = project.defects.get(number=1).version - shared.version
    sent = len(people) * WRITES_EACH
    print(
        f"{len(people)} writers sent {sent} defects and {sent} edits: {errors} errors, {numbers} numbers, {edits} edits kept"
    )
    return (errors, numbers, edits) == (0, sent, sent)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"SREL_DATA_DIR": folder, "DJANGO_SETTINGS_MODULE": "srelsite.settings"}
        from srelsite import startup

        startup.open_installation(output=io.StringIO())
        from django.db import connection

        from apps.accounts.models import User
        from apps.projects.models import Project
        from apps.projects.services import create_project, delete_project

        slug = f"benchmark-{uuid.uuid4().hex[:8]}"
        project = create_project(Project(slug=slug, name="Benchmark"), None)
        people = [User.objects.create_user(f"{slug}-{number}") for number in range(WRITERS)]
        try:
            for user in people:
                project.memberships.create(user=user)
            fill(project, people)
            print(f"{connection.vendor}: {DEFECTS:,} defects, {REQUESTS} requests for each page")
            time_pages(project, signed_in(people[0]))
            if not write_at_once(project, people):
                sys.exit("A write was refused or lost.")
        finally:
            if os.environ.get("DATABASE_URL"):
                delete_project(project)
                User.objects.filter(username__startswith=slug).delete()


if __name__ == "__main__":
    main()
