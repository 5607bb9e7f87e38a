"""How often the verdict of a causal analysis is "improved", in simulated projects whose truth is known."""

from dataclasses import dataclass

import numpy as np

from apps.causal.statistics.rates import Counts
from apps.causal.statistics.verdict import Verdict, judge, possible_choices


@dataclass(frozen=True)
class World:
    means: tuple[float, ...]  # each bar's expected count before the actions
    exposure: float = 1  # logged exposure after, over that before
    general: float = 1  # the change in every bar's rate that the logged exposure does not show
    targeted: float = 1  # the further change in the targeted bars' rate: the real effect
    others: float = 1
    tallest: int = 0  # target this many of the bars that came out tallest; 0 targets the first bar


NO_EFFECT = {
    "Nothing changes, few defects": World((12, 30)),
    "Nothing changes, many defects": World((300, 700)),
    "Testing falls to a third, and is logged": World((120, 280), exposure=1 / 3),
    "Testing falls to a third, and is not logged": World((120, 280), general=1 / 3),
    "The other defects double": World((120, 280), others=2),
    "The tallest of ten equal bars is targeted": World((40,) * 10, tallest=1),
    "The same, and testing halves unlogged": World((40,) * 10, general=0.5, tallest=1),
    "The tallest three of ten, and testing halves unlogged": World((40,) * 10, general=0.5, tallest=3),
}
REAL_EFFECT = {
    "A clear tallest bar of 100 halves": World((100, 50, 40, 30, 20), targeted=0.5, tallest=1),
    "A clear tallest bar of 40 halves": World((40, 20, 16, 12, 8), targeted=0.5, tallest=1),
}


def share_improved(world: World, projects: int) -> float:
    rng, means = np.random.default_rng(5), np.array(world.means)
    improved = 0
    for _ in range(projects):
        before = rng.poisson(means)
        chosen = np.zeros(len(means), dtype=bool)
        chosen[np.argsort(-before)[: world.tallest] if world.tallest else 0] = True
        change = world.exposure * world.general * np.where(chosen, world.targeted, world.others)
        after = rng.poisson(means * change)
        targeted, others = (
            Counts(int(before[bars].sum()), int(after[bars].sum())) for bars in (chosen, ~chosen)
        )
        choices = possible_choices(before[chosen].tolist(), before[~chosen].tolist())
        improved += judge(targeted, others, world.exposure, choices)[0] is Verdict.IMPROVED
    return improved / projects


def main() -> None:
    for name, world in (NO_EFFECT | REAL_EFFECT).items():
        print(f"{name}: improved in {100 * share_improved(world, 20_000):.1f} %")


if __name__ == "__main__":
    main()
