"""Standings and forecasts in plain sentences."""

import math

from apps.core.ages import day_in_words
from apps.core.formatting import chance, counted, percent, significant
from apps.planning.forecast.results import Forecast
from apps.planning.models import Objective
from apps.planning.standing import Standing
from apps.reliability.answer import VERDICT_WORDS, exact_in_words
from apps.reliability.units import Units

STAND_IN = "An accepted demonstration test stands in for the few failures."


def natural_span(intensity: float) -> float:
    """The power of ten of units in which this intensity gives from one to ten failures."""
    return max(1.0, 10.0 ** -math.floor(math.log10(intensity) + 1e-9)) if intensity > 0 else 1


def span_of(objective: Objective) -> float:
    """As the manager stated it, if that is in whole failures or more."""
    stated = objective.stated_as == Objective.Form.INTENSITY and (objective.failures or 0) >= 1
    return (objective.exposure or 1) if stated else natural_span(objective.intensity)


def rate_name(objective: Objective) -> str:
    """As in "failures in 100 hours"."""
    span = span_of(objective)
    return f"failures per {objective.units.singular}" if span == 1 else f"failures in {objective.span(span)}"


def rate_in_words(intensity: float, span: float, units: Units) -> str:
    number = significant(intensity * span, 2)
    amount = f"{number} failure{'s' * (number != '1')}"
    return f"{amount} per {units.singular}" if span == 1 else f"{amount} in {span:,.15g} {units.name}"


def rate_against_aim(standing: Standing) -> str:
    assert standing.intensity
    objective, span = standing.objective, span_of(standing.objective)
    bounds = standing.intensity.times(span).range_in_words(lambda value: significant(value, 2))
    return (
        f"About {rate_in_words(standing.intensity.value or 0, span, objective.units)}; the aim is "
        f"{significant(objective.intensity * span)}. The 90\N{NO-BREAK SPACE}% range is {bounds}."
    )


def testing_to_show(standing: Standing, chance: float, ratio: float = 1) -> str:
    """What a short record still lacks, or nothing."""
    exact, units = standing.evidence.exact, standing.objective.units
    needed = max(standing.time_to_show(chance) or 0, standing.time_to_show(0.5, ratio) or 0)
    if not (exact and needed):
        return ""
    seen = counted(exact["failures"], "failure") if exact["failures"] else "No failure"
    return (
        f"{seen} in {units.duration(exact['length'] / standing.data_units)} is too little to tell: "
        f"about {units.duration(needed)} more without a failure would show it."
    )


def standing_in_words(standing: Standing, aim: float = 1) -> list[str]:
    """A headline, and then the details. `aim` is the multiple of the objective that the release's gate asks for."""
    objective, ratio = standing.objective, standing.ratio
    verb = "cannot be judged yet" if standing.verdict == "unknown" else VERDICT_WORDS[standing.verdict][2]
    sentences = [f"The objective of {objective.statement} {verb}."]
    if standing.demonstration:
        return [*sentences, STAND_IN]
    if ratio is None:
        return [*sentences, standing.missing or ""]
    sentences.append(
        f"{rate_against_aim(standing)} The chance that the objective is met is {chance(standing.probability_met)}."
    )
    if standing.verdict == "met" and (ratio.value or 0) > aim:
        sentences.append(f"The release's gate asks for more: at most {significant(aim)} times the objective.")
    if standing.verdict == "uncertain" and not standing.doubt:
        sentences.append(testing_to_show(standing, standing.chance_needed))
    if standing.unreported_share:
        sentences.append(
            f"This allows for {percent(standing.unreported_share)} of failures going unreported."
        )
    if exact := standing.evidence.exact:
        in_unit = Units(objective.unit, standing.data_units)
        sentences.append(exact_in_words(exact, standing.failures or 0, in_unit))
    return list(filter(None, [*sentences, standing.doubt]))


def dates_in_words(forecast: Forecast) -> str:
    if forecast.earliest is None:
        return "no bound"
    if forecast.latest is None:
        return f"{day_in_words(forecast.earliest)} or later"
    return f"{day_in_words(forecast.earliest)} to {day_in_words(forecast.latest)}"


def forecast_in_words(forecast: Forecast) -> list[str]:
    """A headline, and then the details."""
    aims = {1.0: "the objective", 0.5: "half the objective"}
    aim = aims.get(forecast.ratio, f"{significant(forecast.ratio)} times the objective")
    if forecast.expected_on is None:
        sentences = ["No date can be given.", forecast.missing or ""]
    elif forecast.is_reached:
        verb = "is" if forecast.latest == forecast.expected_on else "is probably"
        sentences = [f"The failure intensity {verb} down to {aim} already."]
    else:
        sentences = [
            f"The failure intensity should be down to {aim} about {day_in_words(forecast.expected_on)}.",
            f"The 90 % range is {dates_in_words(forecast)}.",
        ]
    if forecast.deadline and forecast.probability is not None:
        sentences.append(
            f"The chance of being there by {day_in_words(forecast.deadline)} is {chance(forecast.probability)}."
        )
    sentences += [f"This leaves out an objective. {reason}" for reason in forecast.left_out]
    rough = "The record is short, so this is rough." if forecast.is_thin else None
    return sentences + list(filter(None, (forecast.stale, rough)))
