"""Measures 1, 4, 8, 9 and 29, from the defect log. The database does the counting."""

from collections import Counter
from typing import Any

from django.db import connection
from django.db.models import CharField, Count
from django.db.models.functions import Cast, Substr, TruncDate

from apps.core.formatting import counted, significant
from apps.defects.models import Defect, Severity
from apps.measures.filling.evidence import Evidence
from apps.measures.filling.filled import Filled, Origin, as_name, fills
from apps.measures.models import Severities
from apps.projects.models import Phase

CLASSIFICATIONS = {
    "type": "Type",
    "cause": "Cause",
    "phase_injected": "Phase introduced",
    "severity": "Severity",
}
WEIGHT_CLASSES = {
    Severity.Level.CRITICAL: "serious",
    Severity.Level.MAJOR: "serious",
    Severity.Level.MINOR: "medium",
    Severity.Level.TRIVIAL: "trivial",
}


def _from_log(evidence: Evidence, what: str, left_out: int = 0, why: str = "") -> Origin:
    note = f" Left out: {counted(left_out, 'defect')} {why}." if left_out else ""
    return Origin(f"{what}{note}", evidence.log_url("defects:list"))


def _add_size(filled: Filled, evidence: Evidence) -> None:
    filled.units["unit of size"] = evidence.project.size_unit
    if evidence.size:
        filled.add(evidence.size[1], size=evidence.size[0])
    else:
        filled.lack("Enter the release's size, or upload its source.", evidence.release.get_absolute_url())


