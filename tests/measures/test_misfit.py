"""Fitted measures on data that their models do not describe."""

import math

import numpy as np
import pytest

from apps.calculators.declaring import find
from apps.measures.queries import reading
from apps.measures.services import record
from apps.reliability.engine.data import FailureData
from apps.reliability.models import Dataset
from apps.reliability.services import create_dataset
from tests.measures.calculating import check, example, run
from tests.measures.factories import make_release, track

RISE_AND_FALL = {"tests": [50] * 6, "successes": [10, 45, 48, 44, 38, 30]}
BURST = [60, 30, 15, 8, 70, 4, 2, 1, 1, 0]


def test_26_projects_nothing_from_a_rise_and_fall_and_meets_no_target(project):
    headline = find("ieee-26").headline(run(26, **RISE_AND_FALL))
    assert headline.startswith("The model does not fit") and "60\xa0% passed" in headline
    assert "heading" not in headline
    release = make_release(project)
    record(release, "ieee-26", RISE_AND_FALL, None)
    found = reading(track(project, 26, at_least=0.8), release)
    assert (found.status, found.met) == ("doubtful", None) and "does not fit" in found.reason
    found.tracked.at_least = 0.95
    assert found.status == "missed"


def test_26_seldom_finds_fault_with_data_from_its_own_curve():
    rng, shares = np.random.default_rng(3), 0.95 - 0.5 / np.arange(1, 9)
    records = [rng.binomial(50, shares).tolist() for _ in range(400)]
    assert sum(bool(run(26, tests=[50] * 8, successes=passed)["misfit"]) for passed in records) <= 12
    assert run(26, tests=[20] * 30, successes=[20] * 30)["misfit"] is None


@pytest.mark.parametrize("number", [20, 21, 27, 28, 31])
def test_each_growth_measure_says_when_a_burst_breaks_its_curve(number):
    more = {"next_faults": 1} if number == 20 else {}
    assert "chi-square" in run(number, counts=BURST, **more)["misfit"]
    assert example(number)["misfit"] is None


def test_30_says_when_the_rate_is_not_steady():
    assert "more frequent" in run(30, gaps=[500, 400, 300, *[5] * 12])["misfit"]
    assert example(30)["misfit"] is None


def test_21_is_negative_when_failures_speed_up():
    # Counts that double in each of four intervals: the rate ends at 2⁴ times its start.
    check(run(21, counts=[5, 10, 20, 40]), value=-15, initial_intensity=5 * math.log(2))
    assert run(21, gaps=[50, 40, 30, 20, 10, 5, 4, 3, 2, 1])["value"] < -1
    check(run(21, counts=[10] * 6), value=0)


def test_measures_from_an_analysis_say_so_too(cast, run_jobs):
    def analysed(name, counts):
        release, data = (
            make_release(cast.project, name),
            FailureData.from_counts(range(1, len(counts) + 1), counts),
        )
        dataset = Dataset(project=cast.project, release=release, name=name, stored_data=data.to_json())
        dataset.options = {"models": ["goel-okumoto"], "draws": 200}
        create_dataset(dataset, cast.member)
        run_jobs()
        return release

    burst = analysed("1.0", BURST)
    assert reading(track(cast.project, 27, at_most=1000), burst).status == "doubtful"
    assert "None of the single" in reading(track(cast.project, 31), burst).detail.results["note"]
    assert reading(track(cast.project, 21), analysed("2.0", [5, 10, 20, 40, 80])).value == pytest.approx(-31)


def test_33_gives_the_multiplier_that_goes_with_its_effort():
    efforts = {"requirements_effort": 10, "design_effort": 10, "code_effort": 20, "integration_effort": 60}
    results = run(33, rating="very-high", **efforts)
    check(results, effort=154, effort_ratio=1.54, value=1.4)
    assert "1.54 times your nominal effort: 154 in all" in find("ieee-33").headline(results)
