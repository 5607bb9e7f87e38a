import math
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import integrate, stats

from apps.calculators import recapture
from apps.core.errors import InputError
from apps.planning.formulas import allocation, calendar_time, objectives, service, systems
from apps.planning.formulas.calendar_time import Supply
from apps.planning.formulas.demonstration import Boundaries, judge_counts, judge_times
from apps.planning.formulas.growth import Basic, Logarithmic
from apps.planning.formulas.working_calendar import WorkingCalendar, check_region

SUPPLIES = [Supply("testers", 2, 1, 2), Supply("fixers", 0, 5, 6, 0.8), Supply("computers", 3, 0.1, 2.5)]


@pytest.mark.parametrize(
    ("unit", "to_unit", "expected"),
    [
        ("hours", "seconds", 2 / 3600),
        ("Min", "h", 120),
        ("weeks", "days", 2 / 7),
        ("Transaction", "transactions", 2),
    ],
)
def test_an_intensity_converts_between_like_units(unit, to_unit, expected):
    assert objectives.convert_intensity(2, unit, to_unit) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("to_unit", "cause"),
    [
        ("days", "how long the software runs each day"),
        ("working days", "how long the software runs each day"),
        ("pages", "different things"),
        ("", "no unit"),
    ],
)
def test_hours_do_not_convert_to_unlike_units(to_unit, cause):
    with pytest.raises(InputError, match=cause):
        objectives.convert_intensity(1, "hours", to_unit)


def test_reliability_and_availability_give_the_published_intensities():
    assert objectives.intensity_for_reliability(0.95, 10) == pytest.approx(0.00513, abs=5e-6)
    assert 1 / objectives.intensity_for_availability(0.99, 6) == pytest.approx(594)


def test_a_constant_intensity_has_the_tabled_poisson_limits():
    estimate = service.constant_intensity(10, 100)
    assert (estimate.low, estimate.value, estimate.high) == pytest.approx((0.05425, 0.1, 0.16962), abs=1e-5)
    quiet = service.mean_time_to_failure(service.constant_intensity(0, 100))
    assert (quiet.low, quiet.value, quiet.high) == (pytest.approx(100 / math.log(20)), None, None)


def test_the_availability_interval_covers_nine_simulated_records_in_ten():
    rng = np.random.default_rng(1)
    records = zip(rng.gamma(6, 50, 2000), rng.gamma(6, 2, 2000), strict=True)
    estimates = [service.observed_availability(6, up, down) for up, down in records]
    assert np.mean([e.low <= 50 / 52 <= e.high for e in estimates]) == pytest.approx(0.9, abs=0.02)


def test_parts_are_added_as_independent_even_if_their_draws_are_the_same():
    draws = np.random.default_rng(1).normal(10, 1, 4000)
    total = systems.system_intensity([draws, draws, np.array([5.0])], [1, 1, 0.2])
    assert (total.mean(), total.std()) == pytest.approx((21, math.sqrt(2)), rel=0.04)


@pytest.mark.parametrize(
    ("total", "weights", "floors", "expected"),
    [
        (10, [0.46, 0.33, 0.21], [0, 0, 0], [5, 3, 2]),
        (10, [1, 1, 1], [0, 0, 0], [4, 3, 3]),
        (100, [0.6, 0.399, 0.001], [0, 0, 5], [57, 38, 5]),
        (100, [0.9, 0.1, 0], [3, 3, 3], [87, 10, 3]),
        # Holding the last at 20 takes the second under its floor too.
        (100, [0.79, 0.2, 0.01], [0, 20, 20], [60, 20, 20]),
    ],
)
def test_allocations_worked_by_hand(total, weights, floors, expected):
    assert allocation.allocate(total, weights, floors) == expected


@given(st.integers(0, 500), st.lists(st.tuples(st.floats(0, 1e9), st.integers(0, 9)), min_size=1, max_size=9))
def test_an_allocation_adds_up_and_keeps_its_floors(spare, operations):
    weights, floors = zip(*operations, strict=True)
    assume(any(weights))
    shares = allocation.allocate(sum(floors) + spare, weights, floors)
    assert sum(shares) == sum(floors) + spare
    assert all(share >= floor for share, floor in zip(shares, floors, strict=True))


def test_floors_beyond_the_total_are_refused():
    with pytest.raises(InputError, match="alone need 12"):
        allocation.allocate(10, [1, 1], [6, 6])


def test_a_run_order_holds_each_case_once_and_follows_its_seed():
    order = allocation.run_order([2, 0, 1], 42)
    # Python's generator starts 0.639, 0.025, 0.275 from seed 42.
    assert order == [(0, 2), (2, 1), (0, 1)]
    assert allocation.run_order([30, 20], 1) != allocation.run_order([30, 20], 2)


def slowest_pace(intensity):
    return max((2 + intensity) / 2, 5 * intensity / 4.8, (3 + 0.1 * intensity) / 2.5)


