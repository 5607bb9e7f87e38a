from datetime import UTC, date, datetime, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.defects.models import Defect, Occurrence
from apps.projects.models import Component, Release, ReleasePhase
from apps.testruns import queries, services
from apps.testruns.models import TestRun
from tests.defects.factories import make_defect
from tests.testruns.factories import make_run

API, PAGES = "/api/v1/projects/apollo", "/projects/apollo/test-runs"
MARCH_1 = datetime(2025, 3, 1, 10, tzinfo=UTC)


@pytest.fixture
def release(project):
    return Release.objects.create(project=project, name="2.0")


def test_a_run_is_logged_in_the_browser_and_the_next_starts_from_it(cast, as_user, release):
    client = as_user(cast.member)
    typed = {"ran_on": "2025-03-03", "release": release.pk, "kind": "load", "exposure": "90", "unit": " Mins"}
    form = client.post(f"{PAGES}/new/", typed | {"another": ""}, follow=True).context["form"]
    run = TestRun.objects.get()
    assert (run.common_exposure, run.failures, run.created_by) == ((1.5, "hours"), None, cast.member)
    assert [form[name].value() for name in ("release", "kind", "unit")] == [release.pk, "load", "minutes"]
    assert (
        "It ran for 90 minutes. The number of failures is not entered."
        in client.get(run.get_absolute_url()).text
    )


@pytest.mark.parametrize("page", ["test-runs/new", "test-runs/reports", "inspections/new"])
def test_a_first_entry_starts_with_the_only_release_under_way(cast, as_user, release, page):
    def offered():
        return as_user(cast.member).get(f"/projects/apollo/{page}/").context["form"]["release"].value()

    Release.objects.create(project=cast.project, name="1.0", released_on=date(2025, 1, 1))
    assert offered() == release.pk
    Release.objects.create(project=cast.project, name="3.0")
    assert offered() is None


@pytest.mark.parametrize(
    ("sent", "field"),
    [
        *(({"exposure": value}, "exposure") for value in ("NaN", "inf", -1, 1e300, 1e-300)),
        *(({"ran_on": day}, "ran_on") for day in ("0001-01-01", "2199-01-01", "9999-12-31")),
        ({"ran_on": "2025-03-03", "ended_on": "2025-03-02"}, "ended_on"),
        ({"ran_on": "2020-03-03", "ended_on": "2025-03-02"}, "ended_on"),
        ({"cases_run": 3, "cases_passed": 4}, "cases_passed"),
        ({"cases_passed": 4}, "cases_run"),
        ({"lines_total": 3, "lines_covered": 4}, "lines_covered"),
        ({"failures": 10**30}, "failures"),
    ],
)
def test_an_impossible_run_names_the_field(cast, api, sent, field):
    response = api(cast.member).post(f"{API}/test-runs/", sent)
    assert (response.status_code, list(response.json())) == (400, [field])


def test_a_failure_logs_a_defect_with_what_the_run_knows(cast, as_user, project, release):
    system = project.phases.get(name="System test")
    ReleasePhase.objects.create(release=release, phase=system, starts_on=date(2025, 3, 1))
    run = make_run(project, release=release)
    page = as_user(cast.member).post(
        f"{PAGES}/{run.pk}/failures/new/", {"title": "Crash", "after": 2}, follow=True
    )
    defect = Defect.objects.get()
    assert (defect.release, defect.phase_found, defect.how_found) == (release, system, "test")
    assert defect.found_at.date() == run.ran_on
    assert "1 failure in 6 hours." in page.text and not Occurrence.objects.exists()


def test_a_known_defect_that_fails_again_gains_one_occurrence(cast, api, project):
    client, run, defect = api(cast.member), make_run(project), make_defect(project, found_at=MARCH_1)
    failure = client.post(f"{API}/run-failures/", {"run": run.pk, "number": defect.number}).json()
    assert failure["is_repeat"] and defect.occurrences.get().occurred_at.date() == run.ran_on
    client.patch(f"{API}/test-runs/{run.pk}/", {"ran_on": "2025-03-05"})
    assert defect.occurrences.get().occurred_at.date() == date(2025, 3, 5)
    client.delete(f"{API}/run-failures/{failure['id']}/")
    assert Defect.objects.exists() and not Occurrence.objects.exists()


def test_an_occurrence_that_was_noted_by_hand_is_not_doubled_or_lost(project):
    run, defect = make_run(project), make_defect(project, found_at=MARCH_1)
    noted = Occurrence.objects.create(defect=defect, occurred_at=MARCH_1 + timedelta(2), note="Seen again")
    assert services.add_failure(run, defect, None).occurrence == noted
    services.delete_run(run)
    assert list(defect.occurrences.all()) == [noted]


