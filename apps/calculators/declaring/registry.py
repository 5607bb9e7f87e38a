"""Finds the calculators that are declared under `apps/APP/formulas/`."""

import pkgutil
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any, TypeVar

import apps
from apps.calculators.declaring.calculator import Calculator, Output, Results
from apps.calculators.declaring.inputs import Input
from apps.core.charts import Chart
from apps.core.errors import InputError

F = TypeVar("F", bound=Callable[..., Results])

_DECLARED: dict[str, Calculator] = {}


def calculator(
    slug: str,
    title: str,
    *,
    group: str,
    summary: str,
    inputs: Sequence[Input],
    formula: Sequence[str],
    outputs: Sequence[Output],
    reading: str,
    example: Mapping[str, Any],
    answer: Callable[[Results], str] | None = None,
    charts: Callable[[dict[str, Any], Results], Sequence[Chart]] | None = None,
) -> Callable[[F], F]:
    """Declare the function as a `Calculator`'s `compute`."""

    def declare(compute: F) -> F:
        if slug in _DECLARED:
            raise LookupError(f"Two calculators are named {slug}")
        _DECLARED[slug] = Calculator(
            slug=slug,
            title=title,
            group=group,
            summary=summary,
            inputs=inputs,
            formula=formula,
            outputs=outputs,
            reading=reading,
            example=example,
            compute=compute,
            answer=answer,
            charts=charts,
        )
        return compute

    return declare


@cache
def calculators() -> Mapping[str, Calculator]:
    """By slug, in the order of their groups and then of their slugs, with numbers in numeric order."""
    for app in pkgutil.iter_modules(apps.__path__, "apps."):
        if app.ispkg and find_spec(name := f"{app.name}.formulas"):
            for module in pkgutil.walk_packages(import_module(name).__path__, f"{name}."):
                import_module(module.name)
    ordered = sorted(_DECLARED.values(), key=lambda entry: (entry.group, re.sub(r"\d+", _padded, entry.slug)))
    return {entry.slug: entry for entry in ordered}


def find(slug: str) -> Calculator:
    if slug not in calculators():
        raise InputError(f"There is no calculator named {slug[:50]!a}.")
    return calculators()[slug]


def _padded(digits: re.Match[str]) -> str:
    return digits[0].zfill(5)
