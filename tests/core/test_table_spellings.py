"""What trackers and their users in other countries put into tables."""

import json
from datetime import UTC, datetime

import pytest

from apps.core.errors import InputError
from apps.core.tables import DateReader, Limits, read_sheet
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
