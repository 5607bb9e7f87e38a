"""Reading reports. The small ones here are written in the manner of the tools that they name."""

from datetime import datetime

import pytest

from apps.core.errors import InputError
from apps.testruns.reports import MAX_BYTES, Coverage, FailedCase, check_sizes, read_report


def outcomes(text):
    cases = read_report(text.encode() if isinstance(text, str) else text).content
    return cases.passed, cases.failed, cases.skipped


def suite(body, attributes=""):
    return f'<testsuite name="suite" {attributes}>{body}</testsuite>'


@pytest.mark.parametrize(
    ("name", "expected"),
    [("junit_pytest.xml", (3, 1, 1)), ("junit_phpunit.xml", (28, 2, 0)), ("junit_surefire.xml", (0, 1, 0))],
)
def test_real_junit_reports(reference_data, name, expected):
    assert outcomes((reference_data / "reports" / name).read_bytes()) == expected


def test_real_coverage_reports(reference_data):
    cobertura, lcov = (
        read_report((reference_data / "reports" / name).read_bytes())
        for name in ("cobertura.xml", "lcov.info")
    )
    assert (cobertura.format, cobertura.content) == ("cobertura", Coverage(63, 156, 25, 41))
    assert (lcov.format, lcov.content.lines_covered, lcov.content.lines_total) == ("lcov", 218, 263)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        pytest.param(
            '<testcase name="a"><flakyFailure/><flakyError/></testcase>', (1, 0, 0), id="passed on a rerun"
        ),
        pytest.param(
            '<testcase name="a"><failure/><failure/><error/></testcase>', (0, 1, 0), id="several failures"
        ),
        pytest.param(
            '<testcase name="a"><error/><skipped/></testcase>', (0, 1, 0), id="failed and then skipped"
        ),
        pytest.param('<testcase name="a" status="notrun" result="suppressed"/>', (0, 0, 1), id="GoogleTest"),
        pytest.param('<testcase name="a" status="fail"/><testcase status="run"/>', (1, 1, 0), id="CTest"),
        pytest.param('<error message="no such module"/>', (0, 1, 0), id="a suite that could not start"),
        pytest.param(
            "<testcase><system-out><error/></system-out></testcase>", (1, 0, 0), id="markup in output"
        ),
        pytest.param(
            '<testcase><failure message="&#27;[31m">\x1b[0m\x00</failure></testcase>', (0, 1, 0), id="colours"
        ),
    ],
)
def test_the_outcome_of_a_case(body, expected):
    assert outcomes(suite(body, 'tests="99" failures="0"')) == expected


def test_cases_without_a_suite_and_in_a_namespace_count():
    assert outcomes(
        '<testsuites xmlns="urn:x"><testcase name="a"/><testcase><skipped/></testcase></testsuites>'
    ) == (1, 0, 1)


@pytest.mark.parametrize(
    ("written", "seconds"),
    [("1,234.5", 1234.5), ("1.234,5", 1234.5), ("0,25", 0.25), ("2", 2), ("1.5e-3", 0.0015), ("0.5s", 0.5)]
    + [(nonsense, None) for nonsense in ("", "NaN", "inf", "-1", "1e300", "soon")],
)
def test_times_in_any_locale(written, seconds):
    assert read_report(suite(f'<testcase time="{written}"/>').encode()).content.seconds == seconds


def test_the_outermost_suites_give_the_time_where_cases_have_none():
    nested = suite(suite("<testcase/>", 'time="3"'), 'time="5"') + suite("<testcase/>", 'time="2"')
    assert read_report(f"<testsuites>{nested}</testsuites>".encode()).content.seconds == 7


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: f"\n{text}\n\n".replace("\n", "\r\n").encode(),
    ],
)
def test_a_report_is_the_same_however_it_was_saved(save):
    text = '<?xml version="1.0" encoding="UTF-8"?>\n' + suite('<testcase name="größe"><failure/></testcase>')
    assert read_report(save(text)) == read_report(text.encode())


def test_a_declared_encoding_is_used():
    text = '<?xml version="1.0" encoding="Shift_JIS"?>' + suite('<testcase name="試験"><failure/></testcase>')
    assert read_report(text.encode("shift_jis")).content.failed_names == {"試験"}


