import json
import math

import numpy as np
import pytest
from scipy import optimize, stats

from apps.core.errors import InputError
from apps.reliability.engine.analysis import analyse
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.effort.analysis import EffortAnalysis, analyse_effort
from apps.reliability.engine.effort.cost import Costs, optimum, release_cost
from apps.reliability.engine.effort.covariates import COVARIATE_MODELS, expected_counts, fit
from apps.reliability.engine.effort.plan import forecast_plan
from apps.reliability.engine.effort.weights import weigh
from apps.reliability.engine.settings import Settings

MAX_FAULTS = 1e7  # beyond it the chances below are lost in rounding
QUICK = Settings(draws=200)
# The chance that a remaining fault is found in interval i, in the published parameters, with g = β·x.
CHANCES = {
    "geometric": lambda i, g, b, c: 1 - (1 - b) ** math.exp(g),
    "negative-binomial-2": lambda i, g, b, c: 1 - (1 - i * b * b / (1 + b * (i - 1))) ** math.exp(g),
    "discrete-weibull-2": lambda i, g, b, c: 1 - ((1 - b) ** (i * i - (i - 1) ** 2)) ** math.exp(g),
    "discrete-weibull-3": lambda i, g, b, c: 1 - math.exp(-b * i**c) ** math.exp(g),
    "logit": lambda i, g, b, c: 1 / (1 + (1 - b) / b * math.exp(-g)),
    "probit": lambda i, g, b, c: math.erfc(-(math.log(b) + g) / math.sqrt(2)) / 2,
}


def poisson_loglik(counts, faults, chances):
    total = 0
    for count, chance in zip(counts, chances, strict=True):
        total += count * math.log(faults * chance) - faults * chance - math.lgamma(count + 1)
        faults *= 1 - chance
    return total


def simplex_maximum(loglik, start):
    def loss(point):
        try:
            return -loglik(point)
        except (ValueError, OverflowError, ZeroDivisionError):
            return math.inf

    for _ in range(2):
        found = optimize.minimize(
            loss, start, method="Nelder-Mead", options={"fatol": 1e-9, "adaptive": True}
        )
        start = found.x
    return -found.fun, found.x


def load(reference_data, name):
    table = np.genfromtxt(reference_data / f"more-failures/{name}.csv", delimiter=",", names=True)
    return table["failures"], {column: table[column] for column in table.dtype.names[2:]}


@pytest.mark.parametrize("record", ["csfrat_ds1", "printer_2"])
@pytest.mark.parametrize("model", COVARIATE_MODELS)
def test_each_covariate_fit_matches_a_simplex_search_of_the_published_likelihood(
    reference_data, model, record
):
    counts, efforts = load(reference_data, record)
    table = np.column_stack([amounts / amounts.max() for amounts in efforts.values()])

    def loglik(point):
        faults, b, c = min(math.exp(point[0]), MAX_FAULTS), 1 / (1 + math.exp(-point[1])), point[2]
        effects = enumerate((table @ point[3:]).tolist(), 1)
        return poisson_loglik(counts.tolist(), faults, [CHANCES[model](i, g, b, c) for i, g in effects])

    starts = (
        [math.log(1.5 * counts.sum()), b, 0.1, *[effect] * len(efforts)] for b, effect in ((-3, 0.3), (-4, 1))
    )
    maximum, point = max((simplex_maximum(loglik, start) for start in starts), key=lambda found: found[0])
    entry = fit(model, counts, efforts)
    assert entry["loglik"] == pytest.approx(maximum, abs=1e-3)
    scaled = np.array(entry["coefficients"]) * [amounts.max() for amounts in efforts.values()]
    assert scaled == pytest.approx(point[3:], abs=0.02)
    assert entry["total_failures"] == (None if point[0] > 12 else pytest.approx(math.exp(point[0]), rel=0.02))
    assert stats.poisson.logpmf(counts, expected_counts(entry, counts, efforts)).sum() == pytest.approx(
        maximum, abs=1e-3
    )


