import numpy as np
import pytest
from scipy.stats import chi2

from apps.reliability.engine.analysis import analyse
from apps.reliability.engine.changes import sudden_rise
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.exact import ExactBounds
from apps.reliability.engine.settings import Settings


def result(data, **settings):
    return analyse(data, Settings(models=("goel-okumoto",), **settings)).result


@pytest.mark.parametrize("failures", [0, 1, 5, 19])
def test_a_short_steady_record_gets_garwoods_interval(failures):
    present = result(FailureData.from_times(np.arange(failures) * 200 / max(failures, 1) + 5, 200))["present"]
    low = chi2.ppf(0.05, 2 * failures) / 400 if failures else 0
    assert present["intensity"]["low"] == pytest.approx(low)
    assert present["intensity"]["high"] == pytest.approx(chi2.ppf(0.95, 2 * failures + 2) / 400)


@pytest.mark.parametrize(("hours", "verdict"), [(30, "uncertain"), (295, "uncertain"), (305, "met")])
def test_no_failure_meets_an_objective_once_three_were_allowed(hours, verdict):
    assert result(FailureData.from_times([], hours), objective=0.01)["objective"]["verdict"] == verdict


@pytest.mark.parametrize("expected", [3, 8, 15])
def test_choosing_a_stretch_leaves_the_upper_bound_honest(expected):
    rng = np.random.default_rng(expected)
    records = (FailureData.from_times(np.sort(rng.random(rng.poisson(expected))), 1) for _ in range(2000))
    missed = [ExactBounds.of(record).quantiles(np.array([0.95])).item() < expected for record in records]
    assert np.mean(missed) <= 0.06


def test_a_trend_needs_intervals_of_some_length():
    data = FailureData.from_counts([22 / 3600, 6], [25, 0])
    assert result(data)["trend"] == {"laplace": None, "verdict": "stable"}


def test_a_rise_is_found_where_it_began_and_seldom_by_chance():
    rng, ends = np.random.default_rng(1), np.arange(1.0, 71)
    alarms = [sudden_rise(FailureData.from_counts(ends, rng.poisson(1.3, 70))) for _ in range(1000)]
    assert sum(map(bool, alarms)) <= 10
    rise = sudden_rise(FailureData.from_counts(ends, [3] * 20 + [0] * 47 + [3, 4, 3]))
    assert (rise["start"], rise["failures"]) == (67, 10)
