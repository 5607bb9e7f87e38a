"""What each value in a file means in one project: the user's mapping first, then SRel's guess."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from apps.core.errors import InputError
from apps.defects.custom.kinds import Definition
from apps.defects.fields import Kind, of_kind
from apps.defects.importing.reading import vocabulary
from apps.defects.importing.reading.fields import FIELDS, name_key, word_key
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.tracker import Tracker
from apps.defects.importing.reading.vocabulary import (
    DEFECT,
    LEVELS,
    OPEN_STATUSES,
    OTHER,
    RESOLUTIONS,
    STATUSES,
)

UNTYPED = "(no type or label)"
# For the lists that an import may add to: the longest name, and the most that one import may add.
GROWING = {"component": (200, 2_000), "release": (100, 1_000), "type": (100, 200), "cause": (100, 200)}
MAX_LABEL_LENGTH = 100
MAX_NEW_LABELS = 5_000
PEOPLE = of_kind(Kind.PERSON)
_FIXED_MEANINGS = {
    "issue_type": (DEFECT, OTHER),
    "status": (*STATUSES, *RESOLUTIONS[1:]),
    "resolution": RESOLUTIONS,
    "how_found": tuple(dict.fromkeys(vocabulary.HOW_FOUND_WORDS.values())),
}


@dataclass(frozen=True)
class Catalogue:
    """A project's lists."""

    names: dict[str, list[str]]  # by field; phases and severities are in order, and people are usernames
    levels: dict[str, str]  # the name of the severity that stands for each of LEVELS
    people: dict[str, str] = field(default_factory=dict)  # usernames, by the name_key of a mail address
    may_grow: bool = True  # only a manager adds to the lists
    custom_fields: tuple[Definition, ...] = ()

    def meanings(self, name: str) -> list[str]:
        """All that a value of this field can be mapped to, apart from nothing and new names."""
        if name == "labels":
            parts = ("issue_type", "severity", "resolution", "component")
            every = [f"{part}:{meaning}" for part in parts for meaning in self.meanings(part)]
            return [meaning for meaning in every if meaning != f"severity:{OTHER}"]
        extra = [OTHER] if name == "severity" else []
        return [*(_FIXED_MEANINGS.get(name) or self.names[name]), *extra]

    def spelled(self, name: str, meaning: str) -> str | None:
        """A mapped meaning as the project spells it, or None if there is no such thing."""
        if not meaning:
            return ""
        if known := next((m for m in self.meanings(name) if name_key(m) == name_key(meaning)), None):
            return known
        if name == "labels" and meaning.startswith("component:"):
            return meaning
        return meaning if name in GROWING and len(meaning) <= GROWING[name][0] else None


@dataclass(slots=True)
class Value:
    text: str  # as the file first spells it
    guess: str | None  # None if SRel does not know the word
    chosen: str | None
    rows: int = 0

    @property
    def is_unknown(self) -> bool:
        return self.guess is None and self.chosen is None

    @property
    def meaning(self) -> str:
        return (self.guess if self.chosen is None else self.chosen) or ""


