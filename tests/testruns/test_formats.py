"""The formats beside JUnit, Cobertura and lcov, in small files written in the manner of their tools."""

from datetime import date

import pytest

from apps.testruns.reports import Coverage, read_report

TRX = """<TestRun xmlns="http://microsoft.com/schemas/VisualStudio/TeamTest/2010">
<Times start="2025-03-14T09:26:00.1234567+01:00"/><Results>
<UnitTestResult testId="1" testName="Pays" outcome="Failed" duration="00:01:02.5000000"><InnerResults>
  <UnitTestResult testId="1" testName="Pays (1)" outcome="Passed" duration="00:01:00"/>
  <UnitTestResult testId="1" testName="Pays (2)" outcome="Failed" duration="00:00:02.5000000"><Output>
    <StdOut>noise</StdOut><ErrorInfo><Message>too low</Message><StackTrace>at Pays</StackTrace></ErrorInfo>
  </Output></UnitTestResult>
</InnerResults></UnitTestResult>
<UnitTestResult testId="2" testName="Finds" outcome="Inconclusive"/></Results>
<TestDefinitions><UnitTest id="1"><TestMethod className="Shop, Shop.Tests, Version=1.0"/></UnitTest></TestDefinitions>
<ResultSummary outcome="Failed"><RunInfos><RunInfo outcome="Error"><Text>Pays [FAIL]</Text></RunInfo></RunInfos>
</ResultSummary></TestRun>"""
NUNIT_3 = """<test-run start-time="2025-03-14 09:26:00Z"><test-suite result="Failed" site="Child" duration="70">
<failure><message>One or more child tests had errors</message></failure>
<test-case fullname="Shop.Pays (1)" result="Passed" duration="60"/>
<test-case fullname="Shop.Pays (2)" result="Failed" label="Error" duration="2.5">
  <failure><message><![CDATA[too low]]></message><stack-trace>at Pays</stack-trace></failure></test-case>
<test-case fullname="Shop.Finds" result="Inconclusive" duration="1"/></test-suite></test-run>"""
NUNIT_2 = """<test-results date="2025-03-14" time="09:26:00"><test-suite success="False"><results>
<test-case name="Shop.Pays (1)" executed="True" success="True" time="60,000"/>
<test-case name="Shop.Pays (2)" executed="True" result="Failure" success="False" time="2,500">
  <failure><message>too low</message><stack-trace>at Pays</stack-trace></failure></test-case>
<test-case name="Shop.Finds" executed="True" result="Inconclusive" success="False"/>
</results></test-suite></test-results>"""
XUNIT = """<assemblies timestamp="03/04/2025 09:27:00"><assembly run-date="2025-03-14" run-time="09:26:00">
<errors/><collection><test name="Shop.Pays (1)" type="Shop" result="Pass" time="60"/>
<test name="Pays (2)" type="Shop" result="Fail" time="2.5">
  <failure><message>too low</message><stack-trace>at Pays</stack-trace></failure></test>
<test name="Shop.Finds" result="NotRun" time="0"/></collection></assembly></assemblies>"""
TESTNG = """<testng-results><suite started-at="2025-03-14T09:26:00 CET"><test><class name="Shop">
<test-method name="setUp" is-config="true" status="PASS" duration-ms="9"/>
<test-method name="Pays (1)" status="PASS" duration-ms="60000"/>
<test-method name="Pays (2)" status="SKIP" retried="true" duration-ms="1000"/>
<test-method name="Pays (2)" status="FAIL" duration-ms="1500"><exception class="AssertionError">
  <message> <![CDATA[too low]]> </message><full-stacktrace>at Pays</full-stacktrace></exception></test-method>
<test-method name="Finds" status="SKIP"/></class></test></suite></testng-results>"""
ROBOT = """<robot generated="20250315 10:00:00.000"><suite name="Shop">
<test name="Pays (1)"><kw name="Try"><status status="FAIL"/></kw>
  <status status="PASS" starttime="20250314 09:26:00.000" endtime="20250314 09:27:00.000"/></test>
<test name="Pays (2)"><kw name="at Pays"><status status="FAIL"/></kw>
  <status status="FAIL" start="2025-03-14T09:27:00.000000" elapsed="2.5">too low</status></test>
<test name="Finds"><status status="SKIP" starttime="N/A" endtime="N/A"/></test><status status="FAIL"/></suite>
<statistics><suite><stat pass="1" fail="1">Shop</stat></suite></statistics></robot>"""
CTRF = """{"results": {"summary": {"start": 1741944360000, "failed": 1}, "tests": [
{"name": "Pays (1)", "suite": "Shop", "status": "passed", "duration": 60000},
{"name": "Pays (2)", "suite": ["Shop"], "status": "failed", "duration": 2500,
 "message": "\\u001b[31mtoo low\\u0000", "trace": "at Pays\\ud800"},
{"name": "Finds", "status": "pending", "duration": null}]}}"""
NODE_TAP = """> shop@1.0 test
TAP version 13
# Subtest: Shop
    ok 1 - Pays (1)
      ---
      duration_ms: 60000
      ...
    not ok 2 - Pays (2)
      ---
      duration_ms: 2500
      error: |-
        too low
      stack: |-
        not ok at Pays
      ...
    1..2
not ok 1 - Shop
  ---
  duration_ms: 62600
  ...
not ok 2 - Finds # TODO later
1..2
# fail 1"""


