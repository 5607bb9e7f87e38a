"""Musa's release chart: the failure intensity as a multiple of the objective, so far and ahead."""

from typing import Any

import numpy as np

from apps.core.charts import Chart, Series
from apps.planning.formulas.estimates import LEVEL
from apps.planning.standing import Standing

_POINTS = 25
_AHEAD = 0.4  # of the testing so far


def trend_of(standing: Standing, gate: float | None) -> dict[str, Any] | None:
    """As JSON, so that a sign-off can keep it. Thin data would draw a line that means nothing."""
    outlook = standing.evidence.outlook
    if outlook is None or standing.is_thin:
        return None
    past = np.linspace(outlook.start, outlook.end, _POINTS)
    ahead = np.linspace(outlook.end, outlook.end + _AHEAD * (outlook.end - outlook.start), _POINTS)

    ratios = outlook.intensities(np.concatenate([past, ahead])) / standing.target
    low, median, high = np.quantile(ratios, [(1 - LEVEL) / 2, 0.5, (1 + LEVEL) / 2], axis=0).tolist()
    return {
        "unit": standing.objective.unit,
        "scope": standing.objective.get_severity_display(),
        "gate": gate,
        "past": {"x": (past / standing.data_units).tolist(), "y": median[:_POINTS]},
        "ahead": {
            "x": (ahead / standing.data_units).tolist(),
            "y": median[_POINTS:],
            "low": low[_POINTS:],
            "high": high[_POINTS:],
        },
    }


def trend_chart(trend: dict[str, Any]) -> Chart:
    span = [trend["past"]["x"][0], trend["ahead"]["x"][-1]]
    series = [
        Series("So far", **trend["past"], colour="ink"),
        Series("With more testing", **trend["ahead"]),
        Series("Objective", span, [1, 1], "dashed", "second"),
    ]
    if trend["gate"] not in (None, 0, 1):
        series.append(Series("Gate", span, [trend["gate"]] * 2, "dashed", "good"))
    return Chart(
        "Failure intensity against the objective",
        f"Testing ({trend['unit']})",
        "Times the objective",
        series,
        f"{trend['scope']}. Lower is better; the band is the 90 % range.",
        log_y=True,
        plotly={"yaxis": {"dtick": "D2"}},  # 1, 2 and 5 in each decade
    )
