"""Which column is which, by headings as people write them and by what the cells hold."""

import pytest

from apps.defects.importing.reading import vocabulary
from tests.defects.importing.samples import read
from tests.defects.importing.test_trackers import fields, utc

SPELLINGS = {
    ("external_key", "B-1"): ["Bug Id#", "Defect No.", "BugID", "ID бага", "ID del defecto", "Zgł."],
    ("found_at", "2025-03-14"): [
        *("Date Open", "Raised On", "Date of Detection", "Defect Logged Date (dd/mm)", "Bug date"),
        *("Date/Time", "Reported_Dt", "Fecha de reporte", "Дата обнаружения дефекта"),
    ],
    ("closed_at", "2025-03-14"): ["Date of Closure", "Fix Date", "Resolution Date", "Bug closed on"],
    ("severity", "High"): ["Bug Severity", "Severity Level", "Severity/Priority", "Severty", "Tärkeys"],
    ("status", "Closed"): ["Current Status", "Bug status", "Retest Status", "Tila"],
    ("component", "Basket"): ["Module Name", "Feature", "Page / Screen", "Affected Module", "模块 (Module)"],
    ("release", "1.0"): ["Build", "App Version", "Build No.", "Found in Build"],
    ("target_release", "1.1"): ["Fixed in Build", "Target build"],
    ("description", "Some text"): ["Descriprion", "Bug Desc", "Description of the problem"],
    ("reporter", "ann"): ["Identified By", "Tester Name"],
    ("issue_type", "Bug"): ["Category", "Bug Type", "T"],
}


@pytest.mark.parametrize(("field", "value"), SPELLINGS)
def test_headings_are_known_however_they_are_worded(field, value):
    for heading in SPELLINGS[field, value]:
        assert read(f"{heading},Title\n{value},One\n").columns.get(field) == [heading]


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        *(
            ("Test Case ID", "TC-1"),
            ("Browser Version", "132"),
            ("OS/Version", "11"),
            ("Due Date", "2025-03-14"),
        ),
        *(("Expected Fix Date", "2025-03-14"), ("Screen Shot", "a.png"), ("Complexity", "High")),
        *(
            ("Resolved", "Yes"),
            ("Data", "user123"),
            ("Effort", "Small"),
            ("Comments", "3"),
            ("Test Status", "Fail"),
        ),
    ],
)
def test_a_column_that_only_resembles_a_field_is_left_and_named(heading, value):
    reading = read(f"{heading},Title\n{value},One\n")
    assert (list(reading.columns), reading.faults) == (["title"], [])
    assert f"Columns not read: “{heading}”." in reading.notes


def test_a_severity_outranks_a_priority_and_a_defects_key_a_serial_number():
    reading = read("No,Bug Id#,Title,Priority,Bug Severity\n1,B-7,One,Low,Blocker\n")
    assert fields(reading, "external_key", "severity") == [("B-7", "Critical")]


def test_a_guess_is_named_and_gives_way_to_the_users_choice():
    content = "Bug ID,What happens,Severity\n1,The sum is wrong,High\n"
    reading = read(content)
    assert fields(reading, "title") == ["The sum is wrong"] and "“What happens” as title" in str(
        reading.notes
    )
    reading = read(content, columns={"description": "What happens"})
    assert fields(reading, "title", "description") == [("", "The sum is wrong")]


def test_dates_under_an_unknown_heading_are_asked_about_and_never_denied():
    reading = read("Title,Milloin,Due date\nOne,2025-03-14,2025-04-01\n")
    assert reading.reports[0].found_at is None
    assert "There are dates under “Milloin”, but" in reading.notes[0] and "does not say" not in str(
        reading.notes
    )


def test_dates_that_cannot_be_read_are_not_denied_either():
    assert "There are dates under “Date Open”" in read("Title,Date Open\nOne,14 March\n").notes[0]


