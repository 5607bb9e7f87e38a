"""The CPU time of a measure that fills itself from 100,000 defects, and of counting a source archive."""

import io
import os
import tempfile
import time
import zipfile
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

DEFECTS, CLOSING_DAYS = 100_000, 500


def cpu_seconds(work: Callable[[], object], repeats: int) -> float:
    def once() -> float:
        started = time.process_time()
        work()
        return time.process_time() - started

    return min(once() for _ in range(repeats))


def one_large_release() -> Any:
    from apps.accounts.models import User
    from apps.projects.models import Release, ReleasePhase
    from benchmarks._organisation import add_defects, add_project

    project = add_project(
        "measures-benchmark", User.objects.create(username="measures-benchmark"), releases=1
    )
    add_defects(project, DEFECTS)
    release, start = (
        Release.objects.create(project=project, name="Whole", size=5000),
        datetime(2024, 1, 1, tzinfo=UTC),
    )
    phases, share = list(project.phases.all()), DEFECTS // CLOSING_DAYS
    for phase in phases:
        ReleasePhase.objects.create(
            release=release, phase=phase, starts_on=start.date(), ends_on=start.date()
        )
    for day in range(CLOSING_DAYS):
        project.defects.filter(number__range=(day * share + 1, (day + 1) * share)).update(
            release=release,
            status="closed",
            closed_at=start + timedelta(day),
            phase_injected=phases[day % 3],
            phase_found=phases[day % 6],
        )
    return release


def time_measures() -> None:
    from django.db import transaction

    from apps.measures.models import TrackedMeasure
    from apps.measures.queries import reading

    with transaction.atomic():  # rolled back, so that the database is left as it was
        release = one_large_release()
        for number in (1, 4, 8, 9):
            tracked = TrackedMeasure.objects.create(project=release.project, measure=f"ieee-{number}")
            seconds = cpu_seconds(partial(reading, tracked, release), 3)
            print(
                f"{tracked}, {DEFECTS:,} defects: {1000 * seconds:.0f} ms ({reading(tracked, release).text})"
            )
        transaction.set_rollback(True)


def time_source() -> None:
    import django

    from apps.measures.source.scanning import scan

    packed, root = io.BytesIO(), Path(django.__file__).parent
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in (root / "db").rglob("*.py"):
            archive.write(path, path.relative_to(root))
    started = time.process_time()
    lines = scan(packed.getvalue()).summary["lines"]
    print(f"Source of django.db: {lines:,} lines in {time.process_time() - started:.1f} s")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"SREL_DATA_DIR": folder, "DJANGO_SETTINGS_MODULE": "srelsite.settings"}
        from srelsite import startup

        startup.open_installation(output=io.StringIO())
        time_measures()
        time_source()


if __name__ == "__main__":
    main()
