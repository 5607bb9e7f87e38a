"""What came of an import, or would, as JSON and in words."""

from dataclasses import asdict
from datetime import tzinfo
from typing import Any

from apps.core.formatting import counted
from apps.defects.importing.models import FORMAT
from apps.defects.importing.planning import Plan
from apps.defects.importing.reading.fields import FaultyRowsError
from apps.defects.importing.reading.reader import Reading
from apps.defects.importing.reading.vocabulary import NOT_COUNTED, OPEN_STATUSES

_REASONS_LISTED = 50
_LISTS = {
    "component": ("component", "components"),
    "release": ("release", "releases"),
    "type": ("defect type", "defect types"),
    "cause": ("cause", "causes"),
    "severity": ("severity", "severities"),
}


def outcome_of(reading: Reading, plan: Plan, zone: tzinfo, *, dry_run: bool) -> dict[str, Any]:
    reports = reading.reports
    opened = [report.found_at for report in reports if report.found_at]
    return {
        "format": FORMAT,
        "tracker": reading.tracker.slug,
        "dry_run": dry_run,
        "rows": len(reports) + reading.skipped.total(),
        "created": len(plan.new),
        "updated": len(plan.edits),
        "unchanged": len(plan.matched) - len(plan.edits),
        "skipped": reading.skipped.total(),
        "first_opened": min(opened).astimezone(zone).isoformat() if opened else None,
        "last_opened": max(opened).astimezone(zone).isoformat() if opened else None,
        "undated": len(reports) - len(opened),
        "open": sum(report.status in ("", *OPEN_STATUSES) for report in reports),
        "not_counted": {kind: sum(report.resolution == kind for report in reports) for kind in NOT_COUNTED},
        "skipped_as": [
            {"reason": reason, "rows": rows} for reason, rows in reading.skipped.most_common(_REASONS_LISTED)
        ],
        "added": {name: reading.meanings.added[name] for name in _LISTS},
        "notes": reading.notes,
    }


def refusal_of(error: FaultyRowsError) -> dict[str, Any]:
    return {"format": FORMAT, "rows_at_fault": error.count, "faults": list(map(asdict, error.faults))}


def headline(outcome: dict[str, Any]) -> str:
    if outcome["skipped"] == outcome["rows"]:
        return f"No defect is among the {counted(outcome['rows'], 'row')}."
    verb = "would be" if outcome["dry_run"] else "was" if outcome["created"] == 1 else "were"
    return (
        f"{counted(outcome['created'], 'defect')} {verb} added, {outcome['updated']:,} updated and "
        f"{outcome['unchanged']:,} left unchanged; {counted(outcome['skipped'], 'row')} skipped."
    )


def details(outcome: dict[str, Any]) -> list[str]:
    sentences = []
    if outcome["first_opened"]:
        sentences.append(
            f"The defects were opened from {outcome['first_opened'][:10]} to {outcome['last_opened'][:10]}."
        )
    if outcome["skipped_as"]:
        reasons = ", ".join(f"{entry['reason']} ({entry['rows']:,})" for entry in outcome["skipped_as"])
        sentences.append(f"Skipped: {reasons}.")
    if kinds := [
        f"{rows:,} {kind.replace('-', ' ')}" for kind, rows in outcome["not_counted"].items() if rows
    ]:
        sentences.append(f"Kept, but left out of analyses: {', '.join(kinds)}.")
    if added := [counted(number, *_LISTS[name]) for name, number in outcome["added"].items() if number]:
        sentences.append(f"New to the project: {', '.join(added)}.")
    if outcome["added"].get("release"):
        sentences.append("New releases count as under way until a manager says otherwise, under Set-up.")
    return sentences
