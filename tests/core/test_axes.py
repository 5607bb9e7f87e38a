"""The ranges and ticks that Plotly really draws."""

from datetime import date

from django.template.loader import render_to_string

from apps.core.charts import Chart, Series

WEEKS = [date(2026, 3, 2), date(2026, 3, 9)]
CHARTS = {
    "one week": [Series("Bars", WEEKS[:1], [2], "bars"), Series("Line", WEEKS[:1], [1], "line-points")],
    "two weeks": [Series("Bars", WEEKS, [1, 2], "bars")],
    "three days": [Series("Points", [date(2026, 3, day) for day in (2, 3, 4)], [0, 0, 0], "points")],
    "at the start": [Series("Points", [0], [1], "points")],
    "hours": [Series("Points", [0.1, 40], [1, 3], "points")],
    "numbered": [Series("Bars", [1, 2], [0.5, 0.25], "bars")],
    "logarithmic": [
        Series("Rate", [0, 9], [90, 8], low=[50, 1e-30], high=[200, 20]),
        Series("Aim", [0, 9], [3, 3]),
    ],
    "none": [Series("Line", [], [])],
    "unknown": [Series("Bars", WEEKS, [None, None], "bars")],
}
DRAWN = """figures => figures.map(figure => {
    const plot = figure.querySelector("[data-chart]");
    const ticks = axis => [...plot.querySelectorAll(`.${axis}tick text`)].map(tick => tick.textContent.trim());
    const width = element => element?.getBoundingClientRect().width ?? 0;
    return plot && {
        x: plot._fullLayout.xaxis.range, y: plot._fullLayout.yaxis.range, x_ticks: ticks("x"), y_ticks: ticks("y"),
        bar: width(plot.querySelector(".bars .point")) / width(plot),
    };
})"""


def test_axes_stay_within_the_data(open_page):
    page = open_page(None)
    page.goto("/accounts/login/")
    charts = (Chart(name, "x", "y", series, log_y=name == "logarithmic") for name, series in CHARTS.items())
    markup = "".join(render_to_string("core/chart.html", {"chart": chart}) for chart in charts)
    page.evaluate(
        """markup => {
            document.querySelector("main").innerHTML = markup;
            document.dispatchEvent(new Event("htmx:afterSettle"));
        }""",
        markup,
    )
    page.wait_for_function("() => !document.querySelector('[data-chart]:not(.js-plotly-plot)')")
    drawn = dict(zip(CHARTS, page.locator("figure").evaluate_all(DRAWN), strict=True))

    one, two, days = drawn["one week"], drawn["two weeks"], drawn["three days"]
    assert [end[:10] for end in one["x"]] == ["2026-03-01", "2026-03-03"] and 0.1 < one["bar"] < 0.5
    assert one["x_ticks"] == ["2 Mar2026"] and one["y_ticks"] == ["0", "1", "2"]
    assert "2026-02-26" < two["x"][0] < two["x"][1] < "2026-03-13" and len(two["x_ticks"]) == 2
    assert [tick[:5] for tick in days["x_ticks"]] == ["2 Mar", "3 Mar", "4 Mar"] and days["y"] == [0, 1]
    assert drawn["at the start"]["x"] == [0, 1]
    assert drawn["hours"]["x"][0] == 0 and 40 < drawn["hours"]["x"][1] < 42
    assert drawn["numbered"]["x_ticks"] == ["1", "2"] and len(drawn["numbered"]["y_ticks"]) > 2
    low, high = (10**power for power in drawn["logarithmic"]["y"])
    assert 0.1 < low < 3 and 200 < high < 400
    assert drawn["none"] is drawn["unknown"] is None
