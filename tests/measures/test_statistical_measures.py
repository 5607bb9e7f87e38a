"""Estimates and models, against closed forms, printed tables, exact fractions and simulation."""

import csv
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tests.measures.calculating import check, column, example, rows, run

# Halving counts fit the basic model exactly: 80 faults in all, b = ln 2, and 20 left after two intervals.
HALVING = {"counts": [40, 20]}
INITIAL, PRESENT = 80 * math.log(2), 20 * math.log(2)


@pytest.fixture(scope="module")
def system_1(reference_data):
    with (reference_data / "failures" / "musa_sys1.csv").open() as file:
        return [float(row["time_between_failures"]) for row in csv.DictReader(file)]


def test_18_run_reliability_and_its_exact_bounds():
    # With no failure in n runs the lower bound solves p^n = 0.05.
    check(run(18, runs=59, correct=59, mission_runs=2), value=1, low=0.05 ** (2 / 59), high=1)
    # Printed tables give 0.4439 to 0.9748 for 8 of 10 at 95 %.
    results = run(18, runs=10, correct=8, level=0.95)
    assert (results["value"], round(results["low"], 4), round(results["high"], 4)) == (0.8, 0.4439, 0.9748)


def test_18_runs_can_be_weighted_by_their_probability():
    sample = rows("probability correct", (0.3, "yes"), (0.1, False), (0.1, True))
    check(run(18, sample=sample, mission_runs=3), single_run=0.8, value=0.512, low=None)


def test_20_each_wait_is_longer_as_the_faults_run_out():
    check(run(20, next_faults=3, intensity=2, remaining=4), value=1 / 2 + 1 / 1.5 + 1 / 1)
    check(run(20, next_faults=2, **HALVING), value=1 / PRESENT + 1 / (PRESENT * 19 / 20))


def test_21_purity():
    check(run(21, **HALVING), value=0.75, initial_intensity=INITIAL)
    check(run(21, initial_intensity=2, intensity=3), value=-0.5)


def test_27_residual_faults_lie_within_their_interval():
    results = run(27, **HALVING)
    check(results, value=20, total=80, found_share=0.75)
    assert results["low"] < 20 < (results["high"] or math.inf)
    check(run(27, total=50.5, failures=40), value=10.5)


def test_27_steady_failures_give_no_total_and_say_why():
    results = run(27, counts=[10, 10, 10, 10])
    assert results["value"] is None and "constant" in results["note"]


def test_28_the_testing_needed_is_one_interval_for_each_halving():
    results = run(28, objective=PRESENT / 4, mission_time=0.05, **HALVING)
    check(
        results, value=1 / PRESENT, initial_mttf=1 / INITIAL, more_time=2, more_failures=15, reliability=0.5
    )


def test_31_failure_rate():
    results = run(31, mission_time=0.1, counts=[40, 20], lengths=[2, 2])
    check(results, value=PRESENT / 2, mttf=2 / PRESENT, reliability=0.5)
    assert results["low"] < PRESENT / 2 < results["high"]


def test_the_growth_measures_match_the_published_fits_of_musas_system_1(system_1):
    approx = lambda value: pytest.approx(value, rel=2e-4)  # noqa: E731
    assert run(27, gaps=system_1)["value"] == approx(142.881 - 136)
    assert run(21, gaps=system_1, model="jelinski-moranda")["value"] == approx(136 / 141.903)
    waits = [1 / (3.49665e-5 * (141.903 - seen)) for seen in (136, 137)]
    assert run(20, gaps=system_1, model="jelinski-moranda", next_faults=2)["waits"] == approx(waits)
    intensity, decay = 0.0109007 / (0.0109007 * 0.0231863 * 88_682 + 1), 0.0231863
    results = run(28, gaps=system_1, model="musa-okumoto", objective=intensity / 2)
    assert [results[name] for name in ("value", "ks", "more_failures", "more_time")] == approx(
        [1 / intensity, 0.087916, math.log(2) / decay, 1 / intensity / decay]
    )


