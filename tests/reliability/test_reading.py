import csv
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.core.errors import InputError
from apps.reliability.reading import ReadOptions, open_table, read_failures

TIMES = {"kind": "times", "times": [3.5, 33.5, 34, 115], "end": 115}
COUNTS = {"kind": "counts", "ends": [2, 4, 7], "counts": [5, 0, 2], "end": 7}


def read(content, **options):
    options = ReadOptions(**options)
    return read_failures(
        open_table(content.encode() if isinstance(content, str) else content, options), options
    )


@pytest.mark.parametrize(
    ("name", "sheet", "kind", "failures", "end", "unit"),
    [
        ("casre_times.dat", None, "times", 136, 88682, "seconds"),
        ("handbook_times.dat", None, "times", 136, 88682, "seconds"),
        ("casre_exponent_notation.dat", None, "times", 194, 5241549.6, "seconds"),
        ("casre_counts.dat", None, "counts", 194, 1512, "hours"),
        ("casre_counts_by_severity.dat", None, "counts", 202, 1512, "hours"),
        ("handbook_counts.dat", None, "counts", 133, 62, "weeks"),
        ("sfrat_workbook.xlsx", "SYS1", "times", 136, 88682, ""),
        ("sfrat_workbook.xlsx", "J1", "counts", 133, 62, ""),
        ("sfrat_workbook.xlsx", "DATA4", "counts", 328, 47.65, ""),
    ],
)
def test_other_tools_files_are_read_rightly(reference_data, name, sheet, kind, failures, end, unit):
    reading = read((reference_data / "formats" / name).read_bytes(), sheet=sheet)
    assert (reading.data.kind, reading.data.failures, reading.unit) == (kind, failures, unit)
    assert reading.data.end == pytest.approx(end, abs=0.05)


def test_every_reference_record_is_read_rightly(reference_data):
    for entry in csv.DictReader((reference_data / "failures/index.csv").read_text().splitlines()):
        data = read((reference_data / f"failures/{entry['name']}.csv").read_bytes(), end=entry["end"]).data
        assert (data.kind, data.failures, data.end) == (
            entry["kind"],
            int(entry["failures"]),
            float(entry["end"]),
        )


@pytest.mark.parametrize(
    "saved",
    [
        "FN,IF,FT\n1,3.5,3.5\n2,30,33.5\n3,0.5,34\n4,81,115",
        "FT\tFN\n3.5\t1\n33.5\t2\n34\t3\n115\t4",
        "Release 2 soak test\nExported;2024-05-01\n\nNO.;TIME BETWEEN FAILURES\n1;3,5\n\n2;30\n3;0,5\n4;81\nTotal;115",
        "TimeBetweenFailures\n3,5\n30\n0,5\n81",
        "# from the rig\n3.5\n30\n0.5\n81",
        "Hours\n1, 3.5, 1\n2, 30, 1\n3, .5, 2\n4, 81, 1",
        "failure   time\n  1   3.5\n  2   33.5\n  3   34\n  4   115",
        "failure time,note\n115,last\n34,\n33.5,\n3.5,first",
        "gap\n3.5\n30\ngap\n0.5\n81",
        "```csv\nno,gap\n-,hours\n1,３．５\n2,30\n3,0.5\n4,81\n```\n",
    ],
)
def test_the_same_failure_times_in_many_layouts(saved):
    assert read(saved).data.to_json() == TIMES


@pytest.mark.parametrize(
    "saved",
    [
        "T,FC\n2,5\n4,0\n7,2",
        "CFC,T\n5,2\n5,4\n7,7",
        "time,cumulative failures\n0,0\n2,5\n4,5\n7,7",
        "Interval;Length;Number of failures\n1;2;5\n2;2;0\n3;3;2",
        "Days\n1 3 2 1\n1 2 2 2\n2 0 2 1\n3 2 3 1",
        "Date,Defects found\n2024-03-02,5\n2024-03-04,0\n2024-03-07,2",
    ],
)
def test_the_same_counts_in_many_layouts(saved):
    assert read(saved).data.to_json() == COUNTS


def test_musas_negative_last_gap_is_quiet_time():
    assert read("1 3.5 1\n2 30 1\n3 0.5 2\n4 81 5\n5 -10 6").data.to_json() == TIMES | {"end": 125}