def test_a_run_and_its_failures_stay_consistent(cast, api, project):
    client, run = api(cast.member), make_run(project)
    make_defect(cast.other_project)

    def refused(response):
        assert response.status_code == 400
        return list(response.json())

    for sent, field in [({}, "title"), ({"number": 1}, "number"), ({"title": "Late", "after": 7}, "after")]:
        assert refused(client.post(f"{API}/run-failures/", {"run": run.pk} | sent)) == [field]
    assert not project.defects.exists()
    client.post(f"{API}/run-failures/", {"run": run.pk, "title": "Crash", "after": 5})
    assert refused(client.patch(f"{API}/test-runs/{run.pk}/", {"failures": 0})) == ["failures"]
    assert refused(client.patch(f"{API}/test-runs/{run.pk}/", {"exposure": 4})) == ["exposure"]


def test_the_pass_rate_is_of_the_last_week_of_testing(project, release):
    assert queries.pass_rate(release) is None
    for day, run, passed, kind in [
        (3, 100, 10, "load"),
        (4, 60, 57, "load"),
        (10, 40, 40, "load"),
        (20, 9, 0, "field"),
    ]:
        make_run(project, date(2025, 3, day), release=release, cases_run=run, cases_passed=passed, kind=kind)
    make_run(project, date(2025, 3, 25), release=release, cases_run=50)
    assert queries.pass_rate(release).share == 0.97


def test_the_latest_coverage_is_of_the_whole_product(project, release):
    assert queries.latest_coverage(release) is None
    part = Component.objects.create(project=project, name="Parser")
    for day, covered, component in [(5, 70, None), (3, 90, None), (9, 100, part)]:
        make_run(
            project,
            date(2025, 3, day),
            release=release,
            lines_total=100,
            lines_covered=covered,
            component=component,
        )
    assert queries.latest_coverage(release).line_coverage == 0.7


def test_the_recent_pace_is_of_the_last_four_weeks(project, release):
    today = project.today()
    make_run(project, today - timedelta(60), release=release, exposure=500)
    assert queries.recent_pace(release) is None
    make_run(project, today - timedelta(30), ended_on=today - timedelta(27), release=release, exposure=16)
    make_run(project, today - timedelta(1), release=release, exposure=360, unit="minutes")
    make_run(project, today - timedelta(2), release=release, exposure=24, kind="field")
    pace = queries.recent_pace(release)  # two of the long run's four days fall within them: 8 + 6 hours
    assert (pace.per_calendar_day, pace.days_tested) == (0.5, 3)
    assert queries.recent_pace(release, "minutes").per_calendar_day == pytest.approx(30)


def test_page_api_and_export_share_the_filter(cast, as_user, project, release):
    make_run(project, release=release, name="=1+1", failures=2, cases_run=10, cases_passed=8)
    make_run(project, release=release, exposure=2000, unit="orders")
    make_run(project, release=release, kind="field", exposure=720, failures=1)
    make_run(project, name="Elsewhere")
    client, query = as_user(cast.viewer), f"?release={release.pk}"
    page = client.get(f"{PAGES}/{query}").text
    assert "2 test runs over 6 hours and 2,000 orders, with 2 failures." in page
    assert "1 field run over 720 hours, with 1 failure." in page
    summary = client.get(f"{API}/test-runs/summary/{query}").json()
    assert (summary["testing"]["exposure"], summary["pass_rate"]) == ({"hours": 6, "orders": 2000}, 0.8)
    export = client.get(f"{PAGES}/export.csv{query}").text
    assert "'=1+1" in export and "Elsewhere" not in export


def test_query_counts_do_not_grow_with_the_rows(cast, as_user, project, release):
    client, first = as_user(cast.member), make_run(project, release=release)
    urls = (
        f"{PAGES}/",
        f"{PAGES}/{first.pk}/",
        f"{PAGES}/export.xlsx",
        f"{API}/test-runs/",
        f"{API}/run-failures/",
    )

    def queries_with_more(rows):
        for _ in range(rows):
            make_run(project, release=release, cases_run=5, cases_passed=4)
            services.add_failure(
                first, Defect(project=project, title="Crash", severity=project.severities.first()), None
            )
        with CaptureQueriesContext(connection) as captured:
            assert {client.get(url).status_code for url in urls} == {200}
        return len(captured)

    assert queries_with_more(1) == queries_with_more(5)
