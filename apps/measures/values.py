"""A measure's present value for a release: what was recorded, what the logs give, or both."""

from dataclasses import dataclass, field
from typing import Any, Literal
from urllib.parse import urlencode

from django.urls import reverse

from apps.calculators.declaring import MISFIT, Calculator, Results, find
from apps.core.errors import InputError
from apps.measures.filling import FILLERS, Evidence, Filled, Origin
from apps.measures.filling.filled import fills
from apps.measures.models import Measurement, Severities
from apps.projects.models import Component, Release

Source = Literal["logs", "entered", "both"]
SOURCE_LABELS = {"logs": "From the logs", "entered": "Entered", "both": "Entered, with inputs from the logs"}
# The issues of the standard's example that SRel has measures for.
READINESS_ISSUES = {
    "Test coverage": ("ieee-24", "value"),
    "Maturity": ("ieee-10", "value"),
    "Documentation": ("ieee-32", "documentation"),
    "Source listings": ("ieee-32", "source"),
}


@dataclass(frozen=True)
class Value:
    """Without `results`, `lacking` says why. A `stale` value is shown, but is no evidence for a target."""

    release: Release
    measure: str
    severities: str
    inputs: dict[str, Any] = field(default_factory=dict)
    origins: dict[str, Origin] = field(default_factory=dict)
    results: Results | None = None
    lacking: list[Origin] = field(default_factory=list)
    stale: str | None = None
    units: dict[str, str] = field(default_factory=dict)
    measurement: Measurement | None = None
    component: Component | None = None

    @property
    def misfit(self) -> str | None:
        reason = (self.results or {}).get(MISFIT.name)
        return f"The model does not fit. {reason}" if reason else None

    @property
    def calculator(self) -> Calculator:
        return find(self.measure)

    @property
    def source(self) -> Source | None:
        if self.results is None:
            return None
        return "logs" if self.measurement is None else "both" if self.origins else "entered"

    @property
    def source_label(self) -> str:
        return SOURCE_LABELS.get(self.source or "", "")

    def with_units(self, text: str) -> str:
        for general in sorted(self.units, key=len, reverse=True):
            if general in text:
                return text.replace(general, self.units[general])
        return text

    def url(self, route: str = "measures:value") -> str:
        path = reverse(route, args=[self.release.project.slug, self.release.pk, self.measure])
        query: dict[str, object] = (
            {} if self.severities == Severities.ALL else {"severities": self.severities}
        )
        query |= {"component": self.component.pk} if self.component else {}
        return f"{path}?{urlencode(query)}" if query else path

    @property
    def record_url(self) -> str:
        return self.url("measures:record")


def known(evidence: Evidence, measure: str, severities: str = Severities.ALL) -> Filled:
    """What the logs give for the measure's inputs."""
    filled = Filled()
    if measure in FILLERS:
        FILLERS[measure](filled, evidence, Severities(severities))
    else:
        filled.lack("Nothing has been recorded.")
    return filled


def present_value(evidence: Evidence, measure: str, severities: str = Severities.ALL) -> Value:
    recorded = evidence.measurements.get((measure, severities))
    about: dict[str, Any] = {
        "release": evidence.release,
        "measure": measure,
        "severities": severities,
        "measurement": recorded,
        "component": evidence.component,
    }
    if recorded and not recorded.follows_logs:
        stored = recorded.stored
        origins = {name: Origin(**origin) for name, origin in stored["origins"].items()}
        return Value(
            **about,
            inputs=stored["inputs"],
            origins=origins,
            results=stored["results"],
            units=stored["units"],
        )
    filled = known(evidence, measure, severities)
    followed = set(recorded.stored["origins"] if recorded else filled.inputs)
    typed = (
        {name: x for name, x in recorded.stored["inputs"].items() if name not in followed} if recorded else {}
    )
    inputs = typed | {name: x for name, x in filled.inputs.items() if name in followed}
    origins = {name: origin for name, origin in filled.origins.items() if name in followed}
    about |= {"inputs": inputs, "origins": origins, "units": filled.units}
    if filled.lacking and (not recorded or followed - origins.keys()):
        return Value(**about, lacking=filled.lacking)
    try:
        return Value(**about, results=results_of(measure, inputs, filled), stale=filled.stale)
    except InputError as error:
        label = f"{find(measure).input(error.field).label}: " if error.field else ""
        return Value(**about, lacking=[Origin(label + error.message)])


def results_of(measure: str, inputs: dict[str, Any], filled: Filled) -> Results:
    """What an analysis says of its figures belongs to the value only while they are used unchanged."""
    unchanged = all(inputs.get(name) == value for name, value in filled.inputs.items())
    return find(measure).run(inputs) | (filled.bounds | filled.remarks if unchanged else {})


@fills(34)
def _release_readiness(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    values = {
        measure: present_value(evidence, measure)
        for measure in {slug for slug, _ in READINESS_ISSUES.values()}
    }
    effectiveness = []
    for issue, (measure, output) in READINESS_ISSUES.items():
        if (score := (values[measure].results or {}).get(output)) is None:
            filled.lack(f"{issue} has no value yet.", values[measure].url())
        else:
            effectiveness.append(max(0.0, score))
    if not filled.lacking:
        origin = Origin("This release's measures 24, 10 and 32.", evidence.log_url("measures:overview"))
        filled.add(origin, effectiveness=effectiveness, issues=", ".join(READINESS_ISSUES))
