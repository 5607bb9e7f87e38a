"""Intensity, reliability, MTTF and availability, for one program and for a system."""

from typing import Any

from apps.calculators.declaring import Number, Output, Positive, Results, Share, Table, Text, calculator
from apps.core.errors import InputError
from apps.core.formatting import percent, significant
from apps.core.units import with_unit
from apps.planning.formulas import objectives
from apps.planning.formulas.calculators.effort import GROUP
from apps.planning.formulas.calculators.musa import OBJECTIVE, RATE
from apps.planning.formulas.systems import check_shares

_DURATION = Positive(
    "duration", "Mission time", "How long it must run without failing.", unit="hours", optional=True
)
_INTENSITY = Output("intensity", "Failure intensity", unit=RATE)
_MTTF = Output("mttf", "Mean time to failure", unit="hours")
_RELIABILITY = Output("reliability", "Reliability over the mission time", kind="share")


def _intensity(given: dict[str, Any]) -> float:
    stated = [
        name for name in ("intensity", "mttf", "reliability", "availability") if given[name] is not None
    ]
    if len(stated) != 1:
        message = "Give exactly one of the intensity, the mean time to failure, the reliability and the availability."
        raise InputError(message, field=stated[-1] if stated else "intensity")
    name, value = stated[0], float(given[stated[0]])
    partner = {"reliability": "duration", "availability": "downtime"}.get(name)
    if partner and given[partner] is None:
        raise InputError(f"This is needed with the {name}.", field=partner)
    if name == "reliability":
        return objectives.intensity_for_reliability(value, given["duration"])
    if name == "availability":
        return objectives.intensity_for_availability(value, given["downtime"])
    return 1 / value if name == "mttf" else value


def _conversion(results: Results) -> str:
    shares = [
        f"{name} {percent(results[name])}"
        for name in ("availability", "reliability")
        if results[name] is not None
    ]
    mttf = with_unit(significant(results["mttf"]), "hours")
    rate = f"{significant(results['intensity'])} {RATE} is one in {mttf}"
    return f"{rate}: {' and '.join(shares)}." if shares else f"{rate}."


@calculator(
    "availability",
    "Availability, reliability and MTTF",
    group=GROUP,
    summary="Converts between the four ways to state how often software fails. Give any one of them.",
    inputs=[
        Positive("intensity", "Failure intensity", unit=RATE, optional=True),
        Positive("mttf", "Mean time to failure", unit="hours", optional=True),
        Share("reliability", "Reliability", "It needs the mission time.", optional=True, above=0, below=1),
        Share("availability", "Availability", "It needs the downtime.", optional=True, above=0, below=1),
        _DURATION,
        Positive(
            "downtime", "Downtime for each failure", "The mean time to repair.", unit="hours", optional=True
        ),
    ],
    formula=["MTTF = 1 / λ", "R = exp(−λ t)", "A = 1 / (1 + λ tₘ) = MTTF / MTBF", "MTBF = MTTF + MTTR"],
    outputs=[
        _INTENSITY,
        _MTTF,
        Output("mtbf", "Mean time between failures", unit="hours"),
        Output("availability", "Availability", kind="share"),
        _RELIABILITY,
    ],
    reading="These hold while the intensity is constant, as it is for a release in which nothing is being fixed.",
    example={"availability": 0.999, "downtime": 0.25, "duration": 24},
    answer=_conversion,
)
def availability(**given: Any) -> Results:
    intensity, downtime, duration = _intensity(given), given["downtime"], given["duration"]
    return {
        "intensity": intensity,
        "mttf": 1 / intensity,
        "mtbf": downtime and 1 / intensity + downtime,
        "availability": downtime and objectives.availability(intensity, downtime),
        "reliability": duration and objectives.reliability(intensity, duration),
    }


@calculator(
    "system-reliability",
    "A system from its parts",
    group=GROUP,
    summary="The intensity of components in series, or of operation groups that share the use.",
    inputs=[
        Table(
            "parts",
            "Parts",
            "Leave the shares empty for components in series. Operation groups each need one.",
            unique="name",
            columns=[
                Text("name", "Name"),
                Number("intensity", "Failures per hour"),
                Share("share", "Share of use", optional=True),
            ],
        ),
        _DURATION,
        OBJECTIVE,
    ],
    formula=["In series: λ = Σ λᵢ, so R = Π Rᵢ", "Operation groups: λ = Σ pᵢ λᵢ"],
    outputs=[
        _INTENSITY,
        _MTTF,
        _RELIABILITY,
        Output("ratio", "Intensity over the objective"),
        Output("verdict", "Objective", kind="text", options={"met": "Met", "not-met": "Not met"}),
        Output(
            "parts",
            "Where the failures come from",
            kind="table",
            columns=[
                Output("name", "Part", kind="text"),
                _INTENSITY,
                Output("share", "Share of the failures", kind="share"),
            ],
        ),
    ],
    reading="The parts are taken to fail independently, and any one failure to be a failure of the system.",
    example={
        "parts": [{"name": "Application", "intensity": 0.004}, {"name": "Database", "intensity": 0.001}],
        "duration": 24,
        "objective": 0.01,
    },
)
def system(parts: list[dict[str, Any]], duration: float | None, objective: float | None) -> Results:
    shares = [part["share"] for part in parts if part["share"] is not None]
    if shares and len(shares) < len(parts):
        raise InputError("Give every part a share of the use, or none.", field="parts")
    if shares:
        check_shares(shares, "parts")
    added = {part["name"]: part["intensity"] * (part["share"] if shares else 1) for part in parts}
    total = sum(added.values())
    return {
        "intensity": total,
        "mttf": 1 / total if total else None,
        "reliability": duration and objectives.reliability(total, duration),
        "ratio": objective and total / objective,
        "verdict": objective and ("met" if total <= objective * (1 + 1e-12) else "not-met"),
        "parts": [
            {"name": name, "intensity": rate, "share": rate / total if total else None}
            for name, rate in added.items()
        ],
    }
