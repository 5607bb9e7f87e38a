"""Runs the engine's parts on whichever workers are free."""

from dataclasses import asdict
from typing import Any

from apps.jobs.running import JobRun
from apps.jobs.sharing import spread
from apps.reliability.engine.analysis import Analysed, assemble, plan, run_part
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.settings import Settings
from apps.reliability.models import Dataset

PART = "analysis"


def analyse_on_workers(run: JobRun, dataset: Dataset) -> Analysed:
    # The parts get the data themselves, since the stored ones may change while they run.
    shared = {
        "data": dataset.stored_data,
        "severities": dataset.severities,
        "settings": asdict(dataset.engine_settings()),
    }
    data, settings = _unpacked(shared)
    return assemble(data, settings, spread(run, PART, plan(data, settings), shared, "fitting the models"))


def do_part(name: str, shared: dict[str, Any]) -> Any:
    return run_part(name, *_unpacked(shared))


def _unpacked(shared: dict[str, Any]) -> tuple[FailureData, Settings]:
    data = FailureData.from_json(shared["data"]).with_severities(shared["severities"])
    return data, Settings(**shared["settings"] | {"models": tuple(shared["settings"]["models"])})
