"""What follows from a profile: probabilities, their tree, and each operation's share of the testing."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from apps.core.errors import InputError
from apps.core.tables.writing import Export
from apps.planning.formulas.allocation import allocate, probabilities, run_order
from apps.planning.models import Operation, Profile


def name_key(name: str) -> str:
    return " ".join(name.casefold().split())


@dataclass(frozen=True)
class Entry:
    """A row of the profile, with its probability in the whole."""

    operation: Operation
    probability: float


@dataclass(frozen=True)
class Share:
    """An operation over all its modes and initiators."""

    name: str
    probability: float
    critical: bool
    test_cases: int
    test_hours: int


@dataclass(frozen=True)
class Branch:
    name: str
    probability: float
    within_parent: float | None  # None under a parent that never occurs
    branches: list["Branch"]


@dataclass(frozen=True)
class Run:
    position: int
    operation: str
    case: int


def _grouped(
    entries: Sequence[Entry], name_of: Callable[[Operation], str]
) -> Iterator[tuple[str, list[Entry]]]:
    """By name, whatever its letter case; the most probable first."""
    groups: dict[str, list[Entry]] = {}
    for entry in entries:
        groups.setdefault(name_key(name_of(entry.operation)), []).append(entry)
    for group in sorted(groups.values(), key=_probability, reverse=True):
        yield name_of(group[0].operation), group


def _probability(entries: Sequence[Entry]) -> float:
    return math.fsum(entry.probability for entry in entries)


class Usage:
    """Raises InputError for a profile that gives no probabilities."""

    def __init__(self, profile: Profile, operations: Sequence[Operation] | None = None) -> None:
        self.profile = profile
        rows = list(profile.operations.all()) if operations is None else operations
        weights = self._mode_weights(rows)
        found = probabilities([row.rate * weights[name_key(row.mode)] for row in rows])
        self.entries = [Entry(row, probability) for row, probability in zip(rows, found, strict=True)]

    def _mode_weights(self, rows: Sequence[Operation]) -> dict[str, float]:
        modes = {name_key(row.mode): row.mode for row in rows}
        weights = {name_key(mode): share for mode, share in self.profile.mode_shares.items()}
        if not weights:
            return dict.fromkeys(modes, 1)
        if missing := [mode for key, mode in modes.items() if key not in weights]:
            raise InputError(f"Give the time in every mode or in none: “{missing[0] or 'no mode'}” has none.")
        if unused := [mode for mode in self.profile.mode_shares if name_key(mode) not in modes]:
            raise InputError(f"The mode “{unused[0]}” has a time, but no operation.")
        return weights

    @cached_property
    def shares(self) -> list[Share]:
        groups = list(_grouped(self.entries, lambda row: row.name))
        weights = [_probability(group) for _, group in groups]
        critical = [any(entry.operation.critical for entry in group) for _, group in groups]
        profile = self.profile
        cases = allocate(
            profile.test_cases, weights, [profile.critical_cases * c for c in critical], "test_cases"
        )
        hours = allocate(
            profile.test_hours, weights, [profile.critical_hours * c for c in critical], "test_hours"
        )
        names = [name for name, _ in groups]
        return [Share(*row) for row in zip(names, weights, critical, cases, hours, strict=True)]

    def check(self) -> None:
        """Raises InputError if the floors of the critical operations do not fit."""
        _ = self.shares

    def tree(self) -> list[Branch]:
        """Modes, then initiators, then operations. A level that the profile does not use is left out."""
        levels = [
            level
            for level in ("mode", "initiator", "name")
            if any(getattr(entry.operation, level) for entry in self.entries)
        ]
        return _branches(self.entries, levels)

    def tree_as_json(self) -> list[dict[str, Any]]:
        return [asdict(branch) for branch in self.tree()]

    def run_order(self) -> list[Run]:
        order = run_order([share.test_cases for share in self.shares], self.profile.seed)
        return [
            Run(position, self.shares[index].name, case) for position, (index, case) in enumerate(order, 1)
        ]

    def run_order_export(self) -> Export:
        rows = ([run.position, run.operation, run.case] for run in self.run_order())
        return Export(
            f"Run order, seed {self.profile.seed}", ["Run", "Operation", "Test case of the operation"], rows
        )

    def allocation_export(self) -> Export:
        rows = ([s.name, s.probability, "yes" * s.critical, s.test_cases, s.test_hours] for s in self.shares)
        return Export(
            "Allocation", ["Operation", "Probability", "Critical", "Test cases", "Test hours"], rows
        )


def _branches(entries: Sequence[Entry], levels: list[str]) -> list[Branch]:
    if not levels:
        return []
    whole = _probability(entries)
    return [
        Branch(
            name or f"No {levels[0]}",
            _probability(group),
            _probability(group) / whole if whole else None,
            _branches(group, levels[1:]),
        )
        for name, group in _grouped(entries, lambda row: getattr(row, levels[0]))
    ]
