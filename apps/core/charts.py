"""Charts as declarations. static/js/charts.js gives them the page's theme and hands them to Plotly."""

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

from apps.core.formatting import significant

Value = float | str | date | None
Colour = Literal["accent", "ink", "muted", "good", "warning", "bad", "second", "third", "fourth"]
MOST_TABLE_ROWS = 500


@dataclass(frozen=True)
class Series:
    name: str
    x: Sequence[Value]
    y: Sequence[Value]
    style: Literal["line", "dashed", "steps", "points", "line-points", "bars"] = "line"
    colour: Colour | Sequence[Colour] = "accent"
    low: Sequence[Value] | None = None  # with `high`: a band behind a line, whiskers on points and bars
    high: Sequence[Value] | None = None
    links: Sequence[str] | None = None  # where a click on each point or bar leads
    plotly: dict[str, Any] = field(default_factory=dict)  # further trace options; escape users' text

    def traces(self) -> list[dict[str, Any]]:
        trace: dict[str, Any] = {"name": plain(self.name), "x": _plot(self.x), "y": _plot(self.y)}
        trace |= _STYLES[self.style] | {"meta": {"colour": self.colour, "links": self.links}} | self.plotly
        if self.low is None or self.high is None:
            return [trace]
        low, high = _plot(self.low), _plot(self.high)
        if self.style in ("points", "bars"):
            trace["error_y"] = {"array": _minus(high, trace["y"]), "arrayminus": _minus(trace["y"], low)}
            return [trace]
        edge = {"x": trace["x"], "mode": "lines", "showlegend": False, "hoverinfo": "skip"}
        edge["meta"] = {"colour": self.colour, "band": True}
        return [edge | {"y": low}, edge | {"y": high, "fill": "tonexty"}, trace]


_STYLES: dict[str, dict[str, Any]] = {
    "line": {"mode": "lines"},
    "dashed": {"mode": "lines", "line": {"dash": "dash"}},
    "steps": {"mode": "lines", "line": {"shape": "hv"}},
    "points": {"mode": "markers"},
    "line-points": {"mode": "lines+markers"},
    "bars": {"type": "bar"},
}


@dataclass(frozen=True)
class Chart:
    """Show with `{% chart ... %}`, which adds the data as a table."""

    title: str
    x_title: str
    y_title: str
    series: Sequence[Series]
    caption: str = ""
    log_y: bool = False
    plotly: dict[str, Any] = field(default_factory=dict)  # further layout options; escape users' text

    def figure(self) -> dict[str, Any]:
        x_axis: dict[str, Any] = {"title": {"text": plain(self.x_title)}}
        if any(isinstance(x, str) for series in self.series for x in series.x[:1]):
            x_axis["type"] = "category"  # or Plotly reads release "1.10" as a number
        y_axis = {"title": {"text": plain(self.y_title)}}
        y_scale = {"type": "log", "minorloglabels": "complete"} if self.log_y else {"rangemode": "tozero"}
        layout = self.plotly | {
            "xaxis": x_axis | self.plotly.get("xaxis", {}),
            "yaxis": y_axis | y_scale | self.plotly.get("yaxis", {}),
        }
        return {"data": [trace for series in self.series for trace in series.traces()], "layout": layout}

    def tables(self) -> list[dict[str, Any]]:
        """Series over the same x values share a table."""
        groups: dict[tuple[Value, ...], dict[str, Sequence[Value]]] = {}
        for series in self.series:
            columns = groups.setdefault(tuple(series.x), {})
            columns[series.name] = series.y
            if series.low is not None and series.high is not None:
                columns |= {f"{series.name}, low": series.low, f"{series.name}, high": series.high}
        return [
            {
                "headers": [self.x_title, *columns],
                "rows": [
                    [_cell(x[row], 6), *(_cell(column[row], 3) for column in columns.values())]
                    for row in range(0, len(x), math.ceil(len(x) / MOST_TABLE_ROWS) or 1)
                ],
                "thinned": len(x) > MOST_TABLE_ROWS,
            }
            for x, columns in groups.items()
        ]


def plain(text: str) -> str:
    """Plotly reads labels as a subset of HTML, and users' text must stay text."""
    return html.escape(text, quote=False)


def _plot(values: Sequence[Value]) -> list[Any]:
    return [_point(value) for value in values]


def _point(value: Value) -> float | str | None:
    if isinstance(value, str):
        return plain(value)
    if isinstance(value, date):
        return value.isoformat()
    return float(value) if value is not None and math.isfinite(value) else None


def _minus(left: list[Any], right: list[Any]) -> list[float | None]:
    return [None if a is None or b is None else a - b for a, b in zip(left, right, strict=True)]


def _cell(value: Value, digits: int) -> str | date:
    if isinstance(value, str | date):
        return value
    return f"{value:,}" if isinstance(value, int) else significant(value, digits)
