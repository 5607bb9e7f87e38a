"""What ordinary teams do, and the verdict that each must get. `size` is a healthy release's failures."""

import pytest

from apps.defects.models import Defect
from apps.testruns.models import TestRun

pytestmark = [pytest.mark.once, pytest.mark.parametrize(("seed", "size"), [(1, 45), (2, 90), (3, 240)])]
HELD = ("not-ready", "insufficient-evidence")


@pytest.fixture
def team(new_team, seed):
    return new_team(seed)


def test_open_defects_of_the_last_release_carry_forward_until_deferred(team, size):
    old, release, later = team.release("1.9", released_on=team.day(90)), team.release(), team.release("2.1")
    team.healthy(release, size)
    assert team.verdict(release) == "ready"
    left = team.defects(old, team.spread(size // 30, 120, 40), "Critical", fixed=False)
    assert (team.verdict(release), team.readiness(release)["gates"]["open-critical"]["value"]) == (
        "not-ready",
        len(left),
    )
    team.send(
        "post",
        "defect-decisions/",
        release=release,
        kind="deferred",
        target_release=later,
        filter="level=1",
        reason="Rare",
    )
    assert team.verdict(release) == "ready"
    assert team.readiness(later)["gates"]["open-critical"]["value"] == len(left)


def test_a_blocker_holds_back_its_target(team, size):
    team.release("1.9", released_on=team.day(90))
    team.healthy(release := team.release(), size)
    team.send("post", "defects/", title="Data loss", severity="Critical", release="1.9", target_release="2.0")
    assert team.verdict(release) == "not-ready"


def _busy_weekdays(team, release, size, ended_ago):
    a_day = size // 45 + 1
    days = [ago for ago in range(ended_ago, ended_ago + 60) if team.day(ago).weekday() < 5]
    team.defects(release, [ago for ago in days for _ in range(team.random.poisson(a_day))] + [days[0]])
    team.settle()
    team.objective(release, a_day / 2, 1, unit="days")


def test_a_declared_break_is_no_testing(team, size):
    _busy_weekdays(team, release := team.release(), size, ended_ago=21)
    team.send("post", "days-off/", name="Shutdown", starts_on=team.day(20), ends_on=team.day(0))
    team.build("2.0")
    gate = team.readiness(release)["gates"]["intensity-ratio"]
    assert gate["status"] == "fail" and gate["value"] == pytest.approx(2 * 5 / 7, rel=0.2)


@pytest.mark.parametrize("silent_days", [5, 9, 21, 720])
@pytest.mark.parametrize("ended_by", ["a unit-test report", "one more defect"])
def test_silence_is_no_growth(team, size, silent_days, ended_by):
    _busy_weekdays(team, release := team.release(), size, ended_ago=silent_days)
    team.build("2.0")
    team.defects(release, [0] * (ended_by == "one more defect"))
    gate = team.readiness(release)["gates"]["intensity-ratio"]
    assert gate["status"] == "fail" and gate["value"] > 1
    if silent_days == 720 or (silent_days > 5 and ended_by == "a unit-test report"):
        assert "last sign of testing" in gate["doubt"] or "very little testing" in gate["doubt"]


def test_ci_time_dilutes_nothing_unless_somebody_says_that_it_is_testing(team, size):
    team.objective(release := team.release(), size / 25)
    team.runs(release, range(10, 80))
    team.defects(release, team.spread(size, 79, 10))
    before = team.readiness(release)["gates"]["intensity-ratio"]["value"]
    for ago in range(10):
        run = team.build("2.0", seconds=4500, ago=ago)
    assert (run["exposure"], run["on_clock"]) == (100 * 3600, False)
    answer = team.readiness(release)
    assert (answer["verdict"], answer["gates"]["intensity-ratio"]["value"]) == ("not-ready", before)
    team.send("patch", "", ci_time_counts=True)
    assert team.readiness(release)["gates"]["intensity-ratio"]["value"] < before / 4


@pytest.mark.parametrize("then", [{}, {"cases": 3}, {"cases": 2000}, {"name": "Lint"}])
def test_the_latest_result_of_each_suite_decides(team, size, then):
    team.healthy(release := team.release(), size)
    for ago in range(4, 0, -1):
        team.build("2.0", ago=ago)
    team.build("2.0", failed=6)
    if then:
        team.build("2.0", **then)
    answer = team.readiness(release)
    assert (answer["verdict"], answer["gates"]["pass-rate"]["value"]) == ("not-ready", 74 / 80)
    team.build("2.0")
    assert team.verdict(release) == "ready"


def test_old_testing_is_stale_and_a_token_run_does_not_revive_it(team, size):
    team.healthy(release := team.release(), size, ended_ago=150)
    team.build("2.0")
    assert team.verdict(release) == "insufficient-evidence" and "150 days ago" in team.blockers(release)
    team.runs(release, [0], hours=0.5)
    assert "very little testing" in team.blockers(release)


@pytest.mark.parametrize("resolution", ["", "wont-fix"])
def test_a_fault_that_is_not_fixed_goes_on_failing(team, size, resolution):
    defects = team.healthy(release := team.release(), size, fixed=False)
    assert team.verdict(release) == "ready"
    team.recurrences(defects[:20], team.spread(round(10 * size / 15 * 2.4), 29))
    Defect.objects.update(resolution=resolution, status="closed" if resolution else "open")
    answer = team.readiness(release)
    assert answer["verdict"] == "not-ready" and answer["gates"]["intensity-ratio"]["value"] > 4
    Defect.objects.update(status="closed", resolution="fixed", closed_at=team.moment(0))
    assert team.verdict(release) == "ready"


def _demonstrated(team, size, *, typed=False):
    """An objective of 1 in 100 hours, with too little quiet testing for the exact bound alone."""
    team.objective(release := team.release(), 1)
    team.runs(release, range(30), hours=8 + size / 200)
    dataset = team.send("get", "objectives/")["results"][0]["dataset"]
    assert team.verdict(release) == "insufficient-evidence"
    evidence = {"observed_until": 5000} if typed else {"dataset": dataset}
    team.send("post", "demonstrations/", name="Trial", release=release, **evidence)
    assert team.verdict(release) == "ready"
    return release


@pytest.mark.parametrize("typed", [False, True])
@pytest.mark.parametrize("left_out", ["in runs", "without a release"])
def test_left_out_failures_void_a_demonstration(team, size, typed, left_out):
    release = _demonstrated(team, size, typed=typed)
    if left_out == "in runs":
        TestRun.objects.update(failures=size // 30)
    else:
        team.defects(None, team.spread(size // 2, 29), "Critical")
    assert team.verdict(release) == "insufficient-evidence" and "leave out" in team.blockers(release)


@pytest.mark.parametrize("typed", [False, True])
def test_failures_after_an_acceptance_are_judged_too(team, size, typed):
    release = _demonstrated(team, size, typed=typed)
    team.defects(release, team.spread(5, 2), "Critical")
    assert team.verdict(release) == "not-ready"
    decision = team.send("get", "demonstrations/")["results"][0]["result"]["decision"]
    assert decision == ("accept" if typed else "reject")


def test_recent_failures_without_a_release_cast_doubt_although_they_are_few(team, size):
    team.healthy(release := team.release(), size)
    team.defects(None, team.spread(size // 11, 3), "Critical")
    assert team.verdict(release) == "insufficient-evidence" and "recent failures" in team.blockers(release)


@pytest.mark.parametrize("part", [{}, {"kind": "operation-group", "share": 0.01}])
def test_a_part_above_the_objective_holds_the_release(team, size, part):
    team.healthy(release := team.release(), size)
    team.send("post", "system-parts/", release=release, name="Gateway", intensity=10 * size / 1500, **part)
    assert team.verdict(release) == "not-ready" and team.blockers(release).startswith("Gateway: about")


def test_a_sudden_rise_is_named_and_offers_a_change_point(team, size):
    team.healthy(release := team.release(), size)
    team.defects(release, team.spread(size // 9 + 3, 2))
    answer = team.readiness(release)
    assert answer["verdict"] == "not-ready" and "rose suddenly" in team.blockers(release)
    offered = [caution["url"] for caution in answer["cautions"] if "changed_on=" in caution["url"]]
    assert str(team.day(3)) <= offered[0][-10:] <= str(team.day(0))


def test_a_few_quiet_hours_show_nothing(team, size):
    team.objective(release := team.release(), 1)
    team.runs(release, range(3), hours=size / 9)
    assert team.verdict(release) == "insufficient-evidence" and "more without a failure" in team.blockers(
        release
    )


def test_failures_after_the_last_run_are_not_spread_over_it(team, size):
    team.objective(release := team.release(), 1)
    team.runs(release, [4], hours=40 * size)
    assert team.verdict(release) == "ready"
    team.defects(release, team.spread(5, 3), "Critical")
    assert team.verdict(release) in HELD


def test_a_last_day_cannot_hide_later_failures(team, size):
    team.healthy(release := team.release(), size, ended_ago=10)
    dataset = team.send("get", "objectives/")["results"][0]["dataset"]
    team.send("patch", f"live-datasets/{dataset}/", ends_on=team.day(10))
    assert team.verdict(release) == "ready"
    team.defects(release, team.spread(size // 9, 5))
    assert team.verdict(release) == "insufficient-evidence"


@pytest.mark.parametrize("declared", [{}, {"as_exposure": False}])
def test_a_red_build_off_the_clock_casts_no_doubt_on_the_failure_data(team, size, declared):
    team.healthy(release := team.release(), size)
    for ago, failed in ((25, size // 6), (24, 0), (1, 0)):
        team.build("2.0", failed=failed, ago=ago, **declared)
    assert team.verdict(release) == "ready"


@pytest.mark.parametrize("early_failures", [0, 11])
def test_long_clean_testing_needs_no_twenty_failures(team, size, early_failures):
    team.objective(release := team.release(), 1)
    team.runs(release, range(size), hours=1700 / size)
    team.defects(release, team.spread(early_failures, size - 1, size - 1 - size // 40))
    answer = team.readiness(release)
    standing = team.send("get", f"releases/{release}/standing/")["objectives"][0]
    analysis = team.send("get", f"datasets/{standing['dataset']}/analysis/")["result"]
    assert (answer["verdict"], standing["verdict"], analysis["objective"]["verdict"]) == (
        "ready",
        "met",
        "met",
    )
    # No failure in T gives -ln(0.05) / T. A stretch that was picked for being clean must give more.
    unchosen = 2.9957 / analysis["present"]["exact"]["length"]
    high = standing["intensity"]["high"]
    assert high > 1.1 * unchosen if early_failures else high == pytest.approx(unchosen, rel=1e-4)


def test_a_second_objective_with_one_failure_is_judged_by_the_same_bound(team, size):
    team.healthy(release := team.release(), size)
    team.defects(release, team.spread(1, 69, 55), "Critical")
    team.objective(release, 1, severity="critical")
    assert team.verdict(release) == "ready"


def test_a_release_can_pool_the_evidence_of_those_before_it(team, size):
    failures = team.spread(size // 45, 69)
    for week in range(9, -1, -1):
        release = team.release(f"1.{9 - week}", released_on=team.day(7 * week) if week else None)
        team.runs(release, range(7 * week, 7 * week + 5))
        team.defects(release, [min(ago, 7 * week + 4) for ago in failures if ago // 7 == week])
    team.objective(release, 5)
    assert team.verdict(release) == "insufficient-evidence"
    team.send("patch", f"releases/{release}/plan/", pooled_releases=9)
    answer = team.readiness(release)
    assert answer["verdict"] == "ready" and f"{len(failures)} failure" in answer["rests_on"][0]
    assert "400 hours" in answer["rests_on"][0] and "9 earlier releases" in answer["cautions"][0]["text"]
    untested = team.release("1.10")
    assert "none of the testing is this one's" in team.blockers(untested)
