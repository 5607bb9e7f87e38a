"""CPU time and peak memory of a whole analysis, as the record grows."""

import resource
import time

import numpy as np

from apps.reliability.engine.analysis import analyse
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.settings import Settings


def main() -> None:
    rng = np.random.default_rng(0)
    # The peak is the whole process's, so the sizes rise.
    for size in (1_000, 10_000, 100_000):
        times = np.sort(rng.exponential(1000, size * 9 // 8))[:size]
        ends = np.linspace(0, times[-1], size + 1)
        for label, data in (
            ("failure times", FailureData.from_times(times)),
            ("intervals", FailureData.from_counts(ends[1:], rng.poisson(10 * np.exp(-ends[1:] / 1000)))),
        ):
            started = time.process_time()
            analyse(data, Settings(objective=data.failures / data.end / 20))
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(
                f"{size:>7,} {label}: {time.process_time() - started:.1f} s, peak {peak:.0f} MB", flush=True
            )


if __name__ == "__main__":
    main()