def read(text):
    return read_report(text.encode())


def outcomes(text):
    cases = read(text).content
    return cases.passed, cases.failed, cases.skipped


@pytest.mark.parametrize(
    "text",
    [TRX, NUNIT_3, NUNIT_2, XUNIT, TESTNG, ROBOT, CTRF, NODE_TAP],
    ids=["TRX", "NUnit 3", "NUnit 2", "xUnit.net", "TestNG", "Robot", "CTRF", "TAP"],
)
def test_one_run_reads_the_same_in_every_format(text):
    report = read(text)
    (failure,) = report.content.failures
    assert (outcomes(text), report.content.seconds, report.warnings) == ((1, 1, 1), 62.5, ())
    assert (failure.name.replace(" > ", "."), failure.message) == ("Shop.Pays (2)", "too low")
    assert failure.trace.endswith("at Pays")
    assert report.format == "tap" or report.started_at.date() == date(2025, 3, 14)
    assert read_report(text.replace("\n", "\r\n").encode("utf-16")) == report


@pytest.mark.parametrize(
    "text",
    [
        '<TestRun><Results><UnitTestResult outcome="Passed"/></Results><ResultSummary outcome="Failed"><RunInfos>'
        '<RunInfo outcome="Error"><Text>The host crashed</Text></RunInfo></RunInfos></ResultSummary></TestRun>',
        '<test-run><test-suite result="Failed" site="TearDown"><test-case result="Passed"/></test-suite></test-run>',
        '<assembly><errors><error type="fatal"/></errors><test result="Pass"/></assembly>',
        '<testng-results><class><test-method status="PASS"/><test-method is-config="true" status="FAIL"/></class>'
        "</testng-results>",
        '<robot><suite><test><status status="PASS"/></test><suite><test><status status="PASS"/></test>'
        '<kw type="TEARDOWN"><status status="FAIL"/></kw></suite></suite></robot>',
        "1..40\nok 1 pays",
        "ok 1 pays\nBail out! No database",
        "1..1\n    ok 1 pays\nnot ok 1 shop",
    ],
)
def test_a_run_that_broke_outside_its_cases_is_not_green(text):
    assert outcomes(text) == (1, 1, 0)


@pytest.mark.parametrize(
    "text",
    [
        '<testng-results><class><test-method name="a" status="PASS"/><test-method name="a" status="SKIP" '
        'retried="true"><exception class="Timeout"/></test-method></class></testng-results>',
        '{"results": {"tests": [{"name": "a", "status": "passed", "flaky": true, '
        '"retryAttempts": [{"message": "Timeout"}]}]}}',
        '<testsuite><testcase name="a"><flakyError message="Timeout"/></testcase></testsuite>',
    ],
)
def test_a_pass_on_a_rerun_has_passed_and_is_noted(text):
    (failure,) = read(text).content.failures
    assert (outcomes(text), failure.message, failure.passed_on_rerun) == ((1, 0, 0), "Timeout", True)


def test_plain_tap_takes_comments_as_the_trace():
    text = "1..4\nok\nnot ok 2 pays in 1500ms\n# got 3\n# expected 4\nokay then\nok 3 # Skipped: no net\nok 4 a \\# skip"
    cases = read(text).content
    assert (outcomes(text), cases.seconds, cases.passed_names) == ((2, 1, 1), 1.5, {"test 1", "a # skip"})
    assert (cases.failures[0].name, cases.failures[0].trace) == ("pays", "got 3\nexpected 4")
    assert "no plan" in read("ok 1 pays").warnings[0]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (
            '<!DOCTYPE report PUBLIC "-//JACOCO//DTD Report 1.1//EN" "report.dtd"><report>'
            '<package><counter type="LINE" missed="0" covered="30"/></package>'
            '<counter type="INSTRUCTION" missed="9" covered="9"/><counter type="BRANCH" missed="1" covered="3"/>'
            '<counter type="LINE" missed="2" covered="8"/></report>',
            "jacoco",
        ),
        (
            '<coverage><project><metrics statements="10" coveredstatements="8" conditionals="4" '
            'coveredconditionals="3"/><file><metrics statements="5" coveredstatements="5"/></file></project>'
            '<testproject><metrics statements="9"/><file><metrics statements="9"/></file></testproject></coverage>',
            "clover",
        ),
        (
            '<coverage><project><file><class><metrics statements="6"/></class><metrics statements="6" '
            'coveredstatements="4" conditionals="4" coveredconditionals="3"/></file>'
            '<file><metrics statements="4" coveredstatements="4"/></file></project></coverage>',
            "clover",
        ),
        (
            '<CoverageSession><Summary numSequencePoints="10" visitedSequencePoints="8" numBranchPoints="4" '
            'visitedBranchPoints="3"/><Modules><Module><Summary numSequencePoints="9" visitedSequencePoints="9"/>'
            "</Module></Modules></CoverageSession>",
            "opencover",
        ),
    ],
)
def test_coverage_counts_each_line_at_one_level(text, name):
    assert (read(text).format, read(text).content) == (name, Coverage(8, 10, 3, 4))


def test_joined_go_profiles_count_each_block_once():
    text = "mode: count\na.go:3.1,5.2 8 0\na.go:7.1,9.2 2 0\nmode: count\na.go:3.1,5.2 8 41\na.go:7.1,9.2 2 0"
    assert read(text).content == Coverage(8, 10)