def test_quiet_time_after_counts_is_an_empty_interval():
    assert read("T,FC\n2,5\n4,0", end="9").data.to_json() == COUNTS | {
        "ends": [2, 4, 9],
        "counts": [5, 0, 0],
        "end": 9,
    }


def test_severities_are_kept():
    assert read("Days\n1 3 2 1\n1 2 2 2\n2 0 2 1").severities == [{"1": 3, "2": 2}, {}]
    assert read("gap,severity\n3,High\n4,HIGH\n1,low").severities == [{"High": 1}, {"High": 1}, {"low": 1}]


def test_dated_failures_become_times_or_daily_counts():
    timed = read(
        "id,found,closed\n7,2024-03-02 12:00,2024-04-01\n5,2024-03-01 06:00,2024-04-02",
        unit="h",
        end="2024-03-02",
    )
    assert timed.data.to_json() == {"kind": "times", "times": [6, 36], "end": 48}
    daily = read("1 Mar 2024\n3 Mar 2024\n3 Mar 2024", start="2024-02-29")
    assert (daily.data.counts.tolist(), daily.unit) == ([0, 1, 0, 2], "days")


@pytest.mark.parametrize(
    ("saved", "option", "answer", "failures"),
    [
        ("3\n33\n146\n227", "form", "times", 4),
        ("3\n0\n5\n1", "form", "counts", 9),
        ("date\n03/04/2024\n05/04/2024", "date_order", "dmy", 2),
        ("a,b\n5,1.5\n3,0.5\n9,0.2", "column", "b", 3),
        ("gap\tno\n1,234\t1\n2,500\t2", "decimal", "comma", 2),
        ("failure time\n", "end", "40", 0),
    ],
)
def test_what_is_ambiguous_is_asked(saved, option, answer, failures):
    with pytest.raises(InputError) as question:
        read(saved)
    assert question.value.option == option
    assert read(saved, **{option: answer}).data.failures == failures


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        ("no,gap\n1,3\n\n2,abc\n3,4", r'Row 4, column 2 \(gap\): "abc" is not a number'),
        ("no,gap\n1,abc\n2,3\n3,4", r"Row 2, column 2 \(gap\)"),
        ("no,gap\n1,3\n2,\n3,4", "Row 3, column 2 .* empty"),
        ("Seconds\n1 x 1\n2 4 1\n3 5 1", "Row 2, column 2"),
        ("gap\n3\n-2\n4", "Row 3, .* cannot be negative"),
        ("failure time\n3\n9\n7\n12", "Row 4, .* earlier than"),
        ("T,FC\n1,2.5", "Row 2, column 2 .* whole number"),
        ("T,CFC\n1,4\n2,3", "Row 3, .* lower than"),
        ("T,FC\n1,4\n1,3", "Row 3, column 1 .* same as"),
        ("T,FC,CFC\n1,4,4\n2,3,9", "Row 3, column 3 .* disagree"),
        ("date\n2024-03-01\n2024-02-30", "Row 3, .* not a date"),
        ("T,FC\n#DIV/0!,4\n2,3\n3,1", "Row 2, column 1"),
        ("T,FC\n1,\n2,\n3,", "Row 2, column 2 .* empty"),
        ("just some words", "No numbers or dates"),
    ],
)
def test_bad_input_gets_its_row_column_and_cause(saved, message):
    with pytest.raises(InputError, match=message):
        read(saved)


def test_observation_cannot_end_before_the_last_failure():
    with pytest.raises(InputError, match="before the end of the data, 7"):
        read("gap\n3\n4", end="5")


WORDS = "0 1 2 3 -1 2.5 1,5 1e400 nan x gap FT T FC CFC IT date severity Hours total # 2024-03-01 03/04/2024"
CELLS = st.sampled_from([*WORDS.split(), "", '"'])


@given(
    st.lists(st.lists(CELLS, max_size=4), max_size=6),
    st.sampled_from(",;\t "),
    st.sampled_from([None, "times", "gaps", "counts", "cumulative", "dates"]),
)
@settings(max_examples=1500)
def test_any_table_ends_in_sound_data_or_a_refusal(rows, delimiter, form):
    with suppress(InputError):
        data = read("\n".join(map(delimiter.join, rows)), form=form).data
        assert (
            data.end > 0
            and (data.gaps >= 0).all()
            and (data.at <= data.end).all()
            and (data.counts >= 0).all()
        )
