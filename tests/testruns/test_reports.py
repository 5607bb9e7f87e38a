"""Reading reports. The small ones here are written in the manner of the tools that they name."""

import pytest

from apps.core.errors import InputError
from apps.testruns.reports import MOST_BYTES, Coverage, check_sizes, read_report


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
    assert read_report(text.encode("shift_jis")).content.failed_names == ["試験"]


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
        ('<report name="jacoco"/>', "begins with <report>"),
        ("<coverage><project/></coverage>", "Clover"),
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
    check_sizes([MOST_BYTES])
    for sizes in ([MOST_BYTES, 1], [1] * 101):
        with pytest.raises(InputError, match="at most 100 reports and 30 MB"):
            check_sizes(sizes)
