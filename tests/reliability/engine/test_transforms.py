import numpy as np
import pytest

from apps.core.errors import InputError
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.transforms import View, hann, smoothed

TIMES = FailureData.from_times([30, 60, 70, 200], 210).with_severities([{"1": 1}, {"1": 1}, {"2": 1}, {}])


def test_times_become_counts_in_another_unit_and_the_record_stays_as_it_was():
    counts = View(unit="hours", kind="counts", interval=1).converted(TIMES, "minutes")
    assert counts.to_json() == {"kind": "counts", "ends": [1, 2, 3, 3.5], "counts": [2, 1, 0, 1], "end": 3.5}
    assert counts.severities == [{"1": 2}, {"2": 1}, {}, {}]
    assert TIMES.at.tolist() == [30, 60, 70, 200]


def test_counts_become_evenly_spread_times():
    times = View(kind="times", scale=10).converted(FailureData.from_counts([4, 6, 9], [2, 0, 3]), "")
    assert (times.at.tolist(), times.end) == (pytest.approx([10, 30, 65, 75, 85]), 90)


def test_the_hann_window_spreads_a_spike_and_keeps_the_sum():
    assert hann(np.array([0.0, 0, 16, 0, 0]), 2).tolist() == [1, 4, 6, 4, 1]
    assert hann(np.array([8.0, 0, 0]), 1).tolist() == [6, 2, 0]
    # A steady rate in unequal intervals is smooth already.
    assert smoothed(FailureData.from_counts([1, 4, 6], [2, 6, 4]), 3) == pytest.approx([2, 6, 4])


@pytest.mark.parametrize(
    ("view", "cause"),
    [
        ({"unit": "hours"}, "give a scale"),
        ({"kind": "counts", "interval": 1e-9}, "more than 100,000 intervals"),
        ({"scale": float("nan")}, "Enter a number"),
        ({"smoothing": 51}, "from 0 to 50"),
    ],
)
def test_a_view_that_cannot_be_made_says_why(view, cause):
    with pytest.raises(InputError, match=cause):
        View(**view).converted(TIMES, "transactions")
