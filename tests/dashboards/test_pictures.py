from datetime import date

from apps.readiness.sparklines import date_bar, sparkline

TODAY = date(2026, 3, 1)


def test_a_sparkline_starts_at_zero_and_keeps_its_limit_in_view():
    line = sparkline([4, 2, 1], 8)
    assert (line.points, line.limit) == ("0.0,50.0 50.0,75.0 100.0,87.5", 0)
    assert sparkline([100, 10], 1, log=True).last == 50
    assert sparkline([0, 0], 0).last == 100 and sparkline([3]) is None


def test_a_range_without_an_end_runs_off_the_edge():
    forecast = {"earliest": "2026-03-17", "expected_on": "2026-04-20", "latest": None}
    bar = date_bar(TODAY, date(2026, 3, 9), forecast)
    assert (bar.planned, bar.range_start, bar.range_width, bar.is_open_ended) == (10, 20, 80, True)
    assert not date_bar(TODAY, None, forecast | {"latest": "2026-05-01"}).is_open_ended
    overdue = date_bar(TODAY, date(2026, 2, 1), None)
    assert 0 == overdue.planned < overdue.today < 100 and date_bar(TODAY, None, None) is None
