"""Files that could be read in more than one way, or that hold more than the failures."""

import pytest

from apps.core.errors import InputError
from apps.core.tables.writing import Export, xlsx_bytes
from tests.reliability.test_reading import read


def facts(reading):
    return reading.data.kind, reading.data.failures, reading.data.end


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("k4_running_total_as_counts.csv", {"form": "cumulative"}, ("counts", 39, 12)),
        ("k6_side_by_side.dat", {"column": "2", "time_column": "1", "form": "cumulative"}, ("counts", 28, 8)),
        ("k6_time_column_ignored.dat", {"column": "1", "form": "cumulative"}, ("counts", 26, 22.5)),
        ("k14_quiet_in_brackets.txt", {}, ("times", 5, 47)),
        ("k14_numbered_times.csv", {}, ("times", 6, 49)),
        ("k14_two_tables.dat", {}, ("times", 4, 26)),
        ("k14_two_tables.dat", {"table": "2"}, ("counts", 4, 3)),
    ],
)
def test_the_reference_layouts(reference_data, name, options, expected):
    assert facts(read((reference_data / "misread" / name).read_bytes(), **options)) == expected


@pytest.mark.parametrize(
    ("name", "cause"),
    [("k4_running_total_as_counts.csv", "keeps rising"), ("k4_casre_seven_columns.dat", "whole number")],
)
def test_the_reference_layouts_that_are_refused(reference_data, name, cause):
    with pytest.raises(InputError, match=cause):
        read((reference_data / "misread" / name).read_bytes())


def column(heading, values):
    return f"week,{heading}\n" + "\n".join(f"{week},{value}" for week, value in enumerate(values, 1))


@pytest.mark.parametrize(
    ("saved", "option", "answer", "expected"),
    [
        (column("Defects found", [3, 7, 7, 12, 13]), "form", "cumulative", ("counts", 13, 5)),
        (column("bugs", [3, 7, 9, 12, 31, 15, 18, 20, 21, 22, 32]), "form", "counts", ("counts", 190, 11)),
        (column("Total failures", [5, 2, 4]), "form", "counts", ("counts", 11, 3)),
        ("Time to failure\n1\n3\n4\n8\n13\n20\n31\n50", "form", "times", ("times", 8, 50)),
        (
            "Test week,CPU hours,Defects\n1,5,3\n2,9,7\n3,14,8\n4,18,8\n5,24,9",
            "form",
            "cumulative",
            ("counts", 9, 5),
        ),
        ("no,gap\n1,3\n2,4\n3,1\n\n1,9\n2,8", "table", "1", ("times", 3, 8)),
        ("T,FC\n1,5\n2,3\nTotal,8\nT,FC\n1,2\n2,1\nTotal,3", "table", "2", ("counts", 3, 2)),
        ("Hours\n1 4 56\n2 3 56\n3 1 28", "form", "counts", ("counts", 8, 140)),
        ("failures,Laufzeit\n5,2.5\n3,6\n1,10", "time_column", "2", ("counts", 9, 10)),
        ("failures,Laufzeit\n5,2.5\n3,6\n1,10", "time_column", "none", ("counts", 9, 3)),
        ("no,gap\n1,3\n2,4\n3,1\nRelease 2\nno,gap\n1,9\n2,8", "table", "2", ("times", 2, 17)),
        ("1 2.5 40 1\n2 1.5 40 1\n3 0.5 40 2", "column", "2", ("times", 3, 4.5)),
    ],
)
def test_a_guess_that_would_change_the_answer_is_asked(saved, option, answer, expected):
    with pytest.raises(InputError) as question:
        read(saved)
    assert question.value.option == option
    assert facts(read(saved, **{option: answer})) == expected


