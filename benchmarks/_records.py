"""The published failure records that benchmarks and tests run on."""

import csv
import os
import sys
from pathlib import Path

import numpy as np

from apps.reliability.engine.data import FailureData


def reference_folder() -> Path:
    """Ends the benchmark, without failing it, where the records are absent."""
    folder = Path(os.environ.get("SREL_REFERENCE_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not (folder / "failures").is_dir():
        print("Skipped: the reference data are absent. Set SREL_REFERENCE_DATA to their folder.")
        sys.exit(bool(os.environ.get("CI")))
    return folder


def real_records(folder: Path) -> dict[str, FailureData]:
    records = {}
    with (folder / "failures/index.csv").open(encoding="utf-8") as index:
        for entry in csv.DictReader(index):
            first, second = np.loadtxt(folder / f"failures/{entry['name']}.csv", delimiter=",", skiprows=1).T
            records[entry["name"]] = (
                FailureData.from_times(np.cumsum(second), float(entry["end"]))
                if entry["kind"] == "times"
                else FailureData.from_counts(first, second)
            )
    return records


def system_of(name: str) -> str:
    """Musa's `sys1g` is `sys1` counted by working day, so the two are not independent evidence."""
    return name.removesuffix("g")
