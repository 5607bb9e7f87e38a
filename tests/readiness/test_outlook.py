"""The outlook on the server: its pages, the release's date and the gate on escapes."""

from datetime import date, timedelta

import numpy as np
import pytest

from apps.defects.decisions import accept
from apps.jobs.models import Job
from apps.outlook.models import StoredOutlook
from apps.planning.forecast.forecaster import Forecaster
from apps.projects.models import Release
from apps.readiness.models import SignOff
from apps.readiness.release_date import later_of
from apps.readiness.watching import check_with_the_calendar
from tests.outlook.trackers import releases, steady, still_open, store
from tests.planning.factories import make_objective


@pytest.fixture
def tracked(team):
    """`tracked()` is release 2.0 of a team with a tracker alone, whose feature releases had 40 escapes each."""

    def make(blockers=0, ended_ago=0, **gates):
        end = team.day(ended_ago)
        entries, shipped = releases(10, end=end)
        entries += [entry for entry in steady(0.1, 6, end=end) if not entry.is_open]
        entries += [entry._replace(affects=("0.9",)) for entry in steady(0.7, 3, level=3, end=end)]
        entries += still_open(1, 0, end, level=3, affects=("2.0",)) + still_open(
            blockers, 2, end, affects=("2.0",)
        )
        store(team.project, entries, shipped | {"0.9": end - timedelta(800)})
        release = Release.objects.get(name="2.0").pk
        team.send("patch", f"releases/{release}/", planned_on=team.day(-60))
        team.send("put", f"releases/{release}/gates/", gates={"open-critical": 0} | gates)
        return release

    return make


def test_a_tracker_alone_gives_the_release_a_date_on_every_page(team, tracked, cast, as_user):
    release = tracked(blockers=5)
    answer = team.readiness(release)
    whole, outlook = answer["release_date"], team.send("get", f"releases/{release}/outlook/")
    assert answer["forecast"] is None and whole["waits_for"] == ["blockers"] and whole["probability"] > 0.5
    assert str(team.today) < whole["earliest"] < whole["expected_on"] < whole["deadline"]
    assert (
        not outlook["is_behind"]
        and outlook["result"]["blockers"]["clear_on"]["median"] == whole["expected_on"]
    )
    day, browser = date.fromisoformat(whole["expected_on"]), as_user(cast.viewer)
    for url in ("/", f"/projects/apollo/readiness/{release}/", f"/projects/apollo/outlook/{release}/"):
        page = browser.get(url).text.replace("\N{NO-BREAK SPACE}", " ")
        assert f"about {day.day} {day:%b %Y}" in page, url
        assert ("Open blockers in the last 12 weeks" if url == "/" else "Burn-down of the blockers") in page
    assert team.send("get", "outlook/")["result"]["arrivals"] == outlook["result"]["arrivals"]


def test_accepted_defects_leave_the_burn_down_and_no_date_is_given_meanwhile(team, tracked, cast):
    release = tracked(blockers=5)
    team.settle()
    critical = team.project.defects.open().filter(severity__level=1).values_list("pk", flat=True)
    with team.committed():
        accept(Release.objects.get(pk=release), list(critical[:3]), cast.manager, "There is a workaround.")
    assert team.send("get", f"releases/{release}/readiness/")["release_date"]["expected_on"] is None
    team.run_jobs()
    assert team.send("get", f"releases/{release}/outlook/")["result"]["blockers"]["open"] == 2


def test_the_later_of_two_days_is_reached_only_when_both_are():
    days = later_of(np.arange(1.0, 101), np.append(np.arange(1.0, 51), [np.inf] * 50))
    assert np.mean(days <= 40) == pytest.approx(0.4 * 0.4) and np.mean(np.isinf(days)) == 0.5


def test_the_date_waits_for_both_and_the_forecast_stays_that_of_the_intensity(team):
    release = team.release(planned_on=team.day(-90))
    team.healthy(release)
    team.send("put", f"releases/{release}/gates/", gates={"intensity-ratio": 0.05, "open-critical": 0})
    alone = team.readiness(release)
    assert alone["release_date"] == alone["forecast"] | {"waits_for": ["intensity"], "not_before": None}

    old = [entry for entry in steady(0.3, 25, end=team.day(200)) if not entry.is_open]
    store(team.project, old + still_open(6, 300, team.today))
    both = team.readiness(release)
    assert both["release_date"]["waits_for"] == ["intensity", "blockers"]
    assert both["release_date"]["probability"] < 0.5 * both["forecast"]["probability"]
    assert both["forecast"]["expected_on"] and both["release_date"]["expected_on"] is None


