"""Finding defects by their words, and the likely duplicates of a new one."""

import re
from functools import reduce
from itertools import combinations
from operator import add, or_

from django.db import connection
from django.db.models import Case, Q, When

from apps.defects.models import Defect, DefectQuerySet
from apps.defects.words import has_word, has_words, words_in
from apps.projects.models import Project

STEM_LETTERS = 5
MOST_STEMS = 8
CANDIDATES = 200
HINTS = 5
_COMMON = re.compile(
    "the|and|for|not|with|when|that|this|from|are|was|has|have|does|can|cannot|but|after|into|its|should|while"
)


def search(defects: DefectQuerySet, text: str) -> DefectQuerySet:
    """Defects in which each word begins one of the title, description or external key. `#12` is defect 12."""
    words = []
    for term in text.split():
        if number := re.fullmatch("#([0-9]+)", term):
            defects = defects.filter(number=int(number[1]))
        elif re.fullmatch("[0-9]+", term):
            defects = defects.filter(has_word(term) | Q(number=int(term)))
        elif own := words_in(term):
            words += own
        else:
            defects = defects.filter(title__contains=term)
    return defects.filter(has_words(words))


def similar_defects(project: Project, title: str) -> list[Defect]:
    """The defects whose titles share at least half of this one's words, the closest first."""
    stems = _stems(title)[:MOST_STEMS]
    if not stems:
        return []
    needed = max(min(2, len(stems)), (len(stems) + 1) // 2)
    defects = Defect.objects.in_project(project).exclude(resolution=Defect.Resolution.DUPLICATE)
    defects = defects.filter(_with_some_of(stems, needed))
    shared = reduce(add, (Case(When(_in_title(stem), then=1), default=0) for stem in stems))
    candidates = defects.alias(shared=shared).filter(shared__gte=needed).order_by("-shared", "-number")
    scored = []
    for defect in candidates.only("project", "number", "title", "status", "resolution")[:CANDIDATES]:
        defect.project, theirs = project, set(_stems(defect.title))
        if (common := len(theirs.intersection(stems))) >= needed:
            scored.append((common / (len(theirs) + len(stems)), defect.is_open, defect.number, defect))
    return [defect for *_, defect in sorted(scored, reverse=True)[:HINTS]]


def _with_some_of(stems: list[str], needed: int) -> Q:
    """Lets the index of words save reading most titles."""
    if connection.vendor == "postgresql":
        return reduce(or_, (Q(*pair) for pair in combinations(map(has_word, stems), min(2, needed))))
    # SQLite looks each condition up by itself. Whatever has enough of the stems has one of these.
    return reduce(or_, map(has_word, stems[: len(stems) - needed + 1]))


def _stems(title: str) -> list[str]:
    """Cutting words short is a crude stemmer, but one that needs no knowledge of the language."""
    words = (word for word in words_in(title.lower()) if len(word) > 2 and not _COMMON.fullmatch(word))
    stems = ((word.removesuffix("s") if len(word) > 3 else word)[:STEM_LETTERS] for word in words)
    return list(dict.fromkeys(filter(words_in, stems)))


def _in_title(stem: str) -> Q:
    return Q(title__icontains=stem) if stem.isascii() else Q(title__iregex=stem)
