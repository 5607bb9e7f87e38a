"""A release's readiness: the JSON that its page, the API, `srel gate` and a sign-off all rest on."""

import hashlib
import json
from datetime import date
from typing import Any

from django.utils import timezone

from apps.core.formatting import counted
from apps.planning.forecast.forecaster import Forecaster
from apps.planning.forecast.options import options
from apps.planning.forecast.results import Forecast
from apps.planning.words import dates_in_words, forecast_in_words
from apps.projects.models import Release
from apps.readiness.choosing import aim_under, offered_gates, thresholds_of
from apps.readiness.facts import Facts
from apps.readiness.gates import GATES, Gate, Status
from apps.readiness.gates.reliability import RATIO_GATE
from apps.readiness.models import Verdict
from apps.readiness.trend import trend_of

FORMAT = 1
BLOCKING = (Status.FAIL, Status.UNKNOWN)
_DATED_GATES = (RATIO_GATE, "objective-met")  # those that more testing cures
Report = dict[str, Any]


def report_on(release: Release, *, in_full: bool = True) -> Report:
    """Worked out afresh from the logs and the latest analyses. `in_full` adds the trend and the options."""
    checked_at, facts, thresholds = timezone.now(), Facts(release), thresholds_of(release)
    offered = offered_gates(release, thresholds)
    gates = [_checked(gate, facts, thresholds[gate.key]) for gate in offered if gate.key in thresholds]
    verdict, aim = _verdict(gates), aim_under(thresholds)
    waiting = verdict != Verdict.READY and not release.released_on and facts.standings
    forecaster = Forecaster(release, aim, facts.standings) if waiting else None
    forecast = forecaster.forecast() if forecaster else None
    return {
        "format": FORMAT,
        "release": {"id": release.pk, "name": release.name, "planned_on": _iso(release.planned_on)},
        "checked_at": checked_at.isoformat(),
        "verdict": verdict.value,
        "headline": _headline(release, verdict, gates),
        "when": _when(forecast, gates),
        "gates": gates,
        "gates_off": [gate.title for gate in offered if gate.key in GATES and gate.key not in thresholds],
        "fingerprint": _fingerprint(gates),
        "forecast": forecast and _dates(forecast),
        "options": [
            {"label": option.label, "url": option.url, **_dates(option.forecast)}
            for option in (options(forecaster, forecast) if in_full and forecaster and forecast else ())
        ],
        "trend": trend_of(facts.standings[0], thresholds.get(RATIO_GATE))
        if in_full and facts.standings
        else None,
    }


def blocking(gates: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Those that fail, then those that lack evidence."""
    return [gate for status in BLOCKING for gate in gates if gate["status"] == status]


def _checked(gate: Gate, facts: Facts, threshold: float | None) -> dict[str, Any]:
    finding = gate.check(facts, threshold)
    return {
        "key": gate.key,
        "title": gate.title,
        "status": finding.status.value,
        "value": finding.value,
        "threshold": threshold,
        "requirement": gate.limit.in_words(threshold) if gate.limit and threshold is not None else "",
        "finding": finding.words,
        "url": finding.url,
    }


def _verdict(gates: list[dict[str, Any]]) -> Verdict:
    statuses = {gate["status"] for gate in gates}
    if Status.FAIL in statuses:
        return Verdict.NOT_READY
    return (
        Verdict.READY if Status.PASS in statuses and Status.UNKNOWN not in statuses else Verdict.INSUFFICIENT
    )


def _headline(release: Release, verdict: Verdict, gates: list[dict[str, Any]]) -> str:
    failing, unknown, passing = (
        sum(gate["status"] == status for gate in gates) for status in list(Status)[:3]
    )
    if verdict == Verdict.READY:
        return f"Release {release} is ready to ship: {counted(passing, 'gate passes', 'gates pass')}, and none fails."
    lacking = counted(unknown, "gate lacks", "gates lack") + " evidence"
    if verdict == Verdict.NOT_READY:
        reasons = counted(failing, "gate fails", "gates fail") + (f", and {lacking}" if unknown else "")
        return f"Release {release} is not ready to ship: {reasons}."
    return f"It is too early to say whether release {release} can ship: {lacking if unknown else 'no gate applies'}."


def _when(forecast: Forecast | None, gates: list[dict[str, Any]]) -> list[str]:
    """The forecast knows only about failures, so it must not promise a date for the other gates."""
    if forecast is None:
        return []
    keys = {gate["key"] for gate in blocking(gates)}
    if keys.isdisjoint(_DATED_GATES):
        return [
            "The failure intensity does not hold it back: it can ship as soon as the points below are cleared."
        ]
    others = ["That date is for the failure intensity alone; the other points below must be cleared too."]
    return forecast_in_words(forecast) + (others if forecast.expected_on and keys - set(_DATED_GATES) else [])


def _dates(forecast: Forecast) -> dict[str, Any]:
    return {
        **{name: _iso(getattr(forecast, name)) for name in ("expected_on", "earliest", "latest", "deadline")},
        "range": dates_in_words(forecast),
        "probability": forecast.probability,
        "reached": forecast.is_reached,
    }


def _iso(day: date | None) -> str | None:
    return day.isoformat() if day else None


def _fingerprint(gates: list[dict[str, Any]]) -> str:
    """Changes when the gates, or what blocks the release, do."""
    seen = [[g["key"], g["threshold"], g["status"], g["status"] in BLOCKING and g["finding"]] for g in gates]
    return hashlib.sha256(json.dumps(seen).encode()).hexdigest()[:16]
