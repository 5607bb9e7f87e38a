import math

import numpy as np
import pytest

from apps.inspections.capture import estimate_remaining
from apps.inspections.limits import density_limits, rate_limits


def test_two_inspectors_give_chapmans_estimate():
    first, second, both = 12, 9, 4
    left = estimate_remaining(["a"] * (first - both) + ["b"] * (second - both) + ["ab"] * both)
    total = (first + 1) * (second + 1) / (both + 1) - 1
    assert left.found + left.estimate == pytest.approx(total)
    assert left.low < left.estimate < left.high


def test_three_inspectors_by_hand():
    # Alone they found 3, 2 and 4, and three defects were found twice: (3×2 + 3×4 + 2×4) / (3 + 1).
    # The meeting found one of those 6.5.
    left = estimate_remaining([*"aaabbcccc", "ab", "bc", "ac", "abc", ""])
    assert (left.estimate, left.found, left.shared) == (5.5, 13, 4)


@pytest.mark.parametrize("finders", [[], ["a", "a"], ["a", "b", "c"], ["", ""], ["ab"] * 20 + [""] * 9])
def test_without_overlap_or_against_the_meetings_evidence_there_is_no_estimate(finders):
    assert estimate_remaining(finders) is None


@pytest.mark.parametrize(("defects", "skills"), [(30, [0.5, 0.4]), (25, [0.3, 0.2, 0.5, 0.4])])
def test_the_interval_holds_the_truth_about_nine_times_in_ten(defects, skills):
    rng, held, errors = np.random.default_rng(7), [], []
    for _ in range(300):
        seen = rng.random((defects, len(skills))) < skills
        if left := estimate_remaining(np.flatnonzero(row).tolist() for row in seen if row.any()):
            missed = (~seen.any(axis=1)).sum()
            held.append(left.low <= missed <= left.high)
            errors.append(left.estimate - missed)
    assert 0.86 <= np.mean(held) <= 0.98
    assert abs(np.mean(errors)) < 1


def test_rate_limits_by_hand():
    # Every step doubles or halves, so the mean moving range is ln 2. The textbook factor is 2.66.
    limits = rate_limits([100, 200, 100, 200, 100, 200])
    assert limits.centre == pytest.approx(math.sqrt(100 * 200))
    assert (limits.high / limits.centre, limits.centre / limits.low) == pytest.approx(
        (2**2.66, 2**2.66), rel=1e-3
    )
    assert [limits.side(rate) for rate in (20, 150, 1000)] == ["below", None, "above"]


def test_steady_densities_give_the_ordinary_u_chart():
    limits = density_limits([(32, 2), (16, 1), (48, 3), (16, 1), (32, 2)], size=4)
    assert (limits.low, limits.centre, limits.high) == (10, 16, 22)  # 16 ± 3 √(16 / 4)


def test_for_equal_sizes_a_wide_spread_gives_the_individuals_chart():
    limits = density_limits([(80, 1), (120, 1)] * 3, size=1)
    assert (limits.low, limits.high) == pytest.approx((0, 100 + 2.66 * 40), rel=1e-3)


def test_limits_need_history_and_forget_the_distant_past():
    assert rate_limits([1, 2, 3, 4]) is rate_limits([5] * 9) is None
    assert density_limits([(3, 1)] * 4, 1) is density_limits([(0, 1)] * 9, 1) is None
    assert density_limits([(900, 1)] * 10 + [(4, 1)] * 30, 1).centre == 4
