"""An outlook in sentences, for its page and for `srel outlook`."""

from datetime import date
from typing import NamedTuple

from apps.core.ages import day_in_words
from apps.core.formatting import counted, significant
from apps.outlook.engine.closing import OLD_DAYS
from apps.outlook.engine.escapes import ESCAPE_DAYS
from apps.outlook.engine.results import Blockers, DateRange, TrackerOutlook, TrackRecord
from apps.outlook.engine.sampling import Count
from apps.outlook.engine.track_records import is_poor

_RELEASES_NAMED = 5


class Answer(NamedTuple):
    question: str
    headline: str
    details: list[str]
    track_record: str = ""


def answers(outlook: TrackerOutlook) -> dict[str, Answer]:
    return {"blockers": _blockers(outlook), "arrivals": _arrivals(outlook), "escapes": _escapes(outlook)}


def summary(outlook: TrackerOutlook) -> list[str]:
    """New defects and escapes, where they are known."""
    sentences = []
    if arrivals := outlook["arrivals"]:
        sentences.append(f"New defects in the next {outlook['days']} days: {count_in_words(arrivals)}.")
    if escapes := outlook["escapes"]:
        since = (
            f"if it ships on {on(escapes['ships_on'])}" if escapes["so_far"] is None else "after it shipped"
        )
        sentences.append(
            f"Reports against it in the first {ESCAPE_DAYS} days, {since}: {count_in_words(escapes)}."
        )
    return sentences


def cautions(outlook: TrackerOutlook) -> list[str]:
    """The warnings that the answers do not give already."""
    return [warning for warning in outlook["warnings"] if warning not in outlook["missing"].values()]


def on(day: str) -> str:
    return day_in_words(date.fromisoformat(day))


def count_in_words(count: Count) -> str:
    if count["low"] == count["high"]:
        return f"{count['median']:,}"
    return f"about {count['median']:,} ({count['low']:,} to {count['high']:,})"


def dates_in_words(dates: DateRange) -> str:
    latest = f"to {on(dates['high'])}" if dates["high"] else "or later"
    return f"about {on(dates['median'])} ({on(dates['low'])} {latest})"


def stuck_in_words(blockers: Blockers) -> list[str]:
    if not (stuck := blockers["stuck"]):
        return []
    closed = f"{stuck['closed_last_year']:,}" if stuck["closed_last_year"] else "none"
    return [
        f"{counted(stuck['count'], 'blocker is', 'blockers are')} over {OLD_DAYS // 7} weeks old "
        f"and will probably still be open in a year; in the last year the project closed {closed} so old. "
        "Fix, defer or accept them."
    ]


def _blockers(outlook: TrackerOutlook) -> Answer:
    question, blockers = "When will the blockers be cleared?", outlook["blockers"]
    missing, count = outlook["missing"].get("blockers"), blockers["open"]
    if count is None or not blockers["allowed"]:
        return Answer(question, missing or "", [])
    kind = f"{' or '.join(blockers['allowed'])} defect"
    against = f" against release {outlook['release']}" if outlook["release"] else ""
    standing = f"{counted(count, f'{kind} is', f'{kind}s are') if count else f'No {kind} is'} open{against}."
    if not count:
        return Answer(question, missing or standing, [standing] if missing else [])
    if any(blockers["allowed"].values()):
        limits = " and ".join(f"{number:,} {name}" for name, number in blockers["allowed"].items())
        standing += f" The gates allow {limits}."
    details = [standing]
    if closed := blockers["closed"]:
        details.append(
            f"Of these, {count_in_words(closed)} will be closed within {counted(outlook['days'], 'day')}."
        )
    if blockers["is_clear"]:
        return Answer(question, "No more are open than the gates allow.", details)
    if (new := blockers["new_per_week"]) is not None:
        details.append(f"New ones come at about {significant(new, 2)} a week.")
    dates, without_new = blockers["clear_on"], blockers["clear_on_without_new"]
    burn_down = blockers["burn_down"]
    if dates and burn_down and min(burn_down["median"]) > sum(blockers["allowed"].values()):
        details.append("That keeps pace with the closing, so the date waits for a lull.")
    if without_new and not (dates and dates["median"] == without_new["median"]):
        details.append(f"If no more came, it would be {dates_in_words(without_new)}.")
    headline = f"They should be cleared {dates_in_words(dates)}." if dates else missing or ""
    record = blockers["track_record"]
    tried = _track_record(record, "counts of closings") if record else ""
    return Answer(question, headline, details + stuck_in_words(blockers), tried)


def _arrivals(outlook: TrackerOutlook) -> Answer:
    span = counted(outlook["days"], "day")
    question, arrivals = f"How many defects will be reported in the next {span}?", outlook["arrivals"]
    if arrivals is None:
        return Answer(question, outlook["missing"]["arrivals"], [])
    return Answer(
        question,
        f"Expect {count_in_words(arrivals)}.",
        [f"The last {span} brought {arrivals['previous']:,}."],
        _track_record(arrivals["track_record"], "counts of reports"),
    )


def _escapes(outlook: TrackerOutlook) -> Answer:
    release = f"release {outlook['release']}" if outlook["release"] else "a release"
    question = f"How many will be reported against {release} in its first {ESCAPE_DAYS} days?"
    earlier = [
        f"{row['release']} had {row['escapes']:,}" for row in outlook["earlier_releases"][:_RELEASES_NAMED]
    ]
    details = [f"Of earlier releases, {', '.join(earlier)}."] if earlier else []
    if (escapes := outlook["escapes"]) is None:
        return Answer(question, outlook["missing"]["escapes"], details)
    day, count = on(escapes["ships_on"]), count_in_words(escapes)
    if escapes["is_final"]:
        return Answer(question, f"It shipped on {day}, and had {count}.", details)
    if escapes["so_far"] is None:
        headline = f"If it ships on {day}, expect {count}."
    else:
        headline = f"It shipped on {day} and has had {escapes['so_far']:,} so far. Expect {count} in all."
    details += filter(None, [escapes["doubt"]])
    tried = _track_record(escapes["track_record"], "releases")
    return Answer(question, headline, details, tried)


def _track_record(record: TrackRecord, subject: str) -> str:
    if not (tried := len(record["trials"])):
        return "The project's history is too short to try this forecast on."
    words = f"Tried on this project's past, {record['held']} of {tried:,} {subject} fell in the range"
    for misses, way in ((record["above"], "above"), (record["below"], "below")):
        words += f"; {counted(misses, 'was', 'were')} {way} it" if misses else ""
    return f"{words}.{' That is poor, so do not rely on it.' * is_poor(record, tried - record['held'])}"
