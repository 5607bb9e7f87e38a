import math
from datetime import date, timedelta

import numpy as np
import pytest

from apps.outlook.engine.answers import Answers, Subject
from apps.outlook.engine.arrivals import forecast_arrivals
from apps.outlook.engine.burndown import Backlog
from apps.outlook.engine.history import CRITICAL, Entry, History
from apps.outlook.wording import answers
from benchmarks._histories import cases
from benchmarks.outlook import IN_USE, REFERENCES, scored
from tests.outlook.trackers import END, releases, steady, still_open


def outlook(entries, shipped=None, release=None, ships_on=None, allowed=0, day=END):
    subject = Subject(Backlog({CRITICAL: allowed}), release, ships_on)
    return Answers(History.of(entries, shipped), day, day).about(subject)


def days_until(day):
    return (date.fromisoformat(day) - END).days


def test_steady_reports_are_forecast_at_their_rate_and_the_track_record_shows_it():
    arrivals = outlook(steady(3, 5, level=3))["arrivals"]
    assert arrivals["median"] == pytest.approx(3 * 28, rel=0.15)
    assert (
        arrivals["low"] < 84 - 15 and 84 + 15 < arrivals["high"] < 140
    )  # wider than Poisson's, but not by far
    assert arrivals["track_record"]["held"] >= 18 and len(arrivals["track_record"]["trials"]) == 20


def test_rare_reports_are_not_inflated():
    histories = [History.of(steady(0.03, 5, days=1000, seed=seed)) for seed in range(40)]
    medians = [np.median(forecast_arrivals(history, END.toordinal(), 300)) for history in histories]
    assert np.mean(medians) == pytest.approx(9, rel=0.3)


def test_a_holiday_does_not_pass_for_calm():
    found = outlook(steady(3, 5, end=END - timedelta(16)))
    assert found["arrivals"]["median"] > 70
    assert "looks like a pause" in found["warnings"][0]


def test_blockers_close_at_the_projects_own_pace():
    blockers = outlook(steady(2, 40))["blockers"]
    assert blockers["closed"]["median"] == pytest.approx(
        blockers["open"] * (1 - math.exp(-28 / 40)), rel=0.15
    )
    assert blockers["burn_down"]["median"][-1] == pytest.approx(2 * 40, rel=0.25)  # Little's law
    assert blockers["burn_down"]["past"][-1] == blockers["burn_down"]["high"][0] == blockers["open"]


def test_the_date_is_that_of_the_last_blocker_and_new_ones_put_it_off():
    past = steady(1, 10, end=END - timedelta(150))
    history = [entry for entry in past if not entry.is_open] + steady(1, 5, level=3)
    blockers = outlook(history + still_open(20, 1))["blockers"]
    last_of_twenty = -10 * math.log(1 - 0.5 ** (1 / 20))
    assert days_until(blockers["clear_on_without_new"]["median"]) == pytest.approx(last_of_twenty, rel=0.25)
    assert blockers["clear_on"]["median"] > blockers["clear_on_without_new"]["median"]
    assert (
        outlook(history + still_open(20, 1), allowed=10)["blockers"]["clear_on"]["median"]
        < blockers["clear_on"]["low"]
    )


def test_no_date_is_given_where_new_ones_come_too_fast():
    found = outlook(steady(2, 20))
    assert found["blockers"]["clear_on"] is None and found["blockers"]["clear_on_without_new"]
    assert "new ones come too fast" in answers(found)["blockers"].headline


def test_old_blockers_that_nobody_closes_get_no_date_however_fast_new_ones_go():
    found = outlook(steady(0.3, 3) + still_open(12, 500))
    assert found["blockers"]["clear_on"] is None and found["blockers"]["closed"]["high"] <= 4
    assert found["blockers"]["stuck"] == {"count": 12, "closed_last_year": 0}
    assert any("old ones are not being closed at all" in warning for warning in found["warnings"])


def test_one_clear_out_of_the_tracker_does_not_promise_another():
    swept = [Entry(END - timedelta(500), END - timedelta(30), False, CRITICAL)] * 60
    assert outlook(steady(0.3, 3) + swept + still_open(12, 500))["blockers"]["closed"]["median"] <= 2


def test_escapes_follow_earlier_releases_of_the_same_kind():
    entries, shipped = releases(16)
    feature, patch = (outlook(entries, shipped, name) for name in ("1.8.0", "1.7.2"))
    assert feature["escapes"]["low"] < 40 < feature["escapes"]["high"]
    assert patch["escapes"]["low"] < 8 < patch["escapes"]["high"] < 40
    assert [(row["release"], row["escapes"]) for row in patch["earlier_releases"][:2]] == [
        ("1.7.1", 8),
        ("1.7.0", 40),
    ]


def test_a_shipped_release_counts_what_has_come_and_ends_with_the_true_number():
    entries, shipped = releases(16)
    ships = shipped["1.7.0"]
    midway = outlook(entries, shipped, "1.7.0", ships, day=ships + timedelta(45))["escapes"]
    assert midway["so_far"] == 20 and 20 <= midway["low"] <= 40 <= midway["high"]
    final = outlook(entries, shipped, "1.7.0", ships)["escapes"]
    assert (final["low"], final["high"], final["is_final"]) == (40, 40, True)


@pytest.mark.parametrize(
    ("question", "history", "missing"),
    [
        ("arrivals", (steady(1, 5, days=30),), "10 dated reports over 56 days"),
        ("blockers", (still_open(3, 5),), "needs 5 dated ones"),
        ("blockers", (steady(1, 5, level=0),), "No defect has a severity"),
        ("blockers", ([entry._replace(closed=None) for entry in steady(1, 20)],), "lack the day"),
        ("escapes", releases(4), "5 earlier releases whose first 90 days are over, and there are 3"),
        ("escapes", (steady(1, 5), releases(9)[1]), "name the release"),
    ],
)
def test_too_little_history_says_what_is_missing(question, history, missing):
    found = outlook(*history, release="2.0")
    assert (found["blockers"]["closed"] if question == "blockers" else found[question]) is None
    assert missing in found["missing"][question] and found["missing"][question] in found["warnings"]


def test_an_empty_log_has_no_answers():
    assert set(outlook([], release="1.0")["missing"]) == {"arrivals", "blockers", "escapes"}


@pytest.mark.once
def test_the_forecasts_are_no_worse_than_the_references_on_real_trackers(reference_data):
    for question, tried in cases(reference_data).items():
        held, above, error, score = scored(question, tried, IN_USE[question]).mean(axis=0)
        assert 0.86 <= held <= 0.95 and above <= 0.08, question
        assert error <= REFERENCES[question][2] and score <= REFERENCES[question][3], question
