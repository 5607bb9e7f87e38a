"""Charts as declarations. static/js/charts.js gives them the page's theme and hands them to Plotly."""

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

from apps.core import axes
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
    "points": {"mode": "markers", "cliponaxis": False},
    "line-points": {"mode": "lines+markers", "cliponaxis": False},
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

    @property
    def is_empty(self) -> bool:
        return not any(_known(series.y) for series in self.series)

    def figure(self) -> dict[str, Any]:
        traces = [trace for series in self.series for trace in series.traces()]
        x_axis = {"title": {"text": plain(self.x_title)}} | self._x_axis()
        y_axis = {"title": {"text": plain(self.y_title)}} | self._y_axis()
        layout = self.plotly | {
            "xaxis": x_axis | self.plotly.get("xaxis", {}),
            "yaxis": y_axis | self.plotly.get("yaxis", {}),
        }
        bars = [trace for trace in traces if trace.get("type") == "bar"]
        if "range" in x_axis and len({x for trace in bars for x in trace["x"]}) == 1:
            _size_lone_bars(bars, x_axis, side_by_side=layout.get("barmode", "group") == "group")
        return {"data": traces, "layout": layout}

    def _x_axis(self) -> axes.Axis:
        values = [x for series in self.series for x in _known(series.x)]
        chosen = self.plotly.get("xaxis", {})
        if not values or "range" in chosen:
            return {}
        if any(isinstance(x, str) for x in values):
            return {"type": "category"}  # or Plotly reads release "1.10" as a number
        bars = [x for series in self.series if series.style == "bars" for x in _known(series.x)]
        shapes = [shape for shape in self.plotly.get("shapes", ()) if shape.get("xref") != "paper"]
        marked = [shape[end] for shape in shapes for end in ("x0", "x1")]
        if isinstance(values[0], date):
            return axes.date_axis([*values, *map(date.fromisoformat, marked)], bars)
        from_zero = chosen.get("rangemode") == "tozero"
        return axes.number_axis([*values, *marked, *[0] * from_zero], bars)

    def _y_axis(self) -> axes.Axis:
        own = [series for series in self.series if "yaxis" not in series.plotly]
        values = [y for series in own for y in _known(series.y)]
        bounds = [y for series in own for edge in (series.low, series.high) for y in _known(edge)]
        if not values or any(isinstance(y, str | date) for y in values):
            return {}
        if self.log_y:
            return axes.log_axis(values, bounds)
        bars = [_known(series.y) for series in own if series.style == "bars"]
        # A fitted curve over bars that count does not make the axis any less a count.
        counts = [y for heights in bars for y in heights]
        is_count = axes.are_whole(counts if any(counts) else values)
        if self.plotly.get("barmode") == "stack":
            values += [sum(column) for column in zip(*bars, strict=False)]
        chosen = self.plotly.get("yaxis", {}).get("range", ())
        return axes.value_axis([*values, *bounds, *chosen], is_count=is_count)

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

    def html_tables(self) -> list[dict[str, Any]]:
        """With each `body` as escaped HTML. A template takes longer over its cells than over the rest of a page."""
        return [table | {"body": "".join(map(_html_row, table["rows"]))} for table in self.tables()]


def plain(text: str) -> str:
    """Plotly reads labels as a subset of HTML, and users' text must stay text."""
    return html.escape(text, quote=False)


def _known(values: Sequence[Value] | None) -> list[Any]:
    present = () if values is None else (value for value in values if value is not None)
    return [value for value in present if isinstance(value, str | date) or math.isfinite(value)]


def _size_lone_bars(bars: list[dict[str, Any]], x_axis: axes.Axis, *, side_by_side: bool) -> None:
    """Plotly takes a bar's width from the distance to the next one."""
    is_dated = x_axis.get("type") == "date"
    whole = 0.6 * (axes.DAY_MS if is_dated else min(1, (x_axis["range"][1] - x_axis["range"][0]) / 2))
    width = whole / len(bars) if side_by_side else whole
    for place, trace in enumerate(bars):
        trace |= {"width": width, "offset": place * width * side_by_side - whole / 2}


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


def _html_row(cells: list[str | date]) -> str:
    texts = (f"{cell.day} {cell:%b %Y}" if isinstance(cell, date) else html.escape(cell) for cell in cells)
    return "<tr>" + "".join(f'<td class="number">{text}</td>' for text in texts) + "</tr>"
