"""Failed tests across builds, their defects, and the suites that they tell apart."""

from datetime import timedelta
from itertools import count

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.defects.models import Defect, Occurrence
from apps.defects.services import change_defect
from apps.projects.models import Release
from apps.reliability.live.logs import Logs
from apps.testruns import triage
from apps.testruns.models import Case, CaseResult, Failure, TestRun
from apps.testruns.suites import latest_results
from tests.defects.factories import make_defect

API = "/api/v1/projects/apollo/"
BODIES = {
    "+": "",
    "-": '<failure message="too low">at pays, line 7</failure>',
    "~": '<flakyFailure message="slow"/>',
    "?": "<skipped/>",
    "!": '<error message="collection failure"/>',
}


class CI:
    def __init__(self, client, project):
        self.client, self.project, self.numbers = client, project, count(1)
        self.release = Release.objects.create(project=project, name="2.0")

    def post(self, ago=0, files=None, **fields):
        """`files` has, for each file's name, the signs of its cases by their names."""
        number = next(self.numbers)
        uploads = []
        for file, signs in files.items():
            cases = "".join(
                f'<testcase name="{n}" time="60">{BODIES[s]}</testcase>' for n, s in signs.items()
            )
            uploads.append(SimpleUploadedFile(file, f'<testsuite id="{number}">{cases}</testsuite>'.encode()))
        day = self.project.today() - timedelta(ago)
        fields = {"file": uploads, "release": "2.0", "build": f"b{number}", "ran_on": day} | fields
        response = self.client.post(f"{API}test-runs/reports/", fields, "multipart")
        assert response.status_code == 201, response.text
        return TestRun.objects.get(pk=response.json()["run"]["id"])

    def builds(self, signs, **fields):
        """A build for each sign, which is that of the test `pays`. It is absent for a dot."""
        return [
            self.post(files={"junit.xml": {"finds": "+"} | ({} if sign == "." else {"pays": sign})}, **fields)
            for sign in signs
        ]

    def tie(self, run, **body):
        return self.client.post(f"{API}test-results/{run.case_results.first().pk}/defect/", body)

    def get(self, route):
        return self.client.get(API + route).json()["results"]

    def worst(self):
        suite = latest_results(self.release)[0]
        return suite.cases_passed, suite.cases_run


@pytest.fixture
def ci(cast, api):
    return CI(api(cast.member), cast.project)


def cases(prefix, total, failed=0):
    return {f"{prefix}{number}": "-" if number < failed else "+" for number in range(total)}


@pytest.mark.parametrize(
    ("signs", "states"),
    [
        ("+++", ""),
        ("+--++", "new still-failing fixed"),
        ("-?.-", "new still-failing"),
        ("-+-+", "new fixed flaky flaky"),
        ("-+---+", "new fixed flaky flaky still-failing fixed"),
        ("~+", "flaky"),
    ],
)
def test_a_tests_history(ci, signs, states):
    ci.builds(signs)
    assert [row["state"] for row in reversed(ci.get("test-results/"))] == states.split()
    assert [row["state"] for row in ci.get("failed-tests/")] == states.split()[-1:]


def test_flakiness_wears_off(ci):
    ci.builds("-+-+", ago=20)
    ci.builds("+")
    assert Case.objects.get().state == "fixed"
    ci.builds("-")
    assert Case.objects.get().state == "new"


@pytest.mark.parametrize("elsewhere", [{"release": "2.1"}, {"name": "Linux"}, {"ago": 3}, {"build": "b1"}])
def test_a_pass_elsewhere_or_earlier_fixes_nothing(ci, project, elsewhere):
    Release.objects.create(project=project, name="2.1")
    ci.builds("-")
    ci.builds("+", **elsewhere)
    assert Case.objects.get().state == "new"


def test_a_build_that_passes_and_then_fails_has_failed(ci):
    ci.builds("-")
    ci.builds("+-", build="matrix")
    assert Case.objects.values_list("state", "failures").get() == ("still-failing", 2)


