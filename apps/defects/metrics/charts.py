from collections.abc import Callable
from typing import Any

from apps.core.charts import Chart, Colour, Series
from apps.defects.metrics.age import Age
from apps.defects.metrics.density import Density, Productivity
from apps.defects.metrics.flow import Flow
from apps.defects.metrics.phases import PhaseReport

Link = Callable[..., str]  # from narrower filter values to the list of those defects
MOST_BARS = 25
_PERCENT: dict[str, Any] = {"yaxis": {"range": [0, 105], "ticksuffix": " %"}}


def flow_charts(flow: Flow, link: Link) -> list[Chart]:
    days, steps = [step.starts_on for step in flow.steps], flow.steps
    axis = "Day" if flow.period == "day" else f"{flow.period.capitalize()} beginning"
    found = [link(found_from=step.starts_on, found_to=step.ends_on) for step in steps]
    arrivals = Series("Found", days, [step.arrivals for step in steps], "bars", links=found)
    closures = Series("Closed", days, [step.closures for step in steps], "line-points", "second")
    backlog = Series(
        "Open", days, [step.backlog for step in steps], "line-points", plotly={"fill": "tozeroy"}
    )
    return [
        Chart(
            "Found and closed",
            axis,
            f"Defects per {flow.period}",
            [arrivals, closures],
            "A bar opens its defects.",
        ),
        Chart(
            "Backlog",
            axis,
            "Open defects",
            [backlog],
            f"Defects still open at the end of each {flow.period}.",
        ),
    ]


def age_chart(age: Age) -> Chart:
    labels = [band.label for band in age.bands]
    parts: list[tuple[str, Colour, list[int]]] = [
        ("Critical", "bad", [band.critical for band in age.bands]),
        ("Major", "accent", [band.major for band in age.bands]),
        ("Lesser or not set", "muted", [band.open - band.critical - band.major for band in age.bands]),
    ]
    series = [
        Series(name, labels, counts, "bars", colour, plotly={"marker": {"pattern": {"shape": shape}}})
        for (name, colour, counts), shape in zip(parts, ("x", "", "."), strict=True)
    ]
    return Chart(
        "Open defects by age", "Time since found", "Open defects", series, plotly={"barmode": "stack"}
    )


def efficiency_chart(report: PhaseReport) -> Chart | None:
    rows = [row for row in report.phases if row.cumulative_efficiency is not None]
    if not rows:
        return None
    names = [row.name for row in rows]
    series = [
        Series("In this phase", names, [_percent(row.efficiency) for row in rows], "bars"),
        Series(
            "Cumulative",
            names,
            [_percent(row.cumulative_efficiency) for row in rows],
            "line-points",
            "second",
        ),
    ]
    caption = "Bars: of the defects present, the share that the phase caught. Line: of all, the share caught by then."
    return Chart("Removal efficiency", "Phase", "Defects caught", series, caption, plotly=_PERCENT)


def rayleigh_chart(report: PhaseReport, link: Link) -> Chart:
    names = [row.name for row in report.phases]
    found = [row.found if row.reached else None for row in report.phases]
    series = [
        Series("Found", names, found, "bars", links=[link(phase_found=row.phase) for row in report.phases])
    ]
    if fit := report.rayleigh:
        before = len(fit.expected)
        after = names[before : before + 1] or ["After release"]
        series += [
            Series("Rayleigh curve", names[:before], fit.expected, "line-points", "second"),
            Series(
                "Projected latent",
                after,
                [fit.latent],
                "points",
                "third",
                [fit.latent_low],
                [fit.latent_high],
            ),
        ]
    return Chart("Defects by phase found", "Phase", "Defects", series, "A bar opens its defects.")


def density_chart(density: Density, link: Link) -> Chart | None:
    rows = [row for row in density.components if row.density is not None][:MOST_BARS]
    if not rows:
        return None
    names = [row.name for row in rows]
    series = [
        Series(
            "Density",
            names,
            [row.density for row in rows],
            "bars",
            links=[link(component=row.component) for row in rows],
        ),
        Series("All components", names, [density.overall] * len(rows), "dashed", "ink"),
    ]
    caption = f"The {MOST_BARS} densest at most. A bar opens its defects."
    return Chart(
        "Defect density by component", "Component", f"Defects per {density.size_unit}", series, caption
    )


def productivity_charts(report: Productivity) -> list[Chart]:
    names, unit = [row.name for row in report.releases], report.size_unit
    figures = [
        ("Productivity", f"{unit} per person-month", [row.productivity for row in report.releases]),
        ("Defect density", f"Defects per {unit} written", [row.density for row in report.releases]),
    ]
    return [
        Chart(f"{name} by release", "Release", axis, [Series(name, names, values, "bars")])
        for name, axis, values in figures
        if any(value is not None for value in values)
    ]


def _percent(share: float | None) -> float | None:
    return None if share is None else 100 * share
