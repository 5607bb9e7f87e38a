"""Baselines and their signals in words."""

from collections.abc import Sequence
from dataclasses import dataclass

from apps.core.formatting import counted, percent, significant
from apps.core.units import with_unit
from apps.measures.formulas.control_charts import RUN_LENGTH, TREND_LENGTH, Rule, Signal
from apps.measures.organisation.baselines import (
    FIRM_RELEASES,
    MIN_RELEASES,
    MIN_TIMED_DEFECTS,
    Baseline,
    Figure,
    State,
)
from apps.measures.organisation.releases import ESCAPE_DAYS, ReleaseFigures

BADGES: dict[State, tuple[str, str]] = {
    "stable": ("good", "Stable"),
    "provisional": ("neutral", "Provisional"),
    "signals": ("warning", "Not stable"),
    "no-limits": ("unknown", "No baseline"),
}
# On the low side, then on the high side.
SIGNAL_NAMES = {
    Rule.BEYOND_LIMIT: ("Below the lower limit", "Above the upper limit"),
    Rule.TWO_OF_THREE: ("Two of three far below the centre", "Two of three far above the centre"),
    Rule.RUN: (
        f"A shift down: {RUN_LENGTH} or more in a row below the centre",
        f"A shift up: {RUN_LENGTH} or more in a row above the centre",
    ),
    Rule.TREND: (
        f"A trend: {TREND_LENGTH} or more in a row falling",
        f"A trend: {TREND_LENGTH} or more in a row rising",
    ),
}
NEEDS = {
    Figure.DENSITY: "a size and defects",
    Figure.REMOVAL_EFFICIENCY: "defects, in a project that logs them both before and after shipping",
    Figure.ESCAPES: "defects, in a project that logs those found after shipping",
    Figure.TIME_TO_FIX: f"at least {MIN_TIMED_DEFECTS} dated defects, half of them fixed",
}


@dataclass(frozen=True)
class NamedSignal:
    rule: Rule
    name: str
    is_for_the_better: bool | None
    releases: Sequence[ReleaseFigures]

    @property
    def where(self) -> str:
        first, last = self.releases[0], self.releases[-1]
        return first.name if first is last else f"{first.name} to {last.name}"


def named_signals(baseline: Baseline) -> list[NamedSignal]:
    def named(signal: Signal) -> NamedSignal:
        name, releases = SIGNAL_NAMES[signal.rule][signal.is_high], baseline.releases
        better = baseline.is_for_the_better(signal)
        return NamedSignal(signal.rule, name, better, releases[signal.first : signal.last + 1])

    return [named(signal) for signal in baseline.signals]


def centre_text(baseline: Baseline) -> str:
    if baseline.chart is None:
        return ""
    if baseline.figure is Figure.REMOVAL_EFFICIENCY:
        return percent(baseline.chart.centre)
    return with_unit(significant(baseline.chart.centre), baseline.unit)


def summary(baseline: Baseline) -> str:
    count = len(baseline.releases)
    if baseline.chart is None:
        if count >= MIN_RELEASES:
            return f"The {count} releases do not vary, so no limits can be drawn."
        return (
            f"A baseline needs {MIN_RELEASES} releases that have been out for {ESCAPE_DAYS} days and have "
            f"{NEEDS[baseline.figure]}. So far: {count or 'none'}."
        )
    show, latest = (
        percent if baseline.figure is Figure.REMOVAL_EFFICIENCY else significant,
        baseline.chart.points[-1],
    )
    # Wide limits are easy to stay within, so they stand beside the verdict.
    limits = f"the latest one's limits are {show(latest.low)} to {show(latest.high)}"
    centre = f"The baseline centres on {centre_text(baseline)} over {count} releases ({limits})"
    if baseline.signals:
        return f"{centre}, with {counted(len(baseline.signals), 'signal')} of something other than chance."
    if baseline.state == "provisional":
        return f"{centre}. There is no signal, but limits are firm only from {FIRM_RELEASES} releases."
    return f"{centre}, and varies no more than chance explains."


def baselines_headline(baselines: Sequence[Baseline]) -> str:
    drawn = [baseline for baseline in baselines if baseline.chart]
    if not drawn:
        return "There are too few releases for a baseline yet."
    if unstable := dict.fromkeys(baseline.figure.label.lower() for baseline in drawn if baseline.signals):
        return f"Something other than chance has moved {', '.join(unstable)}."
    return f"None of {counted(len(drawn), 'baseline')} shows a signal."


def releases_headline(releases: Sequence[ReleaseFigures]) -> str:
    judged = [row for row in releases if row.removal_efficiency is not None]
    if not judged:
        return f"{counted(len(releases), 'release has', 'releases have')} shipped. None has a removal efficiency yet."
    caught, escaped = sum(row.found_before or 0 for row in judged), sum(row.escapes or 0 for row in judged)
    return (
        f"Over {counted(len(judged), 'release')}, {percent(caught / (caught + escaped))} of the defects were "
        f"found before shipping, and {escaped:,} escaped."
    )
