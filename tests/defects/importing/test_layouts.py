"""Hand-kept logs: rows that are no defects, merged cells, forms, and workbooks of several sheets."""

import io
from datetime import datetime

import openpyxl
import pytest
from odf import opendocument, table, text

from apps.core.errors import InputError
from tests.defects.importing.samples import counts, import_into, read
from tests.defects.importing.test_trackers import fields

HEADER = ["Bug ID", "Title", "Severity", "Status"]
ONE, TWO = ["B-1", "Sum is wrong", "High", "Open"], ["B-2", "Search is empty", "Low", "Closed"]
LOG = "Bug ID,Title,Steps,Severity,Status,Date found\n"
FIRST, SECOND = "B-1,One,Open it,High,Open,2025-03-14\n", "B-2,Two,Type,Low,Closed,2025-03-17\n"


def workbook(merged=(), hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.replace("_", " "))
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(output := io.BytesIO())
    return output.getvalue()


def notes(reading):
    return "\n".join(reading.notes)


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (LOG + "Login\n" + FIRST + "Sprint 2\n" + SECOND, "2, 4"),
        (LOG + ",Login module\n" + FIRST + ",Search module\n" + SECOND, "2, 4"),
        (LOG + FIRST + SECOND + "\n,* Green rows were retested\n", "5"),
        (LOG + FIRST + SECOND + "\n,,Checked by the team on Friday\n", "5"),
        (LOG + FIRST + SECOND + "\nSeverity,Count\nHigh,1\nLow,1\nTotal,2\n", "5–8"),
        (LOG + FIRST + SECOND + "\nHigh,Stops the shop from working\nLow,Can wait\n", "5–6"),
        (LOG + FIRST + SECOND + "B-3,,,,New\nB-4,,,,New\n", "4–5"),
        (LOG + FIRST + SECOND + "B-3\nB-4\n", "4–5"),
        (
            LOG
            + "Unique key,One line,What you did,High/Medium/Low,Open or Closed,Day found\n"
            + FIRST
            + SECOND,
            "2",
        ),
        (LOG + "[key],[one line],,[how bad]\n" + FIRST + SECOND, "2"),
        ("Project,Shop\nCreated by,QA\nCreated date,1 Mar 2025\nVersion,2\n\n" + LOG + FIRST + SECOND, "1–4"),
        (LOG + FIRST + SECOND + "\nTest case ID,Title,Steps,Status\nTC-1,Pay,Pay by card,Pass\n", "5–6"),
        (LOG + FIRST + SECOND + "\nPrepared by,A tester,,Date,2025-03-20\n", "5"),
        (LOG + FIRST + SECOND + "\n,Critical,,0\n,High,,2\n", "5–6"),
    ],
    ids=range(14),
)
def test_rows_that_are_no_defects_are_left_and_named(content, rows):
    reading = read(content)
    assert fields(reading, "external_key", "title") == [("B-1", "One"), ("B-2", "Two")]
    named = [note.partition("): ")[2] for note in reading.notes if note.startswith("Rows not read")]
    assert named == [f"{rows}."]


@pytest.mark.parametrize(
    ("content", "titles"),
    [
        ("Title,Status\nOne,Open\nTwo\n", ["One", "Two"]),
        ("Title\nTotal is wrong\nTwo\n", ["Total is wrong", "Two"]),
        (LOG + FIRST + ",No key yet,,Low,Open\n", ["One", "No key yet"]),
        (LOG + FIRST + ",No key yet,Open it\n", ["One", "No key yet"]),
        (LOG + "new,[Basket] Sum,,High,Open\n" + SECOND, ["[Basket] Sum", "Two"]),
        (LOG + "B-0,Only a title\n" + FIRST, ["Only a title", "One"]),
        ("Description,Module\nSum is wrong,Basket\nNo results,\n", ["Sum is wrong", "No results"]),
        ("Title,Steps\nSum is wrong,Add\nSum is wrong,Remove\n", ["Sum is wrong"] * 2),
        ("Number,Title,External key,Status\n1,One,A-1,Open\n,Typed in\n", ["One", "Typed in"]),
        ("ID,Title,Description\n1,One,Text\n2,,Sum is wrong\n", ["One", "Sum is wrong"]),
        ("ID,Title,Status\n1,One,Open\n\nID,Title,Status,Severity\n2,Two,Open,Low\n", ["One", "Two"]),
        (LOG + FIRST + "\nDefect no,Summary,Status,Module\n7,Two,Open,Search\n", ["One", "Two"]),
        (
            "Title\nSummary is blank\nWrong status\nLogin page\n",
            ["Summary is blank", "Wrong status", "Login page"],
        ),
    ],
    ids=range(13),
)
def test_a_defect_is_not_lost_for_having_few_cells(content, titles):
    assert fields(read(content), "shown_title") == titles


