import math

import pytest
from scipy.stats import contingency

from apps.causal.statistics.rates import Counts, RateRatio, RelativeRatio, rate
from apps.causal.statistics.verdict import judge, possible_choices
from benchmarks.causal_verdict import NO_EFFECT, REAL_EFFECT, share_improved


def binomial_chance(counts, trials, odds):
    share = odds / (1 + odds)
    return sum(math.comb(trials, k) * share**k * (1 - share) ** (trials - k) for k in counts)


@pytest.mark.parametrize(
    ("before", "after", "growth"), [(21, 11, 0.27), (3, 1, 1), (1, 40, 7.5), (400, 310, 0.9)]
)
def test_the_rate_ratios_limits_leave_two_and_a_half_percent_in_each_tail(before, after, growth):
    ratio, total = RateRatio(Counts(before, after), growth).estimate(), before + after
    assert ratio.value == pytest.approx(after / growth / before)
    assert binomial_chance(range(after, total + 1), total, ratio.low * growth) == pytest.approx(0.025)
    assert binomial_chance(range(after + 1), total, ratio.high * growth) == pytest.approx(0.025)


def test_a_period_without_defects_gives_a_one_sided_ratio():
    # With none after, the upper limit solves (1 + ratio)^-10 = 0.025.
    none_after = RateRatio(Counts(10, 0), 1).estimate()
    assert (none_after.value, none_after.low, none_after.high) == pytest.approx((0, 0, 40**0.1 - 1))
    none_before = RateRatio(Counts(0, 10), 1).estimate()
    assert (none_before.low, none_before.high) == pytest.approx((1 / (40**0.1 - 1), math.inf))
    assert RateRatio(Counts(0, 0), 1).estimate() is None


def test_a_rates_limits_are_those_of_the_poisson_distribution():
    def at_most(count, mean):
        return sum(math.exp(-mean) * mean**k / math.factorial(k) for k in range(count + 1))

    estimate = rate(7, 20)
    assert (at_most(6, 20 * estimate.low), at_most(7, 20 * estimate.high)) == pytest.approx((0.975, 0.025))
    assert rate(0, 2).high == pytest.approx(math.log(40) / 2)


@pytest.mark.parametrize(
    "table", [(40, 12, 90, 85), (5, 0, 9, 14), (0, 6, 20, 3), (1, 1, 1, 1), (300, 280, 2, 9)]
)
def test_the_relative_ratios_interval_agrees_with_scipy(table):
    before, after, others_before, others_after = table
    ratio = RelativeRatio(Counts(before, after), Counts(others_before, others_after)).estimate()
    expected = contingency.odds_ratio([[after, before], [others_after, others_before]]).confidence_interval()
    assert (ratio.low, ratio.high) == pytest.approx(tuple(expected), rel=1e-6)


def test_the_relative_ratio_of_a_very_large_log_nears_the_normal_approximation():
    cells = (30_000, 9_000, 40_000, 21_000)
    ratio = RelativeRatio(Counts(*cells[:2]), Counts(*cells[2:])).estimate()
    reach = math.exp(1.96 * math.sqrt(sum(1 / cell for cell in cells)))
    assert (ratio.low, ratio.high) == pytest.approx((4 / 7 / reach, 4 / 7 * reach), rel=1e-3)


@pytest.mark.parametrize(
    ("targeted", "others", "growth", "expected"),
    [
        ((60, 15), (100, 100), 1, ("improved", "fell")),
        ((30, 80), (100, 100), 1, ("worse", "rose")),
        ((60, 55), (100, 100), 1, ("no-detectable-change", "within-chance")),
        ((60, 20), (150, 50), 1, ("no-detectable-change", "general-fall")),
        ((60, 20), (150, 50), 1 / 3, ("no-detectable-change", "within-chance")),
        ((60, 180), (100, 300), 1, ("no-detectable-change", "general-rise")),
        ((60, 60), (100, 300), 1, ("no-detectable-change", "within-chance")),
        ((60, 0), (150, 0), 1, ("too-early", "general-fall")),
        ((60, 1), (150, 6), 0.04, ("too-early", "few-defects")),
        ((60, 5), (0, 0), 1, ("too-early", "no-other-defects")),
        ((0, 0), (50, 50), 1, ("too-early", "few-defects")),
    ],
)
def test_verdicts(targeted, others, growth, expected):
    assert judge(Counts(*targeted), Counts(*others), growth) == expected


def test_a_bar_among_equals_must_fall_further_than_one_that_stood_clear():
    assert possible_choices([200], [60, 40, 0]) == 1
    assert possible_choices([200, 50], [45, 40, 3]) == 3
    assert possible_choices([52], [40] * 9) == 10
    counts = Counts(52, 30), Counts(360, 360)
    assert judge(*counts, 1, 1) == ("improved", "fell")
    assert judge(*counts, 1, 10) == ("no-detectable-change", "picked-high")


@pytest.mark.parametrize("name", NO_EFFECT)
def test_with_no_real_effect_improved_appears_at_most_one_time_in_twenty(name):
    assert share_improved(NO_EFFECT[name], 2000) <= 0.05


def test_a_real_halving_is_usually_found():
    assert share_improved(REAL_EFFECT["A clear tallest bar of 100 halves"], 500) > 0.8
