"""What a column's heading says that it holds."""

import re

from apps.core.tables import Cell, cell_text, heading_key
from apps.core.units import KNOWN_UNITS

_FAULTS = "(?:failure|fault|defect|bug|error)"
_TOTAL = "(?:cumulative|cumulated|cum|accumulated|total|running total)"
_OF = "(?:(?:number|no|num|nr|n|#) (?:of )?)"
# The first pattern to match decides.
_ROLES = {
    "severity": r".*\b(?:severity|sev)\b.*",
    "end": r"end of observation|observation end|observed until",
    "gaps": rf"if|tbf|ift|ttf|gaps?|inter ?(?:failure|arrival)(?: times?| intervals?)?|{_FAULTS} (?:intervals?|gaps?)"
    rf"|(?:times? )?(?:between|since (?:the )?(?:last|previous))(?: {_FAULTS}s?)?|time to (?:next )?failure",
    "cumulative": rf"cfc|{_TOTAL}(?: {_OF}?{_FAULTS}s?)?(?: counts?)?|{_FAULTS}s (?:so far|to date|{_TOTAL})",
    "counts": rf"fc|counts?|{_FAULTS} counts?|(?:new )?{_OF}?{_FAULTS}s(?: (?:found|detected|in interval|per \w+))?",
    "length": r"it|(?:interval |test )?(?:length|duration)|interval time",
    "times": rf"ft|(?:{_TOTAL} )?{_FAULTS} times?|times? of {_FAULTS}",
    "clock": rf"t|(?:{_TOTAL} |elapsed )?(?:cpu |test |execution )?times?|elapsed|(?:interval )?end(?: time)?|time at end",
    "number": rf"fn|n|no|nr|num|number|#|id|index|i|(?:{_FAULTS}|(?:time |test )?interval|period)"
    r"(?: (?:number|no|nr|num|id|index|#))?",
}
_OPENED = re.compile(r"\b(?:found|fail\w*|opened|created|reported|detected|occurred)\b")


def role_and_unit(heading: Cell) -> tuple[str | None, str | None]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell_text(heading)[:200])
    bracketed = re.search(r"[(\[]([^)\]]*)[)\]]", text)
    words = heading_key(text.replace(bracketed[0], " ") if bracketed else text).split()
    unit = find_unit(bracketed[1] if bracketed else "") or find_unit(" ".join(words))
    without_unit = " ".join(word for word in words if word not in KNOWN_UNITS).removesuffix(" in")
    for key in (" ".join(words), without_unit):
        for role, pattern in _ROLES.items():
            if re.fullmatch(pattern, key):
                return (role, unit) if role != "cumulative" or key == " ".join(words) else ("clock", unit)
    is_only_a_unit = unit and without_unit in ("", "cpu", "test", "elapsed", "number", "no")
    return ("clock", unit) if is_only_a_unit else (None, None)


def find_unit(text: str) -> str | None:
    return next((KNOWN_UNITS[word] for word in heading_key(text).split() if word in KNOWN_UNITS), None)


def names_the_failure_date(heading: str) -> bool:
    return bool(_OPENED.search(heading_key(heading)))
