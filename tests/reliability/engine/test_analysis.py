import json

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from apps.core.errors import InputError
from apps.reliability.engine.analysis import analyse, assemble, plan, run_part
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.selection import check_choice
from apps.reliability.engine.settings import Settings
from tests.reliability.engine.helpers import goel_okumoto

DATA = goel_okumoto(40, 100, 250)
FEW = {"models": ("goel-okumoto", "weibull", "geometric"), "draws": 100}


def strict(analysed):
    return json.dumps(
        [analysed.result, analysed.curves, analysed.outlook and analysed.outlook.to_json()], allow_nan=False
    )


def test_parts_give_the_same_result_in_any_order_and_through_json():
    chosen = Settings(**FEW, objective=0.01, weights={"weibull": 1, "gamma": 1}, seed=3)
    names = plan(DATA, chosen)
    parts = {name: json.loads(json.dumps(run_part(name, DATA, chosen))) for name in reversed(names)}
    assert len(names) == 5 and strict(assemble(DATA, chosen, parts)) == strict(analyse(DATA, chosen))


def test_the_seed_decides_the_intervals_and_the_other_models_do_not():
    first, other = (analyse(DATA, Settings(**FEW, seed=seed)).result for seed in (1, 2))
    alone = analyse(DATA, Settings(models=("weibull",), draws=100, seed=1)).result
    assert first["present"] == alone["present"] != other["present"]
    assert (
        first["models"][1]["estimates"] == alone["models"][0]["estimates"] != other["models"][1]["estimates"]
    )


@settings(max_examples=6, phases=[Phase.generate])
@given(st.integers(0, 1000), st.floats(-12, 12), st.booleans())
def test_changing_the_unit_changes_no_fit(seed, power, counted):
    data, factor = goel_okumoto(60, 100, 200, seed), 10**power
    if counted:
        data = FailureData.from_counts(np.arange(10, 201, 10), np.histogram(data.at, 20, (0, 200))[0])
    scaled = FailureData(data.kind, data.at * factor, data.counts, data.end * factor)
    before, after = (analyse(record, Settings(fit_only=True)).result["models"] for record in (data, scaled))
    for old, new in zip(before, after, strict=True):
        assert (new["status"], new["reason"]) == (old["status"], old["reason"])
        assert (new["total_failures"] or 0) == pytest.approx(old["total_failures"] or 0, rel=1e-3)
        if old["intensity"]:
            assert new["intensity"] * factor == pytest.approx(old["intensity"], rel=1e-3)
            shift = 0 if counted else data.failures * np.log(factor)
            assert new["loglik"] + shift == pytest.approx(old["loglik"], abs=1e-4)


def test_changing_the_unit_changes_no_forecast_or_ranking():
    hours = analyse(DATA, Settings(**FEW, objective=0.02)).result
    seconds = FailureData.from_times(DATA.at * 3600, DATA.end * 3600)
    seconds = analyse(seconds, Settings(**FEW, objective=0.02 / 3600)).result
    assert seconds["forecast"] == hours["forecast"] | {"horizon": 50 * 3600}
    assert seconds["objective"]["probability_met"] == hours["objective"]["probability_met"]
    assert seconds["objective"]["further_time"]["median"] == pytest.approx(
        hours["objective"]["further_time"]["median"] * 3600
    )
    assert [entry["rank"] for entry in seconds["models"]] == [entry["rank"] for entry in hours["models"]]


@pytest.mark.parametrize(
    "data",
    [
        FailureData.from_times([]),
        FailureData.from_times([], 10),
        FailureData.from_times([4], 10),
        FailureData.from_times([1, 2]),
        FailureData.from_counts([1, 2, 3], [0, 0, 0]),
    ],
)
def test_too_few_failures_get_a_reason_and_no_model(data):
    analysed = analyse(data, Settings(objective=1))
    result = json.loads(strict(analysed))[0]
    assert {entry["status"] for entry in result["models"]} == {"not-applicable"}
    assert "too few failures" in result["warnings"][0]
    assert result["present"]["exact"]["failures"] == data.failures if data.end else result["present"] is None


