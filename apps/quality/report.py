"""Turns a result into what its page and its exports show."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from apps.core.charts import Chart, Colour, Series, plain
from apps.core.tables.writing import Export
from apps.quality.hierarchy import ROOT, Hierarchy
from apps.quality.scoring import BEST

DISAGREEMENT_POINTS = 3
MIN_COVERAGE = 0.5  # a score that rests on less of an attribute cannot meet its target
VERDICTS = {
    "missed": ("bad", "Below target"),
    "partly-missed": ("bad", "Some targets missed"),
    "incomplete": ("unknown", "Not fully scored"),
    "met": ("good", "Target met"),
    "no-target": ("neutral", "No target"),
}
_MOST_GAINS = 8
Entry = dict[str, Any]


@dataclass(frozen=True)
class Branch:
    """A place in the tree: an attribute with its weight there, and whatever the result says about it."""

    attribute: Entry
    weight: float | None = None
    share: float | None = None
    parts: list["Branch"] = field(default_factory=list)


def tree(attributes: list[Entry]) -> Branch:
    by_key = {entry["key"]: entry for entry in attributes}

    def grow(key: str, weight: float | None, share: float | None) -> Branch:
        parts = by_key[key]["parts"]
        total = sum(part["weight"] for part in parts)
        return Branch(
            by_key[key], weight, share, [grow(p["key"], p["weight"], p["weight"] / total) for p in parts]
        )

    return grow(ROOT, None, None)


class Report:
    def __init__(self, result: dict[str, Any]) -> None:
        self.result = result
        self.hierarchy = Hierarchy.from_json(result["attributes"])
        self.entries = {entry["key"]: self._compared(entry) for entry in result["attributes"]}
        self.overall = self.entries[ROOT]
        self.criteria = [self.entries[criterion.key] for criterion in self.hierarchy.criteria]

    def _compared(self, entry: Entry) -> Entry:
        score, target = entry["score"], entry["target"]
        earlier = [release["scores"].get(entry["key"]) for release in self.result["earlier"]]
        before = earlier[0] if earlier else None
        met = None if score is None or target is None else round(score, 9) >= target
        return entry | {
            "earlier": earlier,
            "change": None if score is None or before is None else round(score - before, 9),
            "met": None if met and round(entry["coverage"], 9) < MIN_COVERAGE else met,
        }

    @property
    def tree(self) -> Branch:
        return tree(list(self.entries.values()))

    @cached_property
    def missed(self) -> list[Entry]:
        return [entry for entry in self.entries.values() if entry["met"] is False]

    @cached_property
    def unjudged(self) -> list[Entry]:
        """Targets that too little is scored to judge, and whole parts of the model that have no score."""
        weighted = {key for parent in self.hierarchy for key, weight in parent.parts.items() if weight}
        major = {key for key in weighted if self.hierarchy[key].parts or key in self.hierarchy[ROOT].parts}
        return [
            entry
            for key, entry in self.entries.items()
            if (entry["target"] is not None and entry["met"] is None)
            or (key in major and entry["score"] is None)
        ]

    @property
    def verdict(self) -> str:
        """A good mean must not hide a part that misses its target, or that nobody has looked at."""
        if self.missed:
            return "missed" if self.overall["met"] is False else "partly-missed"
        if all(entry["target"] is None for entry in self.entries.values()):
            return "no-target"
        return "incomplete" if self.unjudged else "met"

    @property
    def tone(self) -> str:
        return VERDICTS[self.verdict][0]

    @property
    def label(self) -> str:
        return VERDICTS[self.verdict][1]

    @cached_property
    def unscored(self) -> list[Entry]:
        return [entry for entry in self.criteria if entry["score"] is None]

    @cached_property
    def raters_range(self) -> tuple[float, float] | None:
        scores = [rater["score"] for rater in self.result["raters"] if rater["score"] is not None]
        return (min(scores), max(scores)) if len(scores) > 1 else None

    @cached_property
    def gains(self) -> list[Entry]:
        with_room = [entry for entry in self.criteria if entry["possible_gain"]]
        return sorted(with_room, key=lambda entry: -entry["possible_gain"])[:_MOST_GAINS]

    @cached_property
    def disagreements(self) -> list[Entry]:
        split = [entry for entry in self.criteria if round(entry["spread"] or 0, 9) >= DISAGREEMENT_POINTS]
        return sorted(split, key=lambda entry: -entry["spread"])

    @cached_property
    def compared(self) -> list[Entry]:
        """Whatever has parts or a target."""
        return [entry for entry in self.entries.values() if entry["parts"] or entry["target"] is not None]

    @cached_property
    def radar(self) -> Chart:
        factors = [self.entries[factor.key] for factor in self.hierarchy.factors if factor.key != ROOT]
        axes = factors if len(factors) >= 3 else self.criteria
        names = _distinct(
            [entry["name"] + (" (no score)" if entry["score"] is None else "") for entry in axes]
        )
        rings = [_ring(self.result["release"], names, [entry["score"] for entry in axes], "accent", "solid")]
        if self.result["earlier"]:
            before = [entry["earlier"][0] for entry in axes]
            rings.append(_ring(self.result["earlier"][0]["release"], names, before, "muted", "dot"))
        if any(entry["target"] is not None for entry in axes):
            rings.append(_ring("Target", names, [entry["target"] for entry in axes], "second", "dash"))
        polar = {
            "radialaxis": {"range": [0, BEST], "dtick": 2, "angle": 90, "tickangle": 90, "showline": False},
            "angularaxis": {"type": "category", "direction": "clockwise"},
        }
        layout = {"polar": polar, "height": 420, "margin": {"t": 70, "b": 40, "l": 85, "r": 85}}
        layout |= {"xaxis": {"visible": False}, "yaxis": {"visible": False}, "dragmode": False}
        layout["legend"] = {"orientation": "h", "y": 1.12, "yanchor": "bottom", "x": 0}
        caption = f"Scores from 0 at the centre to {BEST} at the rim."
        return Chart("Quality profile", "Attribute", "Score", rings, caption, plotly=layout)

    def sheets(self) -> list[Export]:
        earlier = [f"Score in {release['release']}" for release in self.result["earlier"]]
        columns = ("name", "score", "coverage", "target", "spread", "possible_gain")
        scores = (
            [
                ", ".join(parent.name for parent in self.hierarchy.parents(key)),
                *(entry[column] for column in columns),
                *(entry["measure"] and entry["measure"][column] for column in ("name", "value")),
                *entry["earlier"],
            ]
            for key, entry in self.entries.items()
        )
        headers = ["Part of", "Attribute", "Score", "Coverage", "Target", "Raters' spread", "Possible gain"]
        ratings = (
            [entry["name"], rating["rater"], rating["score"], rating["note"]]
            for entry in self.criteria
            for rating in entry["ratings"]
        )
        weights = (
            [parent.name, self.hierarchy[key].name, weight]
            for parent in self.hierarchy
            for key, weight in parent.parts.items()
        )
        return [
            Export("Scores", [*headers, "Measure", "Measure's value", *earlier], scores),
            Export("Ratings", ["Criterion", "Rater", "Score", "Note"], ratings),
            Export("Weights", ["Attribute", "Part", "Weight"], weights),
        ]


def _ring(name: str, axes: list[str], scores: list[float | None], colour: Colour, dash: str) -> Series:
    # Short lines, since the margin cuts off whatever is wider.
    labels = [plain(axis).replace(" ", "<br>", 1).replace(" (no score)", "<br>(no score)") for axis in axes]
    trace = {"type": "scatterpolar", "r": [*scores, scores[0]], "theta": [*labels, labels[0]]}
    style = {"line": {"dash": dash}, "hovertemplate": "%{theta}: %{r:.1f}"}
    return Series(name, axes, scores, "line-points", colour, plotly=trace | style)


def _distinct(names: list[str]) -> list[str]:
    """Plotly would draw two attributes of one name on one axis."""
    return [
        f"{name} ({names[:position].count(name) + 1})" if name in names[:position] else name
        for position, name in enumerate(names)
    ]
