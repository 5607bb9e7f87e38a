"""What trackers and their users in other countries put into tables."""

import json
from datetime import UTC, datetime

import pytest

from apps.core.errors import InputError
from apps.core.tables import DateReader, Limits, read_sheet
from apps.core.tables.dates import is_date
from apps.core.tables.records import is_json, read_records

FIRST = {
    "number": 1,
    "title": "Café",
    "labels": [{"id": 7, "name": "bug"}, {"name": "ui"}],
    "milestone": None,
}
SECOND = {"number": 2, "title": "Two", "labels": [], "milestone": {"title": "1.0"}, "user": {"login": "u1"}}


@pytest.mark.parametrize(
    "spelling",
    [
        "05/août/25 2:47 PM",
        "05/ago/25 2:47 p. m.",
        "05/авг/25 14:47",
        "05/sie/25 2:47 PM",
        "5. August 2025 14:47",
        "5 de agosto de 2025 14:47",
        "5 августа 2025 г. 14:47",
        "05/八月/25 2:47 下午",
        "05/8月/25 2:47 午後",
        "2025年8月5日 14:47",
        "2025. 8. 5. 오후 2:47",
        "8/5/2025 2:47\N{NARROW NO-BREAK SPACE}PM",
        "1754405220",
        "/Date(1754405220000)/",
    ],
)
def test_dates_are_read_in_other_languages(spelling):
    assert DateReader([], "mdy").read(spelling) == datetime(2025, 8, 5, 14, 47, tzinfo=UTC)


def test_an_abbreviation_of_two_months_is_no_date():
    assert DateReader([]).read("15/juil./25").month == 7
    with pytest.raises(ValueError, match="not a date"):
        DateReader([]).read("15/jui/25")


def test_a_stray_byte_or_null_spoils_only_its_own_place():
    content = "title\nОшибка при входе\n".encode() + b"caf\xe9\nlog\x00line\n"
    assert [row.cells[0] for row in read_sheet(content).rows[1:]] == [
        "Ошибка при входе",
        "café",
        "log\ufffdline",
    ]


def test_two_russian_words_are_enough_to_know_their_code_page():
    assert read_sheet("title\nНет звука\n".encode("cp1251")).rows[1].cells == ["Нет звука"]


def test_a_stated_encoding_is_held_to():
    with pytest.raises(InputError, match="Line 3 is not utf-8 text"):
        read_sheet(b"title\nplain\ncaf\xe9\n", encoding="utf-8")


def test_rows_beyond_the_sample_for_the_delimiter_are_read_whole():
    sheet = read_sheet(b"a,b\n" + b'1,"two\nlines"\n' * 20_000)
    assert [row.cells for row in sheet.rows[1:]] == [["1", "two\nlines"]] * 20_000


@pytest.mark.parametrize(
    "content",
    [
        json.dumps([FIRST, SECOND]).encode(),
        json.dumps([FIRST, SECOND], indent=4, ensure_ascii=False).encode("utf-16"),
        json.dumps([[FIRST], [SECOND]]).encode(),
        f"```json\n// Issues\n{json.dumps([FIRST, SECOND])}\n```".encode(),
        (json.dumps([FIRST]) + json.dumps([SECOND])).encode(),
        f"{json.dumps(FIRST)}\n{json.dumps(SECOND)}\n".encode(),
        json.dumps({"total_count": 2, "items": [FIRST, SECOND]}).encode(),
        json.dumps(
            {"data": {"repository": {"issues": {"edges": [{"node": FIRST}, {"node": SECOND}]}}}}
        ).encode(),
    ],
)
def test_json_is_one_table_however_its_list_is_wrapped(content):
    assert is_json(content)
    assert [row.cells for row in read_records(content, Limits()).rows] == [
        ["number", "title", "labels", "milestone", "user"],
        ["1", "Café", "bug\nui", ""],
        ["2", "Two", "", "1.0", "u1"],
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'[{"a": 1},\n{"a": ', "broken at line 2"),
        (b'[{"a": 1}', "never closed"),
        (b'[{"a": 1}, 2]', "Expecting an object"),
        (b"[]", "no records"),
        (b'{"a":' * 5000, "nested too deeply"),
        (b'[{"a": 1}, {"a": 2}, {"a": 3}]', "more than 2 rows"),
    ],
    ids=range(6),
)
def test_broken_json_is_refused_with_its_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read_records(content, Limits(rows=2))


@pytest.mark.parametrize(
    "spelling",
    [
        "Tue Mar 04 2025 09:26:00 GMT+0000 (GMT)",
        "Tue Mar 04 2025 10:26:00 GMT+0100 (Central European Standard Time)",
        "Tue Mar 04 2025 14:56:00 GMT+0530 (GMT+05:30)",
        "Di, 4 Mär 2025 10:26:00 +0100",
        "mar., 4 mars 2025 09:26:00 +0000",
        "mar, 4 mar 2025 09:26",
        "Вт, 4 мар 2025 12:26:00 +0300",
        "terça-feira, 4 de março de 2025 às 09:26",
        "Tuesday, March 4, 2025 12:26:00 PM UTC+3",
        "Mar. 4, 2025 09:26",
        "Mar 4 2025 9:26AM",
        "Tue 04/03/2025 09:26",
        "04/03/2025 - 09:26",
        "04 / 03 / 2025 09:26",
        "04.03.2025г. 09:26",
        "04.03.2025, 09:26 Uhr",
        "04/03/2025 09h26",
        "04/03/2025 9.26 am",
        "04-MAR-25 09.26.00.000000 AM",
        "09:26 04/03/2025",
        "2025/03/04(火) 09:26",
        "2025年3月4日 星期二 09:26",
        "火, 4 3月 2025 18:26:00 +0900",
        "2025-03-04 10:26:00 +0100 CET",
        "2025-03-04T10:26:00+01:00[Europe/Berlin]",
        "2025-03-04 18:26 KST",
    ],
)
def test_dates_are_read_with_weekdays_and_names_of_zones(spelling):
    assert DateReader([], "dmy").read(spelling) == datetime(2025, 3, 4, 9, 26, tzinfo=UTC)
    assert is_date(spelling)


def test_a_date_after_a_weekday_has_its_say_in_the_order_of_day_and_month():
    assert DateReader(["Tue 03/04/2025", "Fri 03/14/2025"]).order == "mdy"
    assert DateReader(["03/14/2025", "14-MAR-25 19.26.00", "14-MAR-25 19.26.00"]).order == "mdy"


@pytest.mark.parametrize(
    "steps", ['"Open; add; look"', '"Open;\nadd;\nlook;"', '"Open\tadd\tlook"', "Open; look"]
)
def test_marks_inside_a_cell_do_not_choose_the_delimiter(steps):
    content = "Key,Title,Status,Steps\n" + f"1,One,Open,{steps}\n" * 9
    assert read_sheet(content.encode()).rows[1].cells == ["1", "One", "Open", steps.strip('"')]


def test_decimal_commas_under_a_title_with_commas_do_not_choose_it_either():
    assert read_sheet(b"Failures, system A, 2024\n" + b"1,5;2,5\n" * 9).delimiter == ";"