@pytest.mark.parametrize(("seeded", "found", "others"), [(20, 14, 45), (10, 10, 7), (12, 1, 3), (5, 2, 1)])
def test_22_the_seeding_interval_holds_the_totals_that_exact_fractions_allow(seeded, found, others):
    def chance(total, counts):
        ways = sum(
            math.comb(seeded, k) * math.comb(total, found + others - k) for k in counts if k <= found + others
        )
        return Fraction(ways, math.comb(total + seeded, found + others))

    tail = Fraction(1, 20)
    allowed = [
        total
        for total in range(others, 1200)
        if chance(total, range(found + 1)) > tail and chance(total, range(found, seeded + 1)) > tail
    ]
    results = run(22, seeded=seeded, seeded_found=found, others_found=others)
    check(results, total=math.floor(others * seeded / found), total_low=allowed[0], total_high=allowed[-1])
    check(results, remaining=results["total"] - others, remaining_high=allowed[-1] - others)


def test_26_an_exact_curve_is_recovered_and_reinsertion_delays_the_goal():
    # 0.9 − 0.6 / k reaches 0.8 at stage 6; with a third of the faults reinserted, 0.9 − 0.4 / k would at stage 4.
    results = run(
        26, tests=[10, 20, 10, 40], successes=[3, 12, 7, 30], goal=0.8, faults_found=30, reinserted=10
    )
    check(results, limit=0.9, growth=0.6, value=0.75, next=0.78, goal_stage=6)
    check(results, reinsertion_rate=1 / 3, clean_growth=0.4, clean_goal_stage=4)
    assert run(26, tests=[10, 20], successes=[3, 12], goal=0.95)["goal_stage"] is None


def test_30_the_bounds_follow_the_chi_square_table():
    # χ²(0.95; 10) = 18.307, χ²(0.05; 10) = 3.9403 and χ²(0.95; 12) = 21.026.
    check(run(30, gaps=[100, 300, 200, 150, 250]), value=200, low=2000 / 18.307, high=2000 / 3.9403)
    check(run(30, failures=5, time=1000), low=2000 / 21.026, high=2000 / 3.9403)
    check(run(30, gaps=[100] * 5, quiet_time=500), low=2000 / 21.026)


@pytest.mark.parametrize(
    ("required", "verdict"), [(95, "met"), (96, "undecided"), (507, "undecided"), (508, "not-met")]
)
def test_30_the_verdict_turns_at_the_bounds(required, verdict):
    assert run(30, failures=5, time=1000, required=required)["verdict"] == verdict


def test_30_without_a_failure_there_is_only_a_lower_bound():
    results = run(30, failures=0, time=200, required=100)
    check(results, value=None, high=None, low=200 / math.log(20), verdict="undecided")
    check(results, p_better=math.exp(-2), more_time=100 * math.log(20) - 200)


def test_36_halving_finds_level_off_at_twice_the_first():
    check(run(36, seeded=50, found=[20, 10, 5], coverage=0.5), detectable=40, value=0.8, escaping=0.6)
    check(run(36, seeded=36, found=[20, 10, 5]), value=1)
    check(run(36, seeded=50, found=[30, 0, 0]), value=0.6)
    check(run(36, seeded=50, detectable=45), value=0.9)


def test_37_one_server_is_the_textbook_queue():
    # λ = 3 and μ = 5: the response time is exponential with rate 2.
    results = run(
        37, period=100, arrivals=300, response_goal=1, required=0.9, servers=[{"busy": 60, "completed": 300}]
    )
    check(results, value=1 - math.exp(-2), response_time=0.5, capacity=5, verdict="not-met")
    check(
        results["by_server"][0],
        utilisation=0.6,
        service=0.2,
        wait=0.3,
        queue=0.9,
        efficiency=0.4,
        throughput=3,
    )


