"""One date for a release: the later of the day on which it is reliable enough and the day its blockers are cleared."""

from datetime import date, timedelta

import numpy as np

from apps.core.ages import day_in_words
from apps.core.formatting import chance
from apps.outlook import wording as outlook_words
from apps.outlook.engine.history import LEVEL_NAMES, Floats
from apps.outlook.engine.sampling import points
from apps.planning.forecast.forecaster import Forecaster
from apps.planning.forecast.results import Forecast
from apps.readiness import wording
from apps.readiness.blockers import blocking
from apps.readiness.choosing import Thresholds
from apps.readiness.facts import Facts
from apps.readiness.gates import Status
from apps.readiness.gates.defects import open_gate_key
from apps.readiness.outlooks import allowed_open
from apps.readiness.results import Dates, GateResult, ReleaseDate

_QUANTILES = (np.arange(200) + 0.5) / 200
_OPEN_GATES = {open_gate_key(level) for level in LEVEL_NAMES}


def release_date(
    facts: Facts,
    thresholds: Thresholds,
    gates: list[GateResult],
    forecaster: Forecaster,
    forecast: Forecast | None,
    intensity_dates: Dates | None,
) -> tuple[ReleaseDate | None, list[str]]:
    """With the sentences that answer "When?". There is none where neither of the two holds the release back."""
    held = {gate["key"]: gate["status"] for gate in blocking(gates)}
    by_intensity = not held.keys().isdisjoint(wording.DATED_GATES)
    by_blockers = any(held.get(key) == Status.FAIL for key in _OPEN_GATES)
    if facts.release.ended_on or not by_blockers:
        is_dated = by_intensity and intensity_dates and not intensity_dates["reached"]
        found = (
            ReleaseDate(**intensity_dates, waits_for=["intensity"], not_before=None)
            if is_dated and intensity_dates
            else None
        )
        return found, wording.when(forecast, gates)

    days, sentences = _days_to_clear(facts, thresholds)
    opening = ["The failure intensity does not hold it back."] if forecast and not by_intensity else []
    slower = None
    if by_intensity:
        is_dated = forecast is not None and forecast.expected_on is not None and not forecast.is_reached
        if days is not None and is_dated:
            testing = forecaster.days()[0]
            days, slower = later_of(days, testing), _day(facts.day, max(points(days)[1], points(testing)[1]))
        else:
            days = None
        sentences += wording.on_the_intensity(forecast)
    found = _dated(days, facts, ["intensity", "blockers"] if by_intensity else ["blockers"])
    # Each may be likelier than not to come within the horizon, and yet not both. The slower is then a floor.
    found["not_before"] = slower.isoformat() if slower and not found["expected_on"] else None
    if (found["expected_on"] or slower) and held.keys() - {*wording.DATED_GATES, *_OPEN_GATES}:
        sentences.append("The other gates below have no date, and must pass too.")
    return found, [*opening, *_in_words(found, days), *sentences]


def later_of(first: Floats, second: Floats) -> Floats:
    """Draws of the later of two independent days."""
    return np.ravel(np.maximum.outer(first, np.quantile(second, _QUANTILES, method="inverted_cdf")))


def _days_to_clear(facts: Facts, thresholds: Thresholds) -> tuple[Floats | None, list[str]]:
    """The stored outlook serves only while it is about as many blockers as there are."""
    outlook, allowed = facts.outlook, allowed_open(thresholds)
    if outlook is None and not facts.stored_outlook.is_behind:
        return None, ["Give the release a planned date, and SRel forecasts its blockers."]
    present = (
        sum(facts.open_defects[level] for level in allowed),
        {LEVEL_NAMES[k]: n for k, n in allowed.items()},
    )
    if outlook is None or (outlook["blockers"]["open"], outlook["blockers"]["allowed"]) != present:
        return None, ["When the blockers will be cleared is being worked out."]
    blockers = outlook["blockers"]
    if outlook["is_old"] or facts.defect_log.doubt_on(facts.day):
        return None, ["The defect log is too old to tell when the blockers will be cleared."]
    if blockers["is_clear"] or not blockers["days_to_clear"]:
        return None, [
            outlook["missing"].get("blockers", "When the blockers will be cleared is being worked out.")
        ]
    # They are open today, so the days count from today, even if the log was imported earlier.
    days = np.array([np.inf if outcome is None else outcome for outcome in blockers["days_to_clear"]])
    expected = _day(facts.day, points(days)[1])
    words = (
        f"The blockers should be cleared about {day_in_words(expected)}."
        if expected
        else outlook["missing"].get("blockers")
    )
    return days, [*filter(None, [words]), *outlook_words.stuck_in_words(blockers)]


def _dated(days: Floats | None, facts: Facts, waits_for: list[str]) -> ReleaseDate:
    deadline, today = facts.release.planned_on, facts.day
    earliest, expected, latest = (
        [None] * 3 if days is None else [_day(today, point) for point in points(days)]
    )
    if earliest is None:
        spread = "no bound"
    else:
        spread = f"{day_in_words(earliest)} {f'to {day_in_words(latest)}' if latest else 'or later'}"
    return ReleaseDate(
        expected_on=expected.isoformat() if expected else None,
        earliest=earliest.isoformat() if earliest else None,
        latest=latest.isoformat() if latest else None,
        deadline=deadline.isoformat() if deadline else None,
        range=spread,
        probability=float(np.mean(days <= (deadline - today).days))
        if days is not None and deadline
        else None,
        reached=False,
        waits_for=waits_for,
    )


def _day(today: date, days: float) -> date | None:
    return today + timedelta(float(days)) if np.isfinite(days) else None


def _in_words(found: ReleaseDate, days: Floats | None) -> list[str]:
    sentences = ["No date can be given for the release."]
    if found["expected_on"]:
        sentences = [
            f"It could ship about {outlook_words.on(found['expected_on'])}.",
            f"The 90 % range is {found['range']}.",
        ]
    elif (floor := found["not_before"]) and days is not None:
        sentences = [
            f"It will probably not ship before {outlook_words.on(floor)}, and could be much later.",
            f"The chance that the day is too far off to forecast is {chance(float(np.mean(np.isinf(days))))}.",
        ]
    if found["deadline"] and found["probability"] is not None:
        sentences.append(
            f"The chance of making {outlook_words.on(found['deadline'])} is {chance(found['probability'])}."
        )
    if (found["expected_on"] or found["not_before"]) and len(found["waits_for"]) > 1:
        sentences.append("It must wait for the later of two things.")
    return sentences
