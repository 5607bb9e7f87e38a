"""An analysis in plain words, for the page and the command alike."""

from dataclasses import dataclass
from typing import Any

from apps.core.formatting import chance, counted, significant
from apps.reliability.units import Units, span

TREND_LABELS = {"growth": "Improving", "stable": "No clear change", "decay": "Getting worse"}
_VERDICTS = {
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


def answer(result: dict[str, Any], units: Units) -> Answer:
    if result["present"] is None:
        seen = f"{counted(result['data']['failures'], 'failure')} in {units.duration(result['data']['end'])}"
        reasons = result["warnings"] or sorted(
            {entry["reason"] for entry in result["models"] if entry["reason"]}
        )
        return Answer("unknown", "No estimate", f"No estimate can be made from {seen}.", reasons)
    intensity, objective = result["present"]["intensity"], result["objective"]
    present = f"Expect about {units.rate(intensity['median'])} at present (90 % range: {units.rate_range(intensity)})."
    ahead = [_forecast(result["forecast"], units), *result["warnings"]]
    if objective is None:
        return Answer("unknown", "No objective set", present, ahead)
    tone, label, verb = _VERDICTS[objective["verdict"]]
    headline = f"The objective of {units.rate(objective['intensity'])} {verb}."
    details = [
        f"{present} The chance that this meets the objective is {chance(objective['probability_met'])}."
    ]
    if objective["verdict"] != "met" and objective["further_time"]:
        details.append(_work_left(objective["further_time"], objective["further_failures"], units))
    return Answer(tone, label, headline, details + ahead)


def _forecast(forecast: dict[str, Any], units: Units) -> str:
    return (
        f"The next {units.duration(forecast['horizon'])} should bring about "
        f"{counted(round(forecast['median']), 'failure')} (90 % range: {span(forecast)})."
    )


def _work_left(time: dict[str, Any], failures: dict[str, Any], units: Units) -> str:
    if time["median"] is None:
        return "The record cannot tell when the objective will be met: at this pace it may never be."
    if time["median"] == 0:
        return f"It is more likely met than not; the testing still needed is {units.duration_range(time)}."
    return (
        f"Reaching it should take about {units.duration(time['median'])} more testing "
        f"(90 % range: {units.duration_range(time)}) and about {significant(failures['median'], 2)} "
        f"more failures ({span(failures)})."
    )
