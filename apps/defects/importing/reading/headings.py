"""Which field a heading names, where it is not spelled as any tracker spells it."""

import re
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import NamedTuple

from apps.core.tables import plain_key
from apps.defects.importing.reading import vocabulary
from apps.defects.importing.reading.fields import FIELDS, word_key
from apps.defects.importing.reading.tracker import ANY_TABLE, all_trackers

MAX_HEADING_LENGTH = 200
# Elsewhere these would be misread: the effort's unit is unknown, and a number is not SRel's.
_NOT_BORROWED = ("fix_hours", "number", "pull_request", "reporter_name", "assignee_name")
_REMARK = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\W*$")
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])")

_PRIORITY = re.compile(
    "prio|приоритет|пріоритет|öncelik|ưu tiên|優先|优先|우선|impact|влияние", re.IGNORECASE
)


def _words(text: str) -> frozenset[str]:
    return frozenset(plain_key(word) for word in text.split())


_DEFECT = _words(
    """bug bugs defect defects issue issues error errors fault problem incident ticket anomaly баг бага баги
    багов дефект дефекта дефекты ошибка ошибки ошибок помилки дефекту багу fehler anomalie defecto defectos
    defeito defeitos erro falha błędu błąd hata lỗi 缺陷 不具合 バグ 障害 버그 결함"""
)
_FILLERS = _DEFECT | _words("of the for a name level current de do da del du des la репорта report")
_SHORT_FOR = {
    "desc": "description",
    "descr": "description",
    "dt": "date",
    "sev": "severity",
    "ver": "version",
}
_SHORT_FOR |= {"prio": "priority", "pri": "priority", "steps": "step", "results": "result"}
_SHORT_FOR |= dict.fromkeys(("#", "no", "nr", "num", "number", "code", "identifier"), "id")
_SHORT_FOR |= dict.fromkeys(("data", "fecha", "datum", "дата"), "date")
_TEST = _words("test tests tc testcase testcases case cases scenario scenarios checklist rtm тест кейс")
_ELSE = _TEST | _words("project requirement req step story document product user parent linked related")
_WHEN = _words("date on at time when day timestamp datetime")
_OPENED = _words(
    """open opened opening found find detect detected detection discovered discovery identified raised raise
    report reported reporting log logged create created creation submit submitted submission entry entered
    observed occurred filed recorded registered added hallazgo apertura alta identificación identificação
    descoberta detecção relato reporte открытия заведения выявления"""
)
_CLOSED = _words(
    "close closed closing closure resolve resolved resolution fix fixed solved completed completion"
)
_PLANNED = _words("due target expected planned plan estimated eta deadline start sla")
_CHANGED = _words("update updated modified changed change edited viewed")
_VERSION = _words("version versions release build")
_PLATFORM = _words("os browser device android ios chrome windows platform environment notes status type")
_NUMBERING = _words("id url link count")


class _Rule(NamedTuple):
    field: str
    needs: tuple[frozenset[str], ...]  # a word of each
    without: frozenset[str] = frozenset()


_RULES = (
    _Rule("closed_at", (_WHEN, _CLOSED), _PLANNED | _VERSION),
    _Rule("updated_at", (_WHEN, _CHANGED)),
    _Rule("found_at", (_WHEN, _OPENED | _DEFECT), _PLANNED | _VERSION),
    _Rule("target_release", (_VERSION, _CLOSED | _words("target planned")), _WHEN - {"on"}),
    _Rule("release", (_VERSION,), _PLATFORM | _words("date time document case")),
    _Rule("severity", (_words("severity criticality"),), _words("reason description")),
    _Rule("reporter", (_words("by"), _OPENED | _words("tested"))),
    _Rule("assignee", (_words("assigned assignee assign"),), _WHEN | _words("by id")),
    _Rule("comments", (_words("comment comments remark remarks"),), _NUMBERING | _WHEN),
    _Rule(
        "details",
        (_words("step expected actual precondition preconditions reproduce reproduction repro environment"),),
        _NUMBERING | _WHEN | _words("hours effort rate work start end"),
    ),
    _Rule("title", (_words("title summary headline"),), _ELSE),
    _Rule("description", (_words("description"),), _ELSE),
    _Rule("status", (_words("status"),), _ELSE | _WHEN | _words("view category")),
    _Rule(
        "component",
        (_words("module modules component subsystem feature functionality screen page"),),
        _NUMBERING | _words("shot shots size resolution owner lead"),
    ),
)


@lru_cache(maxsize=20_000)
def exact_keys(heading: str) -> frozenset[str]:
    """Also without a closing remark, as in "Found (UTC)"."""
    return frozenset({word_key(heading), word_key(_REMARK.sub("", heading))} - {""})


