"""`srel outlook` from start to finish, on a Jira export of 10,000 real defects."""

import csv
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks._records import reference_folder

DEFECTS, RUNS = 10_000, 3
_PROJECT, _RELEASE = "titanium_sdk", "7.0.0"
_VERSIONS = 4  # columns for each list of them


def write_export(folder: Path, path: Path) -> None:
    with (folder / "histories" / f"{_PROJECT}.csv").open(encoding="utf-8") as file:
        bugs = list(csv.DictReader(file))[:DEFECTS]
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = csv.writer(file)
        lists = ["Affects Version/s"] * _VERSIONS + ["Fix Version/s"] * _VERSIONS
        rows.writerow(["Issue key", "Summary", "Priority", "Resolution", "Created", "Resolved", *lists])
        for number, bug in enumerate(bugs, 1):
            cells = [
                f"T-{number}",
                "A defect",
                bug["severity"],
                bug["resolution"],
                bug["opened"],
                bug["closed"],
            ]
            for names in (bug["affects"], bug["fixed_in"]):
                cells += (names.split("|") + [""] * _VERSIONS)[:_VERSIONS]
            rows.writerow(cells)


def main() -> None:
    folder = reference_folder()
    with tempfile.TemporaryDirectory() as scratch:
        write_export(folder, export := Path(scratch) / f"{_PROJECT}.csv")
        command = [sys.executable, "-m", "srelsite", "outlook", str(export), "--release", _RELEASE]
        command += ["--release-dates", str(folder / "histories" / "releases.csv")]
        started = time.perf_counter()
        for _ in range(RUNS):
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        elapsed, used = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
    processor = used.ru_utime + used.ru_stime
    print(
        f"{DEFECTS:,} defects: {elapsed / RUNS:.2f} s a run, and {processor / RUNS:.2f} s of processor time."
    )


if __name__ == "__main__":
    main()
