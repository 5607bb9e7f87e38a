import json

import numpy as np
import pytest
from scipy import integrate
from scipy.stats import chi2, nbinom

from apps.reliability.engine.analysis import run_part
from apps.reliability.engine.backtest import cuts
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.outlook import Outlook
from apps.reliability.engine.settings import Settings
from tests.reliability.engine.helpers import goel_okumoto, until


def forecast(data, **settings):
    return run_part("forecast", data, Settings(**settings))["result"]


def outlook_of(data, **settings):
    return Outlook.from_json(
        json.loads(json.dumps(run_part("forecast", data, Settings(**settings))["outlook"]))
    )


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


def test_a_far_cut_forecasts_all_the_rest():
    counts = FailureData.from_counts(np.arange(1, 11), [9, 1, 1, 1, 1, 4, 1, 2, 3, 4])
    times = FailureData.from_times(np.arange(1, 101), 100)
    assert [(cut.horizon, cut.happened) for cut in cuts(counts, (30, 50), far=True)] == [(7, 16), (5, 14)]
    assert [(cut.horizon, cut.happened) for cut in cuts(times, (30,), far=True)] == [(70, 70)]


def test_a_textbook_record_earns_ranges_near_those_of_its_own_model():
    # 2,000 faults with a mean life of 100 give 171 failures from time 150 to 198. Chance alone spans 150 to 193.
    said = [forecast(goel_okumoto(2000, 100, 150, seed), horizon=48)["forecast"] for seed in range(9)]
    low, high = np.median([(counts["low"], counts["high"]) for counts in said], axis=0)
    assert 125 < low < 155 and 188 < high < 225


def test_a_pause_in_a_bursty_record_is_not_taken_for_the_end():
    counts = [3, 14, 2, 9, 25, 4, 0, 12, 30, 6, 1, 18, 7, 22, 3, 11, 16, 0, 0, 0]
    result = forecast(FailureData.from_counts(np.arange(1, 21), counts), objective=3)
    assert result["objective"]["verdict"] != "met" and result["forecast"]["high"] > 4 * np.mean(counts)


def test_long_quiet_testing_outweighs_a_bursty_start():
    counts = [40, 300, 20, 250, 60, 330] + [0] * 34
    assert (
        forecast(FailureData.from_counts(np.arange(1, 41), counts), objective=1)["objective"]["verdict"]
        == "met"
    )


@pytest.mark.parametrize("fall", [3.5, 4.5])
def test_a_healthy_team_is_well_under_its_objective(fall):
    days = -np.log1p(np.expm1(-fall) * (np.arange(90) + 0.5) / 90) / fall * 70
    data = FailureData.from_counts(8 * np.arange(1, 71), np.bincount(days.astype(int), minlength=70))
    result = forecast(data, objective=0.06)
    assert result["objective"]["verdict"] == "met" and result["present"]["intensity"]["median"] < 0.03


def test_a_short_records_counts_come_from_the_outlook_that_holds_its_exact_bounds():
    data = FailureData.from_times(np.arange(1, 16), 15)
    result, outlook = forecast(data, horizon=15), outlook_of(data)
    assert np.quantile(outlook.intensity, 0.95) == pytest.approx(chi2.ppf(0.95, 32) / 30, rel=0.01)
    low, median, high = outlook.counts_within(np.array([15.0]))[:, 0]
    assert [result["forecast"][name] for name in ("low", "median", "high")] == [low, median, high]
    # Were the rate sure to stay within its bounds, the count would be negative binomial.
    assert low < nbinom.ppf(0.05, 15, 0.5) and high > nbinom.ppf(0.95, 16, 0.5)


def test_an_outlook_that_the_first_engine_stored_reads_the_same():
    stored = {"format": 1, "start": 0, "end": 10, "seen": 30, "past": [4, 2]}
    outlook = Outlook.from_json(stored | {"intensity": [2, 2], "decay": [1, 1], "slowing": [0, 1]})
    assert outlook.time_to(1) == pytest.approx([10 * np.log(2), 10])