def test_37_two_servers_in_line_match_a_simulation_of_their_queues():
    rng, jobs = np.random.default_rng(1), 400_000
    arrived = done = rng.exponential(1, jobs).cumsum()
    for mean in (0.5, 0.25):  # each job starts once it and the server are both ready
        work = rng.exponential(mean, jobs)
        done = work.cumsum() + np.maximum.accumulate(done - work.cumsum() + work)
    inputs = {
        "period": 100,
        "arrivals": 100,
        "response_goal": 2,
        "servers": rows("busy completed", (50, 100), (25, 100)),
    }
    for routing in (None, [[0, 1], [0, 0]]):
        results = run(37, routing=routing, **inputs)
        check(
            results, value=1 - (3 * math.exp(-2) - math.exp(-6)) / 2, bottleneck="Server 1"
        )  # rates 1 and 3
        assert results["value"] == pytest.approx(np.mean(done - arrived <= 2), abs=0.006)


def test_37_visits_come_from_the_routing_and_other_workloads_slow_a_server():
    results = example(37)
    assert column(results["by_server"], "visits") == pytest.approx([2, 1])
    check(results, response_time=2 * 0.1 / 0.6 + 0.25 / 0.5)
    skipped = [{"busy": 10, "completed": 50, "other_load": 0.5}]  # half the jobs come, and stay 0.2 / 0.4
    check(run(37, period=100, arrivals=100, response_goal=1, servers=skipped), value=1 - math.exp(-2) / 2)
    repeated = [{"busy": 40, "completed": 400}]  # four visits of 1/6 on average
    check(run(37, period=100, arrivals=100, response_goal=1, servers=repeated), value=1 - math.exp(-1.5))


def test_38_a_loop_is_a_geometric_series():
    def by_hand(a=0.9, b=0.8, c=0.95):
        return a * b * 0.75 * c / (1 - a * b * 0.25)

    results = run(38, module_reliability=[0.9, 0.8, 0.95], transfers=[[0, 1, 0], [0.25, 0, 0.75], [0, 0, 0]])
    check(results, value=by_hand())
    slope = (by_hand(b=0.8 + 1e-7) - by_hand()) / 1e-7
    check(results["by_module"][1], visits=4 / 3, gain=by_hand(b=1) - by_hand(), sensitivity=slope)
    check(results["by_module"][2], sensitivity=by_hand(c=1))
    check(run(38, processes=rows("probability correct", (0.7, "yes"), (0.1, "no"), (0.2, "yes"))), value=0.9)


def test_39_hardware_alone_has_the_textbook_transient():
    results = example(
        39, faults=0, hardware_failure_rate=1, hardware_repair_rate=6, hardware_repair_success=0.5, time=0.5
    )
    check(
        results,
        value=0.75 + 0.25 * math.exp(-2),
        mean=0.75 + 0.25 * (1 - math.exp(-2)) / 2,
        hardware_limit=0.75,
    )


def test_39_two_faults_match_the_differential_equations():
    def flows(time, p):
        up2, soft2, hard2, up1, soft1, hard1, up0, hard0 = p
        return [
            -0.7 * up2 + 0.2 * 2 * soft2 + 0.45 * hard2,
            0.6 * up2 - 2 * soft2,
            0.1 * up2 - 0.45 * hard2,
            -0.4 * up1 + 0.8 * 2 * soft2 + 0.2 * soft1 + 0.45 * hard1,
            0.3 * up1 - soft1,
            0.1 * up1 - 0.45 * hard1,
            -0.1 * up0 + 0.8 * soft1 + 0.45 * hard0,
            0.1 * up0 - 0.45 * hard0,
        ]

    p = solve_ivp(flows, (0, 4), np.eye(8)[0], rtol=1e-10, atol=1e-12).y[:, -1]
    software = {
        "faults": 2,
        "failure_rate_per_fault": 0.3,
        "correction_rates": [1, 2],
        "correction_success": 0.8,
    }
    results = run(
        39,
        hardware_failure_rate=0.1,
        hardware_repair_rate=0.5,
        hardware_repair_success=0.9,
        time=4,
        **software,
    )
    check(results, value=p[0] + p[3] + p[6], remaining=2 * p[:3].sum() + p[3:6].sum())
