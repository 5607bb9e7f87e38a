"""The outlook's forecasts on six real trackers, with each family left out in turn, beside two simpler methods."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import numpy as np
from scipy.stats import poisson

from apps.outlook.engine import arrivals, closing, escapes
from apps.outlook.engine.history import CRITICAL, Days, Floats, TooLittleHistoryError, count_within
from apps.outlook.engine.sampling import DRAWS, generator, points
from benchmarks._histories import DAYS, FAMILIES, Case, cases
from benchmarks._records import reference_folder

# Coverage, above, error and interval score of the reference methods that docs/outlook.md describes. They were
# measured apart from this benchmark, on these histories and by the same rules.
REFERENCES = {
    "arrivals": (0.86, 0.09, 0.296, 1.62),
    "blockers": (0.94, 0.05, 0.428, 2.01),
    "escapes": (0.93, 0.03, 0.625, 3.52),
}
CANDIDATES: dict[str, Sequence[Any]] = {
    "arrivals": [
        arrivals.ArrivalConstants(*values) for values in product((1, 2, 4), (1, 1.3, 1.6), (0.2, 0.3))
    ],
    "blockers": [
        closing.ClosingConstants(*values) for values in product((180, 360), (0.3, 0.4, 0.5), (0, 0.5, 1))
    ],
    "escapes": [escapes.EscapeConstants(*values) for values in product((8, 15, 30), (0.5, 1))],
}
IN_USE = {"arrivals": arrivals.CONSTANTS, "blockers": closing.CONSTANTS, "escapes": escapes.CONSTANTS}


def _blockers(case: Case, constants: closing.ClosingConstants) -> Days:
    known = case.known
    ages = case.day - known.opened[known.is_open & (known.level == CRITICAL)]
    return closing.Closing.learn(known, CRITICAL, case.day, constants).closed_within(
        ages, DAYS, generator(), DRAWS
    )


FORECASTS: dict[str, Callable[[Case, Any], Days]] = {
    "arrivals": lambda case, constants: arrivals.forecast_arrivals(case.known, case.day, DAYS, constants),
    "blockers": _blockers,
    "escapes": lambda case, constants: escapes.forecast_escapes(
        case.known, case.release, case.day, case.day, constants
    ),
}


def as_before(question: str, case: Case) -> Floats:
    """The last four weeks, or the last release, with a Poisson range."""
    known = case.known
    if question == "escapes":
        last = escapes.earlier_releases(known, case.release, case.day)[0]
        count = escapes.escapes_of(known, last, known.shipped[last])
    else:
        days = known.reports if question == "arrivals" else known.closed[known.level == CRITICAL]
        count = count_within(days, case.day - DAYS, case.day)
    return np.asarray(poisson.ppf([0.05, 0.5, 0.95], max(count, 0.5)))


def scores(forecasts: Floats, came: Days) -> Floats:
    """For each case: whether it held, whether more came, the error and the interval score."""
    (low, median, high), actual = np.log1p(forecasts).T, np.log1p(came)
    missed = np.maximum(low - actual, 0) + np.maximum(actual - high, 0)
    return np.column_stack([missed == 0, actual > high, abs(median - actual), high - low + 20 * missed])


def scored(question: str, tried: list[Case], constants: Any) -> Floats:
    forecasts = [points(FORECASTS[question](case, constants)) for case in tried]
    return scores(np.array(forecasts), np.array([case.came for case in tried]))


def can_answer(question: str, case: Case) -> bool:
    try:
        FORECASTS[question](case, IN_USE[question])
    except TooLittleHistoryError:
        return False
    return True


def show(label: str, figures: Floats | Sequence[float]) -> None:
    held, above, error, score = figures
    print(f"  {label:<44}{held:>9.1%}{above:>8.1%}{error:>8.3f}{score:>8.2f}")


def main() -> None:
    for question, every in cases(reference_folder()).items():
        tried = [case for case in every if can_answer(question, case)]
        families, came = np.array([case.family for case in tried]), np.array([case.came for case in tried])
        title = f"{question.capitalize()}: {len(tried)} of {len(every)} answered"
        print(f"{title:<46}{'Coverage':>9}{'Above':>8}{'Error':>8}{'Score':>8}")
        show("As before", scores(np.array([as_before(question, case) for case in tried]), came).mean(axis=0))
        show("Reference", REFERENCES[question])
        results = np.array([scored(question, tried, constants) for constants in CANDIDATES[question]])
        # The interval score is about five times the error, so this weighs the two alike.
        losses = 5 * results[:, :, 2] + results[:, :, 3]
        left_out = np.empty_like(results[0])
        for family in FAMILIES:
            own = families == family
            left_out[own] = results[losses[:, ~own].mean(axis=1).argmin(), own]
        show("SRel, constants chosen on other families", left_out.mean(axis=0))
        for family in FAMILIES:
            show(f"  {family} ({np.sum(families == family)})", left_out[families == family].mean(axis=0))
        show("SRel, constants in use", scored(question, tried, IN_USE[question]).mean(axis=0))
        print(f"  Best on all families: {CANDIDATES[question][losses.mean(axis=1).argmin()]}\n")


if __name__ == "__main__":
    main()
