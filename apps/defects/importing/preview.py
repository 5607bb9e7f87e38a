"""The controls and samples of the preview page."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import Any

from apps.core.tables import cell_text
from apps.defects.importing.forms import CHOSEN
from apps.defects.importing.reading.fields import FIELDS, Report, name_key
from apps.defects.importing.reading.meanings import PEOPLE, Catalogue, Meanings, Value
from apps.defects.importing.reading.options import MAPPED_VALUES, Options
from apps.defects.importing.reading.table import Table
from apps.defects.importing.reading.vocabulary import DEFECT, OTHER, RESOLUTIONS
from apps.defects.models import Defect

_VALUES_SHOWN = 60
_SAMPLE_ROWS = 8
_ALWAYS_SHOWN = (
    "title",
    "external_key",
    "issue_type",
    "status",
    "found_at",
    "severity",
    "component",
    "release",
    "target_release",
)
_WORDING = {
    "issue_type": {DEFECT: "A defect", OTHER: "No defect: skip the row"},
    "severity": {OTHER: "No defect: skip the row"},
    "status": dict(Defect.Status.choices)
    | {key: f"Closed: {text.lower()}" for key, text in Defect.Resolution.choices},
    "resolution": dict(Defect.Resolution.choices),
    "how_found": dict(Defect.HowFound.choices),
}


@dataclass(frozen=True)
class Control:
    """A row of the mapping, with its list to choose from."""

    name: str
    label: str
    remark: str
    choices: list[tuple[str, str]]
    chosen: str | None
    needs_attention: bool = False

    @property
    def selected(self) -> str:
        return "" if self.chosen is None else CHOSEN + self.chosen


def column_controls(table: Table, options: Options) -> dict[str, list[Control]]:
    """Those in use or commonly wanted, and the rest."""
    usual = table.usual_columns
    headings = [(CHOSEN + heading, heading) for heading in table.headings]
    groups: dict[str, list[Control]] = {"columns": [], "other_columns": []}
    for name, label in FIELDS.items():
        chosen = options.columns.get(name)
        chosen = chosen and table.heading_named(chosen)
        used = usual.get(name, []) if chosen is None else list(filter(None, [chosen]))
        automatic = (" and " if name in ("details", "comments") else ", else ").join(
            usual.get(name, ["None"])[:3]
        )
        choices = [("", f"{automatic} (automatic)"), (CHOSEN, "Leave out"), *headings]
        control = Control(f"column:{name}", label, _example(table, used), choices, chosen)
        groups["columns" if name in usual or chosen or name in _ALWAYS_SHOWN else "other_columns"].append(
            control
        )
    return groups


def value_groups(meanings: Meanings) -> list[dict[str, Any]]:
    groups = []
    for name in MAPPED_VALUES:
        values = sorted(meanings.seen[name].values(), key=lambda value: (value.chosen is None, -value.rows))
        if values:
            controls = [_value_control(name, value, meanings.catalogue) for value in values[:_VALUES_SHOWN]]
            unknown = sum(value.is_unknown for value in values)
            group = {"label": FIELDS[name], "controls": controls, "count": len(values), "unknown": unknown}
            groups.append(group | {"open": name == "issue_type" or (unknown and name not in PEOPLE)})
    return groups


def sample(reports: list[Report], zone: tzinfo) -> list[tuple[Report, str, str]]:
    """Each with its status and date found in words."""
    rows = []
    for report in reports[:_SAMPLE_ROWS]:
        state = report.resolution if report.resolution in RESOLUTIONS[1:] else report.status or "open"
        found = f"{report.found_at.astimezone(zone):%d %b %Y %H:%M}" if report.found_at else ""
        rows.append((report, _in_words("status", state), found))
    return rows


def _value_control(name: str, value: Value, catalogue: Catalogue) -> Control:
    meanings = catalogue.meanings(name)
    if value.chosen and value.chosen not in meanings:
        meanings.append(value.chosen)
    new = ", new" if value.guess and value.guess not in meanings and name != "status" else ""
    choices = [("", f"{_in_words(name, value.guess or '')} (automatic{new})")]
    choices += [(CHOSEN + meaning, _in_words(name, meaning)) for meaning in ("", *meanings)]
    return Control(
        f"value:{name}:{name_key(value.text)}",
        value.text,
        f"{value.rows:,}",
        choices,
        value.chosen,
        value.is_unknown,
    )


def _in_words(name: str, meaning: str) -> str:
    if not meaning:
        return "Says nothing"
    if name == "labels":
        part, _, meaning = meaning.partition(":")
        return (
            _in_words(part, meaning)
            if part == "issue_type"
            else f"{FIELDS[part]}: {_in_words(part, meaning)}"
        )
    return str(_WORDING.get(name, {}).get(meaning, meaning))


def _example(table: Table, wanted: list[str]) -> str:
    return next((cell_text(cell)[:100] for heading in wanted for cell in table.sample(heading)), "")
