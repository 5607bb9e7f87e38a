"""The sentences with which the pages open."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from apps.core.formatting import counted
from apps.measures.models import TrackedMeasure
from apps.measures.queries import Reading
from apps.projects.models import Release


@dataclass(frozen=True)
class Verdict:
    tone: str
    headline: str
    detail: str = ""


def release_verdict(release: Release, readings: Sequence[Reading]) -> Verdict:
    targeted = [reading for reading in readings if reading.tracked.has_target]
    if not targeted:
        return Verdict("unknown", "No measure has a target yet.", "Open a measure to set one.")
    met, targets = Counter(reading.met for reading in targeted), counted(len(targeted), "target")
    unknown = f"{met[None]:,} cannot be judged, for want of a current value." if met[None] else ""
    if met[False]:
        missed = "; ".join(str(reading.tracked) for reading in targeted if reading.met is False)
        return Verdict(
            "bad", f"Release {release} misses {met[False]:,} of {targets}.", f"Missed: {missed}. {unknown}"
        )
    return Verdict(
        "unknown" if unknown else "good", f"Release {release} meets {met[True]:,} of {targets}.", unknown
    )


def trend_verdict(tracked: TrackedMeasure, readings: Sequence[Reading]) -> Verdict:
    valued = [reading for reading in readings if not reading.is_missing]
    if not valued:
        return Verdict("unknown", "No release has a value yet.", "The table says what each one lacks.")
    latest = valued[-1]
    outcome = {True: "meets", False: "misses"}.get(latest.met) if latest.met is not None else None
    against = f", which {outcome} the target of {tracked.target_text}" if outcome else ""
    details = [latest.reason or ""]
    if len({reading.unit for reading in valued} - {tracked.figure.unit}) > 1:
        details.append("The releases were measured in different units, so their values do not compare.")
    elif len(valued) > 1:
        before = valued[-2]
        move = (
            "unchanged"
            if latest.number == before.number
            else "up"
            if (latest.value or 0) > (before.value or 0)
            else "down"
        )
        details.append(f"That is {move} from {before.number} in {before.release}.")
    if missed := [reading.release.name for reading in valued[:-1] if reading.met is False]:
        details.append(f"Earlier misses: {', '.join(missed)}.")
    return Verdict(
        latest.tone, f"Release {latest.release} has {latest.text}{against}.", " ".join(details).strip()
    )
