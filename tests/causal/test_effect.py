from datetime import UTC, datetime, time

import pytest

from apps.causal.summaries import analysis_summaries
from apps.inspections.models import Inspection, Participant
from apps.projects.models import Component, Project, Release
from apps.testruns.models import TestRun
from tests.causal.samples import add_action, days_ago, log_defects, make_analysis


@pytest.fixture
def effect_of(cast, api):
    client = api(cast.viewer)
    url = "/api/v1/projects/apollo/causal-analyses/{}/effect/"
    return lambda analysis, **query: client.get(url.format(analysis.pk), query).json()


def story(project, interface, logic, **fields):
    """An analysis with 100 days before its action and 50 after, and these (before, after) counts."""
    for kind, (before, after) in (("Interface", interface), ("Logic", logic)):
        log_defects(project, before, kind, ago=150, fix_hours=2)
        log_defects(project, after, kind, ago=10, fix_hours=3)
    analysis = make_analysis(project, **fields)
    add_action(analysis, 50)
    return analysis


def run(project, ago, **fields):
    TestRun.objects.create(project=project, ran_on=days_ago(ago), **fields)


def outcome(effect):
    return effect["verdict"], effect["reason"]


def counts(effect, group):
    return effect["before"][group]["defects"], effect["after"][group]["defects"]


def exposures(effect):
    return effect["before"]["exposure"], effect["after"]["exposure"]


def test_a_real_fall_with_its_rates_and_rework(cast, as_user, effect_of):
    analysis = story(cast.project, (80, 10), (100, 50))
    effect = effect_of(analysis)
    assert (outcome(effect), exposures(effect)) == (("improved", "fell"), (100, 50))
    ratios = [effect[name]["value"] for name in ("rate_ratio", "others_rate_ratio", "relative_ratio")]
    assert ratios == pytest.approx([0.25, 1, 0.25])
    tallies = [effect[period]["targeted"] for period in ("before", "after")]
    assert [(t["rate"]["value"], t["rework_hours"], t["rework_rate"]) for t in tallies] == [
        (0.8, 160, 1.6),
        (0.2, 30, 0.6),
    ]
    for step in ("effect", "report"):
        page = as_user(cast.viewer).get(f"{analysis.get_absolute_url()}{step}/").text
        assert "Targeted defects went from 8 to 2 per 10 days: 75\xa0% lower" in page
        assert "an observation, not proof of cause" in page
    [summary] = analysis_summaries(cast.project)
    assert (summary.analysis, summary.actions_done, summary.answer.label) == (analysis, 1, "Improved")


def test_a_general_fall_in_testing_is_no_success_whether_or_not_it_is_logged(project, effect_of):
    analysis = story(project, (120, 15), (240, 30))
    assert outcome(effect_of(analysis)) == ("no-detectable-change", "general-fall")
    run(project, 150, exposure=400)
    run(project, 10, exposure=50)
    assert outcome(effect_of(analysis, exposure="test-time")) == ("no-detectable-change", "within-chance")


def test_ceasing_to_classify_is_no_success(project, effect_of):
    analysis = story(project, (120, 15), (240, 30))
    log_defects(project, 135, None, ago=10)
    effect = effect_of(analysis)
    assert (effect["verdict"], effect["after"]["unclassified"]) == ("no-detectable-change", 135)
    assert "0 before and 135 after" in effect["notices"][0]


def test_a_fall_beside_a_rise_in_the_others_comes_with_a_warning(project, effect_of):
    effect = effect_of(story(project, (80, 10), (100, 90)))
    assert effect["verdict"] == "improved" and "classified as something else" in effect["notices"][0]


def test_a_rise_from_nothing_is_worse_and_its_ratio_has_no_upper_bound(cast, as_user, effect_of):
    analysis = story(cast.project, (0, 20), (100, 50))
    effect = effect_of(analysis)
    assert (effect["verdict"], effect["rate_ratio"]["value"], effect["rate_ratio"]["high"]) == (
        "worse",
        None,
        None,
    )
    assert "at least" in as_user(cast.viewer).get(f"{analysis.get_absolute_url()}effect/").text


