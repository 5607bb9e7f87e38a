from datetime import timedelta

import pytest

from apps.planning.field import field_record
from tests.planning.factories import make_objective, make_release
from tests.testruns.factories import make_run


@pytest.fixture
def release(project, today):
    release = make_release(project)
    make_objective(release, 1, 100)
    return release


@pytest.fixture
def use(release, today):
    def log(days_ago, hours, failures, **fields):
        day = today - timedelta(days_ago)
        make_run(
            release.project, day, release=release, kind="field", exposure=hours, failures=failures, **fields
        )

    return log


def test_field_runs_give_the_mean_times_and_availability(cast, api, release, use):
    use(50, 600, 3, downtime_hours=9)
    use(5, 23_280, 1, downtime_hours=3, unit="minutes")
    use(4, 500, None)
    make_run(cast.project, release=release, failures=40)
    record = api(cast.viewer).get(f"/api/v1/projects/apollo/releases/{release.pk}/field/").json()["record"]
    assert (record["mttf"]["value"], record["mttr"]["value"], record["mtbf"]["value"]) == pytest.approx(
        (247, 3, 250)
    )
    assert record["mttr"]["low"] == pytest.approx(24 / 15.507, rel=1e-4)  # chi-square, 8 degrees of freedom
    assert record["availability"]["value"] == pytest.approx(0.988)
    assert (record["flag"], record["runs_left_out"]) == ("within", 1)


def test_a_recent_rise_is_flagged_behind_a_long_good_record(cast, as_user, release, use):
    use(200, 5000, 2)
    use(1, 100, 6)
    assert field_record(release).flag == "clearly-above"
    assert "fails more often in the field" in as_user(cast.viewer).get("/projects/apollo/").text


@pytest.mark.parametrize(
    ("hours", "failures", "unit", "flag"),
    [(100, 2, "hours", "above"), (20, 0, "hours", "too-early"), (900, 0, "pages", "unknown")],
)
def test_weak_evidence_is_neither_a_pass_nor_a_clear_miss(release, use, hours, failures, unit, flag):
    use(1, hours, failures, unit=unit)
    assert field_record(release).flag == flag


def test_downtime_that_is_not_logged_is_not_taken_as_none(cast, as_user, release, use):
    assert field_record(release) is None
    use(1, 700, 2)
    record = field_record(release)
    assert (record.mttr, record.mtbf, record.availability) == (None, None, None)
    assert "Not known" in as_user(cast.viewer).get(f"/projects/apollo/planning/{release.pk}/field/").text