@pytest.mark.parametrize(
    ("saved", "expected", "note"),
    [
        (column("new failures", [1, 2, 4, 7, 9]), ("counts", 23, 5), "keeps rising"),
        (column("failures", [0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 2]), ("counts", 3, 11), None),
        (
            "Hours\n1 9 40 0.5 0 3 1\n2 8 40 0.5 4 3 1",
            ("counts", 17, 80),
            "Columns 4, 5 and 6 were not read.",
        ),
        ("Hours\n1 5 8 0\n1 3 8 1\n1 2 8 2\n2 1 8 0\n2 1 8 2", ("counts", 6, 16), "severity 0 add up"),
        ("Hours\n1 5 8 0\n1 3 8 1\n2 1 8 0", ("counts", 9, 16), None),
        ("hours,failures,week\n8,4,1\n5,2,2\n9,3,3\n2,0,4", ("counts", 9, 4), "Read as effort: hours."),
        ("no,hours,failures\n1,8,4\n2,8,2\n3,8,3", ("counts", 9, 3), "Read as effort: hours."),
        (
            "Date,Defects,Test hours\n2024-03-02,5,8\n2024-03-04,0,3\n2024-03-07,2,9",
            ("counts", 7, 7),
            "as effort",
        ),
        ("Failures,Time\n1,3\n2,8\n3,9\n4,20", ("times", 4, 20), None),
        ("Failure time,Number of failures\n10,4\n20,0\n35,2", ("counts", 6, 35), None),
        ("no,gap,,no,gap\n1,3,,4,2\n2,1,,5,9\n3,4", ("times", 5, 19), "2 blocks side by side"),
        ("T,FC,T,FC\n1,3,2,2\n3,1,4,0", ("counts", 6, 4), "2 blocks side by side"),
        ("1 3.5 3 2\n2 1 4 9", ("times", 4, 15.5), "2 blocks side by side"),
        ("T,FC,T,FC\n1,3,1,7\n2,1,2,9", ("counts", 4, 2), "Column 4 (FC) was not read."),
        ("no,gap\n1,3\n2,1\n3,20+", ("times", 2, 24), "Row 4 was read as the quiet time"),
        ("no,gap\n1,3\n2,1\n[20]", ("times", 2, 24), "Row 4 was read as the quiet time"),
        ("failure time\n3\n9\n(20)", ("times", 2, 20), "Row 4 was read as the end of observation"),
        ("T,FC\n1,3\n2,1\nSystem test begins\n3,4\nSource: the rig", ("counts", 8, 3), "Rows 4 and 6 (only"),
        ("T,FC\n1,3\n# 2,1 was a rig fault\n3,4", ("counts", 7, 3), "Row 3 (commented out)"),
        ("gap\n3\n1\nT FC\n1 2\n2 0", ("times", 2, 4), "Not read: table 2 (rows 5 to 6)"),
        ("Testers,4\nT,FC\n1,3\n2,1", ("counts", 4, 2), "Row 1 (above the table)"),
        ("gap,module\n3,a\n1,b", ("times", 2, 4), "Column 2 (module) was not read."),
        ("FN,IF,Cumulative time\n1,3,3\n2,1,4", ("times", 2, 4), None),
    ],
)
def test_what_is_guessed_or_left_unread_is_named(saved, expected, note):
    reading = read(saved)
    assert facts(reading) == expected
    assert note in " ".join(reading.notes) if note else reading.notes == []


def test_other_sheets_are_named():
    workbook = xlsx_bytes([Export(name, ["gap"], [[3], [1]]) for name in ("Alpha", "Beta")])
    assert read(workbook, sheet="Beta").notes == ["Sheet “Alpha” was not read."]


def test_a_fault_in_a_later_block_is_placed_where_it_stands():
    with pytest.raises(InputError, match=r"Row 3, column 4 \(FC\)"):
        read("T,FC,T,FC\n1,3,3,2\n2,1,4,x")


def efforts(saved, **options):
    return {name: amounts.tolist() for name, amounts in read(saved, **options).efforts.items()}


def test_effort_is_known_by_its_heading_or_named():
    saved = "T,FC,CPU hours,Coverage,fixed,failures per hour\n1,4,8,10%,1,0.5\n2,2,4,5 %,3,0.5"
    assert efforts(saved) == {"CPU hours": [8, 4], "Coverage": [10, 5]}
    assert efforts(saved, effort_columns="fixed") == {"fixed": [1, 3]}
    assert efforts(saved, effort_columns="none") == {}


def test_a_running_total_of_effort_gives_each_intervals_own():
    saved = "week,cumulative defects,CPU hours\n1,4,50\n2,7,90\n3,8,140\n4,8,150\n5,9,200"
    assert efforts(saved) == {"CPU hours": [50, 40, 50, 10, 50]}
    assert "Column 3 (CPU hours) was read as a running total." in read(saved).notes
    assert efforts(saved, effort_form="amounts") == {"CPU hours": [50, 90, 140, 150, 200]}
    assert efforts("day,failures,tc,ctc\n1,3,5,5\n2,1,2,7") == {"tc": [5, 2]}


def test_a_gap_in_an_effort_is_never_taken_for_zero():
    saved = "T,FC,tests\n1,4,8\n2,2,\n3,1,5"
    assert efforts(saved) == {}
    assert read(saved).notes == [
        "A column of effort has a fault. Row 3, column 3 (tests): the cell is empty.",
        "Column 3 (tests) was not read.",
    ]
    with pytest.raises(InputError, match=r"Row 3, column 3 .* empty"):
        read(saved, clock="tests")


def test_an_effort_as_the_clock_keeps_the_failures_of_idle_intervals():
    reading = read("T,FC,test_cases,hours\n1,1,0,2\n2,4,8,3\n3,2,0,1\n4,1,5,2", clock="test cases", end="20")
    assert reading.data.to_json() == {"kind": "counts", "ends": [8, 13, 20], "counts": [7, 1, 0], "end": 20}
    assert (reading.unit, reading.efforts["hours"].tolist()) == ("test cases", [6, 2])
