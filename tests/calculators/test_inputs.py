"""Inputs as people type, paste and send them."""

import json

import pytest

from apps.calculators.declaring import (
    Choice,
    Count,
    Day,
    Matrix,
    Number,
    Numbers,
    Positive,
    Share,
    Table,
    Text,
)
from apps.calculators.declaring.inputs import Refusal
from srelsite.cli import main

NUMBER, SHARE, LIST = Number("x", "X"), Share("x", "X"), Numbers("x", "X", most=3)
MATRIX = Matrix("x", "X", each=Share("", "", default=0), most=3)
TABLE = Table(
    "x", "X", columns=[Text("name", "Name", optional=True), Positive("size", "Size")], unique="name"
)
DAYS = Table("x", "X", columns=[Day("day", "Day")])


@pytest.mark.parametrize(
    ("entry", "text", "value"),
    [
        (NUMBER, " 1,5 ", 1.5),
        (NUMBER, "1.234", 1.234),
        (NUMBER, "1.234,5", 1234.5),
        (NUMBER, "12\N{NO-BREAK SPACE}345", 12345),
        (SHARE, "99,9 %", 0.999),
        (LIST, "1\t2\t3", [1, 2, 3]),
        (LIST, "Hours\r\n1,250\r\n0,5\r\n\r\n", [1.25, 0.5]),
        (LIST, "1,250\n0.5", [1250, 0.5]),
        (LIST, "0,25\n0.5", [0.25, 0.5]),
        (TABLE, "\t2\nb\t3", [{"name": None, "size": 2}, {"name": "b", "size": 3}]),
        (TABLE, 'size\tNAME\n2\t"two\nlines"', [{"name": "two lines", "size": 2}]),
        (TABLE, 'Modul\tGröße\n"5" disk\t2', [{"name": '"5" disk', "size": 2}]),
        (DAYS, "03/04/2024\n25/04/2024", [{"day": "2024-04-03"}, {"day": "2024-04-25"}]),
        (MATRIX, "\t0,5\t0,5\n\n", [[0, 0.5, 0.5], [0, 0, 0], [0, 0, 0]]),
        (MATRIX, "\tA\tB\nA\t1\t0.5\nB\t0\t1", [[1, 0.5], [0, 1]]),
    ],
)
def test_text_is_read_as_its_writer_meant_it(entry, text, value):
    assert entry.take(entry.read(text)) == value
    assert entry.take(entry.read(entry.write(value))) == value


@pytest.mark.parametrize(
    ("entry", "text", "reason"),
    [
        (NUMBER, "1,234", "could be 1234 or 1.234"),
        (NUMBER, "5 %", "not a number"),
        (NUMBER, "1e999", "too large"),
        (LIST, "1O\n2", 'value 1: "1O" is not a number'),
        (LIST, "1\t2\n3\t4", "one column or one row"),
        (LIST, "1\n2\n3\n4", "limit is 3 values"),
        (TABLE, "a\t1\nb", "row 2, Size: a value is needed"),
        (TABLE, "a\t1\t2", "row 1 has 3 cells"),
        (TABLE, "a\t1\na\t2", "rows 1 and 2 are both"),
        (DAYS, "03/04/2024", "day or the month"),
        (MATRIX, "0\t0\t0\t1", "limit is 3 rows"),
        (MATRIX, "0\t2", "row 1, column 2: enter a number from 0 to 1"),
    ],
)
def test_doubtful_text_is_refused_with_its_place(entry, text, reason):
    with pytest.raises(Refusal, match=reason):
        entry.take(entry.read(text))


@pytest.mark.parametrize(
    "entry",
    [
        Count("x", "X"),
        Choice("x", "X", options={"a": "A"}),
        Text("x", "X"),
        Day("x", "X"),
        LIST,
        TABLE,
        MATRIX,
    ],
)
def test_json_of_the_wrong_kind_is_refused(entry):
    for value in (
        True,
        1.5,
        float("nan"),
        float("inf"),
        10**400,
        "\0",
        "\ud800",
        {},
        [],
        [[1, 2]],
        [{"y": 1}],
    ):
        with pytest.raises(Refusal) as refusal:
            entry.take(value)
        assert str(refusal.value).isprintable()


def test_the_api_lists_describes_and_runs(cast, api):
    client, url = api(cast.viewer), "/api/v1/calculators/ieee-10/"
    assert "ieee-10" in [row["slug"] for row in client.get("/api/v1/calculators/").json()["results"]]
    assert client.get(url).json()["inputs"][0]["allowed"] == "a whole number of at least 1"
    for encoding in ("json", "multipart"):
        assert client.post(url, {"modules": 8, "changed": 2}, format=encoding).json()["value"] == 0.75
    assert client.post(url, {"modules": 8}).json() == {"changed": ["A value is needed."]}
    assert "no input 'module'" in client.post(url, {"module": 8}).json()["non_field_errors"][0]
    assert client.post(url, [8]).status_code == 400
    assert client.post("/api/v1/calculators/none/", {}).status_code == 404


def test_the_form_marks_every_bad_input_and_keeps_what_was_typed(cast, as_user):
    client = as_user(cast.viewer)
    page = client.post("/calculators/ieee-10/", {"modules": "0", "changed": "many"})
    assert list(page.context["form"].errors) == ["modules", "changed"] and 'value="many"' in page.text
    assert "Maturity index: 0.75." in client.get("/calculators/ieee-10/?modules=8&changed=2").text
    assert (
        "/ieee-10/" in (found := client.get("/calculators/?q=maturity+index").text)
        and "/ieee-1/" not in found
    )


def test_the_command_takes_json_and_files_and_exits_2_on_bad_input(tmp_path, capsys):
    (tmp_path / "rows.tsv").write_text("Defects\tSize\r\n3\t0,5\r\n", encoding="utf-16")
    for rows in ('[{"defects": 3, "size": 0.5}]', f"@{tmp_path / 'rows.tsv'}"):
        assert main(["calc", "ieee-2", f"inspections={rows}", "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["value"] == 6
    assert main(["calc", "--json", "ieee-5", "tested=1", "total=4"]) == 0
    assert json.loads(capsys.readouterr().out)["value"] == 0.25
    assert main(["calc"]) == 0 and "ieee-39" in capsys.readouterr().out
    assert main(["calc", "ieee-2", "--describe"]) == 0 and "defects: Defects" in capsys.readouterr().out
    for arguments, cause in (
        (["ieee-2", "inspections=[{"], "inspections: This is not valid JSON"),
        (["ieee-5", "tested=NaN", "total=4"], "tested: Enter a whole number"),
        (["ieee-5", "tested"], "KEY=VALUE"),
        (["ieee-0"], "no calculator named"),
    ):
        assert main(["calc", *arguments]) == 2 and cause in capsys.readouterr().err
