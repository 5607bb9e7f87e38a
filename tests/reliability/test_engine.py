import json

import numpy as np
import pytest

from apps.reliability.demo import MUSA_FAILURES
from apps.reliability.engine.analysis import analyse
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.settings import Settings
from apps.reliability.engine.trend import laplace
from tests.reliability.samples import GROWING


@pytest.fixture
def system_1(reference_data):
    return np.loadtxt(reference_data / "failures/musa_sys1.csv", delimiter=",", skiprows=1)[:, 1].cumsum()


def fitted(data, model):
    return analyse(data, Settings(models=(model,), fit_only=True)).result["models"][0]


@pytest.mark.parametrize(
    ("model", "parameters", "loglik", "ks"),
    [
        ("musa-basic", {"omega": 142.881, "b": 3.42038e-5}, -974.8065, 0.092031),
        ("musa-okumoto", {"lambda0": 0.0109007, "theta": 0.0231863}, -967.8013, 0.087916),
        ("jelinski-moranda", {"N": 141.903, "phi": 3.49665e-5}, -973.2671, 0.094432),
    ],
)
def test_system_1_gives_the_known_answers(system_1, model, parameters, loglik, ks):
    entry = fitted(FailureData.from_times(system_1), model)
    assert {name: entry["parameters"][name] for name in parameters} == pytest.approx(parameters, rel=1e-5)
    assert entry["loglik"] == pytest.approx(loglik, abs=1e-4)
    assert entry["ks"] == pytest.approx(ks, abs=2e-6)


def test_the_laplace_factor_gives_the_known_answers(system_1):
    assert laplace(FailureData.from_times(system_1)) == pytest.approx(-9.1067, abs=1e-4)
    assert laplace(FailureData.from_times(system_1, 91208)) == pytest.approx(-9.2368, abs=1e-4)
    # (0*5 + 1*3 + 2*1 - 2*9/2) / sqrt(8*9/12)
    assert laplace(FailureData.from_counts([7, 14, 21], [5, 3, 1])) == pytest.approx(-4 / 6**0.5)


def test_musas_fifty_failures_show_no_growth_and_get_no_date():
    data = FailureData.from_times(np.array(MUSA_FAILURES.split(), dtype=float))
    result = analyse(data, Settings(objective=1e-4)).result
    assert result["trend"] == {"laplace": pytest.approx(-1.378, abs=1e-3), "verdict": "stable"}
    assert "no significant reliability growth" in result["warnings"][0]
    assert result["objective"]["further_time"] is None


def test_the_testing_left_follows_musas_formula():
    # GROWING is the curve of 80 faults with b = 0.01, which falls to 0.01 at t = 100 ln(80).
    settings = Settings(models=("goel-okumoto",), objective=0.01)
    found = analyse(FailureData.from_times(GROWING, 200), settings).result["models"][0]["estimates"]
    time, failures = found["time_to_objective"], found["failures_to_objective"]
    assert time["low"] < 100 * np.log(80) - 200 < time["high"]
    assert failures["low"] < 80 * np.exp(-2) - 1 < failures["high"]


def test_the_seed_decides_the_intervals():
    first, again, other = (
        analyse(FailureData.from_times(GROWING), Settings(seed=seed)).result for seed in (1, 1, 2)
    )
    assert first == again
    assert first["present"] != other["present"]


@pytest.mark.parametrize(
    "data",
    [
        FailureData.from_times([], 10),
        FailureData.from_times([1, 2]),
        FailureData.from_times([5] * 30),
        FailureData.from_times(np.sqrt(np.arange(1, 60))),
        FailureData.from_counts([1, 2, 3], [0, 0, 0]),
        FailureData.from_counts([1, 2, 3], [30, 0, 0]),
        FailureData.from_counts([1], [30]),
    ],
)
def test_data_that_support_no_total_get_a_reason_in_its_place(data):
    result = analyse(data, Settings(models=("goel-okumoto",), objective=1)).result
    json.dumps(result, allow_nan=False)
    entry = result["models"][0]
    assert entry["status"] != "ok" and entry["reason"] and entry["total_failures"] is None
