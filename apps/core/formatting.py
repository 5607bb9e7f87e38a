"""Numbers as pages and commands show them."""

import math

MISSING = "–"


def significant(value: float | None, digits: int = 3) -> str:
    """About three significant figures, grouped by thousands; a missing value is a dash, never a zero."""
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    if not 1e-6 <= abs(rounded) < 1e12:
        return f"{rounded:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(rounded))))
    text = f"{rounded:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def exact(value: float) -> str:
    """A number as its owner would type it, losing nothing that was typed."""
    return f"{value:.15g}"


def percent(share: float | None) -> str:
    if share is None or math.isnan(share):
        return MISSING
    # 99.96 % must not read as 100 %.
    digits = 3 if not 0.999 <= share < 1 else min(12, 2 - math.floor(math.log10(1 - share)))
    return f"{significant(100 * share, digits)}\N{NO-BREAK SPACE}%"


def chance(probability: float | None) -> str:
    """An estimated probability, which is never shown as certain."""
    if probability is None:
        return MISSING
    if probability < 0.01:
        return "under 1\N{NO-BREAK SPACE}%"
    return (
        "over 99\N{NO-BREAK SPACE}%" if probability > 0.99 else f"{100 * probability:.0f}\N{NO-BREAK SPACE}%"
    )


def counted(number: int, singular: str, plural: str = "") -> str:
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"
