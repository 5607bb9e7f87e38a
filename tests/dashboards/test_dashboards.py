from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from apps.defects.models import Defect
from apps.projects.models import Component, Project
from apps.readiness.models import Spell
from apps.readiness.watching import request_check
from tests.defects.factories import make_defect
from tests.planning.factories import make_release
from tests.testruns.factories import make_run

OVERVIEW = "/projects/apollo/"


@pytest.fixture
def check(project, run_jobs):
    return lambda: (request_check(project.pk), run_jobs())


@pytest.fixture
def home(cast, api):
    return lambda: api(cast.member).get("/api/v1/dashboard/").json()


def test_a_row_has_the_figures_of_the_readiness_report(release, check, home):
    check()
    (row,) = home()["releases"]
    assert (row["verdict"], row["is_behind"], row["open_blockers"]["open"]) == ("ready", False, 0)
    rate = row["failure_rate"]
    assert rate["value"] / rate["objective"] == pytest.approx(0.03 / 0.1) and rate["label"] == "Met"


def test_open_blockers_are_counted_at_the_end_of_each_week(team, home):
    release = team.release(planned_on=team.day(-9))
    team.defects(release, [100, 20, 7, 6], "Critical", fixed=False)
    team.defects(release, [14], "Major")  # closed a day later
    team.defects(release, [30], "Minor", fixed=False)
    team.settle()
    blockers = home()["releases"][0]["open_blockers"]
    assert blockers["weekly"] == [1] * 9 + [3, 3, 4]
    assert [(row["severity"], row["open"]) for row in blockers["severities"]] == [
        ("critical", 4),
        ("major", 0),
    ]


@pytest.mark.parametrize("cause", ["a write", "a stopped worker", "a new day", "an earlier version"])
def test_a_recorded_ready_is_withheld_when_it_may_be_out_of_date(
    cast, release, check, home, as_user, committed, monkeypatch, cause
):
    check()
    assert "status-good" in as_user(cast.member).get("/").text
    if cause == "a write":
        with committed():
            make_defect(cast.project, severity="Critical", release=release)
    elif cause == "a stopped worker":
        Spell.objects.update(checked_at=timezone.now() - timedelta(hours=3))
    elif cause == "a new day":
        monkeypatch.setattr(Project, "today", lambda project: timezone.now().date() + timedelta(1))
    else:
        Spell.objects.update(summary={"forecast": None, "blocking": []})
    (row,) = home()["releases"]
    assert row["verdict"] is None and (row["open_blockers"] or {}).get("open") is None
    page = as_user(cast.member).get("/").text
    assert "Being checked" in page
    assert not [mark for mark in ("status-good", "tone-good", "pip-pass") if mark in page]


def test_the_overview_judges_the_release_due_first_afresh(cast, release, check, api, as_user):
    make_release(cast.project, "3.0", planned_in=90)
    check()
    make_defect(cast.project, severity="Critical", release=release)  # and no check follows
    answer = api(cast.viewer).get(f"/api/v1{OVERVIEW}dashboard/").json()
    current = answer["current_release"]
    assert (current["release"]["name"], current["release"]["verdict"]) == ("2.0", "not-ready")
    assert [row["name"] for row in answer["other_releases"]] == ["3.0"]
    figures = as_user(cast.viewer).get(OVERVIEW).context["gate_figures"]
    shown = {figure.gate["key"]: (figure.text, figure.badge[1]) for figure in figures}
    assert next(iter(shown.items())) == ("open-critical", ("1", "Fails"))
    assert shown["pass-rate"] == ("98\N{NO-BREAK SPACE}%", "Passes") and shown["intensity-ratio"][0] == "0.3×"


def test_the_list_of_releases_leads_with_their_verdicts(cast, release, check, as_user):
    make_defect(cast.project, severity="Critical", release=release)
    check()
    under_way, _ = as_user(cast.viewer).get(f"{OVERVIEW}releases/").text.split("<h2>All releases</h2>")
    assert "Not ready" in under_way and "Mark as shipped" not in under_way


