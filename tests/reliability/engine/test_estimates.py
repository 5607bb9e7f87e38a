import numpy as np
import pytest
from scipy import integrate, optimize, stats

from apps.reliability.engine.analysis import analyse
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.settings import Settings
from benchmarks.coverage import held
from tests.reliability.engine.helpers import appraised, goel_okumoto, until

DATA = goel_okumoto(120, 100, 200)


def values(entry):
    return {name: found["value"] for name, found in entry["estimates"].items() if name != "time_to_failures"}


def test_the_basic_models_estimates_follow_musas_formulas():
    entry = appraised(DATA, "goel-okumoto", objective=0.01, mission=3, horizon=50, fault_reduction=0.9)
    nu0, lambda0 = entry["parameters"]["nu0"], entry["parameters"]["lambda0"]
    present, left = lambda0 * np.exp(-lambda0 / nu0 * 200), nu0 - DATA.failures
    assert values(entry) == pytest.approx(
        {
            "intensity": present,
            "mttf": 1 / present,
            "reliability": np.exp(-left * (1 - np.exp(-lambda0 / nu0 * 3))),
            "total_failures": nu0,
            "remaining_failures": left,
            "remaining_faults": 0.9 * left,
            "failures_within_horizon": left * (1 - np.exp(-lambda0 / nu0 * 50)),
            "time_to_objective": nu0 / lambda0 * np.log(present / 0.01),
            "failures_to_objective": nu0 / lambda0 * (present - 0.01),
        },
        rel=1e-5,
    )
    coming = entry["estimates"]["time_to_failures"]
    expected = [-nu0 / lambda0 * np.log(1 - count / left) for count in range(1, 6)]
    assert [found["value"] for found in coming] == pytest.approx(expected, rel=1e-5)
    # The wait for one failure is nearly exponential, so its range is far wider than the parameters' own.
    assert coming[0]["low"] < 0.1 / present and coming[0]["high"] > 2.5 / present


def test_the_logarithmic_model_follows_its_formulas_and_has_no_total():
    entry = appraised(DATA, "musa-okumoto", objective=0.05)
    theta, present = entry["parameters"]["theta"], entry["intensity"]
    assert values(entry)["time_to_objective"] == pytest.approx((1 / 0.05 - 1 / present) / theta, rel=1e-5)
    assert values(entry)["failures_to_objective"] == pytest.approx(np.log(present / 0.05) / theta, rel=1e-5)
    assert entry["estimates"]["total_failures"] == dict.fromkeys(("value", "low", "median", "high")) | {
        "unbounded": 1000
    }


def test_models_of_gaps_look_ahead_from_the_failure_that_is_awaited():
    luck, numbers = np.random.default_rng(3).standard_exponential(150), np.arange(1, 151)
    times = np.cumsum((5 + 0.004 * numbers**2) * np.expm1(luck / 3))
    data, quiet = FailureData.from_times(times, times[-1] + 20), 20

    geometric = appraised(data, "geometric")
    rates = geometric["parameters"]["D"] * geometric["parameters"]["k"] ** np.arange(150, 155)
    coming = [found["value"] for found in geometric["estimates"]["time_to_failures"]]
    assert coming == pytest.approx(np.cumsum(1 / rates), rel=1e-5)

    entry = appraised(data, "jelinski-moranda", mission=10)
    rate = entry["parameters"]["phi"] * (entry["parameters"]["N"] - 150)
    assert (values(entry)["intensity"], values(entry)["reliability"]) == pytest.approx(
        (rate, np.exp(-10 * rate))
    )

    entry = appraised(data, "littlewood-verrall", mission=10)
    alpha, b0, b1 = entry["parameters"].values()
    wait = stats.lomax(alpha, scale=b0 + b1 * 151**2)
    assert values(entry)["reliability"] == pytest.approx(wait.sf(quiet + 10) / wait.sf(quiet))
    assert values(entry)["intensity"] == pytest.approx(wait.pdf(quiet) / wait.sf(quiet))
    five = integrate.quad(lambda number: (b0 + b1 * number**2 + quiet) / alpha, 151, 156)[0]
    assert entry["estimates"]["time_to_failures"][4]["value"] == pytest.approx(five, rel=1e-5)


def test_an_objective_that_is_met_needs_no_more_testing():
    found = values(appraised(DATA, "goel-okumoto", objective=5))
    assert (found["time_to_objective"], found["failures_to_objective"]) == (0, 0)


def test_draws_with_no_finite_total_are_counted():
    # With so little growth, the one-sided p-value of a constant rate is the share of such draws.
    data = FailureData.from_times(-np.log1p(-(np.arange(100) + 0.5) / 100 * (1 - np.exp(-0.35))) / 0.35, 1)
    total = appraised(data, "goel-okumoto")["estimates"]["total_failures"]
    laplace = (data.at.mean() - 0.5) * np.sqrt(1200)
    assert total["unbounded"] == pytest.approx(1000 * stats.norm.cdf(laplace), abs=15)
    assert total["high"] is None and total["low"] > 100


def test_an_interval_with_two_shape_parameters_matches_the_profile_likelihood():
    data = until(100, 60 * np.random.default_rng(4).weibull(1.5, 300))

    def loglik(logs):
        rate, shape, scale = np.exp(logs)
        law = stats.weibull_min(shape, scale=scale)
        omega = rate / law.pdf(100)
        return (np.log(omega) + law.logpdf(data.at)).sum() - omega * law.cdf(100)

    entry = appraised(data, "weibull", draws=4000)
    for bound in ("low", "high"):
        rate = np.log(entry["estimates"]["intensity"][bound])
        best = optimize.minimize(lambda rest, rate=rate: -loglik([rate, *rest]), np.log([1.5, 60]))
        assert np.sqrt(2 * (entry["loglik"] + best.fun)) == pytest.approx(1.645, abs=0.15)


def test_intervals_hold_the_truth_about_nine_times_in_ten():
    # With 80 records three standard errors are 10 points; `benchmarks.coverage` runs 1,000.
    total, intensity, forecast = held(2, "times", 80)
    assert 0.8 <= total < 1 and 0.8 <= intensity < 1 and forecast >= 0.85


def test_a_combination_mixes_its_models_in_their_weights():
    weights = {"musa-basic": 3, "power-law": 1, "weibull": 0}
    result = analyse(DATA, Settings(models=("goel-okumoto", "power-law"), weights=weights)).result
    (first, second), mixed = result["models"], result["combination"]
    assert mixed["weights"] == {"goel-okumoto": 0.75, "power-law": 0.25}
    intensity = mixed["estimates"]["intensity"]
    assert intensity["value"] == pytest.approx(0.75 * first["intensity"] + 0.25 * second["intensity"])
    assert intensity["low"] < first["intensity"] < second["intensity"] < intensity["high"]
    assert mixed["estimates"]["total_failures"]["unbounded"] == 250
    # By Jensen's inequality a mixture predicts better than the mean of its members.
    logliks = [entry["prequential"]["loglik"] for entry in (first, second, mixed)]
    assert logliks[2] > 0.75 * logliks[0] + 0.25 * logliks[1]


def test_a_combination_names_the_models_that_it_had_to_leave_out():
    data = FailureData.from_counts([1, 2, 3, 4], [9, 6, 4, 2])
    mixed = analyse(data, Settings(models=("gamma",), weights={"geometric": 1, "goel-okumoto": 1})).result
    assert mixed["combination"]["weights"] == {"goel-okumoto": 1}
    assert "time of each failure" in mixed["combination"]["left_out"]["geometric"]
