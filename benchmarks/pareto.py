"""How long the Pareto chart takes at 100,000 defects, in a throwaway database on the server in DATABASE_URL."""

import os
import random
import statistics
import tempfile
import time
from typing import Any

import django
from django.db import connection
from django.utils import timezone

DEFECTS = 100_000
REPEATS = 15
QUERIES = (
    "by=component",
    "by=type&weight=severity",
    "by=cause&weight=fix-effort",
    "by=type&level=2&state=open",
)


def fill(project: Any) -> None:
    from apps.defects.models import Defect
    from apps.projects.models import Component

    Component.objects.bulk_create(Component(project=project, name=f"Part {number}") for number in range(40))
    relations = {
        "component": list(project.components.all()),
        "type": list(project.defect_types.all()),
        "cause": list(project.defect_causes.all()),
        "severity": list(project.severities.all()),
    }
    chance = random.Random(5)
    defects = (
        Defect(
            project=project,
            number=number + 1,
            title="Simulated defect",
            description="What happened, and how to repeat it. " * 8,
            found_at=timezone.now(),
            fix_hours=chance.expovariate(0.3),
            **{name: chance.choice([*rows, None]) for name, rows in relations.items()},
        )
        for number in range(DEFECTS)
    )
    Defect.objects.bulk_create(defects, batch_size=2000)
    connection.cursor().execute("VACUUM ANALYZE" if connection.vendor == "postgresql" else "ANALYZE")


def measure(client: Any, url: str) -> None:
    seconds = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        status = client.get(url).status_code
        seconds.append(time.perf_counter() - started)
        if status != 200:
            raise SystemExit(f"{url} answered {status}")
    print(f"{url}: median {1000 * statistics.median(seconds):.0f} ms, fastest {1000 * min(seconds):.0f} ms")


def run() -> None:
    from django.test import Client

    from apps.accounts.models import User
    from apps.projects.models import Project
    from apps.projects.services import create_project

    user = User.objects.create(username="benchmark")
    fill(create_project(Project(slug="large", name="Large"), user))
    client = Client(headers={"Host": "localhost"})
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    for query in QUERIES:
        measure(client, f"/api/v1/projects/large/pareto/?{query}")
    measure(client, f"/projects/large/pareto/?{QUERIES[0]}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"SREL_DATA_DIR": folder, "DJANGO_SETTINGS_MODULE": "srelsite.settings"}
        django.setup()
        name = connection.settings_dict["NAME"]
        connection.creation.create_test_db(verbosity=0, autoclobber=True)
        try:
            print(f"{DEFECTS:,} defects on {connection.display_name}")
            run()
        finally:
            connection.creation.destroy_test_db(name, verbosity=0)


if __name__ == "__main__":
    main()