@fills(1)
def fault_density(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    faults = sum(count for level, _, count in evidence.found if severities.includes(level))
    unrated = 0 if severities == Severities.ALL else sum(n for level, _, n in evidence.found if level is None)
    if not evidence.was_examined:
        filled.lack("Log the release's defects, inspections or test runs.", evidence.log_url("defects:list"))
    elif unrated:  # any of them could be of these severities
        filled.lack(
            f"Give a severity to {counted(unrated, 'defect')} without one.", evidence.log_url("defects:list")
        )
    else:
        what = "The release's defects, without duplicate, invalid and irreproducible reports."
        filled.add(_from_log(evidence, what), faults=faults)
    _add_size(filled, evidence)


@fills(4)
def fault_days(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    dated = {
        phase.pk: {
            "name": as_name(phase.name),
            "start": row.starts_on.isoformat(),
            "end": row.ends_on.isoformat(),
        }
        for phase in evidence.phases
        if (row := evidence.schedule.get(phase.pk)) and row.starts_on and row.ends_on
    }
    groups: Counter[tuple[int, str]] = Counter()
    left_out = unfixed = 0
    for level, phase, status, resolution, day, count in _removals(evidence):
        if not severities.includes(level):
            continue
        if status in Defect.OPEN_STATUSES or resolution == Defect.Resolution.WONT_FIX:
            unfixed += count
        elif phase in dated and day and str(day) >= dated[phase]["start"]:
            groups[phase, str(day)] += count
        else:
            left_out += count
    if not dated:
        filled.lack("Enter the dates of the release's phases.", evidence.release.get_absolute_url())
    elif not groups:
        filled.lack(
            "No fixed defect has both a closing date and a dated phase of injection.",
            evidence.log_url("defects:list"),
        )
    else:
        rows = [
            {"phase": phase["name"], "removed": day, "count": count}
            for pk, phase in dated.items()
            for (injected, day), count in sorted(groups.items())
            if injected == pk
        ]
        rows += [{"count": unfixed}] if unfixed else []
        what = "Fixed defects, by the phase that injected them and the day on which they were closed."
        filled.add(
            _from_log(evidence, what, left_out, "whose phase or dates are missing or out of order"),
            faults=rows,
        )
        page = evidence.release.get_absolute_url()
        filled.add(Origin("The release's phases.", page), phases=list(dated.values()))
        if released_on := evidence.release.released_on:
            filled.add(Origin("The day on which it was released.", page), delivered=released_on.isoformat())


def _removals(evidence: Evidence) -> Any:
    day: Any = TruncDate("closed_at", tzinfo=evidence.project.zone)
    if connection.vendor == "sqlite" and evidence.project.time_zone == "UTC":
        day = Substr(Cast("closed_at", CharField()), 1, 10)  # TruncDate would call Python for every row
    groups = evidence.defects.values_list("severity__level", "phase_injected", "status", "resolution", day)
    return groups.annotate(count=Count("*"))


@fills(8)
def defect_indices(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    rows: dict[int | None, dict[str, Any]] = {
        phase.pk: {"name": as_name(phase.name), "serious": 0, "medium": 0, "trivial": 0}
        | {"size": row.size if (row := evidence.schedule.get(phase.pk)) else None}
        for phase in evidence.phases
        if phase.stage != Phase.Stage.FIELD
    }
    left_out, reached = 0, set()
    for level, phase, count in evidence.found:
        if level is None or phase is None:
            left_out += count
        elif phase in rows:
            rows[phase][WEIGHT_CLASSES[Severity.Level(level)]] += count
            reached.add(list(rows).index(phase))
    if reached:
        what = "Defects by the phase that found them, up to release. Critical and major are serious; minor are medium."
        origin = _from_log(evidence, what, left_out, "without a severity or a phase")
        filled.add(origin, phases=list(rows.values())[: max(reached) + 1])
    else:
        filled.lack(
            "Log defects with their severity and the phase that found them.", evidence.log_url("defects:list")
        )
    if evidence.size or not all(row["size"] for row in filled.inputs.get("phases", [{"size": None}])):
        _add_size(filled, evidence)


@fills(9)
def error_distribution(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    counts: dict[str, Counter[str]] = {title: Counter() for title in (*CLASSIFICATIONS.values(), "How found")}
    names = [f"{field}__name" for field in CLASSIFICATIONS]
    groups = evidence.defects.values_list("severity__level", *names, "how_found").annotate(count=Count("*"))
    total = 0
    for level, *classes, how_found, count in groups:
        if severities.includes(level):
            total += count
            for tally, name in zip(
                counts.values(), [*classes, how_found and Defect.HowFound(how_found).label], strict=True
            ):
                tally.update({name: count} if name else {})
    if not counts["Type"]:
        filled.lack("Log defects with their type.", evidence.log_url("defects:list"))
        return
    rows = [
        {"name": as_name(name), "count": count, "classification": title}
        for title, tally in counts.items()
        for name, count in sorted(tally.items())
    ]
    what = "The release's defects, by each of their classifications."
    filled.add(
        _from_log(evidence, what, total - counts["Type"].total(), "without a type, from the types"),
        errors=rows,
    )


@fills(29)
def sufficiency(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    _add_prediction(filled, evidence)
    tests = [phase for phase in evidence.phases if phase.stage == Phase.Stage.TEST]
    integration = [phase for phase in tests if "integrat" in phase.name.lower()] or tests[:1]
    if not integration:
        filled.lack("The project needs a phase of testing.", evidence.url("projects:phases"))
        return
    first, during = integration[0], {phase.pk for phase in integration}
    before = {phase.pk for phase in evidence.phases[: evidence.phases.index(first)]}
    found, earlier, unplaced = (
        sum(n for _, phase, n in evidence.found if phase in part) for part in (during, before, {None})
    )
    if not found and (unplaced or not evidence.release.test_runs.exists()):
        filled.lack(
            f"Log the test runs and defects of {first}, with their phase.", evidence.log_url("defects:list")
        )
        return
    filled.add(_from_log(evidence, f"Defects found before {first}."), found_before=earlier)
    what = f"Defects found in {' and '.join(map(str, integration))}."
    filled.add(_from_log(evidence, what, unplaced, "without a phase"), found=found)
    modules = evidence.project.components.count() or 1
    assumed = "The project's components, all taken as integrated. Record the true number while some are not."
    filled.add(
        Origin(assumed, evidence.url("projects:components")), modules=modules, modules_integrated=modules
    )


def _add_prediction(filled: Filled, evidence: Evidence) -> None:
    sizes = {r.pk: r.size for r in evidence.earlier_releases if r.released_on and r.size}
    logged = Defect.objects.filter(release__in=sizes).counted().order_by()
    counts = dict(logged.values_list("release").annotate(count=Count("*")))
    if not evidence.size:
        _add_size(filled, evidence)
    elif not counts:
        filled.lack(
            "No earlier release has shipped with a size and defects. Record a prediction of the faults."
        )
    else:
        density = sum(counts.values()) / sum(sizes[release] for release in counts)
        words = (
            f"The density of {counted(len(counts), 'shipped release')}, {significant(density)} per "
            f"{evidence.project.size_unit}, times this release's size."
        )
        filled.add(Origin(words, evidence.url("projects:releases")), predicted=density * evidence.size[0])
