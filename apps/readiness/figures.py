"""Each gate as a figure against its limit."""

from dataclasses import dataclass

from apps.core.formatting import MISSING, chance, percent, significant
from apps.readiness.gates import GATES, Status
from apps.readiness.gates.reliability import CHANCE_GATE, RATIO_GATE
from apps.readiness.results import GateResult

BADGES: dict[str, tuple[str, str]] = {
    Status.FAIL: ("bad", "Fails"),
    Status.UNKNOWN: ("unknown", "No evidence"),
    Status.PASS: ("good", "Passes"),
    Status.NOT_APPLICABLE: ("neutral", "Does not apply"),
}
_MAX_FULL_SCALE = 10  # a share or a score is drawn on all of its scale


@dataclass(frozen=True)
class Meter:
    """Per cent of its length."""

    value: float
    limit: float


@dataclass(frozen=True)
class GateFigure:
    gate: GateResult
    text: str  # empty where the gate has no number
    meter: Meter | None

    @property
    def badge(self) -> tuple[str, str]:
        return BADGES[self.gate["status"]]


def gate_figures(gates: list[GateResult]) -> list[GateFigure]:
    """Those that apply, the worst first."""
    applying = (gate for gate in gates if gate["status"] != Status.NOT_APPLICABLE)
    return list(map(_figure, sorted(applying, key=lambda gate: list(BADGES).index(gate["status"]))))


def _figure(gate: GateResult) -> GateFigure:
    value, threshold = gate["value"], gate["threshold"]
    if gate["status"] == Status.UNKNOWN:  # a figure from doubtful evidence would read as a pass
        return GateFigure(gate, MISSING, None)
    limit = GATES[gate["key"]].limit if gate["key"] in GATES else None
    if limit is None or value is None or threshold is None:
        return GateFigure(gate, gate.get("figure", ""), None)
    if gate["key"] == CHANCE_GATE:
        text = chance(value)
    elif limit.kind is int:
        text = f"{value:,.0f}"
    else:
        text = percent(value) if limit.is_share else significant(value)
    scale = limit.largest if limit.largest <= _MAX_FULL_SCALE else 1.25 * max(value, threshold) or 1
    meter = Meter(round(100 * value / scale, 1), round(100 * threshold / scale, 1))
    return GateFigure(gate, text + "×" * (gate["key"] == RATIO_GATE), meter)
