"""A live data set in words: what it counts, and what it had to leave out."""

from dataclasses import dataclass
from typing import Any

from django.urls import reverse

from apps.core.formatting import counted
from apps.defects.filters import NOT_SET, list_url
from apps.defects.models import Severity
from apps.reliability.live.timeline import GRACE_DAYS
from apps.reliability.models import LiveDataset

Clock = LiveDataset.Clock
UNPLACED = ("no_date", "before_clock", "between_runs", "after_clock")
# By reason, in the order shown: what is counted, and the sentence.
_WORDS = {
    "after_clock": ("failure", "{} came after the clock's last day, so the result is too hopeful. {remedy}"),
    "between_runs": (
        "failure",
        f"{{}} came more than {GRACE_DAYS} days after the testing before. {{remedy}}",
    ),
    "before_clock": ("failure", "{} came before the clock's first day."),
    "no_date": ("failure", "The date is not known for {}."),
    "no_release": ("defect", "No release is given for {} of this period."),
    "no_component": ("defect", "No component is given for {} of this period."),
    "no_severity": ("defect", "No severity is given for {} of this period."),
    "no_defect": (
        "failure",
        "Test runs report {} for which the log has no defect. Add the defects on each run's page.",
    ),
    "runs_without_exposure": ("run", "No amount of testing is entered for {}."),
    "runs_in_other_units": ("run", "The testing in {} is in another unit."),
    "idle_days": (
        "day",
        "The clock leaves out {} of silence, with no failure and no run. "
        "If the work did go on, log its runs or give the data set a last day.",
    ),
    "undeclared_runs": (
        "CI run",
        "The time of {} is not on the clock, as nobody said that they are system tests. "
        "If they are, post them with as_exposure=true, or say so in the project's settings.",
    ),
    "off_clock": ("failure", "Runs that are off the clock showed {}."),
    "after_last_day": ("defect", "The data set's last day cuts off {} that testing found later."),
    "field": (
        "defect",
        "This is about testing, so it leaves out {} from the field or from after the release.",
    ),
}
REASONS = tuple(_WORDS)
_MISSING_FIELDS = {"no_release": "release", "no_component": "component", "no_severity": "severity"}
_ABOUT_RUNS = (
    "after_clock",
    "between_runs",
    "no_defect",
    "runs_without_exposure",
    "runs_in_other_units",
    "undeclared_runs",
)


@dataclass(frozen=True)
class Notice:
    reason: str
    count: int
    text: str
    url: str | None  # of the entries to put right

    @property
    def is_unplaced(self) -> bool:
        return self.reason in UNPLACED

    @property
    def link_text(self) -> str:
        return "See the runs" if self.reason in _ABOUT_RUNS else "See the defects"


def notices(live: LiveDataset) -> list[Notice]:
    on_exposure = live.clock_in_use == Clock.EXPOSURE
    remedy = "Log the missing runs, or choose a clock of days." if on_exposure else "Check the dates."
    return [
        Notice(reason, count, text.format(counted(count, noun), remedy=remedy), _url(live, reason))
        for reason, (noun, text) in _WORDS.items()
        if (count := live.left_out.get(reason))
    ]


def _url(live: LiveDataset, reason: str) -> str | None:
    if reason in _ABOUT_RUNS and live.clock_in_use == Clock.EXPOSURE:
        query = f"?release={live.release_id}" if live.release_id else ""
        return reverse("testruns:runs", args=[live.project.slug]) + query
    if reason in _MISSING_FIELDS:
        return defects_url(live, **{_MISSING_FIELDS[reason]: NOT_SET, "level": None})
    return None


def defects_url(live: LiveDataset, **narrower: Any) -> str:
    chosen = {"release": live.release_id, "component": live.component_id, "level": live.levels}
    return list_url(live.project, {name: value for name, value in (chosen | narrower).items() if value})


def description(live: LiveDataset) -> str:
    levels = " and ".join(Severity.Level(level).label.lower() for level in live.levels)
    pooled = f" and up to {live.pooled_releases} before it" if live.pooled_releases and live.release else ""
    parts = [
        f"Counts {'every' if live.every_occurrence else 'the first'} failure of each {levels} fault",
        f"of {live.component}" if live.component else "",
        f"in {f'release {live.release}' if live.release else 'all releases'}{pooled},",
        f"as seen in {live.get_source_display().lower()}",
        f"from {live.from_phase} on" if live.from_phase else "",
    ]
    clock = {Clock.EXPOSURE: f"the {live.unit} logged in runs", Clock.CALENDAR_DAYS: "calendar days"}
    repeats = "" if live.every_occurrence else " A fault that is not fixed counts each time it fails."
    return f"{' '.join(' '.join(parts).split())}, against {clock.get(Clock(live.clock_in_use), live.unit)}.{repeats}"
