"""One search through the defects and comments of several projects."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import reduce
from operator import or_
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from apps.defects.models import Comment, Defect, DefectQuerySet
from apps.defects.search import search
from apps.defects.triage.excerpts import Highlighter
from apps.defects.words import has_word, words_in
from apps.projects.models import Project

MAX_SEARCH_LENGTH = 200
MAX_RESULTS = 1000
MAX_CANDIDATES = 5000
_NUMBER = re.compile("#([0-9]{1,18})")


class Match(StrEnum):
    """Where a defect has the words, the best first."""

    REFERENCE = "reference"  # its number or its external key is the whole search
    TITLE = "title"
    DESCRIPTION = "description"
    COMMENT = "comment"


@dataclass(frozen=True)
class SearchHit:
    defect: Defect
    match: Match
    excerpt: str


class DefectSearch:
    def __init__(self, projects: Sequence[Project], text: str) -> None:
        self.projects = {project.pk: project for project in projects}
        self.defects: DefectQuerySet = Defect.objects.filter(project__in=list(self.projects)).order_by("-pk")
        self.text = text.strip()
        self.terms = [term for term in text.split() if words_in(term) and not _NUMBER.fullmatch(term)]
        self.words = list(dict.fromkeys(word for term in self.terms for word in words_in(term)))
        self.highlighter = Highlighter(self.words)

    def named(self) -> list[Defect]:
        """The defects whose number, as `#12`, or whose external key is the whole text."""
        if not self.text:
            return []
        keyed = self.defects.exclude(external_key="").filter(external_key__in={self.text, self.text.upper()})
        number = _NUMBER.fullmatch(self.text)
        numbered = self.defects.filter(number=int(number[1])) if number else self.defects.none()
        return [*numbered.order_by("project"), *keyed.order_by("project")]

    def jump(self, from_slug: str) -> Defect | None:
        """The one defect that is meant. A bare number may well be an error code, so it is searched for."""
        named = [] if self.text.isdecimal() else self.named()
        near = [defect for defect in named if self.projects[defect.project_id].slug == from_slug]
        return near[0] if near else named[0] if len(named) == 1 else None

    def ranked(self) -> list[tuple[int, Match]]:
        """Ids, the best matches and then the newest first. One more than MAX_RESULTS says that there are more."""
        if not self.text:
            return []
        found = dict.fromkeys((defect.pk for defect in self.named()), Match.REFERENCE)
        for pk, title in search(self.defects, self.text).values_list("pk", "title")[: MAX_RESULTS + 1]:
            found.setdefault(pk, Match.TITLE if self.highlighter.finds_all(title) else Match.DESCRIPTION)
        if len(found) <= MAX_RESULTS and self.words:
            for pk in self._with_comments().values_list("pk", flat=True)[: MAX_RESULTS + 1]:
                found.setdefault(pk, Match.COMMENT)
        rank = {match: place for place, match in enumerate(Match)}
        return sorted(found.items(), key=lambda entry: rank[entry[1]])[: MAX_RESULTS + 1]

    def hits(self, ranked: Sequence[tuple[int, Match]]) -> list[SearchHit]:
        """For a page of `ranked`."""
        defects = Defect.objects.select_related("severity").in_bulk([pk for pk, _ in ranked])
        commented = [pk for pk, match in ranked if match is Match.COMMENT]
        comments = {}
        if commented:
            rows = Comment.objects.filter(self._any_word(), defect__in=commented).order_by("-pk")
            comments = dict(rows.values_list("defect", "text"))
        hits = []
        for pk, match in ranked:
            if defect := defects.get(pk):
                defect.project = self.projects[defect.project_id]
                hits.append(
                    SearchHit(defect, match, self.highlighter.excerpt(comments.get(pk, defect.description)))
                )
        return hits

    def _any_word(self) -> Q:
        return reduce(or_, (has_word(word, ("text",)) for word in self.words))

    def _with_comments(self) -> DefectQuerySet:
        """Each word may be in the defect or in any of its comments."""
        rest = " ".join(term for term in self.text.split() if term not in self.terms)
        defects = search(self.defects, rest).filter(pk__in=self._candidates())
        for word in self.words if len(self.words) > 1 else ():
            said = Comment.objects.filter(has_word(word, ("text",), row_by_row=True), defect=OuterRef("pk"))
            defects = defects.filter(has_word(word, row_by_row=True) | Q(Exists(said)))
        return defects

    def _candidates(self) -> list[int] | QuerySet[Any]:
        """Ids. One rare word spares checking every defect that has a comment with a common one."""
        for word in sorted(self.words, key=len, reverse=True) if len(self.words) > 1 else ():
            own = self.defects.filter(has_word(word)).values_list("pk", flat=True)
            said = Comment.objects.filter(has_word(word, ("text",))).values_list("defect", flat=True)
            ids = [*own.order_by()[: MAX_CANDIDATES + 1], *said.order_by()[: MAX_CANDIDATES + 1]]
            if len(ids) <= MAX_CANDIDATES:
                return ids
        return Comment.objects.filter(self._any_word()).values("defect")
