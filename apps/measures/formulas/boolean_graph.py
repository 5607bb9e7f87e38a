"""A cause-effect graph as truth tables. Bit k of a node's table is its value in combination k of the causes."""

import re
from collections.abc import Iterator, Sequence
from functools import reduce
from graphlib import CycleError, TopologicalSorter
from operator import and_, or_

from apps.core.errors import InputError
from apps.measures.formulas.common import Row, listed

MOST_CAUSES, MOST_TESTS = 16, 1000
_NEGATION = re.compile(r"(?:not\s+|[!~¬]\s*)(.+)", re.IGNORECASE)


class BooleanGraph:
    def __init__(self, causes: Sequence[str], nodes: Sequence[Row], constraints: Sequence[Row]) -> None:
        self.causes = list(causes)
        self.effects: list[str] = [node["name"] for node in nodes if node["role"] == "effect"]
        self.everything = (1 << (1 << len(causes))) - 1
        self.tables = {name: self._cause_table(place) for place, name in enumerate(causes)}
        self._rules = [
            (number, row["rule"], listed(row["members"])) for number, row in enumerate(constraints, 1)
        ]
        self._check_names(nodes)
        self._evaluate(nodes)
        self.possible = self.everything
        self.broken: list[str] = []  # constraints on effects that some possible combination violates
        self._constrain()

    def _cause_table(self, place: int) -> int:
        run = 1 << place
        table, width = ((1 << run) - 1) << run, 2 * run
        while width < 1 << len(self.causes):
            table, width = table | table << width, 2 * width
        return table

    def _check_names(self, nodes: Sequence[Row]) -> None:
        known = {*self.causes, *(node["name"] for node in nodes)}
        for number, node in enumerate(nodes, 1):
            if node["name"] in self.causes:
                raise InputError(f"Row {number}: “{node['name']}” is already a cause.", field="nodes")
            if unknown := [name for name, _ in _terms(node) if name not in known]:
                raise InputError(
                    f"Row {number}: “{unknown[0]}” is neither a cause nor a node.", field="nodes"
                )
        for number, rule, members in self._rules:
            if unknown := [name for name in members if name not in known]:
                raise InputError(
                    f"Row {number}: “{unknown[0]}” is neither a cause nor a node.", field="constraints"
                )
            if len(set(members)) < max(2, len(members)):
                raise InputError(f"Row {number} needs two or more different members.", field="constraints")
            if rule == "masks" and not set(members) <= set(self.effects):
                raise InputError(f"Row {number}: only an effect can mask or be masked.", field="constraints")

    def _evaluate(self, nodes: Sequence[Row]) -> None:
        by_name = {node["name"]: node for node in nodes}
        masks: dict[str, list[str]] = {name: [] for name in by_name}
        for _, rule, members in self._rules:
            for name in members[1:] if rule == "masks" else []:
                masks[name].append(members[0])
        needs = {name: [term for term, _ in _terms(node)] + masks[name] for name, node in by_name.items()}
        try:
            order = [name for name in TopologicalSorter(needs).static_order() if name in by_name]
        except CycleError as error:
            raise InputError(f"“{error.args[1][0]}” depends on itself.", field="nodes") from None
        for name in order:
            node = by_name[name]
            inputs = [
                self.tables[term] ^ (self.everything if negated else 0) for term, negated in _terms(node)
            ]
            table = reduce(and_ if node["logic"] in ("and", "nand") else or_, inputs) if inputs else 0
            table ^= self.everything if inputs and node["logic"] in ("nand", "nor") else 0
            self.tables[name] = table & ~self._any(masks[name])

    def _constrain(self) -> None:
        """A constraint on causes rules combinations out. One that names an effect is a claim to be checked."""
        claims = []
        for _, rule, members in self._rules:
            if rule == "masks":
                continue
            if set(members).isdisjoint(self.effects):
                self.possible &= self._holds(rule, members)
            else:
                claims.append((rule, members))
        if not self.possible:
            raise InputError("No combination of the causes satisfies all of these.", field="constraints")
        self.broken = [
            f"{rule}: {', '.join(members)}"
            for rule, members in claims
            if self.possible & ~self._holds(rule, members)
        ]

    def _holds(self, rule: str, members: Sequence[str]) -> int:
        if rule == "requires":
            return ~self.tables[members[0]] | reduce(and_, (self.tables[name] for name in members[1:]))
        some = several = 0
        for name in members:
            some, several = some | self.tables[name], several | (some & self.tables[name])
        return {"exclusive": ~several, "inclusive": some, "one": some & ~several}[rule]

    def _any(self, names: Sequence[str]) -> int:
        return reduce(or_, (self.tables[name] for name in names), 0)

    @property
    def without_effect(self) -> int:
        return self.possible & ~self._any(self.effects)

    def varies(self, name: str, among: int) -> bool:
        return 0 != self.tables[name] & among != among

    def matters(self, cause: str, among: int | None = None) -> bool:
        """Whether switching this cause alone changes an effect, in one of these combinations."""
        shift, present = 1 << self.causes.index(cause), self.tables[cause]
        among = self.everything if among is None else among
        pairs = (among | among >> shift) & ~present
        return any((self.tables[name] ^ self.tables[name] >> shift) & pairs for name in self.effects)

    def decision_table(self) -> list[Row]:
        tests: list[Row] = []
        for among in self._split(self.possible):
            if len(tests) == MOST_TESTS:
                raise InputError(
                    f"This needs over {MOST_TESTS:,} test cases. Split the graph.", field="nodes"
                )
            fixed = [name for name in self.causes if not self.varies(name, among)]
            tests.append(
                {
                    "number": len(tests) + 1,
                    "present": [name for name in fixed if self.tables[name] & among],
                    "absent": [name for name in fixed if not self.tables[name] & among],
                    "effects": [name for name in self.effects if self.tables[name] & among],
                }
            )
        return tests

    def _split(self, among: int) -> Iterator[int]:
        """Divide the combinations, cause by cause, until all in a part have the same effects."""
        if not any(self.varies(name, among) for name in self.effects):
            yield among
            return
        free = [name for name in self.causes if self.varies(name, among)]
        cause = next((name for name in free if self.matters(name, among)), free[0])
        yield from self._split(among & self.tables[cause])
        yield from self._split(among & ~self.tables[cause])


def _terms(node: Row) -> list[tuple[str, bool]]:
    """Each input's name, and whether it is negated."""
    matches = [(term, _NEGATION.fullmatch(term)) for term in listed(node["inputs"])]
    return [(match[1], True) if match else (term, False) for term, match in matches]