@pytest.mark.parametrize(
    "further", [",,Add a pen\n", "B-1,,Add a pen\n", "B-1,One,Add a pen,High,Open,2025-03-14\n"]
)
def test_further_steps_join_their_defect(further):
    reading = read(LOG + FIRST + further + SECOND)
    assert fields(reading, "title", "description") == [
        ("One", "Steps:\nOpen it\nAdd a pen"),
        ("Two", "Steps:\nType"),
    ]
    assert "Rows joined to the defect above them: 3." in reading.notes


def test_steps_and_results_follow_the_description_without_changing_which_defect_it_is():
    (bare,) = read("Title,Description\nOne,Text\n").reports
    (report,) = read("Title,Description,Steps,Expected Result,Actual Result\nOne,Text,Add,2,3\n").reports
    assert report.description == "Text\n\nSteps:\nAdd\n\nExpected Result:\n2\n\nActual Result:\n3"
    assert report.fingerprint == bare.fingerprint


def test_a_key_used_twice_on_one_day_does_not_hide_a_defect():
    (fault,) = read(LOG + FIRST + FIRST.replace("One", "Another")).faults
    assert "row 2 has the same key" in fault.cause


def test_headings_merged_over_two_rows():
    rows = [["Bug ID", "Title", "Rating", None], [None, None, "Severity", "Status"], ONE, TWO]
    reading = read(workbook(merged=("A1:A2", "B1:B2", "C1:D1"), Bugs=rows))
    assert fields(reading, "external_key", "severity", "status") == [
        ("B-1", "Major", "open"),
        ("B-2", "Minor", "closed"),
    ]


def test_a_merged_cell_in_an_ods_file_reaches_every_row():
    document, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Bugs")
    for values in (["Module", "Title"], ["Basket", "One"], [None, "Two"]):
        sheet.addElement(row := table.TableRow())
        for value in values:
            if value is None:
                row.addElement(table.CoveredTableCell())
                continue
            row.addElement(
                cell := table.TableCell(valuetype="string", numberrowsspanned=1 + (value == "Basket"))
            )
            cell.addElement(text.P(text=value))
    document.spreadsheet.addElement(sheet)
    document.write(output := io.BytesIO())
    assert fields(read(output.getvalue()), "title", "component") == [("One", "Basket"), ("Two", "Basket")]


def test_only_the_sheets_of_defects_are_read_and_the_others_are_named():
    content = workbook(
        hidden=["Old"],
        Cover=[["Title", "Shop"], ["Author", "QA"], ["Version", "2"], ["Date", "2025-03-01"]],
        History=[["Version", "Date", "Author", "Description"], ["1", "2025-03-01", "QA", "First draft"]],
        Login=[
            ["Test Case ID", "Title", "Priority", "Status", "Bug ID"],
            ["TC-1", "Log in", "High", "Fail", "B-1"],
        ],
        Basket=[HEADER, ONE],
        Search=[
            ["Bugs in the search"],
            ["Bug ID", "Summary", "Status", "Severity"],
            ["B-2", "Empty", "Closed", "Low"],
        ],
        Improvements=[HEADER, ["I-1", "Dark theme", "Low", "Open"]],
        Template=[HEADER, ["B-0", "An example", "Low", "Open"]],
        Old=[HEADER, ["B-9", "Gone", "Low", "Open"]],
    )
    reading = read(content)
    assert fields(reading, "external_key", "severity") == [("B-1", "Major"), ("B-2", "Minor")]
    assert "Sheets not read: “Cover”, “History”, “Login”, “Improvements”, “Template”, “Old”." in notes(
        reading
    )
    assert fields(read(content, sheet="improvements"), "external_key") == ["I-1"]


