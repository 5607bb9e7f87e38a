"""Simulated trackers whose true rates are known."""

import csv
from datetime import UTC, date, datetime, time, timedelta

import numpy as np

from apps.defects.models import Defect
from apps.defects.services import reserve_numbers
from apps.outlook.engine.history import CRITICAL, Entry
from apps.projects.models import Release

END = date(2024, 6, 28)
PRIORITIES = {0: "", 1: "Blocker", 2: "Major", 3: "Minor"}


def steady(per_day, mean_life, days=700, level=CRITICAL, end=END, seed=1):
    """Poisson reports, each open for an exponential time."""
    random, entries = np.random.default_rng(seed), []
    for ago in random.integers(0, days, random.poisson(per_day * days)):
        opened = end - timedelta(int(ago))
        closed = opened + timedelta(int(np.ceil(random.exponential(mean_life))))
        entries.append(Entry(opened, closed if closed <= end else None, closed > end, level))
    return entries


def still_open(count, age, end=END, **fields):
    return [Entry(end - timedelta(age), **{"level": CRITICAL} | fields)] * count


def releases(count, feature=40, patch=8, end=END):
    """One every 45 days, features and patches in turn, each with a fixed number of escapes. The last shipped 100
    days before the end. Returns the entries and the ship dates."""
    entries, shipped = [], {}
    for number in range(count):
        name, day = f"1.{number // 2}.{number % 2}", end - timedelta(100 + 45 * (count - 1 - number))
        shipped[name] = day
        for days in np.linspace(1, 90, patch if number % 2 else feature).astype(int):
            opened = day + timedelta(int(days))
            entries.append(Entry(opened, opened + timedelta(2), False, 3, affects=(name,)))
    return entries, shipped


def write_export(path, entries):
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = csv.writer(file)
        headings = [
            "Summary",
            "Issue key",
            "Issue Type",
            "Status",
            "Priority",
            "Resolution",
            "Created",
            "Resolved",
        ]
        rows.writerow([*headings, "Affects Version/s", "Affects Version/s", "Fix Version/s"])
        for number, entry in enumerate(entries, 1):
            course = (
                ("Open", "") if entry.is_open else ("Resolved", "Duplicate" if entry.is_rejected else "Fixed")
            )
            versions = [*(*entry.affects, "", "")[:2], *(entry.fixed_in or [""])]
            dates = [entry.opened, entry.closed]
            rows.writerow(
                [
                    "It fails",
                    f"A-{number}",
                    "Bug",
                    course[0],
                    PRIORITIES[entry.level],
                    course[1],
                    *dates,
                    *versions,
                ]
            )
    return path


def store(project, entries, shipped=None):
    def release(name):
        return Release.objects.get_or_create(
            project=project, name=name, defaults={"released_on": dates.get(name)}
        )[0]

    def moment(day):
        return day and datetime.combine(day, time(0), UTC)

    dates, severities = shipped or {}, {row.level: row for row in project.severities.all()}
    named = {
        name: release(name) for name in {*dates, *(n for e in entries for n in (*e.affects, *e.fixed_in))}
    }
    defects = Defect.objects.bulk_create(
        Defect(
            project=project,
            number=number,
            title="It fails",
            severity=severities.get(entry.level),
            found_at=moment(entry.opened),
            closed_at=moment(entry.closed),
            status="open" if entry.is_open else "closed",
            resolution="" if entry.is_open else "duplicate" if entry.is_rejected else "fixed",
            release=named[entry.affects[0]] if entry.affects else None,
            target_release=named[entry.fixed_in[0]] if entry.fixed_in else None,
        )
        for number, entry in zip(reserve_numbers(project, len(entries)), entries, strict=True)
    )
    for defect, entry in zip(defects, entries, strict=True):
        if entry.affects[1:]:
            defect.also_affects.set(named[name] for name in entry.affects[1:])
    return defects