def test_it_is_too_early_until_every_action_has_been_over_for_two_weeks(project, effect_of):
    analysis = make_analysis(project)
    add_action(analysis, status="dropped")
    assert outcome(effect_of(analysis)) == ("too-early", "no-actions")
    add_action(analysis, 50)
    assert outcome(effect_of(analysis)) == ("too-early", "no-other-defects")
    log_defects(project, 200, "Logic", ago=1)
    assert outcome(effect_of(analysis)) == ("too-early", "no-period")
    log_defects(project, 200, "Logic", ago=60)
    log_defects(project, 200, "Interface", ago=60)
    assert outcome(effect_of(analysis)) == ("improved", "fell")
    for done_ago, reason in (
        (14, "fell"),
        (13, "short-period"),
        (0, "short-period"),
        (None, "actions-pending"),
    ):
        another = make_analysis(project)
        add_action(another, done_ago)
        add_action(another, 20)
        assert effect_of(another)["reason"] == reason


@pytest.mark.parametrize("done_ago", [None, 0, 5])
def test_a_follow_up_action_leaves_the_verdict_standing(project, effect_of, done_ago):
    analysis = story(project, (80, 10), (100, 50))
    add_action(analysis, done_ago)
    effect = effect_of(analysis)
    assert (outcome(effect), exposures(effect)) == (("improved", "fell"), (100, 50))
    assert "1 follow-up action came later" in effect["notices"][0]
    assert ("includes the effect of following up" in effect["notices"][0]) == (done_ago == 5)


def test_the_period_after_ends_with_a_log_that_has_fallen_silent(project, effect_of):
    for kind in ("Interface", "Logic"):
        log_defects(project, 100, kind, ago=500)
        log_defects(project, 35, kind, ago=365)
    analysis, late = make_analysis(project), make_analysis(project)
    add_action(analysis, 400)
    effect = effect_of(analysis)
    assert (exposures(effect), effect["rate_ratio"]["value"]) == ((100, 35), pytest.approx(1))
    assert "The defect log ends on" in effect["notices"][0]
    add_action(late, 370)
    assert outcome(effect_of(late)) == ("too-early", "log-ended")


def test_an_import_is_evidence_only_up_to_its_newest_defect(project, effect_of):
    analysis = story(project, (80, 10), (100, 50))
    log_defects(project, 1, ago=8, external_key="APO-1")
    assert effect_of(analysis)["after"]["last_day"] == str(days_ago(8))


def test_the_days_of_the_roll_out_are_in_neither_period_by_the_projects_clock(project, effect_of):
    Project.objects.filter(pk=project.pk).update(time_zone="Asia/Tokyo")
    analysis = make_analysis(project, before_from=days_ago(70), after_until=days_ago(20))
    add_action(analysis, 60)
    add_action(analysis, 50)
    # 15:00 UTC is midnight in Tokyo, so each second defect falls on the next day there.
    for count, ago in ((1, 71), (4, 61), (16, 50), (64, 20)):
        for more, moment in ((1, time(14, 59)), (2, time(15))):
            log_defects(
                project, count * more, "Interface", found_at=datetime.combine(days_ago(ago), moment, UTC)
            )
    log_defects(project, 1, "Interface", found_at=None)
    log_defects(project, 1, "Interface", ago=30, resolution="invalid")
    effect = effect_of(analysis)
    assert (counts(effect, "targeted"), exposures(effect)) == ((2 + 4, 32 + 64), (10, 30))
    assert effect["notices"] == ["Left out for want of a date found: 1 defect."]


def test_the_filter_keeps_the_kind_of_defect_and_lets_go_of_the_stretch_of_the_log(project, effect_of):
    core = Component.objects.create(project=project, name="Core")
    interface = project.defect_types.get(name="Interface").pk
    query = f"component={core.pk}&type={interface}&found_to={days_ago(60)}&state=closed"
    analysis = story(project, (9, 9), (9, 9), defect_filter=query)
    for count, kind, ago in ((4, "Interface", 90), (3, "Interface", 5), (2, "Logic", 90), (1, "Logic", 5)):
        log_defects(project, count, kind, ago, component=core)
    effect = effect_of(analysis)
    assert (counts(effect, "targeted"), counts(effect, "others")) == ((4, 3), (2, 1))
    assert effect["before"]["targeted"]["rework_hours"] is None


