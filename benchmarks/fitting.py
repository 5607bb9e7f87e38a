"""Speed and accuracy beside pysrat, in CPU time, on the real records."""

import csv
import math
import time
import warnings
from collections import Counter
from typing import Any

from apps.reliability.engine.analysis import analyse
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.settings import Settings
from benchmarks._records import real_records, reference_folder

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


def main() -> None:
    folder = reference_folder()
    records = real_records(folder)
    with (folder / "failures/reference-fits.csv").open(encoding="utf-8") as file:
        maxima = [row for row in csv.DictReader(file) if row["interior"] == "yes"]
    runs = {
        "pysrat, 11 fits": pysrat_fits,
        "SRel, 11 fits": srel_fits,
        "SRel, whole analysis": whole_analysis,
    }
    pysrat_fits(min(records.values(), key=lambda data: data.at.size))  # its import is not part of its time
    seconds, found = dict.fromkeys(runs, 0.0), {}
    # Record by record, so that a change in the machine's load touches all three alike.
    for name, data in records.items():
        for label, run in runs.items():
            started = time.process_time()
            found[label, name] = run(data)
            seconds[label] += time.process_time() - started
    print(f"{len(records)} records")
    for label, spent in seconds.items():
        shortfalls = [
            float(row["loglik"]) - logliks[row["model"]]
            for row in maxima
            if row["model"] in (logliks := found[label, row["data"]])
        ]
        short = Counter(bar for shortfall in shortfalls for bar in (0.001, 0.01) if not shortfall <= bar)
        print(
            f"{label:<22}{spent:7.2f} s, {seconds['pysrat, 11 fits'] / spent:5.1f} times pysrat's speed; of "
            f"{len(shortfalls)} maxima, {short[0.001]} missed by over 0.001 and {short[0.01]} by over 0.01"
        )


if __name__ == "__main__":
    main()