def test_the_additive_fit_matches_a_simplex_search(reference_data):
    counts, efforts = load(reference_data, "printer_1")
    sources = np.array([*efforts.values(), np.ones(counts.size)])
    maximum, _ = simplex_maximum(
        lambda point: poisson_loglik(counts, math.exp(point[0]), 1 - np.exp(-np.exp(point[1:]) @ sources)),
        [5, -7, -1, -4],
    )
    assert weigh(counts, sources, 0).loglik == pytest.approx(maximum, abs=1e-3)


def simulated(seed, rates=(0.004, 0.00005), weeks=30, faults=600):
    random = np.random.default_rng(seed)
    efforts = {"exploring": random.gamma(2, 6, weeks), "scripts": random.gamma(2, 100, weeks)}
    left = np.exp(-np.cumsum(np.array(rates) @ list(efforts.values())))
    counts = random.poisson(-faults * np.diff(left, prepend=1))
    return FailureData.from_counts(np.arange(1, weeks + 1), counts), efforts, faults * left[-1]


@pytest.fixture(scope="module")
def analysed():
    data, efforts, left = simulated(3)
    stored = json.dumps(analyse_effort(data, efforts, QUICK).to_json(), allow_nan=False)
    return EffortAnalysis.from_json(json.loads(stored)), left


def test_the_effort_that_found_the_most_is_named_although_its_numbers_are_smaller(analysed):
    result, efforts = analysed[0].result, analysed[0].efforts
    found = 0.004 * efforts["exploring"]
    true_share = np.average(found / (found + 0.00005 * efforts["scripts"]), weights=analysed[0].data.counts)
    share = result["sources"][0]["share"]
    assert result["most_productive"] == "exploring"
    assert share["low"] < true_share < share["high"] < share["low"] + 0.3


def test_an_effort_that_has_nothing_to_do_with_the_failures_is_not_named():
    for seed in range(4):
        random = np.random.default_rng(seed)
        counts = random.poisson(20 * np.exp(-np.arange(25) / 12) * random.gamma(2, 0.5, 25))
        data = FailureData.from_counts(np.arange(1, 26), counts)
        analysis = analyse_effort(data, {"meetings": random.gamma(2, 5, 25)}, Settings(fit_only=True))
        assert analysis.result["most_productive"] is None


def test_a_plan_is_forecast_by_what_is_in_it(analysed):
    analysis, left = analysed
    medians = []
    for exploring, scripts in ((100, 0), (0, 1000)):
        forecast = forecast_plan(analysis, {"Exploring": exploring, "scripts": scripts}, 5)
        assert (
            forecast["low"] <= left * -math.expm1(-0.004 * exploring - 0.00005 * scripts) <= forecast["high"]
        )
        medians.append(forecast["median"])
    assert medians[0] > 3 * medians[1]
    assert "faster than any interval" in forecast_plan(analysis, {"exploring": 300}, 1)["warnings"][0]


@pytest.mark.parametrize(
    "plan", [{"nope": 1}, {"scripts": -1}, {"scripts": math.nan}, {"scripts": 1e9}, {"scripts": 0}]
)
def test_a_plan_that_cannot_be_forecast_is_refused(analysed, plan):
    with pytest.raises(InputError):
        forecast_plan(analysed[0], plan)


def test_the_units_of_the_efforts_make_no_difference(analysed):
    data, efforts, _ = simulated(3)
    other = analyse_effort(
        data, efforts | {"exploring": efforts["exploring"] * 3600}, Settings(fit_only=True)
    ).result
    result = analysed[0].result
    assert other["models"][0]["aic"] == pytest.approx(result["models"][0]["aic"])
    assert other["sources"][0]["share"] == pytest.approx(result["sources"][0]["share"], abs=0.03)


def test_the_range_of_the_settings_cuts_the_efforts_too():
    data, efforts, _ = simulated(3)
    analysis = analyse_effort(
        data, {"scripts": efforts["scripts"]}, Settings(range_start=9.5, range_end=25, fit_only=True)
    )
    assert analysis.efforts["scripts"].tolist() == efforts["scripts"][10:25].tolist()
    assert analysis.data.counts.tolist() == data.counts[10:25].tolist()