def test_an_old_log_shows_no_zero_and_no_quiet_weeks(team, cast, home, as_user):
    release = team.release(planned_on=team.day(-9))
    team.defects(release, [200, 201], "Critical")
    team.settle()
    assert home()["releases"][0]["open_blockers"]["open"] is None
    answer = team.send("get", "dashboard/")
    assert answer["activity"]["as_of"] == str(team.day(199)) and not answer["activity"]["is_current"]
    assert [change["kind"] for change in answer["changes"]] == ["no-data"]
    figures = as_user(cast.viewer).get(OVERVIEW).context["gate_figures"]
    assert {figure.text for figure in figures} == {"–"}


def test_the_overview_has_the_weeks_components_builds_and_changes(team):
    release = team.release()
    big, grave = (Component.objects.create(project=team.project, name=name) for name in ("Big", "Grave"))
    for component, severity, days in ((big, "Major", [1, 2, 7]), (grave, "Critical", [6])):
        made = team.defects(release, days, severity, fixed=False)
        Defect.objects.filter(pk__in=[defect.pk for defect in made]).update(component=component)
    team.defects(release, [7, 84, 300])  # each closed a day later
    team.build("2.0", cases=10, failed=1)
    team.settle()
    answer = team.send("get", "dashboard/")
    weeks = answer["activity"]["weeks"]
    assert [week["arrivals"] for week in weeks] == [0] * 10 + [2, 3]
    assert [week["closures"] for week in weeks] == [1] + [0] * 10 + [1]
    ranked = [(row["name"], row["critical"], row["open"]) for row in answer["activity"]["components"]]
    assert ranked == [("Grave", 1, 1), ("Big", 0, 3)]
    assert [(build["cases_passed"], build["cases_run"]) for build in answer["builds"]] == [(9, 10)]
    assert [change["text"] for change in answer["changes"]] == [
        "1 critical defect found",
        "3 defects found, against 2 the week before",
        "1 defect closed, against 0 the week before",
        "1 test run logged",
    ]
    assert team.send("get", f"releases/{release}/dashboard/")["activity"] == answer["activity"]


def test_own_work_is_the_users_alone_and_the_worst_is_first(cast, home):
    for title, severity in (("Small", "Minor"), ("Grave", "Critical")):
        make_defect(cast.project, title=title, severity=severity, assignee=cast.member)
    make_defect(cast.project, assignee=cast.manager)
    make_defect(cast.other_project, assignee=cast.member)
    work = home()["work"]
    assert work["assigned_count"] == 2 and [row["title"] for row in work["assigned"]] == ["Grave", "Small"]


def test_every_tab_of_a_release_has_the_one_header_and_marks_itself(cast, release, as_user):
    browser = as_user(cast.manager)

    def tabs(response):
        return next(context["tabs"] for context in response.context if len(context.get("tabs", [""])[0]) == 3)

    first = tabs(browser.get(release.get_absolute_url()))
    for label, url, _ in [*first, ("Reliability", f"{OVERVIEW}planning/{release.pk}/forecast/", None)]:
        response = browser.get(url)
        assert "<h1>Release 2.0</h1>" in response.text, url
        assert [name for name, _, is_current in tabs(response) if is_current] == [label]
    viewer = as_user(cast.viewer)
    assert tabs(viewer.get(release.get_absolute_url())) == first[:-1]
    assert viewer.get(first[-1][1]).status_code == 403


def test_query_counts_do_not_grow_with_the_rows(cast, release, today, check, as_user):
    def add_rows(count):
        for _ in range(count):
            number = Component.objects.count()
            component = Component.objects.create(project=cast.project, name=f"Part {number}")
            make_defect(
                cast.project, severity="Critical", release=release, component=component, assignee=cast.manager
            )
            make_run(cast.project, today, release=release, cases_run=100, cases_passed=99)
            make_release(cast.project, f"9.{number}", planned_in=100)
        check()

    def counts():
        for url in urls:
            with CaptureQueriesContext(connection) as queries:
                assert browser.get(url).status_code == 200
            yield len(queries)

    browser, page = as_user(cast.manager), release.get_absolute_url()
    urls = ["/", OVERVIEW, f"{OVERVIEW}readiness/{release.pk}/", f"{page}defects/", f"{page}tests/"]
    Project.objects.update(shows_checklist=False)
    add_rows(1)
    few = list(counts())
    add_rows(4)
    assert list(counts()) == few
    assert all(count <= limit for count, limit in zip(few, (18, 72, 50, 65, 24), strict=True)), few
