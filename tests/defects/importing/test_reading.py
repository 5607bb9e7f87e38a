"""Any other table, and whatever can be wrong with a file."""

import json
from contextlib import suppress
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.core.errors import InputError
from apps.core.tables.writing import Export, csv_bytes, xlsx_bytes
from apps.defects import models
from apps.defects.importing.reading import rows, vocabulary
from apps.defects.importing.reading.tracker import all_trackers
from tests.defects.importing.samples import JIRA, counts, import_into, read


def test_the_readers_words_and_limits_are_the_models():
    assert list(vocabulary.STATUSES) == models.Defect.Status.values
    assert list(vocabulary.RESOLUTIONS) == models.Defect.Resolution.values
    assert set(vocabulary.HOW_FOUND_WORDS.values()) == set(models.Defect.HowFound.values)
    limits = [
        models.Defect._meta.get_field(name).max_length for name in ("title", "description", "external_key")
    ]
    assert limits == [rows.LONGEST_TITLE, rows.LONGEST_TEXT, rows.LONGEST_KEY]


def test_a_hand_kept_table_under_a_title_and_over_a_total():
    reading = read(
        "Defect log\n\nNo.;Headline;Type;Module;Date found;Phase found;Hours\n"
        "1;Wrong sum;logic;Billing;20.06.2024;system TEST;1,5\n2;Typo;Wording;billing;21.06.2024;;0\nTotal;;;;;;1,5\n"
    )
    assert [(r.external_key, r.type, r.component, r.phase_found, r.fix_hours) for r in reading.reports] == [
        ("1", "Logic", "Billing", "System test", 1.5),
        ("2", "Wording", "Billing", "", 0),
    ]
    assert (reading.tracker.slug, reading.faults, reading.skipped.total()) == ("table", [], 0)


def test_a_type_column_that_tells_bugs_from_features_skips_only_known_others():
    reading = read("Title,Type\nOne,Bug\nTwo,Feature\nThree,Security\n")
    assert [(report.title, report.type) for report in reading.reports] == [("One", ""), ("Three", "")]


def test_a_table_that_looks_like_a_trackers_loses_no_column():
    (report,) = read("Number,Title,URL,Status,Severity,Date found\n1,One,,Closed,High,2024-06-20\n").reports
    assert (report.status, report.severity, report.found_at.day) == ("closed", "Major", 20)


def test_unknown_headings_are_asked_about_and_then_mapped():
    content = "Mitä,Tila,Milloin\nKaatuu,Closed,2024-06-20\nHidas,kesken,2024-06-21\n"
    with pytest.raises(InputError, match="The headings are: Mitä, Tila, Milloin") as refusal:
        read(content)
    assert refusal.value.option == "columns"
    columns = {"title": "mitä", "status": "Tila", "found_at": "Milloin"}
    reading = read(content, columns=columns, values={"status": {"KESKEN": "in-progress"}})
    assert [(r.title, r.status, r.found_at.day) for r in reading.reports] == [
        ("Kaatuu", "closed", 20),
        ("Hidas", "in-progress", 21),
    ]


def test_the_date_of_last_change_never_stands_in_for_another():
    (report,) = read("Title,Status,Updated\nOne,Closed,2024-06-20\n").reports
    assert (report.found_at, report.closed_at) == (None, None)


def test_what_other_programs_do_to_keys_and_letters_makes_no_difference():
    (report,) = read("ID,Title,Component\n12.0,Cafe\u0301\u00a0crash,Fac\u0327ade\n").reports
    assert (report.external_key, report.title, report.component) == ("12", "Café crash", "Façade")


def test_a_guessed_encoding_is_named():
    assert "read as cp1252" in read("ID,Title\n1,Café\n".encode("cp1252")).notes[-1]


def test_words_with_no_match_are_named():
    reading = read("Title,Severity,Status\nOne,Spicy,Simmering\n")
    assert (reading.reports[0].severity, reading.reports[0].status) == ("", "open")
    assert "no match for “Spicy”" in " ".join(reading.notes) and "“Simmering”" in " ".join(reading.notes)


def test_every_row_at_fault_is_listed_with_its_column():
    reading = read(
        "ID,Title,Found,Hours,Phase injected,Phase found\n1,Fine,2024-06-20\n2,,2024-06-20\n3,A,soon\n4,B,2199-01-01\n"
        "5,C,,-1\n6,D,,,Code,Design\n7,E,,,,,spill\n1,Other,2023-01-01\n"
    )
    assert [(fault.row, fault.column) for fault in reading.faults] == [
        *((3, "Title"), (4, "Found"), (5, "Found"), (6, "Hours"), (7, "Phase found"), (8, ""), (9, "")),
    ]
    assert "row 2 has the same key" in reading.faults[-1].cause


