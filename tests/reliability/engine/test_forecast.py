import json

import numpy as np
import pytest
from scipy import integrate

from apps.reliability.engine.analysis import run_part
from apps.reliability.engine.backtest import cuts
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.forecast import Constants
from apps.reliability.engine.outlook import Outlook
from apps.reliability.engine.settings import Settings
from benchmarks import forecast as backtest
from tests.reliability.engine.helpers import goel_okumoto, until


def forecast(data, **settings):
    return run_part("forecast", data, Settings(**settings))["result"]


def outlook_of(data, **settings):
    return Outlook.from_json(
        json.loads(json.dumps(run_part("forecast", data, Settings(**settings))["outlook"]))
    )


def test_the_back_test_reproduces_the_published_figures_of_the_naive_forecast(records):
    tests = backtest.all_cuts(records)
    assert len(tests) == 152
    scores = backtest.poisson_scores(tests, backtest.last_stretch).mean(axis=0)
    assert scores == pytest.approx([0.46, 0.572, 6.47], abs=0.005)


def test_the_forecast_holds_on_real_records(records):
    table = [backtest.forecast_scores(cut, [Constants()])[0] for _, cut in backtest.all_cuts(records)]
    coverage, error, score = np.mean(table, axis=0)
    assert 0.85 <= coverage <= 0.95 and error <= 0.5 and score <= 2.6


@pytest.mark.parametrize("seed", range(3))
def test_a_team_that_has_met_its_objective_is_told_so_and_one_that_has_not_is_too(seed):
    # The true intensity is 1.1 exp(-t / 100): 0.001 at time 700, and 0.25 at time 150.
    done, halfway = (forecast(goel_okumoto(110, 100, end, seed), objective=0.02) for end in (700, 150))
    assert (done["objective"]["verdict"], halfway["objective"]["verdict"]) == ("met", "not-met")
    time = halfway["objective"]["further_time"]
    assert time["low"] < 100 * np.log(1.1 / 0.02) - 150 < (time["high"] or np.inf)


def test_a_quiet_tail_counts_the_same_as_times_and_as_one_long_interval():
    times = goel_okumoto(100, 20, 1000)
    counts = FailureData.from_counts(
        [50, 100, 150, 200], np.histogram(times.at, np.arange(0, 201, 50))[0], 1000
    )
    assert counts.failures == times.failures
    assert forecast(counts)["present"]["intensity"] == pytest.approx(forecast(times)["present"]["intensity"])


def test_a_bursty_record_gets_a_wider_range_than_a_steady_one():
    ends = np.arange(1, 21)
    steady, bursty = (
        forecast(FailureData.from_counts(ends, counts))["forecast"]
        for counts in ([48, 55, 44, 53] * 5, [10, 95, 20, 75] * 5)
    )
    assert bursty["low"] < steady["low"] < 200 < steady["high"] < bursty["high"]
    assert steady["median"] == pytest.approx(200, rel=0.1)


def test_a_rising_rate_is_not_forecast_to_fall():
    result = forecast(until(10, np.sqrt(np.random.default_rng(0).uniform(0, 100, 2000))), objective=1)
    assert result["forecast"]["low"] < 20 * (12**2 - 10**2) < 1.2 * result["forecast"]["high"]
    assert result["objective"]["further_time"] is None


def test_an_objective_far_beyond_the_record_gets_no_date():
    slow = FailureData.from_times((np.arange(1, 200) / 200) ** 2)
    assert forecast(slow, objective=1e-3)["objective"]["further_time"]["median"] is None


def test_every_figure_comes_from_the_same_draws():
    outlook = outlook_of(goel_okumoto(150, 100, 250))
    times = np.linspace(250, 330, 401)
    within = outlook.failures_within(np.array([80.0]))[:, 0]
    assert within == pytest.approx(integrate.simpson(outlook.intensities(times), x=times), rel=1e-6)
    assert outlook.intensities(times[:1])[:, 0] == pytest.approx(outlook.intensity)

    objective = float(np.median(outlook.intensity))
    needed = outlook.time_to(objective)
    later = np.flatnonzero((needed > 0) & np.isfinite(needed))
    assert outlook.assess(objective, growing=True)["probability_met"] == np.mean(needed == 0) == 0.5
    assert outlook.intensities(250 + needed[later])[later, np.arange(later.size)] == pytest.approx(objective)

    counts = np.random.default_rng(0).poisson(within, (200, within.size))
    assert outlook.counts_within(np.array([80.0]))[:, 0] == pytest.approx(
        np.quantile(counts, [0.05, 0.5, 0.95]), abs=1
    )


def test_the_track_record_uses_only_what_was_known_at_the_time():
    data = goel_okumoto(150, 100, 250)
    burst = FailureData.from_times(np.sort([*data.at, *np.linspace(210, 240, 80)]), 250)
    rows, surprised = (forecast(record)["track_record"] for record in (data, burst))
    assert [row["at"] for row in rows] == [75, 100, 125, 150, 175, 200]
    assert [row["happened"] for row in rows] == [
        np.sum((data.at > row["at"]) & (data.at <= row["at"] + 50)) for row in rows
    ]
    assert surprised[-1] == rows[-1] | {"happened": rows[-1]["happened"] + 80, "held": False}


def test_cuts_with_under_ten_failures_are_skipped():
    data = FailureData.from_counts(np.arange(1, 11), [1, 1, 1, 1, 1, 4, 1, 2, 3, 4])
    assert [(cut.past.end, cut.happened) for cut in cuts(data, (50, 60, 70, 80))] == [(7, 5), (8, 7)]
