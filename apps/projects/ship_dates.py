"""Which of a tracker's versions have shipped, and about when, from the fixes and reports that name them."""

import math
from dataclasses import dataclass, field
from datetime import date, timedelta

from apps.projects.versions import replaces, version_of

SHARE_OF_FIXES = 0.95  # the last few are often closed long after the release
QUIET_DAYS = 90  # a version with no fix for so long before the log ends is no longer being worked on
_FEWEST_OWN_FIXES = 3


@dataclass
class VersionActivity:
    name: str
    own_fixes: list[date] = field(default_factory=list)  # of defects whose first fix version it is
    shared_fixes: list[date] = field(default_factory=list)
    reports: list[date] = field(default_factory=list)  # of defects found in it
    open_targets: int = 0
    day: date | None = None  # its ship date, if that is known

    @property
    def fixes(self) -> list[date]:
        """A fix that went into an earlier version too is closed when that one needs it."""
        return sorted(
            self.own_fixes if len(self.own_fixes) >= _FEWEST_OWN_FIXES else self.own_fixes + self.shared_fixes
        )

    @property
    def finished_on(self) -> date | None:
        fixes = self.fixes
        return fixes[math.ceil(SHARE_OF_FIXES * len(fixes)) - 1] if fixes else None


def estimate_ship_dates(versions: list[VersionActivity], log_ends: date) -> dict[str, date | None]:
    """By name, for those without a known date. None is under way."""
    recent = log_ends - timedelta(QUIET_DAYS)
    dates = {version.name: version.day or _by_fixes(version, versions, recent) for version in versions}
    shipped = [version for version in versions if dates[version.name]]
    for version in versions:
        if dates[version.name] or version.fixes:
            continue
        # Nothing was fixed in it. It is old if people reported against it long ago and a later one has shipped.
        later = [day for other in shipped if _is_later(other, version) and (day := dates[other.name])]
        first_report = min(version.reports, default=None)
        if (
            first_report
            and first_report < recent
            and not version.open_targets
            and (later or not _has_predecessor(version, shipped))
        ):
            dates[version.name] = min(first_report, max(later, default=first_report))
        elif successors := [
            day for other in shipped if replaces(other, version) and (day := dates[other.name])
        ]:
            dates[version.name] = min(successors)
    return {version.name: dates[version.name] for version in versions if version.day is None}


def _by_fixes(version: VersionActivity, versions: list[VersionActivity], recent: date) -> date | None:
    finished = version.finished_on
    if finished is None:
        return None
    successors = [other for other in versions if replaces(other, version)]
    if finished < recent:
        # A line's next release can wait for months, with its open defects planned and few fixes of its own.
        is_waiting = version.open_targets > len(version.fixes) and not any(
            other.fixes for other in successors
        )
        return None if is_waiting else finished
    # Lately finished: it has shipped if work has moved on to its successor, and nothing is left planned for it.
    has_moved_on = any(day > version.fixes[-1] for other in successors for day in other.own_fixes)
    is_in_use = any(day > finished for day in version.reports)
    return finished if has_moved_on and is_in_use and not version.open_targets else None


def _is_later(version: VersionActivity, other: VersionActivity) -> bool:
    first, second = version_of(version.name), version_of(other.name)
    return first.series == second.series and first > second


def _has_predecessor(version: VersionActivity, shipped: list[VersionActivity]) -> bool:
    return any(_is_later(version, other) for other in shipped)