def test_the_history_follows_late_deleted_and_edited_runs(ci, project):
    red, green = ci.builds("-+")
    (early,) = ci.builds("-", ago=2)
    assert [row["state"] for row in ci.get("test-results/")] == ["fixed", "still-failing", "new"]
    ci.client.delete(f"{API}test-runs/{green.pk}/")
    assert Case.objects.get().state == "still-failing"
    other = Release.objects.create(project=project, name="2.1")
    ci.client.patch(f"{API}test-runs/{red.pk}/", {"release": other.pk})
    assert set(Case.objects.values_list("release__name", "state")) == {("2.0", "new"), ("2.1", "new")}
    ci.client.delete(f"{API}test-runs/{early.pk}/")
    assert Case.objects.get().release == other


def test_one_click_logs_a_defect_and_later_failures_attach(ci, cast, as_user):
    first, second = ci.builds("--", as_exposure=True)
    browser, url = (
        as_user(cast.member),
        f"/projects/apollo/failed-tests/results/{first.case_results.get().pk}/defect/",
    )
    page = browser.get(first.get_absolute_url()).text
    assert url in page and "at pays, line 7" in page
    assert url not in as_user(cast.viewer).get(first.get_absolute_url()).text
    assert "Enter the defect" in browser.post(url, {"known": ""}).text
    assert "no defect #9" in browser.post(url, {"known": "", "number": 9}).text
    browser.post(url)
    assert "already has defect #1" in browser.post(url).text
    defect = Defect.objects.get()
    assert (defect.title, defect.release) == ("pays: too low", ci.release)
    assert "Build: b1" in defect.description and "at pays, line 7" in defect.description
    (third,) = ci.builds("-", as_exposure=True, name="Another job")
    assert list(defect.run_failures.values_list("run", flat=True)) == [first.pk, second.pk, third.pk]
    assert defect.occurrences.count() == 2 and set(TestRun.objects.values_list("failures", flat=True)) == {1}
    ci.client.post(f"{API}failed-tests/{Case.objects.first().pk}/untie/")
    assert ci.builds("-")[0].case_results.get().defect is None


def test_a_failure_can_be_tied_to_another_defect_but_a_pass_to_none(ci, project):
    red, green = ci.builds("-+")
    wrong, right = make_defect(project), make_defect(project)
    for defect in (wrong, right, right):
        assert ci.tie(red, number=defect.number).json()["defect_number"] == defect.number
    assert Failure.objects.get().defect == Occurrence.objects.get().defect == right
    assert ci.tie(green).status_code == 400


def test_an_earlier_failure_logs_no_second_defect_until_the_test_is_untied(ci):
    first, second = ci.builds("--")
    ci.tie(second)
    assert "already has defect #1" in ci.tie(first).text
    ci.client.post(f"{API}failed-tests/{Case.objects.get().pk}/untie/")
    assert ci.tie(first).json()["defect_number"] == 2


def test_runs_off_the_clock_neither_add_a_failure_to_it_nor_take_one_away(ci, project):
    known = make_defect(project, release=ci.release)
    ci.tie(ci.builds("-")[0], number=known.number)
    ci.builds("--")
    ci.tie(ci.post(files={"junit.xml": {"other": "~"}}))
    sightings = Logs(project).sightings
    assert sightings[~sightings["off_clock"]][["defect", "is_repeat"]].tolist() == [(known.pk, False)]


def test_attachments_are_bounded(ci, cast, as_user, monkeypatch):
    monkeypatch.setattr(triage, "MAX_AUTOMATIC_OCCURRENCES", 3)
    ci.tie(ci.builds("-", ago=1)[0])
    ci.builds("---")
    assert Occurrence.objects.count() == 1  # a day's builds off the clock
    last = ci.builds("----", as_exposure=True)[-1]
    assert Occurrence.objects.count() == 3 and last.failures == 1
    assert not CaseResult.objects.filter(defect=None).exists()
    assert "not tied to a defect" not in as_user(cast.viewer).get(last.get_absolute_url()).text