class Meanings:
    def __init__(self, tracker: Tracker, options: Options, catalogue: Catalogue, labels_decide: bool) -> None:
        self.tracker, self.catalogue, self.labels_decide = tracker, catalogue, labels_decide
        self.surplus_labels: set[str] = set()
        self._members: dict[str, str] = {}
        self._sounds: dict[str, str | None] = {}  # what each status would mean by its name alone
        self.chosen = options.values
        self.seen: defaultdict[str, dict[str, Value]] = defaultdict(dict)  # by field and name_key
        self.added: Counter[str] = Counter()
        self.withheld: defaultdict[str, set[str]] = defaultdict(set)
        self._as_spelled: dict[tuple[str, str], Value] = {}
        self._names = {name: {name_key(n): n for n in names} for name, names in catalogue.names.items()}

    def of(self, name: str, text: str) -> str:
        """Counts the value as used by one more row."""
        value = self._as_spelled.get((name, text))
        if value is None:
            value = self._as_spelled[name, text] = self._value(name, " ".join(text[:300].split()))
        value.rows += 1
        return value.meaning

    def peek(self, name: str, text: str) -> str:
        """As `of`, for a row that is skipped and so must not count."""
        return Value(text, self._guess(name, text), self._chosen(name, text)).meaning

    def status_within(self, text: str, category: str) -> str:
        """A status such as Incomplete or Verified sounds final, but the tracker knows whether it is.

        Resolved stays so, since many trackers count a fix that awaits its test as open."""
        value = self._as_spelled["status", text]
        sounds = self._sounds.setdefault(name_key(text), value.guess)
        if category in OPEN_STATUSES and sounds not in (None, "resolved", *OPEN_STATUSES):
            value.guess = sounds = category
        return value.chosen or sounds or ""

    def knows(self, name: str, text: str) -> bool:
        """Whether the list has this name, or the user has said what it means."""
        return name_key(text) in self._names[name] or name_key(text) in self.chosen.get(name, {})

    def is_ranked_by_number(self, severity: str) -> bool:
        """Whether nothing but its number says how grave it is."""
        is_known = name_key(severity) in self._names["severity"] or self.tracker.slug == "srel"
        if is_known or word_key(severity) in self.tracker.words.get("severity", {}):
            return False
        return bool(vocabulary.severity(severity)) and not vocabulary.severity_in_words(severity)

    def gravest(self, *severities: str) -> str:
        """By the order of the project's list, in which one that is missing comes last."""
        order = list(self._names["severity"])
        return min(severities, key=lambda name: [*order, name_key(name)].index(name_key(name)))

    def listed(self, name: str, meaning: str) -> str:
        """The list's spelling of a name, which joins the list if it is new and may."""
        names = self._names[name]
        if (key := name_key(meaning)) not in names:
            if not self.catalogue.may_grow:
                self.withheld[name].add(key)
                return ""
            names[key] = meaning
            self.added[name] += 1
            if name in GROWING and self.added[name] > GROWING[name][1]:
                raise InputError(
                    f"The file would add more than {GROWING[name][1]:,} names to the list for "
                    f"“{FIELDS[name]}”, which is the limit. Choose another column for it, or none.",
                    option="columns",
                )
        return names[key]

    def label(self, text: str) -> str:
        """As `listed`, but a great many labels are no reason to refuse a file."""
        name = " ".join(text.split())[:MAX_LABEL_LENGTH].rstrip()
        if self.added["labels"] >= MAX_NEW_LABELS and name_key(name) not in self._names["labels"]:
            self.surplus_labels.add(name_key(name))
            return ""
        return self.listed("labels", name)

    def member(self, text: str) -> str:
        """The username of a comment's author, who may have been mapped as a reporter or an assignee."""
        if text not in self._members:
            chosen = (self._chosen(name, text) for name in PEOPLE)
            self._members[text] = next(filter(None, chosen), None) or self._identified(text) or ""
        return self._members[text]

    def _chosen(self, name: str, text: str) -> str | None:
        chosen = self.chosen.get(name, {}).get(name_key(text))
        return None if chosen is None else self.catalogue.spelled(name, chosen)

    def _identified(self, text: str) -> str | None:
        """A login or a full name from elsewhere proves nothing: every tracker has an "admin"."""
        if self.tracker.slug == "srel" and (username := self._names["reporter"].get(name_key(text))):
            return username
        # Azure DevOps writes "Name <address>", and GitLab lists several people.
        parts = re.split(r"[<>(),;\s]", text)
        return next(filter(None, (self.catalogue.people.get(name_key(part)) for part in parts)), None)

    def _value(self, name: str, text: str) -> Value:
        key = name_key(text)
        if key not in self.seen[name]:
            self.seen[name][key] = Value(text, self._guess(name, text), self._chosen(name, text))
        return self.seen[name][key]

    def _guess(self, name: str, text: str) -> str | None:
        if (own := self.tracker.words.get(name, {}).get(word_key(text))) is not None:
            is_level = name == "severity" and own in LEVELS
            return (
                (self._names[name].get(name_key(text)) or self.catalogue.levels.get(own)) if is_level else own
            )
        if name in PEOPLE:
            return self._identified(text)
        if name != "labels" and (known := self._names.get(name, {}).get(name_key(text))):
            return known
        if name in GROWING:
            return text if len(text) <= GROWING[name][0] else None
        if name == "issue_type":
            taken = text == UNTYPED or self.tracker.free_form
            return vocabulary.issue_type(text) or (DEFECT if taken else OTHER)
        if name == "severity":
            return self._severity(text)
        if name == "status":
            return vocabulary.status(text) or None
        if name == "labels":
            return self._label(text) if self.labels_decide else ""
        return vocabulary.WORDS.get(name, {}).get(word_key(text))

    def _severity(self, text: str) -> str | None:
        if self.tracker.slug == "srel" and len(text) <= 100:
            return text  # another project's own severity, which this one gains
        level = vocabulary.severity(text)
        return self.catalogue.levels.get(level) if level in LEVELS else level or None

    def _label(self, text: str) -> str:
        name, meaning = vocabulary.label(text)
        if name == "severity":
            meaning = self.catalogue.levels.get(meaning, "")
        return f"{name}:{meaning}" if meaning else ""
