"""Efforts and costs in plain words, for the page and the command alike."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from apps.core.formatting import MISSING, chance, counted, significant
from apps.reliability.answer import Answer, analysed_length
from apps.reliability.engine.effort.analysis import EffortResult, Source
from apps.reliability.engine.effort.cost import ReleaseCost
from apps.reliability.engine.effort.plan import PlanForecast
from apps.reliability.engine.intervals import LEVEL
from apps.reliability.engine.results import AnalysisResult
from apps.reliability.reading.unread import listed
from apps.reliability.units import Units, span

TIME_ALONE = "time alone"


@dataclass(frozen=True)
class SourceRow:
    name: str
    total: str
    share: str
    per_unit: str
    chance_most: str


def effort_answer(result: EffortResult) -> Answer:
    if result["reason"]:
        return Answer("unknown", "No estimate", result["reason"], result["warnings"])
    first, second = result["sources"][:2]
    share = f"{_share(first)} of the failures"
    if first["chance_most"] < LEVEL:
        label = "Too close to call"
        headline = "The data cannot tell for sure which effort finds the most failures."
        lead = (
            f"It is most likely {_name(first)}, with a chance of {chance(first['chance_most'])} against "
            f"{chance(second['chance_most'])} for {_name(second)}. It accounts for {share}."
        )
    elif first["name"] is None:
        label, headline = (
            "Effort explains little",
            "Failures came with time more than with any of these efforts.",
        )
        lead = f"Time alone accounts for {share}."
    else:
        label, headline = "A clear leader", f"The effort that finds the most failures is {first['name']}."
        lead = f"It accounts for {share}."
    caution = "This shows what went with failures, not what caused them: work on failures already found will rank high."
    return Answer("unknown", label, headline, [lead, caution, *result["warnings"]])


def _name(source: Source) -> str:
    return source["name"] or TIME_ALONE


def _share(source: Source) -> str:
    low, median, high = (_whole_percent(source["share"], point) for point in ("low", "median", "high"))
    return f"about {median} % (90 % range: {low} to {high} %)"


def _whole_percent(share: Mapping[str, Any], point: str) -> int:
    return round(100 * float(share[point]))


def source_rows(result: EffortResult, units: Units) -> list[SourceRow]:
    rows = []
    for source in result["sources"]:
        factor, rate = (1 if source["name"] else units.factor), source["failures_per_unit"]
        low, median, high = (_whole_percent(source["share"], point) for point in ("low", "median", "high"))
        rows.append(
            SourceRow(
                _name(source),
                significant(source["total"]) if source["name"] else units.duration(source["total"]),
                f"{median} % ({low} to {high} %)",
                f"{significant((rate['median'] or 0) * factor)} ({span(rate, factor)})",
                chance(source["chance_most"]),
            )
        )
    return rows


def model_rows(result: EffortResult, forecast: PlanForecast | None) -> list[dict[str, str]]:
    ahead = forecast["by_model"] if forecast else [None] * len(result["models"])
    return [
        {
            "title": entry["title"],
            "effects": ", ".join(
                f"{name} {significant(coefficient)}"
                for name, coefficient in zip(entry["covariates"], entry["coefficients"], strict=True)
            )
            or MISSING,
            "loglik": f"{entry['loglik']:,.3f}",
            "aic": f"{entry['aic']:,.1f}",
            "total": significant(entry["total_failures"]) if entry["status"] == "ok" else "No bound",
            "planned": significant(expected),
        }
        for entry, expected in zip(result["models"], ahead, strict=True)
    ]


def plan_sentences(forecast: PlanForecast, units: Units) -> list[str]:
    amounts = listed([f"{significant(effort['amount'])} {effort['name']}" for effort in forecast["efforts"]])
    sentences = [
        f"A further {amounts} over {units.duration(forecast['horizon'])} should find about "
        f"{counted(forecast['median'], 'failure')} (90 % range: {forecast['low']:,} to {forecast['high']:,})."
    ]
    if assumed := [effort["name"] for effort in forecast["efforts"] if effort["assumed"]]:
        sentences.append(f"This takes {listed(assumed)} to go on at the average pace so far.")
    return sentences + forecast["warnings"]


def cost_answer(cost: ReleaseCost, result: AnalysisResult | None, units: Units) -> Answer:
    best = cost["optimum"]
    if best is None or result is None:
        return Answer("unknown", "No estimate", cost["reason"] or "", [])
    time, details = best["further_time"], []
    if time["median"] is None:
        headline = "Keep testing: the record shows no time at which it stops paying."
        if time["low"]:
            details.append(f"It should pay for at least {units.duration(time['low'])} more.")
    elif time["median"] == 0:
        headline = "On cost alone, further testing is more likely to cost than to save."
        if time["high"] != 0:
            details.append(
                f"The 90 % range of the testing that would still pay is {units.duration_range(time)}."
            )
    else:
        headline = (
            f"The cost is lowest after about {units.duration(time['median'])} more testing "
            f"(90 % range: {units.duration_range(time)})."
        )
    if time["median"] and best["saving"] and best["test_failures"]:
        details.append(
            f"That should find {_about(best['test_failures'], 'more failures')}, and save {_about(best['saving'])} "
            "against releasing now."
        )
    details.append(f"The chance that more testing pays is {chance(best['chance_testing_pays'])}.")
    if time["high"] is None or time["high"] > analysed_length(result):
        details.append(
            "The range reaches further ahead than the record is long, where the forecast is untested."
        )
    if (textbook := cost["goel_okumoto_time"]) is not None:
        details.append(
            f"If failures follow the Goel-Okumoto model exactly, the cheapest time is after {units.duration(textbook)}."
        )
    if result["objective"] and result["objective"]["verdict"] != "met":
        details.append(
            "The failure intensity objective is not shown to be met, and the cost does not overrule it."
        )
    return Answer("unknown", "By cost alone", headline, details)


def _about(figures: Mapping[str, Any], noun: str = "") -> str:
    return " ".join(filter(None, ["about", significant(figures["median"]), noun, f"({span(figures)})"]))
