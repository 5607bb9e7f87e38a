"""What came of an import, or would, as JSON and in words."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import asdict
from datetime import tzinfo
from operator import itemgetter
from typing import Any

from apps.core.formatting import counted
from apps.defects.fields import DEFECT_FIELDS, heading_of
from apps.defects.importing.models import FORMAT
from apps.defects.importing.planning import Plan
from apps.defects.importing.reading.fields import FaultyRowsError
from apps.defects.importing.reading.reader import Reading
from apps.defects.importing.reading.vocabulary import NOT_COUNTED, OPEN_STATUSES
from apps.defects.importing.updating import Update, Words

DELETED = "Deleted in SRel"
MAX_FIELDS_LISTED = {"changes": 200, "conflicts": 1000, "kept": 200}
_CHARACTERS_LISTED = 200
_REASONS_LISTED = 50
_LISTS = {
    "component": ("component", "components"),
    "release": ("release", "releases"),
    "type": ("defect type", "defect types"),
    "cause": ("cause", "causes"),
    "severity": ("severity", "severities"),
    "labels": ("label", "labels"),
}


def outcome_of(reading: Reading, plan: Plan, zone: tzinfo, *, dry_run: bool) -> dict[str, Any]:
    reports = [report for report in reading.reports if report.row in plan.numbers]
    skipped, edits = reading.skipped + Counter({DELETED: len(plan.deleted)}), plan.edits
    opened = [report.found_at for report in reports if report.found_at]
    return {
        "format": FORMAT,
        "tracker": reading.tracker.slug,
        "dry_run": dry_run,
        "rows": len(reports) + skipped.total(),
        "created": len(plan.new),
        "updated": len(edits),
        "unchanged": len(plan.matched) - len(edits),
        "skipped": skipped.total(),
        "first_opened": min(opened).astimezone(zone).isoformat() if opened else None,
        "last_opened": max(opened).astimezone(zone).isoformat() if opened else None,
        "undated": len(reports) - len(opened),
        "open": sum(report.status in ("", *OPEN_STATUSES) for report in reports),
        "not_counted": {kind: sum(report.resolution == kind for report in reports) for kind in NOT_COUNTED},
        "skipped_as": [
            {"reason": reason, "rows": rows} for reason, rows in skipped.most_common(_REASONS_LISTED)
        ],
        "added": _added(reading, plan),
        "notes": reading.notes,
        "deleted": len(plan.deleted),
        "deleted_open": sum(report.status in ("", *OPEN_STATUSES) for report in plan.deleted),
        "comments": sum(len(report.comments) for report in plan.new.values())
        + sum(len(edit.comments) for edit in edits.values()),
        **_listed("changes", plan, lambda update: update.words),
        **_listed("conflicts", plan, lambda update: [w for w in update.words if w[0] in update.conflicts]),
        **_listed("kept", plan, lambda update: update.kept),
    }


def _added(reading: Reading, plan: Plan) -> dict[str, int]:
    if (lists := plan.lists) is None:
        return {name: reading.meanings.added[name] for name in _LISTS}
    lacking: dict[str, set[str]] = defaultdict(set)
    for field, names in plan.names_stored().items():
        lacking[DEFECT_FIELDS[field].names_from] |= {name for name in names if not lists.named(field, name)}
    return {name: len(lacking[name]) for name in _LISTS}


def _listed(name: str, plan: Plan, chosen: Callable[[Update], list[Words]]) -> dict[str, Any]:
    rows = [
        (plan.number_of(pk), pk, words) for pk, update in plan.updates.items() for words in chosen(update)
    ]
    entries = [
        {
            "number": number,
            "external_key": plan.matched[pk].external_key,
            "title": _shortened(plan.matched[pk].shown_title),
            "field": field,
            "in_srel": _shortened(ours),
            "in_file": _shortened(theirs),
        }
        for number, pk, (field, ours, theirs) in heapq.nsmallest(MAX_FIELDS_LISTED[name], rows, itemgetter(0))
    ]
    return {name: entries, f"{name}_count": len(rows)}


def _shortened(text: str) -> str:
    return text if len(text) <= _CHARACTERS_LISTED else f"{text[:_CHARACTERS_LISTED]}…"


def refusal_of(error: FaultyRowsError) -> dict[str, Any]:
    return {"format": FORMAT, "rows_at_fault": error.count, "faults": list(map(asdict, error.faults))}


def headline(outcome: dict[str, Any]) -> str:
    if undone := outcome.get("undone"):
        return _undoing_in_words(undone)
    if outcome["skipped"] == outcome["rows"] and not outcome.get("deleted"):
        return f"No defect is among the {counted(outcome['rows'], 'row')}."
    verb = "would be" if outcome["dry_run"] else "was" if outcome["created"] == 1 else "were"
    return (
        f"{counted(outcome['created'], 'defect')} {verb} added, {outcome['updated']:,} updated and "
        f"{outcome['unchanged']:,} left unchanged; {counted(outcome['skipped'], 'row')} skipped."
    )


def details(outcome: dict[str, Any], source: str = "file") -> list[str]:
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
    return sentences + _of_the_merge(outcome, source)


def _of_the_merge(outcome: dict[str, Any], source: str) -> list[str]:
    """An earlier release's outcomes have none of these members."""
    sentences = []
    if still_open := outcome.get("deleted_open"):
        sentences.append(
            f"The tracker has {counted(still_open, 'open defect')} that somebody deleted in SRel. "
            "A deleted defect blocks no release."
        )
    if comments := outcome.get("comments"):
        sentences.append(f"New comments: {comments:,}.")
    if kept := outcome.get("kept_count"):
        sentences.append(f"Edited in SRel alone, and so kept: {counted(kept, 'field')}.")
    if conflicts := outcome.get("conflicts_count"):
        sentences.append(f"Changed on both sides, where the {source} wins: {counted(conflicts, 'field')}.")
    return sentences


def _undoing_in_words(undone: dict[str, Any]) -> str:
    words = f"This import is undone: {counted(undone['removed'], 'defect')} removed and {undone['restored']:,} put back."
    if undone["kept"]:
        words += f" People have since worked on {counted(undone['kept'], 'defect')}, and that work stays."
    return words


def conflicts_in_words(outcome: dict[str, Any]) -> list[str]:
    return [
        f"#{entry['number']} {heading_of(entry['field'])}: “{entry['in_srel']}” in SRel "
        f"gives way to “{entry['in_file']}”."
        for entry in outcome["conflicts"]
    ]


def field_tables(outcome: dict[str, Any], source: str = "file") -> list[dict[str, Any]]:
    titles = {
        "conflicts": f"Changed on both sides: the {source} wins",
        "changes": "What would change" if outcome["dry_run"] else "What changed",
        "kept": "Edited in SRel alone: the edit stays",
    }
    return [
        {
            "name": name,
            "title": title,
            "count": outcome[f"{name}_count"],
            "entries": [entry | {"label": heading_of(entry["field"])} for entry in outcome[name]],
        }
        for name, title in titles.items()
        if outcome.get(name)
    ]
