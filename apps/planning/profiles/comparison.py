"""The testing that was logged, beside the profile. Estimates hold for the field only where the two agree."""

import math
from collections import defaultdict
from dataclasses import dataclass

from django.db.models import Count, Sum

from apps.planning.formulas.allocation import overlap
from apps.planning.profiles.usage import Usage, name_key
from apps.projects.models import Release
from apps.testruns.exposure import in_common_unit
from apps.testruns.models import TestRun

FAR_OFF = 2  # an operation is flagged at under half, or over twice, its share
CLOSE_MATCH = 0.85
READINGS = {
    "untested": ("bad", "Untested"),
    "too-little": ("warning", "Too little"),
    "in-line": ("good", "In line"),
    "too-much": ("neutral", "More than needed"),
    "not-in-profile": ("unknown", "Not in it"),
}
_CASES, _RUNS = "test cases", "test runs"


@dataclass(frozen=True)
class Tested:
    name: str
    probability: float | None  # None for an operation that is not in the profile
    amount: float
    share: float
    reading: str

    @property
    def badge(self) -> tuple[str, str]:
        return READINGS[self.reading]


@dataclass(frozen=True)
class Comparison:
    measure: str | None  # the unit of the amounts; None where no run names an operation
    match: float | None  # the share of the testing that lies where the profile puts it
    runs: int
    runs_left_out: int  # they name no operation, or give no amount in this measure
    operations: list[Tested]

    @property
    def is_close(self) -> bool:
        return self.match is not None and self.match >= CLOSE_MATCH and not self.neglected

    @property
    def neglected(self) -> list[Tested]:
        return [row for row in self.operations if row.reading in ("untested", "too-little")]


def compare(usage: Usage, release: Release | None = None) -> Comparison:
    """By the exposure that most runs give; failing that by cases run, and failing that by runs."""
    runs = TestRun.objects.in_project(usage.profile.project).exclude(kind=TestRun.Kind.FIELD)
    runs = runs.filter(release=release) if release else runs
    totals = (
        runs.order_by()
        .values("operation", "unit")
        .annotate(
            runs=Count("pk"),
            timed=Count("exposure"),
            counted=Count("cases_run"),
            time=Sum("exposure"),
            cases=Sum("cases_run"),
        )
    )
    amounts: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    used: dict[str, int] = defaultdict(int)
    names = {}
    for row in totals:
        if not (key := name_key(row["operation"])):
            continue
        names[key] = row["operation"]
        exposure, unit = in_common_unit(row["time"] or 0, row["unit"])
        for measure, amount, count in (
            (unit, exposure, row["timed"]),
            (_CASES, row["cases"], row["counted"]),
            (_RUNS, row["runs"], row["runs"]),
        ):
            if amount:
                amounts[measure][key] += amount
                used[measure] += count
    logged = sum(row["runs"] for row in totals)
    if not used:
        return Comparison(None, None, 0, logged, [])
    measure = max(sorted(used), key=lambda name: (name not in (_CASES, _RUNS), name != _RUNS, used[name]))
    rows = _rows(usage, amounts[measure], names)
    match = overlap([row.probability or 0 for row in rows], [row.share for row in rows])
    return Comparison(measure, match, used[measure], logged - used[measure], rows)


def _rows(usage: Usage, amounts: dict[str, float], names: dict[str, str]) -> list[Tested]:
    total, rows = math.fsum(amounts.values()), []
    for share in usage.shares:
        amount = amounts.pop(name_key(share.name), 0)
        reading = _reading(share.probability, amount / total, critical=share.critical)
        rows.append(Tested(share.name, share.probability, amount, amount / total, reading))
    strays = sorted(amounts.items(), key=lambda item: -item[1])
    return rows + [
        Tested(names[key], None, amount, amount / total, "not-in-profile") for key, amount in strays
    ]


def _reading(probability: float, share: float, *, critical: bool) -> str:
    if not share:
        return "untested" if probability or critical else "in-line"
    if share < probability / FAR_OFF:
        return "too-little"
    return "too-much" if share > probability * FAR_OFF and not critical else "in-line"
