"""How a tracker's export is declared. Each module in trackers/ holds one, as TRACKER."""

import pkgutil
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib import import_module

from apps.defects.importing.reading import trackers
from apps.defects.importing.reading.fields import word_keys

ANY_TABLE = "table"
API_SUFFIX = "_api"  # of the modules that declare a tracker's API; see remote/api.py


@dataclass(frozen=True)
class Tracker:
    slug: str
    name: str
    how_to_export: str
    # Headings by field, separated by commas, best first. A row takes the first of them that it fills.
    columns: dict[str, str]
    # Each sign is some headings that together give the tracker away, with | between translations.
    signs: tuple[str, ...] = ()
    # What its keys look like, by the word_key of a heading that other tables have too.
    key_shapes: dict[str, re.Pattern[str]] = field(default_factory=dict)
    words: dict[str, dict[str, str]] = field(
        default_factory=dict
    )  # its own meanings, by field; levels for severity
    tidy: dict[str, Callable[[str], str]] = field(default_factory=dict)  # applied to a field's text
    effort_in_seconds: bool = False
    guards_formulas: bool = False  # its CSV has an apostrophe before a leading =, +, - or @
    numbers_by_repository: bool = False
    labels_decide: bool = True  # whether a label such as "feature" or "P1" gives a row's type or severity
    # A table kept by hand or by SRel: an unknown type is a kind of defect, and an effort of 0 is meant.
    free_form: bool = False

    @cached_property
    def headings(self) -> dict[str, list[str]]:
        return {name: word_keys(words) for name, words in self.columns.items()}

    def is_signed_by(self, keys: Collection[str]) -> bool:
        return any(
            all(any(key in keys for key in word_keys(part.replace("|", ","))) for part in sign.split(","))
            for sign in self.signs
        )


@cache
def all_trackers() -> dict[str, Tracker]:
    modules = (each for each in pkgutil.iter_modules(trackers.__path__) if not each.name.endswith(API_SUFFIX))
    found: list[Tracker] = [import_module(f"{trackers.__name__}.{module.name}").TRACKER for module in modules]
    return {tracker.slug: tracker for tracker in found}
