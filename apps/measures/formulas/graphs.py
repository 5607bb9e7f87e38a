"""Directed graphs of control flow, from a table of their edges."""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from apps.core.errors import InputError
from apps.measures.formulas.common import Row

Edge = tuple[str, str]
END = ""  # follows every exit; no node of a user's can have this name


def reachable(starts: Iterable[str], successors: Mapping[str, Sequence[str]]) -> set[str]:
    seen = set(starts)
    waiting = list(seen)
    while waiting:
        fresh = set(successors.get(waiting.pop(), ())) - seen
        seen |= fresh
        waiting += fresh
    return seen


def independent_cycles(edges: Sequence[Edge]) -> int:
    """E − N + the number of connected pieces, which is E − N + 1 for one piece."""
    neighbours = defaultdict(list)
    for source, target in edges:
        neighbours[source].append(target)
        neighbours[target].append(source)
    left, pieces = set(neighbours), 0
    while left:
        left -= reachable([left.pop()], neighbours)
        pieces += 1
    return len(edges) - len(neighbours) + pieces


@dataclass(frozen=True)
class FlowGraph:
    """`edges` are without those that lead from each exit back to the entry."""

    edges: list[Edge]
    entry: str
    exits: list[str]

    @classmethod
    def from_rows(cls, rows: Sequence[Row], field: str) -> "FlowGraph":
        """The entry is the node that nothing leads to, or else the first. Where no node is a dead end, the
        last edge into the entry is taken as the one from the exit."""
        edges = [(row["source"], row["target"]) for row in rows]
        nodes = list(dict.fromkeys(node for edge in edges for node in edge))
        sources, targets = map(set, zip(*edges, strict=True))
        entry = next((node for node in nodes if node not in targets), nodes[0])
        exits = [node for node in nodes if node not in sources]
        returning = [place for place, edge in enumerate(edges) if edge[1] == entry]
        if not exits and returning:
            exits = [edges.pop(returning[-1])[0]]
        graph = cls(edges, entry, exits)
        from_entry, to_end = graph._tree(entry, 0), graph._tree(END, 1)
        for node in nodes:
            if node not in from_entry:
                raise InputError(f"No path leads from the entry, “{entry}”, to “{node}”.", field=field)
            if node not in to_end:
                raise InputError(f"No path leads from “{node}” to an exit.", field=field)
        return graph

    @property
    def closed_edges(self) -> list[Edge]:
        """Of the strongly connected graph."""
        return self.edges + [(node, self.entry) for node in self.exits]

    @property
    def nodes(self) -> set[str]:
        return {node for edge in self.closed_edges for node in edge}

    @property
    def complexity(self) -> int:
        return len(self.closed_edges) - len(self.nodes) + 1

    def basis_paths(self) -> list[list[str]]:
        """The shortest path, and one more for each edge that is not its node's shortest way out.

        Such a path reaches its edge through nodes nearer the entry and then takes only shortest ways out. So
        in the order of that nearness each path has an edge that no earlier one has, and they are independent.
        """
        edges, from_entry, to_end = self._ending_edges, self._tree(self.entry, 0), self._tree(END, 1)

        def follow(node: str, tree: Mapping[str, int | None], side: int) -> list[str]:
            path = [node]
            while (place := tree[path[-1]]) is not None:
                path.append(edges[place][side])
            return path

        rank = {node: place for place, node in enumerate(from_entry)}
        turns = [edge for place, edge in enumerate(edges) if to_end[edge[0]] != place]
        paths = [follow(self.entry, to_end, 1)] + [
            follow(source, from_entry, 0)[::-1] + follow(target, to_end, 1)
            for source, target in sorted(turns, key=lambda edge: rank[edge[0]])
        ]
        return [path[:-1] for path in paths]

    @property
    def _ending_edges(self) -> list[Edge]:
        return self.edges + [(node, END) for node in self.exits]

    def _tree(self, root: str, side: int) -> dict[str, int | None]:
        """Breadth first, along the edges (side 0) or against them: the edge by which each node is reached."""
        leaving = defaultdict(list)
        for place, edge in enumerate(self._ending_edges):
            leaving[edge[side]].append((place, edge[1 - side]))
        tree: dict[str, int | None] = {root: None}
        waiting = deque([root])
        while waiting:
            for place, node in leaving[waiting.popleft()]:
                if node not in tree:
                    tree[node] = place
                    waiting.append(node)
        return tree