def test_a_date_that_is_yet_to_come_is_no_fault():
    assert fields(read("Title,Closed\nOne,TBD\nTwo,2025-03-14\n"), "closed_at") == [None, utc(2025, 3, 14)]


@pytest.mark.parametrize(
    ("text", "level"),
    [
        *(
            ("1-Low", "minor"),
            ("5 - Urgent", "critical"),
            ("4-Very High", "critical"),
            ("P1 (Very Low)", "trivial"),
        ),
        *(("S2 - Critical", "critical"), ("Major - P3", "major"), ("3Major", "major"), ("Sev 2", "major")),
        *(
            ("Non-critical", ""),
            ("P0", "critical"),
            ("Show-stopper", "critical"),
            ("S3 (значительная)", "major"),
        ),
    ],
)
def test_a_severitys_word_outranks_its_number(text, level):
    assert vocabulary.severity(text) == level


def test_a_severity_that_is_only_a_number_is_said_to_be_a_guess():
    content = "Title,Severity\nOne,1\nTwo,4\n"
    assert "taken as the gravest, so “1” as Critical, “4” as Trivial" in str(read(content).notes)
    assert "gravest" not in str(read(content, values={"severity": {"1": "Trivial", "4": "Critical"}}).notes)


def test_a_log_with_jiras_headings_and_keys_of_its_own_is_no_jira_export():
    reading = read("Issue ID,Summary,Issue Type,Module,Date Raised\nISS-1,One,Functional,Basket,2025-03-14\n")
    assert (reading.tracker.slug, fields(reading, "component", "found_at")) == (
        "table",
        [("Basket", utc(2025, 3, 14))],
    )


def test_an_export_with_a_renamed_type_column_still_leaves_its_tasks():
    reading = read("Summary,Issue key,Kind of work\nOne,A-1,Bug\nTwo,A-2,Task\n")
    assert (fields(reading, "title"), reading.skipped) == (["One"], {"Task": 1})


def test_youtracks_phrases_for_nothing_name_no_component_or_release():
    reading = read(
        "Issue Id,Project,Tags,Summary,Updated,Type,State,Subsystem,Fix versions,Votes\n"
        "S-1,Shop,Star,One,3 Mar 2025,Exception,Submitted,No Subsystem,Unscheduled,0\nS-2,Shop,,Two,3 Mar 2025,Epic\n"
    )
    assert fields(reading, "status", "component", "target_release", "labels") == [("open", "", "", ("Star",))]


def test_linears_labels_decide_and_its_cancelled_issues_are_closed():
    reading = read(
        "ID,Team,Title,Status,Priority,Labels,Completed,Canceled\n"
        'S-1,Shop,One,Canceled,No priority,"Bug, UI",,2025-03-14\nS-2,Shop,Two,Todo,High,Feature\n'
    )
    assert fields(reading, "resolution", "severity", "closed_at") == [("wont-fix", "", utc(2025, 3, 14))]


def test_backlog_in_japanese():
    content = (
        "ID,キーID,キー,種別,カテゴリー名,件名,状態,優先度,完了理由,登録日,コメント1\n"
        "9,1,S-1,バグ,検索,結果が空,完了,高,再現しない,2025/03/14 09:26,確認しました\n10,2,S-2,タスク,,計画,未対応\n"
    )
    reading = read(content.encode("cp932"))
    assert fields(reading, "external_key", "resolution", "severity", "component", "found_at") == [
        ("S-1", "not-reproducible", "Major", "検索", utc(2025, 3, 14, 9, 26))
    ]
    assert reading.reports[0].comments[0].text == "確認しました"


def test_mantis_leaves_its_wishes():
    reading = read(
        "Id,Project,Priority,Severity,Category,Date Submitted,Summary,Status,Resolution\n"
        "1,P,low,block,UI,2025-03-14,One,closed,no change required\n2,P,high,feature,UI,2025-03-14,Two,new,open\n"
    )
    assert (fields(reading, "severity", "resolution"), reading.skipped) == (
        [("Critical", "invalid")],
        {"feature": 1},
    )
