import numpy as np
import pytest
from scipy import optimize, stats

from apps.reliability.demo import MUSA_FAILURES
from apps.reliability.engine.analysis import analyse
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.least_squares import least_squares
from apps.reliability.engine.settings import Settings
from apps.reliability.engine.trend import laplace, laplace_series, running_mean
from tests.reliability.engine.helpers import appraised, fitted, goel_okumoto, until

MUSA = FailureData.from_times(np.array(MUSA_FAILURES.split(), dtype=float))


def test_the_laplace_factor_gives_the_known_answers(records):
    assert laplace(FailureData.from_times(records["musa_sys1"].at)) == pytest.approx(-9.1067, abs=1e-4)
    assert laplace(records["musa_sys1"]) == pytest.approx(-9.2368, abs=1e-4)


def test_trend_series_give_each_test_as_it_stood():
    counts = FailureData.from_counts([7, 14, 21], [5, 3, 1])
    # (0*5 + 1*3 - 8/2) / sqrt(3*8/12), then (0*5 + 1*3 + 2*1 - 2*9/2) / sqrt(8*9/12)
    assert laplace_series(counts)[1:] == pytest.approx([-1 / 2**0.5, -4 / 6**0.5])
    assert running_mean(counts) == pytest.approx([5 / 7, 8 / 14, 9 / 21])
    assert running_mean(FailureData.from_times([2, 6, 15])) == pytest.approx([2, 3, 5])


def test_musas_fifty_failures_show_no_growth_and_get_no_date():
    result = analyse(MUSA, Settings(models=("goel-okumoto",), objective=1e-4)).result
    assert result["trend"] == {"laplace": pytest.approx(-1.378, abs=1e-3), "verdict": "stable"}
    assert "no significant reliability growth" in result["warnings"][0]
    assert result["objective"]["further_time"] is None


def test_least_squares_gives_the_worked_example_and_the_least_relative_error():
    lines = least_squares(MUSA, 5)
    assert (lines["absolute"]["lambda0"], lines["absolute"]["nu0"]) == pytest.approx(
        (0.007412, 70.66), rel=1e-4
    )
    rates, before = 5 / np.diff(MUSA.at[4::5], prepend=0), np.arange(0, 50, 5)
    best = optimize.least_squares(
        lambda line: rates / (line[0] * (1 - before / line[1])) - 1,
        [0.007, 70],
        x_scale=[0.007, 70],
        ftol=1e-14,
    )
    assert (lines["relative"]["lambda0"], lines["relative"]["nu0"]) == pytest.approx(best.x, rel=1e-4)


def test_least_squares_takes_counts_and_ties_and_says_when_there_is_no_line():
    # Each interval finds half of what is left of 160.
    exact = least_squares(FailureData.from_counts([2, 4, 6, 8], [80, 40, 20, 10]), 5)
    for line in (exact["absolute"], exact["relative"]):
        assert (line["lambda0"], line["nu0"], line["intensity"]) == pytest.approx((40, 160, 2.5), rel=1e-5)
    tied = least_squares(FailureData.from_times([2] * 80 + [4] * 40 + [6] * 20 + [8] * 10), 5)
    assert tied["absolute"]["nu0"] == pytest.approx(160)
    assert (
        "does not fall"
        in least_squares(FailureData.from_counts([1, 2, 3], [5, 6, 9]), 5)["absolute"]["reason"]
    )
    assert least_squares(MUSA, 30)["relative"]["status"] == "not-applicable"


def test_the_tests_of_fit_agree_with_scipy():
    counts = [30, 34, 25, 36, 33]  # no growth, so every interval expects their mean
    found = fitted(FailureData.from_counts([1, 2, 3, 4, 5], counts), "goel-okumoto")["chi_square"]
    test = stats.chisquare(counts, ddof=1)
    assert found == pytest.approx(
        {"statistic": test.statistic, "degrees": 3, "p_value": test.pvalue}, rel=1e-4
    )

    data = goel_okumoto(120, 100, 200)
    entry = fitted(data, "goel-okumoto")
    means = entry["parameters"]["omega"] * -np.expm1(-entry["parameters"]["b"] * data.at)
    test = stats.kstest(np.diff(means, prepend=0), "expon")
    assert (entry["ks"], entry["ks_p_value"]) == (
        pytest.approx(test.statistic),
        pytest.approx(test.pvalue, abs=0.01),
    )
    assert entry["chi_square"]["p_value"] > 0.05 and fitted(data, "rayleigh")["chi_square"]["p_value"] < 1e-3


def test_prequential_scores_match_refitting_the_power_law_by_hand():
    data = goel_okumoto(40, 100, 200)
    times, densities, shares, rates = data.at, [], [], []
    for seen in range(data.failures // 3, data.failures):
        last, following = times[seen - 1], times[seen]
        b = seen / np.log(last / times[:seen]).sum()
        hazard = seen * ((following / last) ** b - 1)
        densities.append(np.log(seen * b / following * (following / last) ** b) - hazard)
        shares.append(1 - np.exp(-hazard))
        rates.append(seen * b / last)
        if seen == round(0.8 * data.failures):
            errors = seen * (times[seen:] / last) ** b - np.arange(seen + 1, data.failures + 1)
    tail = seen * ((200 / last) ** b - (following / last) ** b)
    reached, gaps = np.cumsum(-np.log(1 - np.array(shares))), 1 / np.array(rates)
    entry = appraised(data, "power-law")
    assert entry["prequential"] == pytest.approx(
        {
            "predictions": len(shares),
            "loglik": sum(densities) - tail,
            "u_plot": stats.kstest(shares, "uniform").statistic,
            "y_plot": stats.kstest(reached[:-1] / reached[-1], "uniform").statistic,
            "noise": np.sum(np.abs(np.diff(gaps)) / gaps[:-1]),
        },
        rel=1e-3,
    )
    assert entry["held_out_error"] == pytest.approx(np.mean(errors**2), rel=1e-3)


def test_counts_are_predicted_from_the_intervals_before_them():
    counts = np.array([10, 11, 12, 14, 15, 17, 19, 22, 25])  # rising, so each fit is the mean so far
    entry = appraised(FailureData.from_counts(np.arange(1, 10), counts), "goel-okumoto")
    expected = stats.poisson.logpmf(counts[3:], counts.cumsum()[2:-1] / np.arange(3, 9)).sum()
    assert entry["prequential"]["loglik"] == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(("truth", "shape"), [("goel-okumoto", 1), ("rayleigh", 2)])
def test_the_model_that_made_the_data_ranks_first(truth, shape):
    data = until(200, 100 * np.random.default_rng(5).weibull(shape, 600))
    result = analyse(data, Settings(models=("power-law", "goel-okumoto", "rayleigh"), draws=100)).result
    ranks = {entry["model"]: entry["rank"] for entry in result["models"]}
    assert ranks[truth] == 1 and sorted(ranks.values()) == [1, 2, 3]
