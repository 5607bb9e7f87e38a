from typing import Any

from apps.core.charts import Chart, Series
from apps.reliability.effort.wording import TIME_ALONE
from apps.reliability.engine.effort.analysis import EffortAnalysis
from apps.reliability.engine.effort.cost import Optimum
from apps.reliability.units import Units


def of_efforts(analysis: EffortAnalysis, units: Units) -> list[Chart]:
    sources, best = analysis.result["sources"], analysis.result["models"][0]
    shares: list[Any] = [source["share"] for source in sources]
    low, median, high = ([100 * share[point] for share in shares] for point in ("low", "median", "high"))
    names = [source["name"] or TIME_ALONE for source in sources]
    ends = (analysis.data.at / units.factor).tolist()
    return [
        Chart(
            "Failures by effort",
            "Effort",
            "Share of the failures (%)",
            [Series("Share", names, median, "bars", low=low, high=high)],
            "The whiskers are the 90 % range.",
        ),
        Chart(
            "Failures in each interval",
            f"Time analysed ({units.name})",
            "Failures",
            [
                Series("Seen", ends, analysis.data.counts.tolist(), "bars", "muted"),
                Series("Best model", ends, analysis.fitted_counts().tolist(), "line-points"),
            ],
            f"{best['title']}, with {', '.join(best['covariates']) or 'no effort'}.",
        ),
    ]


def of_savings(best: Optimum, units: Units) -> Chart:
    curve = best["curve"]
    times = [(time or 0) / units.factor for time in curve["x"]]
    return Chart(
        "Saving against releasing now",
        f"Further testing ({units.name})",
        "Saving (in the currency of the costs)",
        [Series("Saving", times, curve["median"], low=curve["low"], high=curve["high"])],
        "The band is the 90 % range. Below zero, the testing costs more than it saves.",
    )
