from collections import Counter
from collections.abc import Callable
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

from django.db.models import Case, Value, When
from django.utils.text import Truncator

from apps.causal.effect import Effect, Span, found_in
from apps.causal.exposure import Period
from apps.causal.models import CausalAnalysis
from apps.causal.pareto import VITAL_SHARE, Bar, Pareto
from apps.causal.statistics.rates import LEVEL
from apps.causal.targets import is_targeted
from apps.causal.wording import WEIGHT_NAMES, per_unit
from apps.core.charts import Chart, Colour, Series, plain
from apps.core.formatting import percent

MOST_BARS = 25
LONGEST_TICK = 24
MOST_STEPS = 30
GREY = "#8a949f"  # shows on light and dark alike


def pareto_chart(chart: Pareto, link: Callable[[Bar], str]) -> Chart:
    """Of the classified defects. Both axes end at their total, so the line starts from the top of the first bar."""
    bars = [bar for bar in chart.classified if bar.classified_share is not None]
    links = [link(bar) for bar in bars[:MOST_BARS]]
    if rest := bars[MOST_BARS:]:
        others = Bar(
            0,
            f"{len(rest):,} smaller ones",
            value=sum(bar.value or 0 for bar in rest),
            classified_cumulative_share=1,
        )
        bars, links = [*bars[:MOST_BARS], others], [*links, ""]
    labels = _distinct([bar.label for bar in bars])

    def bars_of(name: str, colour: Colour, pattern: str, belongs: Callable[[Bar], bool]) -> Series:
        values = [bar.value if belongs(bar) else None for bar in bars]
        return Series(
            name,
            labels,
            values,
            "bars",
            colour,
            links=links,
            plotly=_hatched(pattern),
        )

    groups = [
        bars_of("Vital few", "accent", "", lambda bar: bar.vital),
        bars_of("The rest", "muted", "/", lambda bar: not bar.vital),
    ]
    shares = [100 * (bar.classified_cumulative_share or 0) for bar in bars]
    line = Series(
        "Cumulative share (%)", labels, shares, "line-points", "second", links=links, plotly={"yaxis": "y2"}
    )
    threshold = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "yref": "y2"}
    threshold |= {"y0": 100 * VITAL_SHARE, "y1": 100 * VITAL_SHARE}
    return Chart(
        f"{WEIGHT_NAMES[chart.weight].capitalize()} by {chart.by.noun}",
        str(chart.by.label),
        WEIGHT_NAMES[chart.weight].capitalize(),
        [*(group for group in groups if any(value is not None for value in group.y)), line],
        caption=f"The vital few are the bars that it takes to reach {percent(VITAL_SHARE)}, the dotted line.",
        plotly={
            "height": 400,
            "barmode": "overlay",
            "shapes": [threshold | {"line": {"dash": "dot", "width": 1, "color": GREY}}],
            "xaxis": {
                "showgrid": False,
                "tickvals": [plain(label) for label in labels],
                "ticktext": [plain(Truncator(label).chars(LONGEST_TICK)) for label in labels],
            },
            "yaxis": {"range": [0, 1.04 * chart.classified_total]},
            "yaxis2": {
                "title": {"text": "Cumulative share (%)"},
                "range": [0, 104],
                "overlaying": "y",
                "side": "right",
                "showgrid": False,
                "tickmode": "linear",
                "dtick": 20,
            },
        },
    )


def _hatched(pattern: str) -> dict[str, Any]:
    return {"marker": {"pattern": {"shape": pattern}, "line": {"width": 1 if pattern else 0, "color": GREY}}}


def _distinct(labels: list[str]) -> list[str]:
    """A category may be named like the bar of the smaller ones, and Plotly would draw the two in one place."""
    return [label + " " * labels[:place].count(label) for place, label in enumerate(labels)]


def effect_charts(analysis: CausalAnalysis, effect: Effect) -> list[Chart]:
    if not (effect.before and effect.after):
        return []
    timeline = _timeline(analysis, effect, effect.before.period, effect.after.period)
    if not (effect.before.exposure and effect.after.exposure):
        return [timeline]
    scale, per = per_unit(effect)

    def rates(name: str, colour: Colour, pattern: str, span: Span) -> Series:
        estimates = [tally.rate for tally in (span.targeted, span.others) if tally.rate]
        return Series(
            name,
            ["Targeted", "Other"],
            [scale * estimate.value for estimate in estimates],
            "bars",
            colour,
            low=[scale * estimate.low for estimate in estimates],
            high=[scale * estimate.high for estimate in estimates],
            plotly=_hatched(pattern),
        )

    series = [rates("Before", "muted", "/", effect.before), rates("After", "accent", "\\", effect.after)]
    caption = f"The whiskers are {percent(LEVEL)} ranges."
    return [Chart("Defect rates", "Defects", f"Defects {per}", series, caption), timeline]


def _timeline(analysis: CausalAnalysis, effect: Effect, before: Period, after: Period) -> Chart:
    """Counts in whole steps of equal length, so that a part of one cannot look like a fall."""
    assert effect.counted is not None
    days = Period(before.first, after.last).days
    step = 1 if days <= MOST_STEPS else 7 * -(-days // (7 * MOST_STEPS))
    edges = [after.last + timedelta(1 - step * back) for back in range(days // step, -1, -1)]
    group = Case(
        When(is_targeted(analysis), then=Value("Targeted")),
        When(**{f"{analysis.by}__isnull": False}, then=Value("Other")),
    )
    shown = effect.counted.filter(found_in(analysis.project, Period(edges[0], after.last)))
    zone = analysis.project.zone
    counts = Counter(
        (name, (found_at.astimezone(zone).date() - edges[0]).days // step)
        for found_at, name in shown.values_list("found_at", group)
    )
    starts: list[date] = [start for start, _ in pairwise(edges)]
    steps = range(len(starts))
    rollout = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "fillcolor": f"{GREY}55"}
    rollout |= {"x0": before.last.isoformat(), "x1": after.first.isoformat(), "line": {"width": 0}}
    return Chart(
        "Defects over time",
        "Period starting",
        "Defects found each day" if step == 1 else f"Defects found in {step} days",
        [
            Series("Targeted", starts, [counts["Targeted", index] for index in steps], "line-points"),
            Series("Other", starts, [counts["Other", index] for index in steps], "dashed", "muted"),
        ],
        caption="The actions were completed in the shaded days, which are in neither period.",
        plotly={"shapes": [rollout]},
    )
