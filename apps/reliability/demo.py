import numpy as np

from apps.projects.demo import Demo
from apps.reliability.engine.data import FailureData
from apps.reliability.models import Dataset
from apps.reliability.services import create_dataset

# Failure times of System 1 in CPU seconds, collected by John Musa.
MUSA_FAILURES = """
    311 366 608 676 1098 1278 1288 2434 3034 3049 3085 3089 3089 3097 3324 3389 3565 3623 4080 4380 4477 4740
    5192 5447 5644 5837 5843 5922 6738 8089 8237 8258 8491 8625 8982 9175 9411 9442 9811 10559 10559 10791 11121
    11486 12708 13251 13261 13277 13806 14185
"""


def load(demo: Demo) -> None:
    musa = Dataset(
        project=demo.musa,
        name="System 1, 50 failures",
        description="Real failure times in CPU seconds, collected by John Musa. The objective is an example.",
        unit="seconds",
        stored_data=FailureData.from_times([float(time) for time in MUSA_FAILURES.split()]).to_json(),
        objective=2 / 3600,
    )
    lifetimes = np.sort(np.random.default_rng(1).exponential(160, 140)).round(2)
    load_test = Dataset(
        project=demo.simulated,
        name="Load test (simulated)",
        description="Simulated: 140 faults, each found after a random time with a mean of 160 hours.",
        unit="hours",
        stored_data=FailureData.from_times(lifetimes[lifetimes <= 400], 400).to_json(),
        objective=0.02,
    )
    for dataset in (musa, load_test):
        create_dataset(dataset, demo.people["tester"])
