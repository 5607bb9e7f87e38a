"""What 1,000 CI builds of 5,000 cases cost in storage and in the time of pages. Times are CPU time.

Every twentieth build is posted as JUnit XML through the API. The others skip the parser, and go to the service
that stores a parsed report. `--parse-all` posts them all as XML.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from random import Random
from statistics import median
from typing import Any

BUILDS, CASES, BUILDS_A_DAY, POSTED_EVERY = 1000, 5000, 20, 20
FIRST_READING, REPEATS = 100, 7
BREAKS_A_BUILD, CHANCE_OF_FIX = 0.5, 0.1  # so about five tests fail in a build
NAMES = [f"shop.module{number // 50}.BasketTests.test_total_{number}" for number in range(CASES)]
TRACE = "\n".join(f"  at shop.basket.Basket.total(Basket.java:{line})" for line in range(20))


def cpu_ms(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return 1000 * (time.process_time() - began)


class Pipeline:
    """A project and the CI that posts to it."""

    def __init__(self, slug: str, breaks_a_build: float) -> None:
        from django.test import Client

        from apps.accounts.models import User
        from apps.projects.models import Project, Release
        from apps.projects.services import create_project

        self.user = User.objects.create(username=slug)
        self.project = create_project(Project(slug=slug, name=slug), self.user)
        self.release = Release.objects.create(project=self.project, name="2.0")
        self.client = Client(headers={"host": "localhost"})
        self.client.force_login(self.user)
        self.breaks_a_build, self.random = breaks_a_build, Random(1)
        self.failing: list[str] = []
        self.posting_ms: list[float] = []

    def build(self, number: int) -> None:
        self.failing = [name for name in self.failing if self.random.random() > CHANCE_OF_FIX]
        if self.random.random() < self.breaks_a_build:
            self.failing = sorted({*self.failing, self.random.choice(NAMES)})
        fields = {
            "build": str(number),
            "ran_on": self.project.today() - timedelta((BUILDS - number) // BUILDS_A_DAY),
        }
        if number % POSTED_EVERY == 0 or "--parse-all" in sys.argv:
            self._post(fields)
            self._log_a_defect()
        else:
            self._store(fields)

    def _post(self, fields: dict[str, Any]) -> None:
        from django.core.files.uploadedfile import SimpleUploadedFile

        failure = f'<failure message="expected 4">{TRACE}</failure>'
        cases = (
            f'<testcase name="{n}" time="0.01">{failure * (n in self.failing)}</testcase>' for n in NAMES
        )
        text = f'<testsuite id="{fields["build"]}">{"".join(cases)}</testsuite>'
        data = fields | {"release": "2.0", "file": SimpleUploadedFile("junit.xml", text.encode())}
        began = time.process_time()
        response = self.client.post(f"/api/v1/projects/{self.project.slug}/test-runs/reports/", data)
        self.posting_ms.append(1000 * (time.process_time() - began))
        assert response.status_code == 201, response.content

    def _store(self, fields: dict[str, Any]) -> None:
        from apps.testruns.models import TestRun
        from apps.testruns.posting import store_reports
        from apps.testruns.reports import Cases, FailedCase, ParsedReport

        failed = set(self.failing)
        failures = [FailedCase(name, "expected 4", TRACE) for name in self.failing]
        cases = Cases(CASES - len(failed), len(failed), 0, CASES / 100, failures, set(NAMES) - failed, failed)
        draft = TestRun(project=self.project, release=self.release, kind=TestRun.Kind.REGRESSION, **fields)
        store_reports(
            draft, [("junit.xml", ParsedReport("junit", fields["build"].zfill(64), cases))], self.user
        )

    def _log_a_defect(self) -> None:
        from apps.testruns.triage import tie_to_defect

        case = self.project.test_cases.filter(failures_in_a_row__gt=0, defect=None).first()
        if case and case.last_failure:
            tie_to_defect(case.last_failure, None, self.user)

    def page_times(self) -> dict[str, float]:
        base = f"/projects/{self.project.slug}/"
        pages = {
            "List of runs": f"{base}test-runs/",
            "The run with most failures": self.project.test_runs.latest("failures").get_absolute_url(),
            "List of failed tests": f"{base}failed-tests/",
            "The test that failed most": self.project.test_cases.latest("failures").get_absolute_url(),
            "Release": self.release.get_absolute_url(),
        }
        assert all(self.client.get(url).status_code == 200 for url in pages.values())
        return {
            name: median(cpu_ms(partial(self.client.get, url)) for _ in range(REPEATS))
            for name, url in pages.items()
        }


def stored_bytes() -> int:
    from django.db import connection

    with connection.cursor() as cursor:
        cursor.execute("VACUUM")
        cursor.execute("SELECT page_count * page_size FROM pragma_page_count(), pragma_page_size()")
        return int(cursor.fetchone()[0])


def measure() -> None:
    from django.core.management import call_command
    from django.db.models import Sum

    call_command("migrate", verbosity=0)
    green, red = Pipeline("green", 0), Pipeline("red", BREAKS_A_BUILD)
    empty = stored_bytes()
    for number in range(1, BUILDS + 1):
        green.build(number)
    after_green = stored_bytes()
    print(f"{BUILDS:,} green builds of {CASES:,} cases: {(after_green - empty) / 1e6:.2f} MB")
    readings = []
    for number in range(1, BUILDS + 1):
        red.build(number)
        if number in (FIRST_READING, BUILDS):
            readings.append(red.page_times() | {"Posting a build as XML": median(red.posting_ms[-5:])})
    failures = red.project.test_runs.aggregate(total=Sum("failures"))["total"]
    print(
        f"With {failures:,} failures, traces of {len(TRACE):,} bytes: {(stored_bytes() - after_green) / 1e6:.2f} MB"
    )
    print(f"{len(red.posting_ms):,} of each {BUILDS:,} builds went through the API and the parser.")
    for name, early in readings[0].items():
        print(
            f"{name}: {early:.0f} ms after {FIRST_READING} builds, {readings[1][name]:.0f} ms after {BUILDS:,}"
        )


def main() -> None:
    import django

    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"SREL_DATA_DIR": folder, "DJANGO_SETTINGS_MODULE": "srelsite.settings"}
        os.environ |= {"DATABASE_URL": "", "SREL_BROKER_URL": ""}
        django.setup()
        measure()


if __name__ == "__main__":
    main()