@pytest.mark.parametrize(
    "data",
    [
        FailureData.from_times([5] * 30),
        FailureData.from_times([0] * 30, 5),
        FailureData.from_counts([1, 2, 3], [30, 0, 0]),
        FailureData.from_counts([1, 2, 3], [0, 0, 30]),
        FailureData.from_counts([1], [30]),
    ],
)
def test_failures_all_at_one_end_support_no_total(data):
    result = json.loads(strict(analyse(data, Settings(objective=1, draws=100))))[0]
    assert all(entry["reason"] and entry["total_failures"] is None for entry in result["models"])


def test_a_rising_rate_is_called_so():
    result = analyse(FailureData.from_times(np.log(np.arange(2, 61))), Settings(**FEW)).result
    assert result["trend"]["verdict"] == "decay" and "faster, not slower" in result["warnings"][0]
    assert [(entry["status"], entry["total_failures"]) for entry in result["models"]] == [("limit", None)] * 3


_SIZES = st.sampled_from([1e-9, 1e-3, 1, 2, 3, 1e3, 1e9])
_TIMES = st.builds(
    lambda gaps, quiet: FailureData.from_times(np.cumsum(gaps), sum(gaps) + quiet),
    st.lists(_SIZES | st.just(0), min_size=3, max_size=14),
    _SIZES | st.just(0),
)
_INTERVAL = st.tuples(st.sampled_from([1e-3, 1, 1e4]), st.sampled_from([0, 0, 1, 7, 10**6]))
_COUNTS = st.lists(_INTERVAL, min_size=1, max_size=10).map(
    lambda rows: FailureData.from_counts(np.cumsum([row[0] for row in rows]), [row[1] for row in rows])
)


@settings(max_examples=6, phases=[Phase.generate])
@given(_TIMES | _COUNTS, st.sampled_from([1e-30, 1, 1e30]))
def test_any_record_gives_strict_json(data, size):
    chosen = Settings(
        objective=size, horizon=size, mission=size, draws=100, weights={"gamma": 1, "pareto": size}
    )
    result = json.loads(strict(analyse(data, chosen)))[0]
    assert all((entry["status"] == "ok") == (entry["reason"] is None) for entry in result["models"])


def test_a_range_is_analysed_as_a_record_of_its_own_on_the_whole_records_clock():
    analysed = analyse(DATA, Settings(**FEW, range_start=20, range_end=220))
    inside = DATA.at[(DATA.at > 20) & (DATA.at <= 220)]
    alone = analyse(FailureData.from_times(inside - 20, 200), Settings(**FEW))
    assert analysed.result["data"] == {"kind": "times", "failures": inside.size, "end": 220}
    assert analysed.result["models"] == alone.result["models"]
    assert analysed.outlook.intensities(np.array([230.0])) == pytest.approx(
        alone.outlook.intensities(np.array([210.0]))
    )


def test_a_range_of_counts_keeps_whole_intervals_and_severities_are_added_up():
    rows = [{"1": 4, "2": 1}, {"2": 3, "3": 9}, {"1": 2, "2": 2}, {"1": 1}]
    data = FailureData.from_counts([10, 20, 30, 40], [5, 12, 4, 1]).with_severities(rows)
    result = analyse(data, Settings(fit_only=True, range_start=5, range_end=35, severities=("1", "2"))).result
    assert (result["range"], result["data"]["failures"]) == ({"start": 10, "end": 30}, 7)
    assert analyse(data, Settings(range_start=40)).result["data"]["failures"] == 0
    with pytest.raises(InputError, match="no whole interval"):
        check_choice(data, Settings(range_start=12, range_end=25))
    with pytest.raises(InputError, match="They have 1, 2, 3"):
        check_choice(data, Settings(severities=("4",)))


def test_a_severity_matches_however_it_was_typed_and_the_others_are_counted():
    rows = [{name: 1} for name in ("Major", "MAJOR.", "ｍａｊｏｒ", "majr", "minor", "minor")]
    data = FailureData.from_times(range(1, 7)).with_severities(rows)
    result = analyse(data, Settings(models=("power-law",), fit_only=True, severities=("major",))).result
    assert (result["data"]["failures"], result["severities_left_out"]) == (3, {"minor": 2, "majr": 1})
