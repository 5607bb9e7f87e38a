"""Response times with 10,000 and 100,000 defects in one of 50 projects, then 25 users at once for a minute.

It uses a new SQLite installation or, with DATABASE_URL, a new database on that PostgreSQL server.
`--million` goes on to 1,000,000 defects. `--beside CHECKOUT` first runs this benchmark of another version.
"""

import io
import json
import os
import random
import subprocess
import sys
import tempfile
import time
import uuid
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import numpy as np
import psycopg

from benchmarks._server import Client, serving

SIZES, MILLION = (10_000, 100_000), 1_000_000
REQUESTS, WARM_UP, CROWD_SECONDS = 60, 4, 60
Pages = dict[str, Callable[[], str]]


@contextmanager
def new_installation() -> Iterator[None]:
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"SREL_DATA_DIR": folder, "DJANGO_SETTINGS_MODULE": "srelsite.settings"}
        if not (url := os.environ.get("DATABASE_URL")):
            yield
            return
        name = f"srel_benchmark_{uuid.uuid4().hex}"
        with psycopg.connect(url, autocommit=True) as server:
            server.execute(f"CREATE DATABASE {name}")
            os.environ["DATABASE_URL"] = f"postgres://{urlsplit(url).netloc}/{name}"
            try:
                yield
            finally:
                server.execute(f"DROP DATABASE {name} WITH (FORCE)")


def client_for(user: Any, port: int) -> Client:
    from django.test import Client as Browser

    from apps.accounts.services import create_token

    browser = Browser()
    browser.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return Client(port, create_token(user, "Benchmark").secret, browser.cookies["sessionid"].value)


def pages_of(project: Any) -> Pages:
    from django.urls import reverse

    from benchmarks._organisation import words

    listed, release = reverse("defects:list", args=[project.slug]), project.releases.first()
    return {
        "Defect list": lambda: listed,
        "Search": lambda: f"{listed}?q={words(random.randint(1, 2)).replace(' ', '+')}",
        "Pareto": lambda: reverse("causal:pareto", args=[project.slug]) + "?by=component",
        "Readiness": lambda: reverse("readiness:release", args=[project.slug, release.pk]),
        "Home page": lambda: "/",
    }


def other_pages_of(project: Any) -> Pages:
    from benchmarks._organisation import WORDS

    base = f"/projects/{project.slug}"
    paths = {
        "List, by title": f"{base}/defects/?sort=title",
        "List, page 1,000": f"{base}/defects/?page=1000",
        "Search, the commonest word": f"{base}/defects/?q={WORDS[0]}",
        "Duplicate hints": f"{base}/defects/similar/?title={'+'.join(WORDS[n] for n in (20, 90, 400, 1500))}",
        "List in the API": f"/api/v1{base}/defects/",
        "Pareto in the API": f"/api/v1{base}/pareto/?by=component",
        "A defect": f"{base}/defects/5/",
        "My work": "/my-work/",
        "Project overview": f"{base}/",
        "Arrivals and backlog": f"{base}/defect-metrics/",
        "Age": f"{base}/defect-metrics/age/",
        "Phases": f"{base}/defect-metrics/phases/",
        "Density": f"{base}/defect-metrics/density/",
    }
    return {name: partial(str, path) for name, path in paths.items()}


def wait_for_jobs() -> None:
    from apps.jobs.models import Job

    while Job.objects.filter(status__in=Job.ACTIVE).exists():
        time.sleep(1)
    assert not Job.objects.filter(status=Job.Status.FAILED).exists()


def milliseconds(seconds: list[float]) -> str:
    median, high = 1000 * np.quantile(seconds, [0.5, 0.95])
    return f"median {median:.0f} ms, 95th percentile {high:.0f} ms"


def time_pages(client: Client, pages: Pages, requests: int = REQUESTS) -> None:
    for name, path in pages.items():
        answers = [client.send("GET", path()) for _ in range(requests + WARM_UP)][WARM_UP:]
        assert {status for status, _, _ in answers} == {200}, name
        print(f"  {name}: {milliseconds([seconds for _, _, seconds in answers])}", flush=True)


def crowd(project: Any, clients: list[Client], pages: Pages) -> bool:
    """Without pausing, each logs a defect and then reads a page. Says whether all went well."""
    statuses: list[int] = []
    acknowledged: list[tuple[int, str]] = []
    took: dict[str, list[float]] = {"Logging": [], "Reading": []}
    deadline = time.monotonic() + CROWD_SECONDS

    def work(client: Client) -> None:
        while time.monotonic() < deadline:
            title = f"Crowd {uuid.uuid4()}"
            status, body, seconds = client.send(
                "POST", f"/api/v1/projects/{project.slug}/defects/", {"title": title}
            )
            if status == 201:
                acknowledged.append((json.loads(body)["number"], title))
            read_status, _, read_seconds = client.send("GET", random.choice(list(pages.values()))())
            statuses.extend([status, read_status])
            took["Logging"].append(seconds)
            took["Reading"].append(read_seconds)

    with ThreadPoolExecutor(len(clients)) as pool:
        list(pool.map(work, clients))
    stored = set(project.defects.filter(title__startswith="Crowd ").values_list("number", "title"))
    errors = Counter(status for status in statuses if status not in (200, 201))
    lost, repeated = len(set(acknowledged) - stored), len(acknowledged) - len(dict(acknowledged))
    print(
        f"{len(clients)} users for {CROWD_SECONDS} s: {len(statuses):,} requests, {len(acknowledged):,} defects logged"
    )
    print(f"  {errors.total()} errors {dict(errors) or ''}, {lost} lost writes, {repeated} duplicate numbers")
    for name, seconds_taken in took.items():
        print(f"  {name}: {milliseconds(seconds_taken)}")
    return not (errors or lost or repeated)


def measure(*, to_a_million: bool) -> bool:
    from srelsite import startup

    startup.open_installation(output=io.StringIO())
    from django.db import connection

    from benchmarks import _organisation as organisation

    project, users = organisation.build()
    pages = pages_of(project)
    with serving() as port:
        clients = [client_for(user, port) for user in users]

        def grow_and_time(size: int) -> None:
            organisation.add_defects(project, size - project.defects.count())
            wait_for_jobs()
            organisation.settle_database()
            print(f"{connection.vendor}, {size:,} defects, one user:")
            time_pages(clients[0], pages)
            if size >= SIZES[-1]:
                time_pages(clients[0], other_pages_of(project), REQUESTS // 6)

        for size in SIZES:
            grow_and_time(size)
        went_well = crowd(project, clients, pages)
        if to_a_million:
            grow_and_time(MILLION)
        return went_well


def main() -> bool:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--million", action="store_true")
    parser.add_argument("--beside", type=Path, metavar="CHECKOUT")
    arguments = parser.parse_args()
    if other := arguments.beside:
        print(f"The version in {other}", flush=True)
        own_code = os.environ | {"PYTHONPATH": str(other.resolve())}
        subprocess.run([sys.executable, "-m", "benchmarks.load"], cwd=other, env=own_code, check=True)
        print("This version", flush=True)
    with new_installation():
        return measure(to_a_million=arguments.million)


if __name__ == "__main__":
    sys.exit(not main())
