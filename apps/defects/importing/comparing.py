"""Compares stored values, which hold relations by id, with a file's, which hold them by name."""

import unicodedata
from datetime import datetime
from functools import cache
from typing import Any

from apps.core.tables.writing import was_cut_from
from apps.defects import history
from apps.defects.custom.kinds import is_custom
from apps.defects.importing.lists import RELATIONS, Lists
from apps.defects.importing.marks import LISTS, is_given
from apps.defects.importing.matching import same_moment
from apps.defects.importing.reading.meanings import PEOPLE
from apps.defects.models import Defect


class Comparer:
    def __init__(self, lists: Lists) -> None:
        self.lists = lists
        self._named = cache(lists.named)
        self._scratch = Defect()
        self._chosen: dict[tuple[str, str], str] = {}

    def differs(self, name: str, old: Any, new: Any) -> bool:
        """Whether a stored value and a file's differ beyond what a trip through a spreadsheet does."""
        if old == new:
            return False
        if name in LISTS:
            return bool(old != {getattr(self._named(name, text), "pk", None) for text in new})
        if not (is_given(old) and is_given(new)):
            return is_given(old) != is_given(new)
        if name in RELATIONS:
            return bool(getattr(self._named(name, new), "pk", None) != old)
        if isinstance(new, datetime):
            return not (same_moment(old, new) or same_moment(old, new.replace(fold=1)))
        if isinstance(new, float):
            return bool(abs(old - new) > 1e-9)
        if name in ("title", "description"):
            return unicodedata.normalize("NFC", old).split() != new.split() and not was_cut_from(new, old)
        return True

    def as_in_a_file(self, name: str, stored: Any) -> Any:
        if name in LISTS:
            return [self.lists.rows[name][pk].name for pk in stored if pk in self.lists.rows[name]]
        if name in RELATIONS:
            return getattr(self.lists.rows[name].get(stored), "username" if name in PEOPLE else "name", "")
        return stored

    def words(self, name: str, old: Any, new: Any) -> tuple[str, str]:
        if name in LISTS:
            return history.list_in_words(
                self.lists.rows[name].get(pk, "") for pk in old
            ), history.list_in_words(new)
        if name in RELATIONS:
            return str(self.lists.rows[name].get(old, "")), str(self._named(name, new) or new)
        return self._in_words(name, old), self._in_words(name, new)

    def _in_words(self, name: str, value: Any) -> str:
        if name == "duplicate_of":
            return f"#{value}" if value else ""
        if value is None:
            return ""
        if is_custom(name):
            return str(value)
        if (name, value) in self._chosen:
            return self._chosen[name, value]
        setattr(self._scratch, name, value)
        words = history.in_words(self._scratch, name)
        if history.FIELDS[name].choices:  # Django is slow to look up a label
            self._chosen[name, value] = words
        return words