def test_cobertura_without_totals_counts_each_line_once():
    method = '<methods><method><lines><line number="1" hits="1"/></lines></method></methods>'
    outer = '<line number="1" hits="1" condition-coverage="25% (1/4)"/>'
    outer += '<line number="2" hits="0"/><line number="3" hits="0"/>'
    classes = (
        f'<class filename="a.java">{method}<lines>{outer}</lines></class>'
        '<class filename="a.java"><lines><line number="2" hits="4"/></lines></class>'
        '<class filename="b.java"><lines><line number="1" hits="0"/></lines></class>'
    )
    assert read_report(f"<coverage><classes>{classes}</classes></coverage>".encode()).content == Coverage(
        2, 4, 1, 4
    )


def test_lcov_merges_the_records_of_one_file():
    text = (
        "TN:unit\nSF:a.c\nDA:1,1\nDA:2,0\nDA:3,0,checksum\nBRDA:1,0,0,-\nBRDA:1,0,1,2\nLF:3\nLH:1\nend_of_record\n"
        "TN:system\nSF:a.c\nDA:1,0\nDA:2,7\nDA:3,0\nBRDA:1,0,0,0\nLF:3\nLH:1\nend_of_record\n"
    )
    assert read_report(text.encode()).content == Coverage(2, 3, 1, 2)


def test_branches_that_were_not_measured_are_unknown():
    assert read_report(b"SF:a.c\nLF:10\nLH:4\nBRF:0\nBRH:0\nend_of_record").content == Coverage(
        4, 10, None, None
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n", "empty"),
        ('{"tests": 3}', "not a test or coverage report"),
        ("<testsuite><testcase>", "damaged or cut short"),
        ("<html/>", "begins with <html>"),
        ("<coverage><project/></coverage>", "measures no lines"),
        ('<report><counter type="LINE" covered="many"/></report>', "covered is not a count"),
        ("mode: set\na.go:1.1,2.2 3", "Line 2 is not part of a Go"),
        ('{"results": {"tests": [', "damaged, cut short"),
        ('{"results": {"tests": [1]}}', "not CTRF"),
        ('<!DOCTYPE t [<!ENTITY a "aaaa">]><robot>&a;</robot>', "declares entities"),
        ("<test-run>" + "<test-suite>" * 100, "nested 100 deep"),
        pytest.param(
            "1..1\n" + "\n".join(" " * n + "ok" for n in range(101, -1, -1)), "nested 100 deep", id="TAP"
        ),
        ("<coverage/>", "measures no lines"),
        ('<coverage lines-covered="9" lines-valid="5"/>', "covers 9 of 5 lines"),
        ("SF:a.c\nDA:1,1\n", "cut short"),
        ("SF:a.c\nDA:one\nend_of_record", "Line 2 is not valid lcov"),
        ('<!DOCTYPE t [<!ENTITY a "aaaa">]><testsuite>&a;</testsuite>', "declares entities"),
        ("<testsuite>" * 101, "nested 100 deep"),
    ],
)
def test_a_bad_report_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_report(text.encode())


def test_a_post_has_limits():
    check_sizes([MAX_BYTES])
    for sizes in ([MAX_BYTES, 1], [1] * 101):
        with pytest.raises(InputError, match="at most 100 reports and 30 MB"):
            check_sizes(sizes)


def test_line_zero_is_no_line():
    assert read_report(b"SF:a.js\nDA:0,0\nDA:1,1\nLF:2\nLH:1\nend_of_record").content == Coverage(1, 1)


def entries(spelling):
    """Each word is a case's name, and then + if it passed, - if it failed or ? if it was skipped."""
    bodies = {"+": "", "-": '<failure message="no"/>', "?": "<skipped/>"}
    return "".join(f'<testcase name="{word[:-1]}">{bodies[word[-1]]}</testcase>' for word in spelling.split())


@pytest.mark.parametrize(
    ("spelling", "attributes", "expected"),
    [
        pytest.param("a- a+ b+", 'tests="3"', (2, 0, 0), id="Gradle's retry"),
        pytest.param("a- b+ a- a-", "", (1, 1, 0), id="failed every time"),
        pytest.param("a? a? a+", "", (1, 0, 0), id="TestNG skips what it retries"),
        pytest.param("a+ a+ a- b+", 'tests="2"', (1, 1, 0), id="blank attempts"),
        pytest.param("a- a?", "", (0, 1, 0), id="a skip clears no failure"),
        pytest.param("a+ a+ a-", 'tests="3"', (2, 1, 0), id="parameters that are not in the name"),
        pytest.param("a+ a+ b- b+", "", (3, 1, 0), id="a suite that shares names hides no failure"),
        pytest.param("a- " * 30, "", (0, 30, 0), id="too many for reruns"),
    ],
)
def test_reruns_count_once_and_namesakes_each(spelling, attributes, expected):
    assert outcomes(suite(entries(spelling), attributes)) == expected


