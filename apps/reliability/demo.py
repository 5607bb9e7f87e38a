import numpy as np
from django.db.models import F

from apps.projects.demo import Demo
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.effort.record import efforts_to_json
from apps.reliability.live.logs import Logs
from apps.reliability.live.services import add_default_datasets, save_live_dataset
from apps.reliability.models import Dataset, LiveDataset
from apps.reliability.services import create_dataset

# Failure times of System 1 in CPU seconds, collected by John Musa.
MUSA_FAILURES = """
    311 366 608 676 1098 1278 1288 2434 3034 3049 3085 3089 3089 3097 3324 3389 3565 3623 4080 4380 4477 4740
    5192 5447 5644 5837 5843 5922 6738 8089 8237 8258 8491 8625 8982 9175 9411 9442 9811 10559 10559 10791 11121
    11486 12708 13251 13261 13277 13806 14185
"""
OBJECTIVE = 0.03  # failures an hour, for every release of the simulated product


def load(demo: Demo) -> None:
    _add_failure_files(demo)
    _add_live_datasets(demo)


def _add_live_datasets(demo: Demo) -> None:
    project, manager = demo.simulated, demo.people["manager"]
    logs, integration = Logs(project), project.phases.get(name="Integration test")
    add_default_datasets(project.pk)
    defaults = LiveDataset.objects.in_project(project)
    defaults.update(from_phase=integration, objective=OBJECTIVE)
    payments = LiveDataset(
        project=project,
        name="Payments in 2.1, by working day",
        description="A saved filter of one's own: one component, on another clock.",
        release=demo.releases["2.1"],
        component=project.components.get(name="Payments"),
        from_phase=integration,
        clock=LiveDataset.Clock.WORKING_DAYS,
    )
    # The releases under test come first, so that their answers are the first to appear.
    for live in [*defaults.order_by(F("release__released_on").desc(nulls_first=True), "name"), payments]:
        save_live_dataset(live, manager, logs)


def _add_failure_files(demo: Demo) -> None:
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
    for dataset in (musa, load_test, _system_test(demo)):
        create_dataset(dataset, demo.people["tester"])


def _system_test(demo: Demo) -> Dataset:
    random, weeks = np.random.default_rng(1), 24
    exploring, scripted = random.gamma(2, 10, weeks).round(), random.gamma(2, 150, weeks).round()
    left = np.exp(-np.cumsum(0.004 * exploring + 0.00005 * scripted))
    counts = random.multinomial(300, -np.diff([1, *left, 0]))[:-1]
    return Dataset(
        project=demo.simulated,
        name="System test with effort (simulated)",
        description="Simulated: 300 faults. An hour of exploring finds as many as 80 scripted test cases do.",
        unit="weeks",
        stored_data=FailureData.from_counts(np.arange(1, weeks + 1), counts).to_json(),
        stored_efforts=efforts_to_json({"exploratory hours": exploring, "scripted test cases": scripted}),
    )
