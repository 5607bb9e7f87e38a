"""Ship dates as the set-up estimates them from a tracker's fixes, beside the real ones."""

import csv
from collections import defaultdict
from datetime import date

import numpy as np

from apps.projects.ship_dates import VersionActivity, estimate_ship_dates
from apps.projects.versions import version_of
from benchmarks._records import reference_folder


def rows(name: str) -> list[dict[str, str]]:
    with (reference_folder() / "histories" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def estimates(project: str) -> tuple[dict[str, date | None], date]:
    versions: dict[str, VersionActivity] = {}
    log_ends = date.min
    for bug in rows(project):
        opened, closed = (
            date.fromisoformat(bug[name]) if bug[name] else None for name in ("opened", "closed")
        )
        log_ends = max(filter(None, (log_ends, opened, closed)))
        for name in filter(None, bug["affects"].split("|")):
            versions.setdefault(name, VersionActivity(name)).reports += [opened] if opened else []
        for place, name in enumerate(sorted(filter(None, bug["fixed_in"].split("|")), key=version_of)):
            version = versions.setdefault(name, VersionActivity(name))
            version.open_targets += closed is None
            if closed and bug["resolution"] == "Fixed":
                (version.shared_fixes if place else version.own_fixes).append(closed)
    return estimate_ship_dates(list(versions.values()), log_ends), log_ends


def main() -> None:
    shipped: dict[str, dict[str, date]] = defaultdict(dict)
    for row in rows("releases"):
        shipped[row["project"]][row["version"]] = date.fromisoformat(row["released"])
    every: list[int] = []
    print(
        f"{'Project':<12}{'Versions':>9}{'Under way':>11}{'of them shipped':>17}{'Median error':>14}{'In 30 days':>12}"
    )
    for project, real in shipped.items():
        estimated, log_ends = estimates(project)
        errors = [abs(day - real[name]).days for name, day in estimated.items() if day and name in real]
        under_way = [name for name, day in estimated.items() if day is None]
        mistaken = sum(real.get(name, date.max) <= log_ends for name in under_way)
        counts = f"{len(estimated):>9}{len(under_way):>11}{mistaken:>17}"
        print(f"{project:<12}{counts}{np.median(errors):>9.0f} days{np.mean(np.array(errors) <= 30):>12.0%}")
        every += errors
    median, near = np.median(every), np.mean(np.array(every) <= 30)
    print(f"All {len(every)} dates: a median of {median:.0f} days off, and {near:.0%} within 30.")


if __name__ == "__main__":
    main()
