"""Units of time, however people spell them."""

import re

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}
_SPELLINGS = {
    "seconds": "s sec secs second",
    "minutes": "min mins minute",
    "hours": "h hr hrs hour",
    "days": "d day",
    "weeks": "wk wks week",
    "months": "month",
    "years": "yr year",
}
KNOWN_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}


def tidy_unit(text: str) -> str:
    text = " ".join(text.split())
    return KNOWN_UNITS.get(text.casefold(), text)


# The noun that is counted: the last word of "CPU hours", and the first of "hours per defect" or "lines/hour".
_COUNTED_NOUN = re.compile(r"[^\W\d_]+(?=\s+(?:per|an?|in|of|for|to|each)\s|\s*[/(]|$)")
_PLURAL_ENDINGS = {"ies": "y", "sses": "ss", "ches": "ch", "shes": "sh", "xes": "x", "s": ""}


def singular(unit: str) -> str:
    """Of a unit that may be a user's own. Abbreviations, and whatever does not look plural, stay as they are."""

    def one(match: re.Match[str]) -> str:
        noun = match[0]
        if len(noun) <= 3 or noun.endswith(("ss", "us", "is")):
            return noun
        ending = next((ending for ending in _PLURAL_ENDINGS if noun.endswith(ending)), None)
        return noun.removesuffix(ending) + _PLURAL_ENDINGS[ending] if ending else noun

    return unit if unit.startswith("per ") else _COUNTED_NOUN.sub(one, unit, count=1)


def with_unit(number: str, unit: str) -> str:
    """`number` is as it is shown, since 0.9996 may be shown as 1."""
    return f"{number} {singular(unit) if number == '1' else unit}".strip()
