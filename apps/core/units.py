"""Units of time, however people spell them."""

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
