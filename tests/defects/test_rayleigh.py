import numpy as np
import pytest
from scipy import optimize, stats

from apps.defects.metrics.rayleigh import NoFitError, fit

EDGES = np.arange(7)


def means(total, peak):
    return total * np.diff(stats.rayleigh.cdf(EDGES, scale=peak))


def test_the_fit_is_the_maximum_that_a_general_optimiser_finds():
    counts = [18, 46, 70, 62, 66, 38]
    best = optimize.minimize(
        lambda p: -stats.poisson.logpmf(counts, means(*p)).sum(), [300, 3], method="Nelder-Mead"
    ).x
    result = fit(dict(enumerate(counts)), 6)
    assert (result.total, result.peak) == pytest.approx(best, rel=2e-3)
    assert result.latent == pytest.approx(best[0] * stats.rayleigh.sf(6, scale=best[1]), rel=5e-3)
    assert result.expected == pytest.approx(means(*best), rel=5e-3)


def test_the_interval_holds_the_true_value_at_least_as_often_as_it_says():
    random, truth = np.random.default_rng(1), 300 * stats.rayleigh.sf(6, scale=2.6)
    fits = [fit(dict(enumerate(random.poisson(means(300, 2.6)))), 6) for _ in range(200)]
    assert 0.88 <= np.mean([f.latent_low <= truth <= f.latent_high for f in fits]) <= 0.99
    assert np.mean([f.fits_poorly for f in fits]) < 0.04


def test_counts_far_from_the_curve_are_flagged():
    assert fit(dict(enumerate([60, 200, 90, 190, 40, 50])), 6).fits_poorly


@pytest.mark.parametrize(
    "counts, reason", [([10, 30, 50, 70], "no clear rise and fall"), ([3, 5, 4], "at least 20")]
)
def test_no_projection_is_made_without_a_peak_or_from_few_defects(counts, reason):
    with pytest.raises(NoFitError, match=reason):
        fit(dict(enumerate(counts)), 6)
