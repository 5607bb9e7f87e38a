"""Live data sets over 100,000 defects: a refresh, and what following the logs adds to logging a defect."""

import os
import tempfile
import time
from collections.abc import Callable
from datetime import timedelta
from statistics import median

DEFECTS, RELEASES, DAYS, REPEATS = 100_000, 20, 1000, 200


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def measure() -> None:
    from django.core.management import call_command
    from django.utils import timezone

    from apps.defects.models import Defect
    from apps.defects.services import reserve_numbers
    from apps.projects.models import Project, Release
    from apps.projects.services import create_project
    from apps.reliability.live.refreshes import request_refresh
    from apps.reliability.live.services import refresh
    from apps.testruns.models import TestRun
    from apps.testruns.reports import read_report

    call_command("migrate", verbosity=0)
    project, now = create_project(Project(slug="large", name="Large"), None), timezone.now()
    releases = Release.objects.bulk_create(Release(project=project, name=str(n)) for n in range(RELEASES))
    severities = list(project.severities.all())
    Defect.objects.bulk_create(
        Defect(
            project=project,
            number=number,
            title="Generated",
            release=releases[number % RELEASES],
            severity=severities[number % 3],
            found_at=now - timedelta(DAYS * number / DEFECTS),
        )
        for number in reserve_numbers(project, DEFECTS)
    )
    TestRun.objects.bulk_create(
        TestRun(project=project, release=release, ran_on=project.today() - timedelta(day), exposure=6)
        for release in releases[::2]
        for day in range(DAYS)
    )
    print(f"{DEFECTS:,} defects, {TestRun.objects.count():,} runs, {RELEASES} live data sets")
    print(f"First refresh: {cpu_seconds(lambda: refresh(project)):.2f} s")
    print(f"Refresh that finds no change: {cpu_seconds(lambda: refresh(project)):.2f} s")
    asking = [cpu_seconds(lambda: request_refresh(project.pk)) for _ in range(REPEATS)]
    print(
        f"Added to a write: {1000 * asking[0]:.1f} ms for a burst's first, then {1000 * median(asking):.1f} ms"
    )
    case = '<testcase classname="shop.basket.BasketTests" name="test_total" time="0.01"/>'
    report = f"<testsuite>{case * DEFECTS}</testsuite>".encode()
    print(f"JUnit report of {DEFECTS:,} cases: {cpu_seconds(lambda: read_report(report)):.2f} s")


def main() -> None:
    import django

    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"SREL_DATA_DIR": folder, "DJANGO_SETTINGS_MODULE": "srelsite.settings"}
        os.environ |= {"DATABASE_URL": "", "SREL_BROKER_URL": ""}
        django.setup()
        measure()


if __name__ == "__main__":
    main()
