"""How often simulated teams are told "ready", against how often their software really fails.

Each team's logs go through the product's own clock, analysis and failure intensity gates. No database is used."""

import os
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from datetime import date
from types import SimpleNamespace
from typing import Any

import django
import numpy as np

from apps.reliability.engine.data import Array, FailureData

KINDS = ("steady", "improving", "bursty", "pausing")
TEAMS, DAILY_TEAMS = 400, 40  # of each kind, on each side of the objective
MAX_FAILURES = 300
# "Long enough": the testing would show the objective met even if it found a failure or two.
ALLOWED_FAILURES_TO_SHOW = 10
SEED = int(os.environ.get("SEED", 2026))
_BURST_SPREAD, _BURST_DAYS = 0.8, 3


@dataclass(frozen=True)
class Team:
    """The objective is 1, and time is in the failures that it allows."""

    day_length: float
    rates: Array  # the true intensity on each day, apart from passing bursts
    counts: Array
    on_day_clock: bool


def simulate(kind: str, final_ratio: float, shortest: float, rng: np.random.Generator) -> Team:
    while True:
        days, length = int(rng.integers(15, 121)), float(np.exp(rng.uniform(np.log(shortest), np.log(300))))
        rates = np.full(days, final_ratio)
        if kind == "improving":
            rates = rates * np.exp(rng.uniform(1, 4) * np.linspace(1, 0, days))
        means = rates * length / days
        if kind == "bursty":
            swings = np.repeat(rng.normal(-(_BURST_SPREAD**2) / 2, _BURST_SPREAD, days), _BURST_DAYS)[:days]
            means = means * np.exp(swings)
        counts = rng.poisson(means).astype(float)
        if kind == "pausing":
            # It logs no runs, and stops for one to three weeks without saying so. A poor one may stop last of all.
            at, pause = (
                days if rng.random() < 0.5 and final_ratio > 1 else int(rng.integers(5, days - 7)),
                int(rng.integers(7, 22)),
            )
            counts, rates = (
                np.insert(counts, at, np.zeros(pause)),
                np.insert(rates, at, np.full(pause, final_ratio)),
            )
        if counts.sum() <= MAX_FAILURES:
            return Team(length / days, rates, counts, kind == "pausing")


def is_ready(team: Team, days: int) -> bool:
    from apps.planning.evidence import Evidence
    from apps.planning.models import Objective
    from apps.planning.standing import Standing
    from apps.readiness.gates import GATES, Status, judge
    from apps.reliability.doubts import threatening_rise
    from apps.reliability.engine.changes import sudden_rise
    from apps.reliability.engine.prediction import predict
    from apps.reliability.engine.settings import Settings
    from apps.reliability.engine.trend import trend
    from apps.reliability.live.pauses import TestedDays, without_pauses

    class OwnStanding(Standing):
        url, demonstration = "", None

    counts = team.counts[:days]
    if team.on_day_clock:
        every_day = np.arange(days)
        tested = without_pauses(
            TestedDays(every_day, [], False), np.repeat(every_day, counts.astype(int)), ()
        )
        if tested.is_paused or not tested.days.size:
            return False
        counts = counts[tested.days]
    data = FailureData.from_counts(team.day_length * np.arange(1, counts.size + 1), counts)
    made, _, exact = predict(data, Settings())
    result: Any = {"rise": sudden_rise(data)}
    rise, tested_trend = threatening_rise(result, 1), trend(data)
    evidence = Evidence(
        made.outlook,
        failures=data.failures,
        trend=None if tested_trend["laplace"] is None else tested_trend["verdict"],
        flaw="A sudden rise." if rise else None,
        exact=exact.stretch if exact else None,
        rise=rise,
    )
    facts: Any = SimpleNamespace(standings=[OwnStanding(Objective(failures=1, exposure=1), evidence)])
    for gate in (GATES[key] for key in ("intensity-ratio", "objective-met", "trend")):
        findings: Any = gate.check(facts, gate.limit.default if gate.limit else None)
        if any(judge(finding, date.min)[0] is not Status.PASS for finding in findings):
            return False
    return True


def _above(rng: np.random.Generator) -> float:
    return float(np.exp(rng.uniform(0, np.log(4))))


def _case(name: str, kind: str, number: int) -> tuple[bool, int]:
    rng = np.random.default_rng([SEED, list(CASES).index(name), KINDS.index(kind), number])
    ratio, shortest, daily = CASES[name]
    team = simulate(kind, ratio(rng), shortest, rng)
    looks = range(1, team.counts.size + 1) if daily else [team.counts.size]
    return any(is_ready(team, days) for days in looks), int(team.counts.sum())


CASES: dict[str, tuple[Callable[[np.random.Generator], float], float, bool]] = {
    "1 to 4 times the objective": (_above, 0.5, False),
    "Just above it (1.01 times)": (lambda rng: 1.01, 0.5, False),
    "Under a quarter of it": (lambda rng: rng.uniform(0, 0.25), ALLOWED_FAILURES_TO_SHOW, False),
    "1 to 4 times, looked at every day": (_above, 0.5, True),
}


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "srelsite.settings")
    django.setup()
    print(f"{'Told ready, of teams at':<36}{''.join(f'{kind:>11}' for kind in KINDS)}{'all':>8}   failures")
    with ProcessPoolExecutor(initializer=django.setup) as pool:
        for name, (_, _, daily) in CASES.items():
            teams, outcomes = DAILY_TEAMS if daily else TEAMS, defaultdict(list)
            for kind in KINDS:
                outcomes[kind] = list(
                    pool.map(_case, [name] * teams, [kind] * teams, range(teams), chunksize=10)
                )
            every = [outcome for kind in KINDS for outcome in outcomes[kind]]
            shares = "".join(f"{np.mean([ready for ready, _ in outcomes[kind]]):>11.1%}" for kind in KINDS)
            failures = [count for _, count in every]
            print(
                f"{name:<36}{shares}{np.mean([ready for ready, _ in every]):>8.1%}   {min(failures)} to {max(failures)}"
            )


if __name__ == "__main__":
    main()
