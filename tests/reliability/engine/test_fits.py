import csv

import numpy as np
import pytest
from scipy import stats

from apps.reliability.engine.analysis import analyse
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.models import MODELS
from apps.reliability.engine.settings import Settings
from tests.reliability.engine.helpers import fitted, goel_okumoto, until


def test_every_reference_maximum_is_reached_and_no_limit_gets_a_total(records, reference_data):
    found = {
        (name, entry["model"]): entry
        for name, data in records.items()
        for entry in analyse(data, Settings(fit_only=True)).result["models"]
    }
    with (reference_data / "failures/reference-fits.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert {row["model"] for row in rows} == set(MODELS)
    for row in rows:
        entry, best = found[row["data"], row["model"]], float(row["loglik"])
        if row["interior"] == "yes":
            assert (entry["status"], entry["loglik"]) == ("ok", pytest.approx(best, abs=1e-3)), row
            total = row["total_failures"]
            assert entry["total_failures"] == (pytest.approx(float(total), rel=0.01) if total else None), row
        elif entry["status"] == "ok":  # a true peak, though far out
            assert entry["total_failures"] > 20 * records[row["data"]].failures, row
        else:
            assert entry["reason"] and entry["total_failures"] is None and entry["loglik"] > best - 0.01, row


@pytest.mark.parametrize(
    ("model", "parameters", "loglik", "ks"),
    [
        ("musa-basic", {"omega": 142.881, "b": 3.42038e-5}, -974.8065, 0.092031),
        ("musa-okumoto", {"lambda0": 0.0109007, "theta": 0.0231863}, -967.8013, 0.087916),
        ("jelinski-moranda", {"N": 141.903, "phi": 3.49665e-5}, -973.2671, 0.094432),
        ("geometric", {"D": 0.0106304, "k": 0.977115}, -966.5171, 0.088110),
        ("littlewood-verrall", {"alpha": 8.288, "b0": 669.3, "b1": 0.6580}, -966.3746, 0.075049),
    ],
)
def test_system_1_gives_the_known_answers(records, model, parameters, loglik, ks):
    entry = fitted(FailureData.from_times(records["musa_sys1"].at), model)
    digits = 1e-4 if model == "littlewood-verrall" else 1e-5  # as many as are published
    assert {name: entry["parameters"][name] for name in parameters} == pytest.approx(parameters, rel=digits)
    assert entry["loglik"] == pytest.approx(loglik, abs=1e-4)
    assert entry["ks"] == pytest.approx(ks, abs=2e-6)
    assert entry["aic"] == pytest.approx(2 * len(parameters) - 2 * loglik, abs=1e-3)
    assert entry["bic"] == pytest.approx(np.log(136) * len(parameters) - 2 * loglik, abs=1e-3)


LAWS = {
    "goel-okumoto": ({"b": 0.02}, stats.expon(scale=50)),
    "delayed-s": ({"b": 0.05}, stats.gamma(2, scale=20)),
    "rayleigh": ({"b": 1 / 3200}, stats.rayleigh(scale=40)),
    "gamma": ({"a": 3, "b": 0.06}, stats.gamma(3, scale=1 / 0.06)),
    "pareto": ({"a": 1.5, "s": 10}, stats.lomax(1.5, scale=10)),
    "weibull": ({"shape": 1.5, "scale": 50}, stats.weibull_min(1.5, scale=50)),
    "log-normal": ({"shape": 1.25, "scale": 30}, stats.lognorm(0.8, scale=30)),
    "log-logistic": ({"shape": 2, "scale": 30}, stats.fisk(2, scale=30)),
    "frechet": ({"shape": 1.5, "scale": 20}, stats.invweibull(1.5, scale=20)),
    "inflection-s": ({"location": 30, "scale": 20}, stats.logistic(30, 20)),
    "truncated-normal": ({"location": 30, "scale": 35}, stats.norm(30, 35)),
    "gompertz": ({"location": 20, "scale": 25}, stats.gumbel_r(20, 25)),
    "gompertz-min": ({"location": 50, "scale": 40}, stats.gumbel_l(50, 40)),
}


@pytest.mark.parametrize("kind", ["times", "counts"])
@pytest.mark.parametrize("model", LAWS)
def test_a_fit_recovers_the_simulated_curve(model, kind):
    parameters, law = LAWS[model]
    lives = law.isf(law.sf(0) * np.random.default_rng(1).random(20_000))
    data = until(100, lives)
    if kind == "counts":
        edges = np.linspace(0, 10, 41) ** 2
        data = FailureData.from_counts(edges[1:], np.histogram(lives, edges)[0])
    entry = fitted(data, model)
    assert {name: entry["parameters"][name] for name in parameters} == pytest.approx(parameters, rel=0.08)
    assert entry["total_failures"] == pytest.approx(20_000, rel=0.02)
    assert entry["intensity"] == pytest.approx(20_000 * law.pdf(100) / law.sf(0), rel=0.1)


_LUCK, _NUMBERS = np.random.default_rng(2).standard_exponential(5000), np.arange(1, 5001)
PROCESSES = {
    "musa-okumoto": ({"lambda0": 10, "theta": 1e-3}, np.expm1(1e-3 * _LUCK.cumsum()) / 1e-2),
    "power-law": ({"a": 500, "b": 0.6}, (_LUCK.cumsum() / 500) ** (1 / 0.6)),
    "jelinski-moranda": ({"N": 5500, "phi": 0.01}, np.cumsum(_LUCK / (0.01 * (5501 - _NUMBERS)))),
    "geometric": ({"D": 3, "k": 0.9995}, np.cumsum(_LUCK / (3 * 0.9995 ** (_NUMBERS - 1)))),
    "littlewood-verrall": (
        {"alpha": 1.5, "b0": 10, "b1": 1e-5},
        np.cumsum((10 + 1e-5 * _NUMBERS**2) * np.expm1(_LUCK / 1.5)),
    ),
}


@pytest.mark.parametrize("model", PROCESSES)
def test_a_fit_recovers_the_simulated_process(model):
    parameters, times = PROCESSES[model]
    assert fitted(FailureData.from_times(times), model)["parameters"] == pytest.approx(parameters, rel=0.12)


@pytest.mark.parametrize("quiet", [10, 1000])
def test_a_long_quiet_tail_is_a_peak_like_any_other(quiet):
    data = goel_okumoto(60, 1, 10 * quiet)
    for model in ("goel-okumoto", "gamma", "weibull", "delayed-s"):
        entry = fitted(data, model)
        assert (entry["status"], entry["total_failures"]) == ("ok", pytest.approx(60, rel=1e-6))
    assert fitted(data, "goel-okumoto")["parameters"]["b"] == pytest.approx(1 / data.at.mean(), rel=1e-5)


def test_a_limit_has_the_likelihood_of_the_model_that_it_turns_into():
    rising = FailureData.from_times(np.log(np.arange(2, 61)))
    steady = fitted(rising, "goel-okumoto")
    assert (steady["status"], steady["parameters"]) == ("limit", {}) and "constant" in steady["reason"]
    assert steady["loglik"] == pytest.approx(59 * np.log(59 / rising.end) - 59, abs=1e-3)
    weibull = fitted(rising, "weibull")
    assert "power law" in weibull["reason"]
    assert weibull["loglik"] == pytest.approx(fitted(rising, "power-law")["loglik"], abs=1e-3)


def test_a_failure_at_time_zero_stops_only_the_models_that_cannot_have_one():
    data = FailureData.from_times([0, *goel_okumoto(50, 10, 30).at], 30)
    assert "time zero" in fitted(data, "weibull")["reason"]
    assert fitted(data, "goel-okumoto")["status"] == "ok"