@cache
def usual_headings() -> dict[str, list[str]]:
    """By field, best first: those of hand-kept tables, then every tracker's."""
    trackers = all_trackers()
    return {
        name: [
            heading.strip()
            for tracker in (trackers[ANY_TABLE], *(() if name in _NOT_BORROWED else trackers.values()))
            for heading in filter(None, tracker.columns.get(name, "").split(","))
        ]
        for name in FIELDS
    }


class Match(NamedTuple):
    rank: float  # among the headings for one field, the lowest is best
    is_guess: bool


@lru_cache(maxsize=20_000)
def fields_named(heading: str) -> dict[str, Match]:
    """By a usual heading, else one with the same words or a slip of the pen, else by a telling word."""
    if len(heading) > MAX_HEADING_LENGTH:
        return {}
    exact, loose = _indexes()
    if found := {
        name: rank for key in sorted(exact_keys(heading)) for name, rank in exact.get(key, {}).items()
    }:
        return {name: Match(rank, False) for name, rank in found.items()}
    parts = [_tokens(part) for part in _parts(heading)]
    for key in map(_loose_key, parts):
        if key in loose:
            return {name: Match(rank + 0.5, True) for name, rank in loose[key].items()}
    words = set(parts[0])
    for rule in (
        _RULES if len(words) <= 6 and not re.search(r"[,;\t].*[,;\t]", _REMARK.sub("", heading)) else ()
    ):
        if all(words & needed for needed in rule.needs) and not words & rule.without:
            return {rule.field: Match(0.75 if rule.field == "severity" else 1e6, True)}
    key = _loose_key(parts[0])
    near = [known for known in loose if known[:1] == key[:1] and abs(len(known) - len(key)) < 2]
    for known in get_close_matches(key, near, 1, 0.87) if len(key) > 6 else ():
        return {name: Match(rank + 0.75, True) for name, rank in loose[known].items()}
    return {}


def is_heading(text: str) -> bool:
    """Whether a cell is more likely a heading than a value, as "Closed" and "Bug" are not."""
    return len(text) <= 80 and bool(fields_named(text)) and word_key(text) not in _values()


def speaks_of_defects(text: str) -> bool:
    return not _DEFECT.isdisjoint(_tokens(text))


def speaks_of_tests(text: str) -> bool:
    words = set(_tokens(text))
    return bool(words & (_TEST - {"test", "tests"})) or words in ({"test", "id"}, {"tests"}, {"test", "plan"})


def is_priority(heading: str) -> bool:
    """Whether it only stands in for a severity."""
    return bool(_PRIORITY.search(heading))


def names_a_date(heading: str) -> bool:
    return "date" in plain_key(heading).split()


def is_other_date(heading: str) -> bool:
    """Whether it says that its dates are deadlines, changes or closings."""
    return not (_PLANNED | _CHANGED | _CLOSED).isdisjoint(_tokens(heading))


@cache
def _values() -> set[str]:
    return {key for words in vocabulary.WORDS.values() for key in words}


@cache
def _indexes() -> tuple[dict[str, dict[str, float]], dict[str, dict[str, float]]]:
    """The rank of each usual heading for each field, by its exact key and by its loose one."""
    exact: dict[str, dict[str, float]] = {}
    loose: dict[str, dict[str, float]] = {}
    for name, headings in usual_headings().items():
        for place, heading in enumerate(headings):
            # Any kind of severity is better than a priority.
            rank = place / len(headings) / 2 if name == "severity" and not is_priority(heading) else place
            exact.setdefault(word_key(heading), {}).setdefault(name, rank)
            if key := _loose_key(_tokens(heading)):
                loose.setdefault(key, {}).setdefault(name, rank)
    return exact, loose


def _parts(heading: str) -> list[str]:
    """The whole, then the first of "Module/Function". A heading in two alphabets counts in either."""
    bare = _REMARK.sub("", heading)
    first, *others = re.split(r"[/&|\\]| [-–] | or ", bare)
    if remark := _REMARK.search(heading):
        others.append(remark[1])
    return [bare, first, *(() if first.isascii() else others)]


def _tokens(text: str) -> list[str]:
    return [_SHORT_FOR.get(word, word) for word in plain_key(_CAMEL_CASE.sub(" ", text)).split()]


def _loose_key(tokens: list[str]) -> str:
    """Alike for "Defect ID#" and "ID", and for "Date of closing" and "Closing date"."""
    return "".join(sorted(set(tokens) - _FILLERS))
