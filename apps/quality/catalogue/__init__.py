"""The standard quality models. Each is a TOML file here, named by its slug; all parts weigh the same."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from apps.quality.hierarchy import ROOT, Attribute, Hierarchy


@dataclass(frozen=True)
class StandardModel:
    slug: str
    name: str
    description: str
    year: int
    hierarchy: Hierarchy

    def __str__(self) -> str:
        return self.name


@cache
def standard_models() -> dict[str, StandardModel]:
    models = map(_read, Path(__file__).parent.glob("*.toml"))
    return {model.slug: model for model in sorted(models, key=lambda model: model.year)}


def _read(path: Path) -> StandardModel:
    data = tomllib.loads(path.read_text(encoding="utf-8"))
    top = {ROOT: {"name": "Overall quality", "description": "", "parts": data["parts"]}}
    composites = (
        Attribute(key, entry["name"], entry["description"], dict.fromkeys(entry["parts"], 1))
        for key, entry in (top | data["attributes"]).items()
    )
    criteria = (Attribute(key, name, description) for key, (name, description) in data["criteria"].items())
    hierarchy = Hierarchy([*composites, *criteria])
    return StandardModel(path.stem, data["name"], data["description"], data["year"], hierarchy)
