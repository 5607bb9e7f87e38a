"""Counts of failures with each interval's efforts."""

from collections import Counter
from typing import Any

import numpy as np

from apps.core.errors import InputError
from apps.reliability.engine.data import Array, FailureData

MAX_EFFORTS = 8
Efforts = dict[str, Array]
"""Each effort's amount in each interval. A last interval of quiet testing may lack them."""


def efforts_to_json(efforts: Efforts) -> list[dict[str, Any]]:
    """A list, since PostgreSQL does not keep the order of an object's keys."""
    return [{"name": name, "amounts": amounts.tolist()} for name, amounts in efforts.items()]


def efforts_from_json(stored: list[dict[str, Any]]) -> Efforts:
    return {entry["name"]: np.array(entry["amounts"], dtype=float) for entry in stored}


def with_known_effort(data: FailureData, efforts: Efforts) -> tuple[FailureData, Efforts]:
    """The intervals for which every effort is given."""
    size = min(amounts.size for amounts in efforts.values())
    known = FailureData.from_counts(data.at[:size], data.counts[:size]).with_severities(
        data.severities[:size]
    )
    return known, {name: amounts[:size] for name, amounts in efforts.items()}


def on_clock(data: FailureData, efforts: Efforts, name: str) -> tuple[FailureData, Efforts, list[str]]:
    """The record with this effort as its time, the other efforts, and notes. An interval with none of the
    effort joins the one before it, so that its failures still count."""
    if name not in efforts:
        known = (
            f"The efforts are {', '.join(efforts)}." if efforts else "These data have no columns of effort."
        )
        raise InputError(f"There is no effort named {name!r}. {known}", field="clock")
    size = data.at.size
    data, efforts = with_known_effort(data, efforts)
    ends = np.array([float(f"{total:.14g}") for total in np.cumsum(efforts[name])])
    moved = np.flatnonzero(np.diff(ends, prepend=0) > 0)
    if not moved.size:
        raise InputError(f"{name} is zero in every interval, so it cannot be the clock.", field="clock")
    firsts = np.append(0, moved[1:])
    severities = [
        dict(sum(map(Counter, data.severities[first:stop]), Counter[str]()))
        for first, stop in zip(firsts, [*firsts[1:], data.at.size], strict=True)
        if data.severities
    ]
    clocked = FailureData.from_counts(ends[moved], np.add.reduceat(data.counts, firsts))
    others = {other: np.add.reduceat(amounts, firsts) for other, amounts in efforts.items() if other != name}
    notes = [f"The clock is {name}."]
    if idle := int(data.failures - data.counts[moved].sum()):
        notes.append(f"Failures in intervals without {name} ({idle:,}) count in the adjoining interval.")
    if data.at.size < size:
        notes.append("The last, quiet interval is left out, since its effort is not given.")
    return clocked.with_severities(severities), others, notes


def unit_of(name: str) -> str:
    return name.replace("_", " ")[:40]