def test_two_likely_dates_whose_later_is_beyond_the_horizon_give_a_floor(
    team, tracked, monkeypatch, estimated
):
    release = tracked(blockers=5, **{"intensity-ratio": 0.5})
    objective = make_objective(Release.objects.get(pk=release), unit="days")
    estimated(objective.dataset, [0.2, 0.3, 0.4])
    team.settle()
    stored = StoredOutlook.objects.get()
    stored.results[str(release)]["blockers"]["days_to_clear"] = [10] * 60 + [None] * 40
    stored.save()
    testing = np.array([50.0] * 60 + [np.inf] * 40)
    monkeypatch.setattr(Forecaster, "days", lambda *what_if: (testing, ""))
    answer = team.send("get", f"releases/{release}/readiness/")
    whole, words = answer["release_date"], " ".join(answer["when"]).replace("\N{NO-BREAK SPACE}", " ")
    assert (whole["expected_on"], whole["not_before"]) == (None, str(team.day(-50)))
    assert words.startswith("It will probably not ship before") and "too far off to forecast is 64 %" in words


def test_an_old_log_gives_no_date_and_passes_no_gate(team, tracked):
    release = tracked(blockers=2, ended_ago=400, escapes=1000)
    answer, outlook = team.readiness(release), team.send("get", f"releases/{release}/outlook/")["result"]
    assert answer["release_date"]["expected_on"] is None and "too old" in " ".join(answer["when"])
    assert answer["gates"]["escapes"]["status"] == "unknown"
    assert outlook["as_of"] == str(team.day(400)) and outlook["arrivals"]["median"] > 20


@pytest.mark.parametrize(("limit", "status"), [(1000, "pass"), (60, "unknown"), (10, "fail")])
def test_escapes_pass_only_when_their_whole_range_is_within_the_limit(team, tracked, limit, status):
    assert team.readiness(tracked(escapes=limit))["gates"]["escapes"]["status"] == status


def test_an_outlook_that_is_missing_behind_or_stale_never_passes(
    team, tracked, cast, as_user, mailoutbox, settings
):
    def now():
        answer = team.send("get", f"releases/{release}/readiness/")
        return answer["verdict"], answer["refreshing"]

    settings.MAIL_ENABLED, release = True, tracked(escapes=1000)
    assert now() == ("insufficient-evidence", True)
    team.run_jobs()
    assert now() == ("ready", False)
    team.send("post", "defects/", title="One more", severity=team.severities["Minor"].pk)
    assert now() == ("insufficient-evidence", True)
    team.run_jobs()
    assert now() == ("ready", False) and mailoutbox == []

    StoredOutlook.objects.update(read_on=team.day(3))
    assert now()[0] == "insufficient-evidence"
    check_with_the_calendar()
    team.run_jobs()
    assert now()[0] == "ready" and not Job.objects.filter(status="failed").exists()


def test_a_release_that_nobody_has_tried_does_not_pass_on_its_silence(team, tracked):
    tracked(escapes=1000)
    gate = team.readiness(team.release("2.1"))["gates"]["escapes"]
    assert (gate["status"], gate["finding"]) == (
        "unknown",
        "No defect or test run is logged for the release.",
    )


def test_a_sign_off_keeps_its_burn_down_and_an_older_one_opens_without(team, tracked, cast, as_user):
    release = tracked(blockers=3)
    team.settle()
    signed = team.send("post", "sign-offs/", release=release, waivers={"open-critical": "Known."})
    browser, url = as_user(cast.viewer), f"/projects/apollo/readiness/sign-offs/{signed['id']}/"
    assert "Burn-down of the blockers" in browser.get(url).text
    older = {
        key: value for key, value in signed["evidence"].items() if key not in ("outlook", "release_date")
    }
    SignOff.objects.update(evidence=older | {"format": 2})
    page = browser.get(url).text
    assert "3 critical defects are open" in page and "Burn-down" not in page