def test_the_same_test_in_another_suite_is_no_rerun():
    assert outcomes(f"<testsuites>{suite(entries('a-'))}{suite(entries('a+'))}</testsuites>") == (1, 1, 0)


def test_jest_writes_no_reruns():
    assert outcomes(f'<testsuites name="jest tests">{suite(entries("a- a+"))}</testsuites>') == (1, 1, 0)


@pytest.mark.parametrize(("name", "flaky"), [("pytest", 1), ("Xcode repeats passes", 0)])
def test_two_passes_are_flaky_only_where_a_failed_attempt_looks_like_one(name, flaky):
    cases = read_report(f'<testsuite name="{name}" tests="1">{entries("a+ a+")}</testsuite>'.encode()).content
    assert (cases.passed, len(cases.failures)) == (1, flaky)


def test_a_pass_on_a_rerun_keeps_the_failure_and_the_guess_is_told():
    report = read_report(suite(entries("a- a+")).encode())
    assert report.content.failures == [FailedCase("a", "no", passed_on_rerun=True)]
    assert "read as reruns" in report.warnings[0]


def test_a_long_trace_keeps_both_ends_and_its_lines_but_no_colours():
    body = f"<testcase name='a'><error>&#27;[31mfirst&#10;{'x' * 50_000}\nlast\x1b[0m</error></testcase>"
    (failure,) = read_report(suite(body).encode()).content.failures
    assert failure.message == "first" and failure.trace.endswith("x\nlast") and len(failure.trace) <= 10_000


@pytest.mark.parametrize(
    ("stamp", "moment"),
    [
        ("Fri, 14 Mar 2025 09:26:00 GMT", "2025-03-14T09:26Z"),
        ("2025-03-04T09:26:00 UTC", "2025-03-04T09:26Z"),
        ("2025-03-03T09:26:00 IST", "2025-03-03T09:26"),
        ("2025-03-04 09:26:00 +0100", "2025-03-04T08:26Z"),
        ("Fri Mar 14 09:26:00 CET 2025", "2025-03-14T09:26"),
        ("Fri Mar 14 2025 09:26:00 GMT+0100 (Central European Standard Time)", "2025-03-14T08:26Z"),
        ("2025-03-14T09:26:00+01:00[Europe/Paris]", "2025-03-14T08:26Z"),
        ("1741944360", "2025-03-14T09:26Z"),
        ("1741944360000", "2025-03-14T09:26Z"),
        ("04.03.2025 09:26:00", "2025-03-04T09:26"),
        ("3/14/2025 9:26:00 PM", "2025-03-14T21:26"),
        ("14-03-2025T09:26:00", "2025-03-14T09:26"),
        ("14 März 2025 09:26", "2025-03-14T09:26"),
        ("2025-03-14_09h26", "2025-03-14T09:26"),
        ("2025-03-14_nightly", "2025-03-14"),
    ],
)
def test_timestamps_as_tools_write_them(stamp, moment):
    report = read_report(suite("<testcase/>", f'timestamp="{stamp}"').encode())
    assert (report.started_at, report.date_doubt) == (datetime.fromisoformat(moment), "")


@pytest.mark.parametrize("stamp", ["0", "09:26:00", "March", "1970-01-01T00:00:00", "03/04/2025 09:26:00"])
def test_a_doubtful_timestamp_is_named(stamp):
    assert stamp in read_report(suite("<testcase/>", f'timestamp="{stamp}"').encode()).date_doubt


@pytest.mark.parametrize(
    ("times", "wall", "seconds", "warning"),
    [
        (("1,024", "0.5"), "", 1024.5, None),
        (("1,024", "0,5"), "", 1.524, None),
        (("5483924", "2287417"), "", None, "left out"),
        (("41000000000", "20"), "", None, "left out"),
        (("4000", "5000"), "9.2", 9.2, "suites' time"),
        (("259200",), "", 259200, "72 hours"),
        (("600",) * 16, "610", 9600, None),
    ],
)
def test_times_that_cannot_be_seconds(times, wall, seconds, warning):
    report = read_report(suite("".join(f'<testcase time="{t}"/>' for t in times), f'time="{wall}"').encode())
    assert report.content.seconds == seconds
    assert warning in report.warnings[0] if warning else not report.warnings
