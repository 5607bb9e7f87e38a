"""An analysis's causes as a tree, with the defects that each explains."""

from collections import defaultdict
from dataclasses import dataclass, field
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpResponse

from apps.causal.diagram.layout import Branch
from apps.causal.diagram.svg import fishbone_svg
from apps.causal.models import CausalAnalysis, CauseTag, FishboneCause
from apps.core.downloads import download
from apps.defects.models import Defect

LEADING_RANKS = 3


@dataclass
class Node:
    id: UUID
    parent: UUID | None
    text: str
    path: list[str]  # the causes above it, from the major cause down
    children: list["Node"] = field(default_factory=list)
    tagged: int = 0  # defects tagged with this cause itself
    count: int = 0  # defects tagged with it or any cause beneath it, each once
    rank: int | None = None  # by `tagged`; equal counts share a rank

    @property
    def is_root_cause(self) -> bool:
        return bool(self.tagged or (self.path and not self.children))

    @property
    def is_leading(self) -> bool:
        return self.rank is not None and self.rank <= LEADING_RANKS

    @property
    def trail(self) -> str:
        return " › ".join(self.path)

    def branch(self) -> Branch:
        children = [child.branch() for child in self.children]
        return Branch(self.text, children, self.count, self.is_leading, str(self.id))


def counted_tags(analysis: CausalAnalysis) -> QuerySet[CauseTag]:
    tags = CauseTag.objects.filter(cause__analysis=analysis, cause__removed_at=None)
    return tags.exclude(defect__resolution__in=Defect.NOT_COUNTED)


class Fishbone:
    def __init__(self, analysis: CausalAnalysis) -> None:
        self.title, self.revision = analysis.title, analysis.revision
        self.causes: list[Node] = []  # in reading order
        self._children: dict[UUID | None, list[FishboneCause]] = defaultdict(list)
        self._defects: dict[UUID, set[int]] = defaultdict(set)
        for cause in analysis.causes.all():
            self._children[cause.parent_id].append(cause)
        for cause_id, defect_id in counted_tags(analysis).order_by().values_list("cause", "defect"):
            self._defects[cause_id].add(defect_id)
        self.tagged_defects = len(set().union(*self._defects.values()))
        self.bones = [self._grow(cause, [])[0] for cause in self._children[None]]
        for node in self.causes:
            if node.tagged:
                node.rank = 1 + sum(other.tagged > node.tagged for other in self.causes)

    def _grow(self, cause: FishboneCause, path: list[str]) -> tuple[Node, set[int]]:
        defects = set(self._defects[cause.pk])
        node = Node(cause.pk, cause.parent_id, cause.text, path, tagged=len(defects))
        self.causes.append(node)
        for row in self._children[cause.pk]:
            child, beneath = self._grow(row, [*path, cause.text])
            node.children.append(child)
            defects |= beneath
        node.count = len(defects)
        return node, defects

    @property
    def root_causes(self) -> list[Node]:
        """Where the asking of why ended, or where defects were tagged; the most frequent first."""
        return sorted((node for node in self.causes if node.is_root_cause), key=lambda node: -node.tagged)

    @property
    def by_relevance(self) -> list[Node]:
        """Every cause, for choosing from: root causes first and major causes last."""
        rest = (node for node in self.causes if not node.is_root_cause)
        return [*self.root_causes, *sorted(rest, key=lambda node: not node.path)]

    def svg(self) -> str:
        return fishbone_svg(self.title, [bone.branch() for bone in self.bones])

    def download(self) -> HttpResponse:
        return download(self.svg(), f"{self.title[:100]}.svg", "image/svg+xml; charset=utf-8")
