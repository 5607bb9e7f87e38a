"""The covariate fits beside pysrat's, and the forecast for a planned effort on the real records."""

import time
import warnings
from pathlib import Path

import numpy as np

from apps.reliability.engine.analysis import analyse
from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.effort.analysis import analyse_effort
from apps.reliability.engine.effort.covariates import fit
from apps.reliability.engine.effort.plan import forecast_plan
from apps.reliability.engine.settings import Settings
from apps.reliability.reading import Reading, ReadOptions, open_table, read_failures
from benchmarks._records import reference_folder

IN_PYSRAT = {"geometric": "MFCloglogNHPP", "logit": "MFLogitNHPP", "probit": "MFProbitNHPP"}


def records_with_effort(folder: Path) -> dict[str, Reading]:
    return {
        path.stem: read_failures(open_table(path.read_bytes(), ReadOptions()), ReadOptions())
        for family in ("tandem", "printer", "csfrat")
        for path in sorted(folder.glob(f"more-failures/{family}_*.csv"))
    }


def compare_fits(records: list[Reading]) -> None:
    try:
        from pysrat.data import DMetricsData
        from pysrat.nhpp import multifactor
    except ImportError:
        print("pysrat is not installed, so the fits are not compared.")
        return
    fit("geometric", records[0].data.counts, records[0].efforts)  # imports are not part of the time
    rows = []
    for record in records:
        counts, table = record.data.counts, np.column_stack(list(record.efforts.values()))
        for name, its_name in IN_PYSRAT.items():
            started = time.process_time()
            with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
                ours, between = fit(name, counts, record.efforts)["loglik"], time.process_time()
                theirs = getattr(multifactor, its_name)().fit(
                    DMetricsData.from_arrays(metrics=table, fault=counts)
                )
            rows.append((ours - theirs.llf_, between - started, time.process_time() - between))
    gains, our_times, their_times = np.array(rows).T
    print(
        f"{gains.size} fits. Log-likelihood above pysrat's by {gains.min():.1e} to {gains.max():.2g}. Median CPU "
        f"time {1000 * np.median(our_times):.1f} ms against {1000 * np.median(their_times):.1f} ms."
    )


def back_test(records: list[Reading]) -> None:
    """From 30 to 80 % of each record's intervals, the next 20 %, told the effort that was then spent."""
    told, untold = [], []
    for record in records:
        data, size = record.data, record.data.at.size
        for cut in sorted({size * tenths // 10 for tenths in range(3, 9)}):
            stop, past = cut + size // 5, FailureData.from_counts(data.at[:cut], data.counts[:cut])
            horizon, happened = float(data.at[stop - 1] - past.end), data.counts[cut:stop].sum()
            analysis = analyse_effort(
                past, {name: spent[:cut] for name, spent in record.efforts.items()}, Settings()
            )
            plan = {name: float(record.efforts[name][cut:stop].sum()) for name in analysis.efforts}
            if planned := forecast_plan(analysis, plan, horizon):
                plain = analyse(past, Settings(models=("goel-okumoto",), horizon=horizon)).result["forecast"]
                assert plain is not None
                told.append((planned["low"], planned["median"], planned["high"], happened))
                untold.append((plain["low"], plain["median"], plain["high"], happened))
    print(f"{len(told)} forecasts     Held  Above  Error  Interval score")
    print(f"With the effort  {_scores(np.array(told))}\nWithout it       {_scores(np.array(untold))}")


def _scores(rows: Array) -> str:
    low, median, high, happened = np.log1p(rows).T
    missed = np.maximum(low - happened, 0) + np.maximum(happened - high, 0)
    return (
        f"{np.mean(missed == 0):4.0%}  {np.mean(happened > high):5.0%}  {np.abs(median - happened).mean():5.2f}  "
        f"{np.mean(high - low + 20 * missed):14.2f}"
    )


def main() -> None:
    records = list(records_with_effort(reference_folder()).values())
    compare_fits(records)
    back_test(records)


if __name__ == "__main__":
    main()
