"""The published failure records that benchmarks and tests run on."""

import csv
import os
import sys
from pathlib import Path

import numpy as np

from apps.reliability.engine.data import FailureData

_FAMILIES = ("tsp_a", "tsp_c", "nasa", "tandem", "tomcat5", "printer")


def reference_folder() -> Path:
    """Ends the benchmark, without failing it, where the records are absent."""
    folder = Path(os.environ.get("SREL_REFERENCE_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not (folder / "failures").is_dir():
        print("Skipped: the reference data are absent. Set SREL_REFERENCE_DATA to their folder.")
        sys.exit(bool(os.environ.get("CI")))
    return folder


def real_records(folder: Path, collection: str = "failures") -> dict[str, FailureData]:
    records = {}
    with (folder / collection / "index.csv").open(encoding="utf-8") as index:
        for entry in csv.DictReader(index):
            path = folder / collection / f"{entry['name']}.csv"
            first, second = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1)).T
            records[entry["name"]] = (
                FailureData.from_times(np.cumsum(second), float(entry["end"]))
                if entry["kind"] == "times"
                else FailureData.from_counts(first, second)
            )
    return records


def all_records(folder: Path) -> dict[str, FailureData]:
    """Both collections, without C-SFRAT's records, which repeat two of Musa's systems."""
    records = real_records(folder) | real_records(folder, "more-failures")
    return {name: data for name, data in records.items() if not name.startswith("csfrat_")}


def family_of(name: str) -> str:
    """Records of one product or organisation are not independent evidence. Musa's `sys1g` is `sys1` by the day."""
    return next((family for family in _FAMILIES if name.startswith(family)), name.removesuffix("g"))