def test_missing_fix_efforts_do_not_lower_the_rework_rate(project, effect_of):
    analysis = story(project, (10, 10), (10, 10))
    log_defects(project, 10, "Interface", ago=10)
    after = effect_of(analysis)["after"]["targeted"]
    assert (after["with_fix_effort"], after["rework_hours"], after["rework_rate"]) == (10, 30, 60 / 50)


def test_test_time_is_spread_over_a_runs_days_and_its_gaps_are_stated(project, effect_of):
    analysis = story(project, (80, 10), (100, 50), exposure="test-time")
    run(project, 150, exposure=600, unit="minutes")
    effect = effect_of(analysis)
    assert (outcome(effect), exposures(effect)) == (("too-early", "no-exposure"), (10, None))
    assert effect["after"]["targeted"]["rate"] is None
    run(project, 52, ended_on=days_ago(47), exposure=12)  # two days before, one between and three after
    run(project, 20, exposure=999, kind="field")
    run(project, 20, exposure=999, unit="transactions")
    run(project, 20)
    log_defects(project, 7, "Interface", ago=10, how_found="inspection")
    effect = effect_of(analysis)
    assert (exposures(effect), counts(effect, "targeted")) == ((14, 6), (80, 10))
    assert "missing in 2 of the test runs" in effect["notices"][0]


def test_the_period_before_begins_no_earlier_than_the_log_of_its_exposure(project, effect_of):
    analysis = story(project, (80, 10), (100, 50), exposure="test-time")
    run(project, 70, exposure=5)
    assert effect_of(analysis)["before"]["first_day"] == str(days_ago(70))


def test_effort_adds_inspections_to_test_runs(project, effect_of):
    analysis = story(project, (8, 1), (10, 5), exposure="effort")
    run(project, 150, effort_hours=30)
    inspection = Inspection.objects.create(project=project, held_on=days_ago(9), meeting_hours=2)
    for hours in (1, 4):
        Participant.objects.create(inspection=inspection, name="Someone", preparation_hours=hours)
    effect = effect_of(analysis)
    assert (exposures(effect), effect["notices"]) == ((30, 2 * 2 + 1 + 4), [])


def test_a_releases_size_and_effort_are_spread_over_its_days(project, effect_of):
    analysis = story(project, (8, 1), (10, 5), exposure="size")
    dates = {"starts_on": days_ago(150), "released_on": days_ago(31)}  # 120 days: 100 before, 19 after
    Release.objects.create(project=project, name="1", size=500, changed_size=12, effort=24, **dates)
    assert exposures(effect_of(analysis)) == pytest.approx((10, 1.9))
    assert exposures(effect_of(analysis, exposure="release-effort")) == pytest.approx((20, 3.8))
    for absurd in (1e308, 1e-320):
        Release.objects.update(changed_size=absurd)
        assert outcome(effect_of(analysis)) == ("too-early", "no-exposure")


def test_ones_own_figures_count_only_once_their_period_is_over(cast, as_user, effect_of):
    analysis = story(cast.project, (80, 10), (100, 50))
    form = {"exposure": "entered", "exposure_unit": "stories", "exposure_before": 40, "exposure_after": 25}
    client, url = as_user(cast.member), f"{analysis.get_absolute_url()}effect/settings/"
    client.post(url, form | {"before_from": days_ago(150), "after_until": days_ago(-1)})
    assert outcome(effect_of(analysis)) == ("too-early", "no-exposure")
    client.post(url, form | {"before_from": days_ago(150), "after_until": days_ago(0)})
    effect = effect_of(analysis)
    assert (effect["unit"], effect["rate_ratio"]["value"]) == ("stories", pytest.approx(0.2))


def test_the_timeline_holds_each_defect_once(cast, as_user):
    analysis = story(cast.project, (1, 10), (1, 50))
    log_defects(cast.project, 80, "Interface", ago=100)
    log_defects(cast.project, 5, None, ago=100)
    charts = as_user(cast.viewer).get(f"{analysis.get_absolute_url()}effect/").context["effect_charts"]
    targeted, others = charts[1].series
    # Whole weeks, counted back from today, leave out the first four of the 151 days.
    assert {day: count for day, count in zip(targeted.x, targeted.y, strict=True) if count} == {
        days_ago(104): 80,
        days_ago(13): 10,
    }
    assert sum(others.y) == 50
