"""How often the 90 % intervals hold the truth, on simulated Goel-Okumoto records of about 100 failures."""

import numpy as np

from apps.reliability.engine.analysis import run_part
from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.draws import stream
from apps.reliability.engine.forecast import forecast
from apps.reliability.engine.intervals import interval
from apps.reliability.engine.settings import Settings
from apps.reliability.engine.smoothing import smooth

RECORDS, FAILURES = 1000, 100


def held(decay: float, kind: str, records: int) -> Array:
    """The shares for the model's total, the model's intensity and the forecast's intensity.
    `decay` is b times the length of the record, which is 1."""
    rng = np.random.default_rng(0)
    total = FAILURES / -np.expm1(-decay)
    intensity, outcomes = total * decay * np.exp(-decay), []
    for seed in range(records):
        times = np.sort(rng.exponential(1 / decay, rng.poisson(total)))
        data = FailureData.from_times(times[times <= 1], 1)
        if kind == "counts":
            counts, edges = np.histogram(data.at, 20, (0, 1))
            data = FailureData.from_counts(edges[1:], counts)
        settings = Settings(models=("goel-okumoto",), seed=seed, next_failures=1)
        found = run_part("models-1", data, settings)[0]["entry"]["estimates"]
        present = interval(
            forecast(data, smooth(data), settings.draws, stream(seed, "forecast")).outlook.intensity
        )
        pairs = (found["total_failures"], total), (found["intensity"], intensity), (present, intensity)
        outcomes.append(
            [(ends["low"] or np.inf) <= truth <= (ends["high"] or np.inf) for ends, truth in pairs]
        )
    return np.asarray(np.mean(outcomes, axis=0))


def main() -> None:
    print(f"{RECORDS:,} records each; the standard error is about 1 point")
    for decay, kind in ((1, "times"), (2, "times"), (4, "times"), (2, "counts")):
        total, intensity, present = 100 * held(decay, kind, RECORDS)
        print(
            f"{kind}, {-100 * np.expm1(-decay):.0f} % found: total {total:.1f} %, intensity {intensity:.1f} %, "
            f"the forecast's intensity {present:.1f} %",
            flush=True,
        )


if __name__ == "__main__":
    main()