def test_a_run_that_is_full_of_linked_failures_still_takes_its_report(ci, project, monkeypatch):
    defect, red = make_defect(project), {"junit.xml": cases("t", 3, 3)}
    for result in ci.post(files=red).case_results.all():
        triage.tie_to_defect(result, defect.number, None)
    monkeypatch.setattr(triage, "MAX_LINKED_FAILURES", 2)
    assert ci.post(files=red, as_exposure=True).linked_failures.count() == 2


@pytest.mark.parametrize(("resolution", "links"), [("fixed", 1), ("not-reproducible", 0)])
def test_a_failure_after_its_defect_was_closed_is_seen(ci, cast, as_user, resolution, links):
    ci.tie(ci.builds("-")[0])
    defect = change_defect(Defect.objects.get(), cast.member, {"status": "closed", "resolution": resolution})
    assert ci.get("failed-tests/?tie=failed-after-closing") == []
    (run,) = ci.builds("-", as_exposure=True)
    assert [row["failed_after_closing"] for row in ci.get("failed-tests/?tie=failed-after-closing")] == [True]
    assert run.linked_failures.count() == links
    urls = [row.get_absolute_url() for row in (run, defect, Case.objects.get())]
    for url in (*urls, "/projects/apollo/failed-tests/"):
        assert "Failed after closing</span>" in as_user(cast.viewer).get(url).text, url
    assert ci.tie(run).json()["defect_number"] == 2


def test_the_list_of_runs_shows_builds_and_marks_the_red_ones(ci, cast, as_user):
    ci.builds("+-+")
    page = as_user(cast.viewer).get("/projects/apollo/test-runs/").text
    assert "b3" in page and (page.count(" Failed</span>"), page.count(" Passed</span>")) == (1, 2)
    assert [run["build"] for run in ci.get("test-runs/?result=failed")] == ["b2"]


def test_queries_do_not_grow_with_the_failures(ci, cast, as_user):
    browser = as_user(cast.member)

    def queries(failed):
        with CaptureQueriesContext(connection) as captured:
            run = ci.post(files={"junit.xml": cases(f"of{failed}-", 50, failed)})
            browser.get(run.get_absolute_url())
            browser.get("/projects/apollo/failed-tests/")
        return len(captured)

    queries(1)
    assert queries(40) == queries(2)


UNIT, RED, GREEN = cases("unit", 400), cases("e2e", 10, 4), cases("e2e", 10)


@pytest.mark.parametrize("in_one_post", [True, False])
def test_a_small_red_suite_is_not_hidden_in_a_large_green_build(ci, in_one_post):
    if in_one_post:
        ci.post(files={"unit.xml": UNIT, "e2e.xml": RED})
    else:
        for suite in (RED, UNIT):
            ci.post(files={"junit.xml": suite}, build="417")
    assert ci.worst() == (6, 10)
    ci.post(files={"unit.xml": UNIT})
    assert ci.worst() == (6, 10)
    ci.post(files={"all.xml": UNIT | GREEN})
    assert ci.worst() == (410, 410)


@pytest.mark.parametrize(("other", "ago"), [(cases("lint", 10), 0), (UNIT, 10)])
def test_other_cases_do_not_replace_a_red_suite(ci, other, ago):
    ci.post(ago, {"junit.xml": RED})
    ci.post(files={"junit.xml": other})
    assert ci.worst() == (6, 10)


def test_a_suite_whose_failed_cases_were_removed_is_green(ci):
    ci.post(files={"junit.xml": RED})
    ci.post(files={"junit.xml": {name: sign for name, sign in RED.items() if sign == "+"}})
    assert ci.worst() == (6, 6)


def test_a_file_for_each_class_is_one_suite(ci):
    ci.post(files={"TEST-Big.xml": UNIT, "TEST-Small.xml": {"small": "-"}})
    assert ci.worst() == (400, 401)


def test_a_suite_that_could_not_start_waits_for_its_own_report(ci):
    ci.post(files={"unit.xml": UNIT, "e2e.xml": {"tests.e2e": "!"}})
    ci.post(files={"unit.xml": UNIT})
    assert ci.worst() == (0, 1)
    ci.post(files={"unit.xml": UNIT, "e2e.xml": GREEN})
    assert latest_results(ci.release)[0].share == 1 and Case.objects.get().state == "fixed"