def test_sheets_that_each_number_from_one_keep_their_defects_apart(project):
    content = workbook(Basket=[HEADER, ONE], Search=[HEADER, ["B-1", *TWO[1:]]])
    assert fields(read(content), "external_key") == ["Basket/B-1", "Search/B-1"]
    assert [counts(import_into(project, content)) for _ in range(2)] == [(2, 0, 0, 0), (0, 0, 2, 0)]


def test_a_fault_names_its_sheet():
    header = [*HEADER, "Found"]
    (fault,) = read(
        workbook(Basket=[header, [*ONE, "2025-03-14"]], Search=[header, [*TWO, "2025-13-14"]])
    ).faults
    assert str(fault).startswith("Row 2, column Found: on the sheet “Search”,")


def test_unlike_sheets_of_defects_are_asked_about_and_can_all_be_taken():
    other = [
        ["Defect no", "Module", "Description", "Tester", "Date"],
        [7, "Search", "Empty", "QA", "2025-03-14"],
    ]
    content = workbook(Web=[HEADER, ONE], App=other)
    with pytest.raises(InputError, match=r"\* takes them all. Choose one of: Web, App"):
        read(content)
    assert fields(read(content, sheet="*"), "shown_title") == ["Sum is wrong", "Empty"]


def test_a_list_of_test_cases_is_said_to_be_one():
    assert "those of test cases" in notes(
        read("Test Case ID,Title,Status\nTC-1,Log in,Pass\nTC-2,Pay,Fail\n")
    )


def test_forms_one_below_another_with_values_beside_and_under_their_labels():
    form = (
        "ID,#{0}\nReporter:,,Assignee:,,Status:,Open\nType:,UI,Severity:,Minor,Priority:,Low\n"
        "Summary:,Login page {0}\nSteps to reproduce:\n1,Open it\n2,Look\n3\nActual result:\nIt is blank\n\n\n\n"
    )
    reading = read(form.format(1) + form.format(2) + "Do not change this template\n")
    assert fields(reading, "external_key", "title", "severity", "status", "reporter_name") == [
        ("#1", "Login page 1", "Minor", "open", ""),
        ("#2", "Login page 2", "Minor", "open", ""),
    ]
    assert reading.reports[1].description == "1 Open it\n2 Look\n\nActual result:\nIt is blank"
    assert "laid out as 2 forms" in notes(reading) and "fields): 27." in notes(reading)


@pytest.mark.parametrize(
    "content",
    [
        "Bug ID: B-1\nSummary: Sum is wrong\nSeverity: High\n",
        "Part,Label,Value\nIdentity,ID number,B-1\n,Reporter,ann\nOverview,Summary,Sum is wrong\n,Severity,High\n",
    ],
)
def test_forms_with_labels_in_their_values_cells_or_in_groups(content):
    assert fields(read(content), "external_key", "title", "severity") == [("B-1", "Sum is wrong", "Major")]


@pytest.mark.parametrize(
    "content",
    [
        "# Bugs; as found; by QA\n" * 9 + 'ID,Title,Status\n1,"Add, look; see",Open\n',
        '"ID,Title,Status"\n"1,""Add, look; see"",Open"\n',
        'ID,Title,Status;\n"1,""Add, look; see"",Open";\n',
    ],
)
def test_the_headings_settle_a_doubtful_delimiter(content):
    assert fields(read(content), "external_key", "title", "status") == [("1", "Add, look; see", "open")]


def test_a_table_on_its_side():
    reading = read(workbook(Bugs=list(zip(HEADER, ONE, TWO, strict=True))))
    assert fields(reading, "external_key", "title") == [("B-1", "Sum is wrong"), ("B-2", "Search is empty")]


def test_dates_that_a_spreadsheet_may_have_swapped_are_pointed_out():
    rows = [["Title", "Found"], ["One", datetime(2025, 11, 3)], ["Two", "14/03/2025"]]
    assert "may have swapped their day and month" in notes(read(workbook(Bugs=rows)))
