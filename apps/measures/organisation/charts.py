from collections.abc import Sequence
from itertools import cycle

from apps.core.charts import Chart, Colour, Series
from apps.measures.organisation.baselines import Baseline, Figure
from apps.measures.organisation.releases import ESCAPE_DAYS, ReleaseFigures

COLOURS: tuple[Colour, ...] = ("accent", "second", "third", "fourth", "ink")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "star")


def control_chart(baseline: Baseline) -> Chart | None:
    if baseline.chart is None:
        return None
    is_share, points = baseline.figure is Figure.REMOVAL_EFFICIENCY, baseline.chart.points
    scale = 100 if is_share else 1
    has_one_project = len({row.project for row in baseline.releases}) == 1
    names = [
        row.release.name if has_one_project else f"{row.project.slug} {row.release}"
        for row in baseline.releases
    ]
    flagged = {place for signal in baseline.signals for place in range(signal.first, signal.last + 1)}
    places, steps = range(len(points)), {"line": {"dash": "dash", "shape": "hvh", "width": 1}}
    marker = {"size": 9, "symbol": ["x" if place in flagged else "circle" for place in places]}
    series = [
        Series(
            baseline.figure.label,
            names,
            [scale * point.value for point in points],
            "line-points",
            ["bad" if place in flagged else "accent" for place in places],
            links=[row.release.get_absolute_url() for row in baseline.releases],
            plotly={"marker": marker, "line": {"color": "#8894a0", "width": 1.5}},
        ),
        Series("Centre", names, [scale * baseline.chart.centre] * len(points), "line", "ink"),
        Series("Upper limit", names, [scale * p.high for p in points], "dashed", "second", plotly=steps),
        Series("Lower limit", names, [scale * p.low for p in points], "dashed", "second", plotly=steps),
    ]
    axis = "Found before shipping (%)" if is_share else baseline.unit[0].upper() + baseline.unit[1:]
    caption = f"{baseline.method}. A cross marks a release that is part of a signal."
    return Chart(baseline.figure.label, "Release, in the order shipped", axis, series, caption)


def comparison_charts(releases: Sequence[ReleaseFigures]) -> list[Chart]:
    settled = [row for row in releases if row.is_settled]
    projects = list(dict.fromkeys(row.project for row in settled))
    looks = dict(zip(projects, zip(cycle(COLOURS), cycle(SYMBOLS)), strict=False))

    def chart(title: str, axis: str, name: str, rows: Sequence[ReleaseFigures], scale: int = 1) -> Chart:
        series = [
            Series(
                project.name,
                [row.released_on for row in own],
                [scale * getattr(row, name) for row in own],
                "points",
                colour,
                links=[row.release.get_absolute_url() for row in own],
                plotly={"marker": {"symbol": symbol, "size": 8}},
            )
            for project, (colour, symbol) in looks.items()
            if (own := [row for row in rows if row.project == project and getattr(row, name) is not None])
        ]
        return Chart(title, "Shipped", axis, series, plotly={"showlegend": True})

    units = {project.size_unit.casefold(): project.size_unit for project in projects}
    charts = [
        chart(
            "Defect density",
            f"Defects per {unit}",
            "density",
            [row for row in settled if row.project.size_unit.casefold() == key],
        )
        for key, unit in units.items()
    ]
    charts += [
        chart("Removal efficiency", "Found before shipping (%)", "removal_efficiency", settled, 100),
        chart("Escapes", f"Defects in the first {ESCAPE_DAYS} days", "escapes", settled),
        chart("Time to fix", "Median days", "days_to_fix", settled),
    ]
    return [drawn for drawn in charts if drawn.series]
