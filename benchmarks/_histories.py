"""Six public Jira histories, and the days on which the outlook is tried on them."""

import csv
import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from apps.outlook.engine.escapes import ESCAPE_DAYS
from apps.outlook.engine.history import CRITICAL, Entry, History

DAYS = 28
FAMILIES = {
    "Hadoop": ("hadoop", "hdfs", "mapreduce", "yarn"),
    "Titanium": ("titanium_sdk",),
    "ZooKeeper": ("zookeeper",),
}
_REJECTED = {"duplicate", "invalid", "not a problem", "not a bug", "cannot reproduce", "incomplete"}
_REJECTED |= {"works for me", "not our bug", "needs more info"}


class Case(NamedTuple):
    family: str
    known: History  # on the day
    day: int
    came: int
    release: str = ""


def read_history(folder: Path, project: str) -> History:
    def rows(name: str) -> list[dict[str, str]]:
        with (folder / "histories" / f"{name}.csv").open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    entries = [
        Entry(
            date.fromisoformat(bug["opened"]),
            date.fromisoformat(bug["closed"]) if bug["closed"] else None,
            is_open=not bug["closed"],
            level=CRITICAL if bug["severity"] in ("Blocker", "Critical") else 3,
            affects=tuple(filter(None, bug["affects"].split("|"))),
            fixed_in=tuple(filter(None, bug["fixed_in"].split("|"))),
        )
        for bug in rows(project)
        if bug["resolution"].lower() not in _REJECTED
    ]
    shipped = {
        row["version"]: date.fromisoformat(row["released"])
        for row in rows("releases")
        if row["project"] == project and re.match(r"\d+\.\d", row["version"])
    }
    return History.of(entries, shipped)


def cases(folder: Path) -> dict[str, list[Case]]:
    found: dict[str, list[Case]] = {"arrivals": [], "blockers": [], "escapes": []}
    for family, projects in FAMILIES.items():
        for project in projects:
            for question, case in _cases_of(family, read_history(folder, project)):
                found[question].append(case)
    return found


def _cases_of(family: str, history: History) -> Iterator[tuple[str, Case]]:
    first, last, opened, closed = history.first_day, int(history.reports[-1]), history.opened, history.closed
    for day in range(last - 2 * DAYS, first + 730, -91):
        waiting = (history.level == CRITICAL) & (opened <= day) & (closed > day)
        if waiting.sum() >= 3:
            known = history.until(day)
            yield "arrivals", Case(family, known, day, int(np.sum((opened > day) & (opened <= day + DAYS))))
            yield "blockers", Case(family, known, day, int(np.sum(closed[waiting] <= day + DAYS)))
    mature = [day for day in history.shipped.values() if day > first + 365]
    for release, day in history.shipped.items():
        if day + ESCAPE_DAYS <= last and sum(other + ESCAPE_DAYS <= day for other in mature) >= 5:
            against = history.reports_against(release)
            came = int(np.sum((against > day) & (against <= day + ESCAPE_DAYS)))
            yield "escapes", Case(family, history.until(day), day, came, release)
