import numpy as np
import pytest
from scipy.optimize import approx_fprime

from apps.reliability.engine.learned import shipped_constants
from benchmarks import forecast as backtest
from benchmarks import learning
from benchmarks._records import all_records


@pytest.fixture(scope="module")
def every_record(reference_data):
    return all_records(reference_data)


@pytest.fixture(scope="module")
def examples(every_record):
    return learning.Examples.of(every_record)


def test_the_back_test_reproduces_the_published_figures_of_the_naive_forecast(every_record):
    near, far = (backtest.trials(every_record, far=far) for far in (False, True))
    assert (len(near), len(far)) == (484, 238)
    scores = backtest.poisson_scores(far, backtest.last_stretch).mean(axis=0)
    assert scores == pytest.approx([0.16, 0.16, 0.865, 14.24], rel=0.01, abs=0.01)


@pytest.mark.parametrize(("far", "max_error", "max_score"), [(False, 0.6, 3.2), (True, 0.67, 3.8)])
def test_the_forecast_holds_on_real_records(every_record, far, max_error, max_score):
    tried = backtest.trials(every_record, far=far)
    outlooks = [trial.outlook() for trial in tried]
    coverage, above, error, score = backtest.forecast_scores(tried, outlooks).mean(axis=0)
    assert 0.87 <= coverage <= 0.95 and above <= 0.07 and error <= max_error and score <= max_score
    assert all(np.mean(exceeded) <= 0.1 for exceeded in backtest.decisions(tried, outlooks).values())


def test_the_shipped_constants_are_what_the_command_learns(examples):
    for term, coefficients in learning.learn(examples).items():
        assert shipped_constants()[term] == pytest.approx(coefficients, abs=0.05)


def test_the_slopes_are_those_of_the_loss(examples):
    point = np.random.default_rng(0).normal(0, 0.2, sum(map(len, shipped_constants().values())))
    numeric = approx_fprime(point, lambda at: learning.loss_and_slopes(at, examples)[0], 1e-6)
    assert learning.loss_and_slopes(point, examples)[1] == pytest.approx(numeric, abs=1e-3)