def test_long_texts_are_kept_as_far_as_they_fit():
    content = f"Title,Description\nLog,{'x' * 74_000}\n{'t' * 600},Steps\nHuge,{'x' * 100_001}\n"
    reading = read(content)
    log, long_title, huge = reading.reports
    assert (len(log.description), len(long_title.title), len(huge.description)) == (74_000, 500, 100_000)
    assert long_title.description == "t" * 600 + "\n\nSteps"
    assert sum("is cut to" in note for note in reading.notes) == 2


def test_a_defect_is_never_closed_before_it_was_found():
    reading = read("Title,Found,Closed\nSame day,2024-06-20 14:05,2024-06-20\nBefore,2024-06-20,2024-06-01\n")
    assert [report.closed_at for report in reading.reports] == [
        datetime(2024, 6, 20, 14, 5, tzinfo=UTC),
        None,
    ]


@pytest.mark.parametrize(
    ("content", "choices", "cause"),
    [
        ("Title,Found\n", {}, "headings but no rows"),
        ('<?xml version="1.0"?><rss/>', {}, "XML or a web page"),
        ("Title,Found\nOne,03/04/2024\n", {}, "either number could be the month"),
        (JIRA, {"columns": {"title": "Nope"}}, "No column is headed “Nope”"),
        (JIRA, {"columns": {"colour": "Summary"}}, "no field 'colour'"),
        (JIRA, {"values": {"severity": {"Blocker": "Dire"}}}, "Choose from: Critical, Major"),
        ("Title,Cause\n" + "".join(f"T,cause {n}\n" for n in range(201)), {}, "more than 200 names"),
    ],
    ids=range(7),
)
def test_what_cannot_be_read_is_refused_with_its_cause(content, choices, cause):
    with pytest.raises(InputError, match=cause):
        read(content, **choices)


HEADINGS = sorted(
    {words.split(",")[0] for tracker in all_trackers().values() for words in tracker.columns.values()}
)
CELLS = st.text(max_size=12) | st.sampled_from(
    [
        *(
            "",
            "1",
            "2",
            "#1",
            "Bug",
            "Closed",
            "Open",
            "Duplicate",
            "---",
            "'",
            "'=1",
            "1e999",
            "NaN",
            "²",
            "9" * 30,
        ),
        *(
            "2024-06-20",
            "0001-01-01",
            "9999-12-31T23:59+23:59",
            "31/Feb/24",
            "1h",
            "Code",
            "Field",
            "area/x",
            "İ",
        ),
    ]
)
TABLES = st.lists(st.sampled_from(HEADINGS), max_size=8).flatmap(
    lambda headings: st.builds(
        Export,
        st.just("Sheet"),
        st.just(["Title", *headings]),
        st.lists(
            st.lists(CELLS, min_size=len(headings) + 1, max_size=len(headings) + 1), min_size=1, max_size=4
        ),
    )
)
JSON_VALUES = st.recursive(
    CELLS | st.none() | st.booleans() | st.floats() | st.just("\ud800"),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from([*HEADINGS, "name", "fields"]), inner)
    ),
    max_leaves=12,
)
WHOLE_FILES = [JIRA.encode(), JIRA.encode("utf-16"), xlsx_bytes([Export("A", ["Title"], [["One"]])])]
DAMAGED = st.builds(
    lambda whole, at, lost, noise: whole[: at % len(whole)] + noise + whole[at % len(whole) + lost :],
    st.sampled_from(WHOLE_FILES),
    st.integers(0, 10_000),
    st.sampled_from([0, 1, 5, 10_000]),
    st.binary(max_size=6),
)


@settings(max_examples=400)
@given(
    st.binary(max_size=200)
    | DAMAGED
    | TABLES.map(csv_bytes)
    | JSON_VALUES.map(lambda v: json.dumps([v]).encode())
)
def test_any_bytes_give_a_reading_or_a_refusal(content):
    try:
        reading = read(content)
    except InputError as refusal:
        assert refusal.message.endswith((".", "?"))
    else:
        assert reading.reports or reading.skipped or reading.faults
        assert all(report.shown_title for report in reading.reports)


@pytest.mark.django_db
@given(TABLES, st.sampled_from(sorted(all_trackers())))
def test_whatever_is_read_can_be_stored_and_a_second_time_changes_nothing(new_project, sheet, tracker):
    project, first = new_project(), None
    with suppress(InputError):
        first = import_into(project, csv_bytes(sheet), tracker=tracker)
    assert project.defects.count() == (first["created"] if first else 0)
    if first:
        again = import_into(project, csv_bytes(sheet), tracker=tracker)
        assert counts(again) == (0, 0, first["created"], first["skipped"])
        for defect in project.defects.all():
            defect.clean_fields()
