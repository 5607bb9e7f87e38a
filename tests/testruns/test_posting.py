from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.projects.models import Release
from apps.testruns.models import TestRun
from apps.testruns.queries import latest_coverage

URL = "/api/v1/projects/apollo/test-runs/reports/"


def junit(passed, failed=0, stamp="2025-03-03T23:30:00+00:00"):
    cases = (
        '<testcase name="good" time="30"/>' * passed
        + '<testcase name="bad" time="60"><failure/></testcase>' * failed
    )
    return f'<testsuite timestamp="{stamp}">{cases}</testsuite>'


def lcov(covered):
    return f"SF:a.c\nLF:100\nLH:{covered}\nend_of_record\n"


def files(*texts):
    return [SimpleUploadedFile(f"report-{number}", text.encode()) for number, text in enumerate(texts, 1)]


@pytest.fixture
def post(cast, api):
    client = api(cast.member)
    Release.objects.create(project=cast.project, name="2.0")
    return lambda *texts, **fields: client.post(
        URL, {"file": files(*texts), "release": "2.0"} | fields, "multipart"
    )


def test_one_post_logs_results_and_coverage(post):
    response = post(junit(3, 1), lcov(80))
    assert response.status_code == 201
    expected = {
        "kind": "regression",
        "ran_on": "2025-03-03",
        "exposure": 150,
        "unit": "seconds",
        "failures": 1,
    }
    expected |= {"cases_run": 4, "pass_rate": 0.75, "line_coverage": 0.8, "branch_coverage": None}
    assert {name: response.json()["run"][name] for name in expected} == expected


@pytest.mark.parametrize("again", [{}, {"build": "retry"}, {"kind": "load"}])
def test_the_same_reports_twice_count_once(post, again):
    first, second = post(junit(3, 1), lcov(80)), post(junit(3, 1), lcov(80), **again)
    assert second.status_code == 200
    assert second.json() == {"run": first.json()["run"], "added": 0, "duplicates": 2, "warnings": []}
    assert TestRun.objects.count() == 1


def test_a_report_counts_once_beside_itself_and_beside_new_ones(post):
    assert post(junit(3), junit(3)).json()["run"]["cases_run"] == 3
    assert post(junit(3), junit(5)).json()["run"]["cases_run"] == 5


def test_posts_for_one_build_make_one_run(post):
    for text in (junit(3), junit(1, 1), lcov(70), lcov(70)):
        post(text, build="417")
    run = TestRun.objects.get()
    assert (run.cases_run, run.cases_passed, run.exposure, run.lines_total) == (5, 4, 180, 100)


def test_coverage_that_falls_back_to_an_earlier_figure_is_news(post):
    assert [post(lcov(covered)).status_code for covered in (50, 50, 90, 50)] == [201, 200, 201, 201]
    assert latest_coverage(Release.objects.get()).line_coverage == 0.5


def test_the_day_is_the_projects_and_an_unlikely_stamp_is_ignored(post, project):
    project.time_zone = "Asia/Tokyo"
    project.save()
    assert post(junit(1)).json()["run"]["ran_on"] == "2025-03-04"
    assert post(junit(2), ran_on="2025-01-09").json()["run"]["ran_on"] == "2025-01-09"
    for stamp in ("1970-01-01T00:00:00", "9999-12-31T23:59:59-12:00", "yesterday"):
        assert date.fromisoformat(post(junit(1, stamp=stamp)).json()["run"]["ran_on"]) == project.today()


def test_unit_tests_can_be_kept_off_the_clock(post):
    assert post(junit(3), as_exposure="false").json()["run"]["exposure"] == 0


def test_a_bad_post_names_its_cause_and_logs_nothing(post):
    assert post(junit(3), "<testsuite>").json()["file"][0].startswith("report-2: The XML is damaged")
    assert post("<testsuites/>").json() == {"file": ["The report holds no test cases."]}
    assert post(junit(3), release="9.9").json() == {
        "release": ["This project has no release “9.9”. It has: 2.0."]
    }
    assert "future" in post(junit(3), ran_on="2199-01-01").json()["ran_on"][0]
    assert "file" in post().json()
    assert not TestRun.objects.exists()


def test_reports_are_added_in_the_browser(cast, as_user):
    client, url = as_user(cast.member), "/projects/apollo/test-runs/reports/"
    sent = {"kind": "regression", "as_exposure": "on"}
    assert (
        "Added 2 reports" in client.post(url, sent | {"file": files(junit(1, 1), lcov(80))}, follow=True).text
    )
    page = client.post(url, sent | {"file": files(junit(1, 1))}, follow=True).text
    assert "Left out 1 report" in page and "<code>bad</code>" in page
    assert "report-1: This is not a test" in client.post(url, sent | {"file": files("hello")}).text
    assert "future" in client.post(url, sent | {"file": files(junit(9)), "ran_on": "2199-01-01"}).text


MISREAD = {
    **{
        f"k7_{name}.xml": {"ran_on": "2025-03-14"}
        for name in ("rfc_date", "utc_date", "root_timestamp", "epoch1970", "epochms", "cobertura_timestamp")
    },
    **{
        f"k15_{name}": {"cases_run": 2, "cases_passed": 1}
        for name in (
            "dotnet.trx",
            "nunit.xml",
            "xunit.xml",
            "testng.xml",
            "robot.xml",
            "tap.tap",
            "ctrf.json",
        )
    },
    **{
        f"k15_{name}": {"lines_covered": 8, "lines_total": 10}
        for name in ("jacoco.xml", "clover.xml", "opencover.xml", "go.out")
    },
    "k13_reruns_blank_attempts.xml": {"cases_run": 2, "cases_passed": 1},
    "k13_reruns_repeated.xml": {"cases_run": 2, "cases_passed": 2, "failures": 0},
    "k16_nanos_small.xml": {"exposure": None},
    "k16_thousands_whole.xml": {"exposure": 1024.5},
    "k17_da0.info": {"lines_covered": 1, "lines_total": 1},
}


def test_the_reference_reports_give_their_right_values(post, reference_data):
    for name, expected in MISREAD.items():
        run = post((reference_data / "misread" / name).read_text(), build=name).json()["run"]
        assert {field: run[field] for field in expected} == expected, name


def test_a_guess_is_told_in_the_answer_and_on_the_page(post, cast, as_user):
    answer = post(junit(1, stamp="yesterday")).json()
    assert answer["warnings"] == [
        "report-1: Its timestamp 'yesterday' is not a usable date. Check the run's date."
    ]
    assert "not a usable date" in as_user(cast.viewer).get(TestRun.objects.get().get_absolute_url()).text
    assert post(junit(2, stamp="yesterday"), ran_on="2025-01-09").json()["warnings"] == []


def test_results_without_a_timestamp_can_be_red_again(post):
    red, green = "1..1\nnot ok 1 pays", "1..1\nok 1 pays"
    assert [post(text).status_code for text in (red, red, green, red, red)] == [201, 200, 201, 201, 200]
    timed = junit(1, 1, stamp="")
    assert [post(timed, build=build).status_code for build in "1212"] == [201, 201, 200, 200]


def test_old_coverage_that_is_sent_again_counts_once(post):
    old = '<coverage timestamp="1741944360" lines-covered="8" lines-valid="10"/>'
    assert [post(text).status_code for text in (old, lcov(50), old)] == [201, 201, 200]


def test_results_date_a_build_that_began_with_undated_coverage(post):
    post(lcov(50), build="7")
    assert post(junit(1), build="7").json()["run"]["ran_on"] == "2025-03-03"
