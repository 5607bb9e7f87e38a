"""Speed and accuracy beside pysrat, in CPU time, on every third real record of under 500 rows.

`python -m benchmarks.fitting --all` takes every record, and pysrat then needs over 20 minutes."""

import math
import sys
import time
import warnings
from typing import Any

import numpy as np

from apps.reliability.engine.analysis import analyse
from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.settings import Settings
from benchmarks._records import all_records, reference_folder

MAX_ROWS, SAMPLE_STEP = 500, 3
IN_PYSRAT = {
    "goel-okumoto": "Exponential",
    "gamma": "Gamma",
    "weibull": "LogExtremeValueMin",
    "log-normal": "LogNormal",
    "log-logistic": "LogLogistic",
    "frechet": "LogExtremeValueMax",
    "pareto": "Pareto2",
    "inflection-s": "TruncatedLogistic",
    "truncated-normal": "TruncatedNormal",
    "gompertz": "TruncatedExtremeValueMax",
    "gompertz-min": "TruncatedExtremeValueMin",
}


def pysrat_fits(data: FailureData) -> dict[str, float]:
    from pysrat.data.nhpp import NHPPData
    from pysrat.nhpp import models

    rest: dict[str, Any] = (
        {"counts": data.counts.astype(int)} if data.kind == "counts" else {"te": data.end - data.at[-1]}
    )
    theirs = NHPPData.from_intervals(intervals=data.gaps, **rest)
    with warnings.catch_warnings(action="ignore"):
        return {name: getattr(models, f"{its}NHPP")().fit(theirs).llf_ for name, its in IN_PYSRAT.items()}


def srel_fits(data: FailureData) -> dict[str, float]:
    entries = analyse(data, Settings(models=tuple(IN_PYSRAT), fit_only=True)).result["models"]
    return {entry["model"]: entry["loglik"] or -math.inf for entry in entries}


def whole_analysis(data: FailureData) -> dict[str, float]:
    entries = analyse(data, Settings(objective=data.failures / data.end / 20)).result["models"]
    return {entry["model"]: entry["loglik"] or -math.inf for entry in entries}


def timed(records: dict[str, FailureData]) -> tuple[Array, list[dict[str, dict[str, float]]]]:
    """The seconds and the log-likelihoods of each of the `RUNS` on each record."""
    pysrat_fits(min(records.values(), key=lambda data: data.at.size))  # its import is not part of its time
    seconds = np.zeros((len(RUNS), len(records)))
    logliks: list[dict[str, dict[str, float]]] = [{} for _ in RUNS]
    # Record by record, so that a change in the machine's load touches all three alike.
    for column, (name, data) in enumerate(records.items()):
        for row, run in enumerate(RUNS):
            started = time.process_time()
            logliks[row][name] = run(data)
            seconds[row, column] = time.process_time() - started
    return seconds, logliks


RUNS = (pysrat_fits, srel_fits, whole_analysis)


def main() -> None:
    records = all_records(reference_folder())
    if "--all" not in sys.argv:
        records = dict([item for item in records.items() if item[1].at.size < MAX_ROWS][::SAMPLE_STEP])
    (theirs, fits, whole), (their_logliks, our_logliks, _) = timed(records)
    print(f"{len(records)} records; pysrat's 11 fits take {theirs.sum():.1f} s")
    print(
        f"The same 11 fits: {fits.sum():.2f} s; {np.median(theirs / fits):.0f} times faster for the median record, "
        f"{theirs.sum() / fits.sum():.0f} in total and {np.min(theirs / fits):.0f} for the worst"
    )
    print(
        f"The whole analysis: {whole.sum():.2f} s; {np.median(whole / theirs):.2f} of pysrat's time for the median "
        f"record, {whole.sum() / theirs.sum():.2f} in total and {np.max(whole / theirs):.2f} for the worst"
    )
    leads = np.array(
        [our_logliks[name][model] - their_logliks[name][model] for name in records for model in IN_PYSRAT]
    )
    print(
        f"Of {leads.size} log-likelihoods, SRel's is higher by over 0.01 in {(leads > 0.01).sum()} "
        f"and lower, or not given, in {(leads < -0.01).sum()}"
    )


if __name__ == "__main__":
    main()
