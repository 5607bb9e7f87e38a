"""A quality model's attributes. One attribute may be part of several others, as in McCall's model."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from apps.core.errors import InputError

ROOT = "overall"
MOST_ATTRIBUTES = 200
MOST_LEVELS = 5
MOST_PLACES = 1000  # rows of the tree, in which a shared attribute stands under each of its parents
LARGEST_WEIGHT = 1000


@dataclass(frozen=True)
class Attribute:
    key: str  # ratings refer to it, so it stays when the attribute is renamed
    name: str
    description: str = ""
    parts: Mapping[str, float] = field(default_factory=dict)  # weights, by key; a criterion has none


class Hierarchy:
    """Raises InputError unless the attributes form one hierarchy below `ROOT`."""

    def __init__(self, attributes: Iterable[Attribute]) -> None:
        self._by_key: dict[str, Attribute] = {}
        for attribute in attributes:
            if self._by_key.setdefault(attribute.key, attribute) is not attribute:
                raise InputError(f"Two attributes have the key “{attribute.key}”.", field="attributes")
        self._check_attributes()
        self._check_shape()

    @classmethod
    def from_json(cls, stored: Iterable[Mapping[str, Any]]) -> "Hierarchy":
        return cls(
            Attribute(
                entry["key"],
                entry["name"],
                entry.get("description", ""),
                {part["key"]: part["weight"] for part in entry.get("parts", ())},
            )
            for entry in stored
        )

    def to_json(self) -> list[dict[str, Any]]:
        # Lists, because PostgreSQL does not keep the order of an object's keys.
        return [
            vars(attribute) | {"parts": [{"key": k, "weight": w} for k, w in attribute.parts.items()]}
            for attribute in self
        ]

    def __getitem__(self, key: str) -> Attribute:
        return self._by_key[key]

    def __contains__(self, key: object) -> bool:
        return key in self._by_key

    def __iter__(self) -> Iterator[Attribute]:
        """In reading order, each once."""
        return iter({attribute.key: attribute for attribute, _ in self.walk()}.values())

    def walk(
        self, key: str = ROOT, above: tuple[str, ...] = ()
    ) -> Iterator[tuple[Attribute, tuple[str, ...]]]:
        """Each place in the tree, with the keys above it."""
        yield self[key], above
        for part in self[key].parts:
            yield from self.walk(part, (*above, key))

    @cached_property
    def criteria(self) -> list[Attribute]:
        """What is rated or measured."""
        return [attribute for attribute in self if not attribute.parts]

    @cached_property
    def factors(self) -> list[Attribute]:
        """The level just above the criteria."""
        criteria = {criterion.key for criterion in self.criteria}
        return [attribute for attribute in self if criteria.intersection(attribute.parts)]

    def parents(self, key: str) -> list[Attribute]:
        return [attribute for attribute in self if key in attribute.parts]

    def with_attribute(self, attribute: Attribute, parents: Iterable[str]) -> "Hierarchy":
        """Add or change an attribute. Its weight under a new parent is the mean of its new siblings'."""
        chosen = set(parents)

        def adopt(parent: Attribute) -> Attribute:
            parts = dict(parent.parts)
            if parent.key in chosen:
                parts.setdefault(attribute.key, round(sum(parts.values()) / len(parts), 3) if parts else 1)
            else:
                parts.pop(attribute.key, None)
            return replace(parent, parts=parts)

        return Hierarchy(map(adopt, (self._by_key | {attribute.key: attribute}).values()))

    def without(self, key: str) -> "Hierarchy":
        """Remove an attribute, and whatever was part of it alone."""
        kept = {attribute.key for attribute, above in self.walk() if key not in (*above, attribute.key)}
        return Hierarchy(
            replace(attribute, parts={k: weight for k, weight in attribute.parts.items() if k in kept})
            for attribute in self
            if attribute.key in kept
        )

    def with_weights(self, weights: Mapping[tuple[str, str], float]) -> "Hierarchy":
        """`weights` is by parent and part."""
        return Hierarchy(
            replace(parent, parts={k: weights.get((parent.key, k), old) for k, old in parent.parts.items()})
            for parent in self
        )

    def _check_attributes(self) -> None:
        if len(self._by_key) > MOST_ATTRIBUTES:
            raise InputError(f"A model may have {MOST_ATTRIBUTES} attributes at most.", field="attributes")
        if ROOT not in self or not self[ROOT].parts:
            message = f"A model needs a top attribute with the key “{ROOT}” and at least one part."
            raise InputError(message, field="attributes")
        for attribute in self._by_key.values():
            if problem := self._problem_with_parts(attribute):
                raise InputError(f"“{attribute.name}” {problem}.", field="attributes")

    def _problem_with_parts(self, attribute: Attribute) -> str | None:
        for key, weight in attribute.parts.items():
            if key not in self:
                return f"has a part “{key}” that is not an attribute"
            if not (math.isfinite(weight) and 0 <= weight <= LARGEST_WEIGHT):
                return f"needs weights from 0 to {LARGEST_WEIGHT}"
        if attribute.parts and not any(attribute.parts.values()):
            return "needs a part with a weight above zero"
        return None

    def _check_shape(self) -> None:
        unreached = dict(self._by_key)
        for places, (attribute, above) in enumerate(self.walk()):
            unreached.pop(attribute.key, None)
            if attribute.key in above:
                raise InputError(f"“{attribute.name}” cannot be part of itself.", field="attributes")
            if len(above) > MOST_LEVELS or places > MOST_PLACES:
                message = f"A model may have {MOST_LEVELS} levels, and {MOST_PLACES:,} rows in its tree."
                raise InputError(message, field="attributes")
        for attribute in unreached.values():
            raise InputError(f"“{attribute.name}” does not lead up to the overall score.", field="attributes")
