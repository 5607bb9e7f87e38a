"""Standings and forecasts in plain sentences."""

from datetime import date

from apps.core.formatting import chance, percent, significant
from apps.planning.evidence import ENOUGH_FAILURES
from apps.planning.forecast.results import Forecast
from apps.planning.standing import Standing

_VERBS = {
    "met": "is met",
    "not-met": "is not met yet",
    "uncertain": "may or may not be met",
    "unknown": "cannot be judged yet",
}


def day_in_words(day: date) -> str:
    return f"{day.day}\N{NO-BREAK SPACE}{day:%b}\N{NO-BREAK SPACE}{day.year}"


def standing_in_words(standing: Standing) -> list[str]:
    """A headline, and then the details."""
    objective, intensity, ratio = standing.objective, standing.intensity, standing.ratio
    headline = f"The objective of {objective.statement} {_VERBS[standing.verdict]}."
    if intensity is None or ratio is None:
        return [headline, standing.missing or ""]
    sentences = [
        headline,
        f"Expect about {significant(intensity.value)} {objective.units.rate_name} (90\N{NO-BREAK SPACE}% range: "
        f"{intensity.range_in_words()}), which is {significant(ratio.value, 2)} times the objective. "
        f"The chance that it is met is {chance(standing.probability_met)}.",
    ]
    if standing.unreported_share:
        sentences.append(
            f"This allows for {percent(standing.unreported_share)} of failures going unreported."
        )
    return sentences + _cautions(standing.stale, is_thin=standing.is_thin)


def _cautions(stale: str | None, *, is_thin: bool) -> list[str]:
    thin = f"With fewer than {ENOUGH_FAILURES} failures, this is rough." if is_thin else None
    return [sentence for sentence in (stale, thin) if sentence]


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
    return sentences + _cautions(forecast.stale, is_thin=forecast.is_thin)