@pytest.mark.parametrize(
    ("model", "intensity", "end"),
    [
        (Basic(20, 200), lambda t: 20 * math.exp(-t / 10), 10 * math.log(200)),
        (Logarithmic(20, 0.025), lambda t: 20 / (t / 2 + 1), 398),
    ],
)
def test_working_hours_agree_with_numerical_integration(model, intensity, end):
    expected = integrate.quad(lambda t: slowest_pace(intensity(t)), 0, end, limit=200)[0]
    spans = calendar_time.limiting_spans(SUPPLIES, 20, 0.1)
    assert [span.limit.name for span in spans] == ["fixers", "testers", "computers"]
    assert [span.to_intensity for span in spans] == pytest.approx([24 / 13, 10 / 23, 0.1])
    assert sum(span.working_hours(model) for span in spans) == pytest.approx(expected, rel=1e-6)

    times = np.linspace(0, 400, 2001)
    hours = calendar_time.hours_along(SUPPLIES, times, np.array([[model.failures_at(t) for t in times]] * 3))
    read = calendar_time.read_off(times, hours, np.array([end, 0, np.inf]))
    assert read == pytest.approx([expected, 0, np.inf], rel=1e-4)


def test_dates_skip_weekends_holidays_and_days_off():
    tuesday = date(2026, 12, 22)
    shutdown = [(date(2026, 12, 29), date(2026, 12, 31), "Shutdown")]
    calendar = WorkingCalendar(tuesday, country="GB", subdivision="ENG", days_off=shutdown)
    # Christmas is on a Friday, Boxing Day is kept on Monday 28th, and New Year's Day is a Friday.
    assert [calendar.date_after(days) for days in (0, 0.1, 2, 2.01)] == [
        tuesday,
        date(2026, 12, 23),
        date(2026, 12, 24),
        date(2027, 1, 4),
    ]
    assert calendar.days_until(date(2027, 1, 4)) == 3
    assert calendar.days_until(tuesday - timedelta(9)) == 0
    assert calendar.date_after(math.inf) is calendar.date_after(3000) is None


def test_a_week_may_start_on_sunday_and_today_may_be_a_day_off():
    friday = date(2026, 3, 6)
    assert WorkingCalendar(friday, weekdays=[6, 0, 1, 2, 3]).date_after(1) == date(2026, 3, 8)


def test_an_unknown_region_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match="ENG, NIR, SCT, WLS"):
        check_region("GB", "XX")


def test_an_undecided_demonstration_says_what_would_decide_it():
    outcome = judge_times(np.array([10.0]), 20, 0.1, Boundaries())
    # One failure is accepted at ln 9 + ln 2 = ln 18; at time 2, rejection takes 2^n >= 9 e^2 = 66.5.
    assert (outcome.decision, outcome.more_failures) == ("continue", 6)
    assert outcome.more_time == pytest.approx(10 * math.log(18) - 20)


def test_the_first_crossing_decides_whatever_follows():
    assert judge_times(np.full(30, 3.0), 3, 1, Boundaries()).decision == "accept"
    assert judge_times(np.full(4, 0.1), 1000, 1, Boundaries()).decision == "reject"
    assert judge_times(np.array([]), 2.2, 1, Boundaries()).time == pytest.approx(math.log(9))


def test_counts_are_judged_at_the_ends_of_their_intervals():
    outcome = judge_counts(np.array([2.5, 3.0, 4.0]), np.array([1, 0, 9]), 1, Boundaries())
    assert (outcome.decision, outcome.failures, outcome.time) == ("accept", 1, 3)
    assert judge_counts(np.array([1.0]), np.array([5]), 1, Boundaries()).decision == "reject"


@pytest.mark.parametrize(("intensity", "wrong", "risk"), [(1, "reject", 0.05), (2, "accept", 0.2)])
def test_simulated_demonstrations_err_about_as_often_as_their_risks_allow(intensity, wrong, risk):
    records = np.random.default_rng(2).exponential(1 / intensity, (3000, 150)).cumsum(axis=1)
    decisions = [judge_times(times, times[-1], 1, Boundaries(0.05, 0.2)).decision for times in records]
    assert 0.6 * risk < decisions.count(wrong) / 3000 < 1.1 * risk


@pytest.mark.parametrize(("first", "second", "common"), [(30, 24, 12), (20, 59, 14), (5, 5, 5), (12, 4, 1)])
def test_the_two_team_interval_is_the_totals_that_scipy_would_not_reject(first, second, common):
    totals = np.arange(first + second - common, 1500)
    law = stats.hypergeom(totals, first, second)
    plausible = totals[(law.cdf(common) > 0.05) & (law.sf(common - 1) > 0.05)]
    estimate = recapture.two_teams(first, second, common)
    assert (estimate.low, estimate.high) == (plausible[0], plausible[-1])


def test_searches_that_share_nothing_give_no_upper_bound():
    estimate = recapture.two_teams(10, 6, 0)
    assert (estimate.total, estimate.high) == (None, None)
    assert estimate.low > 16
