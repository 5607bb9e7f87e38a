"""An analysis in plain words, for the page and the command alike."""

from dataclasses import dataclass
from datetime import date

from apps.core.ages import day_in_words
from apps.core.formatting import chance, counted, significant
from apps.reliability.engine import appraisal, backtest
from apps.reliability.engine.results import AnalysisResult, BackTest, CountForecast, Interval, Rise, Stretch
from apps.reliability.units import Units, span

TREND_LABELS = {"growth": "Improving", "stable": "No clear change", "decay": "Getting worse"}
VERDICT_WORDS = {
    "met": ("good", "Objective met", "is met"),
    "not-met": ("bad", "Objective not met", "is not met yet"),
    "uncertain": ("warning", "Too close to call", "may or may not be met"),
}


@dataclass(frozen=True)
class Answer:
    tone: str
    label: str
    headline: str
    details: list[str]


def analysed_length(result: AnalysisResult) -> float:
    return float(result["range"]["end"] - result["range"]["start"])


def is_empty(result: AnalysisResult) -> bool:
    """Nothing has been recorded, which must not read as testing that found no failure."""
    return not result["data"]["end"] and not result["data"]["failures"]


def trend_label(result: AnalysisResult) -> str:
    """A trend that could not be tested is not the same as finding no change."""
    if result["trend"]["laplace"] is None or result["data"]["failures"] < appraisal.FEWEST_FAILURES:
        return "Too little data"
    return TREND_LABELS[result["trend"]["verdict"]]


def answer(result: AnalysisResult, units: Units) -> Answer:
    if is_empty(result):
        return Answer(
            "unknown", "No estimate", "There is no testing or failure to analyse yet.", result["warnings"]
        )
    if result["present"] is None or result["forecast"] is None:
        seen = (
            f"{counted(result['data']['failures'], 'failure')} in {units.duration(analysed_length(result))}"
        )
        reasons = result["warnings"] or sorted(
            {entry["reason"] for entry in result["models"] if entry["reason"]}
        )
        return Answer(
            "unknown", "No estimate", f"No estimate can be made from {seen}.", reasons + _scope(result, units)
        )
    intensity, objective = result["present"]["intensity"], result["objective"]
    present = f"Expect about {units.rate(intensity['median'] or 0)} at present (90 % range: {units.rate_range(intensity)})."
    ahead, notes = _forecast(result["forecast"], units), result["warnings"] + _scope(result, units)
    if exact := result["present"].get("exact"):
        notes.insert(0, exact_in_words(exact, result["data"]["failures"], units))
    if rise := result.get("rise"):
        notes.insert(0, rise_in_words(rise, units))
    if objective is None:
        return Answer("unknown", "No objective set", ahead, [present, *notes])
    tone, label, verb = VERDICT_WORDS[objective["verdict"]]
    headline = f"The objective of {units.rate(objective['intensity'])} {verb}."
    details = [
        f"{present} The chance that this meets the objective is {chance(objective['probability_met'])}."
    ]
    if objective["verdict"] != "met" and objective["further_time"] and objective["further_failures"]:
        details.append(_work_left(objective["further_time"], objective["further_failures"], units))
    return Answer(tone, label, headline, [*details, ahead, *notes])


def exact_in_words(stretch: Stretch, failures: int, units: Units) -> str:
    seen = counted(stretch["failures"], "failure") if stretch["failures"] else "no failure"
    part = "the last " if stretch["failures"] < failures else ""
    length = units.duration(stretch["length"])
    return f"The record is short, so this is the exact Poisson range for {seen} in {part}{length}."


def rise_in_words(rise: Rise, units: Units, day: date | None = None) -> str:
    before = f"about {rise['expected']:.0f}" if rise["expected"] >= 0.5 else "hardly one"
    return (
        f"Failures rose suddenly{f' from {day_in_words(day)}' if day else ''}: {rise['failures']:,} in the last "
        f"{units.duration(rise['length'])}, where the pace before would have brought {before}."
    )


def has_poor_track_record(rows: list[BackTest]) -> bool:
    return sum(row["held"] for row in rows) < len(rows) * 2 / 3


def track_record_sentence(rows: list[BackTest]) -> str:
    if not rows:
        needed = backtest.FEWEST_FAILURES
        return f"The record is too short to try the forecast on: that takes {needed} failures before a cut."
    held = sum(row["held"] for row in rows)
    sentence = (
        f"Made earlier in this record, the forecast's 90 % range held what then happened "
        f"{held} of {counted(len(rows), 'time')}."
    )
    if has_poor_track_record(rows):
        return (
            f"{sentence} This testing has changed pace in ways that no forecast foresaw, so allow for more."
        )
    return sentence


def _scope(result: AnalysisResult, units: Units) -> list[str]:
    settings, covered, notes = result["settings"], result["range"], []
    if settings["range_start"] or settings["range_end"]:
        between = units.duration_range({"low": covered["start"], "high": covered["end"]})
        notes.append(f"Only the testing from {between} is analysed.")
    if settings["severities"]:
        notes.append(f"Only failures of severity {' or '.join(settings['severities'])} are counted.")
    if others := result["severities_left_out"]:
        notes.append(
            f"The record also has {', '.join(f'{count:,} of severity {name}' for name, count in others.items())}."
        )
    return notes


def _forecast(forecast: CountForecast, units: Units) -> str:
    return (
        f"The next {units.duration(forecast['horizon'])} should bring about "
        f"{counted(round(forecast['median']), 'failure')} (90 % range: {forecast['low']:,} to {forecast['high']:,})."
    )


def _work_left(time: Interval, failures: Interval, units: Units) -> str:
    if time["median"] is None:
        return "The record cannot tell when the objective will be met: it is too far off, and at this pace may never be."
    if time["median"] == 0:
        return f"It is more likely met than not; the testing still needed is {units.duration_range(time)}."
    sentence = f"Reaching it should take about {units.duration(time['median'])} more testing"
    found = f"about {significant(failures['median'], 2)} more failures"
    if time["high"] is None:
        least = f" It will take at least {units.duration(time['low'])}, but the" if time["low"] else " The"
        return f"{sentence} and {found}.{least} record cannot tell how long it might take at worst."
    return f"{sentence} (90 % range: {units.duration_range(time)}) and {found} ({span(failures)})."
