"""How often the control charts signal, in simulated processes of 20 releases whose truth is known."""

import numpy as np

from apps.measures.formulas.control_charts import count_chart, duration_chart, p_chart, u_chart

RELEASES, PROCESSES = 20, 2000


def shares_signalling(factor: float) -> dict[str, float]:
    """Releases differ by 20 % beyond sampling. The last five have `factor` times the escapes and the days."""
    rng, signals = np.random.default_rng(7), []
    change = np.where(np.arange(RELEASES) < RELEASES - 5, 1, factor)
    for _ in range(PROCESSES):
        sizes, level = rng.uniform(10, 30, RELEASES), change * rng.lognormal(0, 0.2, RELEASES)
        caught, escapes = rng.poisson(5 * sizes), rng.poisson(sizes * level)
        charts = {
            "u′": u_chart(escapes.tolist(), sizes.tolist()),
            "p′": p_chart(caught.tolist(), (caught + escapes).tolist()),
            "Counts": count_chart(escapes.tolist()),
            "Durations": duration_chart((10 * level).tolist()),
        }
        signals.append([bool(chart and chart.signals) for chart in charts.values()])
    return dict(zip(charts, np.mean(signals, axis=0).tolist(), strict=True))


def main() -> None:
    for name, factor in (("Nothing changes", 1), ("The last five double", 2)):
        print(
            f"{name}:",
            ", ".join(f"{chart} {share:.0%}" for chart, share in shares_signalling(factor).items()),
        )


if __name__ == "__main__":
    main()
