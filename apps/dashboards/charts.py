"""Bars that the server draws, so that a dashboard needs no Plotly. Lengths are per cent."""

from dataclasses import dataclass

from apps.dashboards.activity import Activity, ComponentRisk, Week


@dataclass(frozen=True)
class ActivityBars:
    top: int  # the count at which a bar has its full height
    weeks: list[tuple[Week, float, float]]  # with the heights for arrivals and closures
    arrivals: int
    closures: int
    components: list[
        tuple[ComponentRisk, float, float, float]
    ]  # with the widths for critical, major and others


def activity_bars(activity: Activity | None) -> ActivityBars | None:
    if activity is None:
        return None
    weeks, components = activity["weeks"], activity["components"]
    top = max(1, *(max(week["arrivals"], week["closures"]) for week in weeks))
    widest = max((risk["open"] for risk in components), default=1)

    def widths(risk: ComponentRisk) -> tuple[ComponentRisk, float, float, float]:
        critical, major = risk["critical"], risk["major"]
        others = risk["open"] - critical - major
        return risk, _share(critical, widest), _share(major, widest), _share(others, widest)

    return ActivityBars(
        top=top,
        weeks=[(week, _share(week["arrivals"], top), _share(week["closures"], top)) for week in weeks],
        arrivals=sum(week["arrivals"] for week in weeks),
        closures=sum(week["closures"] for week in weeks),
        components=list(map(widths, components)),
    )


def _share(part: int, whole: int) -> float:
    return round(100 * part / whole, 1)
