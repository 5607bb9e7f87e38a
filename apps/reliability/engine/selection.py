"""The part of a record that the user chose to analyse."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from apps.core.errors import InputError
from apps.core.formatting import exact
from apps.reliability.engine.data import FailureData, Severities
from apps.reliability.engine.settings import MOST_SEVERITIES, Settings


@dataclass(frozen=True)
class Selection:
    """The clock of `data` starts at zero, which is `start` on the clock of the whole record."""

    data: FailureData
    start: float


def select(data: FailureData, settings: Settings) -> Selection:
    """A range that holds nothing gives an empty record: a change point at the present has no data yet."""
    if settings.severities:
        data = _of_severities(data, settings.severities)
    end = min(settings.range_end or data.end, data.end)
    start = min(settings.range_start or 0.0, end)
    if start == 0 and end == data.end:
        return Selection(data, 0.0)
    if data.kind == "times":
        inside = (data.at <= end) & ((data.at > start) | (start == 0))
        return Selection(FailureData.from_times(data.at[inside] - start, end - start), start)
    # An interval cannot be split, so the range shrinks to the whole intervals inside it.
    starts, slack = data.at - data.gaps, 1e-12 * data.end
    inside = (starts >= start - slack) & (data.at <= end + slack)
    start = float(starts[inside][0]) if inside.any() else start
    return Selection(FailureData.from_counts(data.at[inside] - start, data.counts[inside]), start)


def check_choice(data: FailureData, settings: Settings) -> None:
    """Refuses a range or a severity that these data do not have, as the user enters it."""
    known = severity_names(data.severities)
    for name in settings.severities:
        if _key(name) not in map(_key, known):
            there_are = f"They have {', '.join(known)}." if known else "They give no severities."
            raise InputError(f"These data have no severity {name!r}. {there_are}", field="severities")
    if data.end > 0 and select(data, settings).data.end <= 0:
        holds = "no time" if data.kind == "times" else "no whole interval"
        message = f"The range holds {holds} of these data, which run from 0 to {exact(data.end)}."
        raise InputError(message, field="range_start" if settings.range_start else "range_end")


def severity_names(severities: Severities) -> list[str]:
    """One spelling of each."""
    spellings = sorted({name for row in severities for name in row if name})
    return sorted({_key(name): name for name in spellings}.values())[:MOST_SEVERITIES]


def left_out(data: FailureData, settings: Settings) -> dict[str, int]:
    """The failures of each severity that was not chosen, so that a misspelt one does not vanish unseen."""
    wanted, found = set(map(_key, settings.severities)), Counter[str]()
    for row in data.severities if wanted else ():
        found.update(
            {name: count for name, count in row.items() if name and count and _key(name) not in wanted}
        )
    return dict(found.most_common(MOST_SEVERITIES))


@lru_cache(maxsize=1024)
def _key(severity: str) -> str:
    """People type one severity in several ways: Major, MAJOR, major."""
    return (
        re.sub(r"^[\W_]+|[\W_]+$", "", unicodedata.normalize("NFKC", severity[:200]).casefold()) or severity
    )


def _of_severities(data: FailureData, severities: tuple[str, ...]) -> FailureData:
    wanted, counts = set(map(_key, severities)), np.zeros(data.at.size)
    counts[: len(data.severities)] = [
        sum(count for name, count in row.items() if _key(name) in wanted) for row in data.severities
    ]
    if data.kind == "times":
        return FailureData.from_times(data.at[counts > 0], data.end)
    return FailureData.from_counts(data.at, counts)