@pytest.mark.parametrize(
    ("counts", "amounts", "reason"),
    [
        ([9, 4, 2], [1, 2, 3], "6 intervals"),
        ([1, 0] * 4, range(8), "10 failures"),
        ([5] * 8, [1] * 8, "nothing to compare"),
    ],
)
def test_too_little_says_what_is_missing(counts, amounts, reason):
    data = FailureData.from_counts(np.arange(len(counts)) + 1, counts)
    assert reason in analyse_effort(data, {"hours": np.array(amounts, dtype=float)}, QUICK).result["reason"]


@pytest.mark.parametrize(
    "counts", [[40, 0, 0, 0, 0, 0, 0, 0], [0, 0, 0, 0, 0, 0, 0, 40], [10**6, 1, 10**5, 0, 7, 0, 0, 3]]
)
def test_extreme_records_give_strict_json(counts):
    data = FailureData.from_counts(np.arange(8) + 1, counts)
    analysis = analyse_effort(data, {"hours": np.array([0, 0, 5, 0, 1e9, 0, 0, 1e-6])}, QUICK)
    stored = json.loads(
        json.dumps([analysis.to_json(), forecast_plan(analysis, {"hours": 1e9}, 1)], allow_nan=False)
    )
    assert sum(source["chance_most"] for source in stored[0]["result"]["sources"]) == pytest.approx(1)


class Exponential:
    """An outlook whose draws follow Goel and Okumoto's curve, with these failures left and a rate of 0.01."""

    length = 100

    def __init__(self, left):
        self.left = np.array(left, dtype=float)[:, None]

    def failures_within(self, horizons):
        return self.left * -np.expm1(-0.01 * horizons)


def test_the_cheapest_time_and_its_range_are_those_of_the_closed_form():
    left = np.linspace(10, 110, 101)
    best = optimum(Exponential(left), Costs(20, 100, 1500))
    gain = 1500 - 100
    expected = [100 * math.log(faults * 0.01 * gain / 20) for faults in (15, 60, 105)]
    assert [best["further_time"][point] for point in ("low", "median", "high")] == pytest.approx(
        expected, rel=2e-3
    )
    assert best["saving"]["median"] == pytest.approx(60 * gain - 2000 - 20 * expected[1], rel=1e-4)


def test_a_rate_that_does_not_fall_is_no_reason_to_release():
    steady = Exponential([1])
    steady.failures_within = lambda horizons: 4 * horizons[None]
    best = optimum(steady, Costs(10, 50, 1000))
    assert (best["further_time"]["low"], best["chance_testing_pays"]) == (None, 1)


def test_testing_that_never_pays_and_testing_that_always_does():
    assert optimum(Exponential([50]), Costs(20, 100, 90))["further_time"]["median"] == 0
    endless = optimum(Exponential([50]), Costs(1e-9, 0, 1e9))
    assert (endless["further_time"]["median"], endless["saving"]) == (None, None)


@pytest.mark.parametrize("counts", [[10] * 20, list(range(1, 21)), [3, 1, 0, 0, 0, 0]])
def test_without_evident_growth_cost_never_says_to_release(counts):
    data = FailureData.from_counts(np.arange(len(counts)) + 1, counts)
    analysed = analyse(data, Settings(models=("goel-okumoto",), draws=100))
    cost = release_cost(analysed.result, analysed.outlook, Costs(1000, 1, 10))
    assert cost["optimum"] is None and cost["reason"]


def test_the_textbook_time_is_that_of_the_curve_that_made_the_data():
    ends = np.arange(1, 21) * 10
    data = FailureData.from_counts(ends, np.diff(np.round(5000 * -np.expm1(-0.01 * ends)), prepend=0))
    analysed = analyse(data, Settings(models=("goel-okumoto",), draws=100))
    cost = release_cost(analysed.result, analysed.outlook, Costs(500, 100, 1100))
    assert cost["goel_okumoto_time"] == pytest.approx(
        100 * math.log(5000 * 0.01 * 1000 / 500) - 200, rel=0.01
    )
