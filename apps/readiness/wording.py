"""A readiness report in sentences."""

from collections import Counter
from dataclasses import replace

from apps.core.formatting import counted
from apps.planning.forecast.results import Forecast
from apps.planning.words import forecast_in_words
from apps.projects.models import Release
from apps.readiness.blockers import blockers_of, blocking
from apps.readiness.gates import Status
from apps.readiness.gates.reliability import CHANCE_GATE, RATIO_GATE
from apps.readiness.known_issues import KIND_LABELS, Kind
from apps.readiness.models import Verdict
from apps.readiness.results import ComparedRelease, GateResult, KnownIssue

DATED_GATES = (RATIO_GATE, CHANCE_GATE)  # those that more testing cures


def headline(release: Release, verdict: Verdict, gates: list[GateResult]) -> str:
    if verdict == Verdict.READY:
        passing = counted(sum(gate["status"] == Status.PASS for gate in gates), "gate passes", "gates pass")
        return f"Release {release} is ready to ship: {passing}, and none fails."
    statuses = Counter(gate["status"] for gate in blocking(gates))
    lacking = counted(statuses[Status.UNKNOWN], "gate lacks", "gates lack") + " evidence"
    if verdict == Verdict.NOT_READY:
        failing = counted(statuses[Status.FAIL], "gate fails", "gates fail")
        return f"Release {release} is not ready to ship: {failing}{f', and {lacking}' if statuses[Status.UNKNOWN] else ''}."
    return f"It is too early to say whether release {release} can ship: {lacking if statuses else 'no gate applies'}."


def when(forecast: Forecast | None, gates: list[GateResult]) -> list[str]:
    """The forecast knows only about failures, so it must not promise a date for the other gates."""
    if forecast is None:
        return []
    keys = {gate["key"] for gate in blocking(gates)}
    if keys.isdisjoint(DATED_GATES):
        return ["The failure intensity does not hold it back: it can ship as soon as the gates below pass."]
    if forecast.is_reached:
        return [
            "No date can be given: the failure intensity may be low enough, but the evidence does not show it yet."
        ]
    others = ["That date is for the failure intensity alone; the other gates below must pass too."]
    return forecast_in_words(forecast) + (
        others if forecast.expected_on and len(blockers_of(gates)) > 1 else []
    )


def on_the_intensity(forecast: Forecast | None) -> list[str]:
    """Its part in the release's date. The range and the chance are given for the whole."""
    if forecast is None or forecast.is_reached:
        return ["The evidence does not show yet when the failure intensity will be low enough."]
    if forecast.expected_on is None:
        return ["The failure intensity has no date.", *filter(None, [forecast.missing])]
    expected, _range, *doubts = forecast_in_words(replace(forecast, deadline=None))
    return [expected, *doubts]


def known_issues_in_words(issues: list[KnownIssue]) -> str:
    if not issues:
        return "No critical or major defect is deferred, accepted or argued away."
    kinds = Counter(issue["kind"] for issue in issues)
    listed = ", ".join(f"{kinds[kind]:,} {KIND_LABELS[kind]}" for kind in Kind if kinds[kind])
    defects = counted(
        len(issues), "serious defect ships unfixed or was", "serious defects ship unfixed or were"
    )
    return f"{defects} argued away: {listed}."


def comparison_in_words(rows: list[ComparedRelease]) -> str:
    known = [row["open_critical"] for row in rows if row["open_critical"] is not None]
    if len(known) < 2 or rows[0]["open_critical"] is None:
        return ""
    own, low, high = known[0], min(known[1:]), max(known[1:])
    earlier = f"{low:,}" if low == high else f"{low:,} to {high:,}"
    releases = "the last release" if len(known) == 2 else f"the last {len(known) - 1} releases"
    defects = counted(own, "critical defect")
    return f"It has {defects} open, deferred and accepted ones included; {releases} shipped with {earlier}."
