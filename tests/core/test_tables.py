import csv
import io
import zipfile
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from apps.core.errors import InputError
from apps.core.tables import DateReader, Limits, NumberReader, cell_text, read_sheet
from apps.core.tables.writing import Export, csv_bytes, unguarded, xlsx_bytes

CLEAN = "name,size\ncafé crème,3\nplain,40\n"
ROWS = [["name", "size"], ["café crème", "3"], ["plain", "40"]]


def cells(content, **options):
    return [[cell_text(cell) for cell in row.cells] for row in read_sheet(content, **options).rows]


def xlsx(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, values in sheets.items():
        sheet = book.create_sheet(name)
        for place, value in values.items():
            sheet[place] = value
    book.save(output := io.BytesIO())
    return output.getvalue()


def ods(rows, repeat_last=1):
    document, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Data")
    for values in rows:
        sheet.addElement(row := table.TableRow(numberrowsrepeated=repeat_last if values is rows[-1] else 1))
        for value in values:
            row.addElement(cell := table.TableCell(valuetype="string"))
            cell.addElement(text.P(text=value))
    document.spreadsheet.addElement(sheet)
    document.write(output := io.BytesIO())
    return output.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_the_encoding_does_not_matter(encoding):
    assert cells(CLEAN.encode(encoding)) == ROWS


def test_a_cyrillic_code_page_is_recognised():
    content = "Тема;Статус\nОшибка при сохранении файла;Открыта\nНе работает кнопка поиска;Закрыта\n".encode(
        "cp1251"
    )
    assert cells(content)[1] == ["Ошибка при сохранении файла", "Открыта"]


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\n,,,\n\n"),
        "sep=|\n" + CLEAN.replace(",", "|"),
        CLEAN.rstrip() + "\x1a",
    ],
)
def test_delimiters_line_ends_and_blank_rows_do_not_matter(saved):
    assert cells(saved.encode()) == ROWS


def test_rows_keep_the_numbers_that_an_editor_shows():
    assert [row.number for row in read_sheet(b"a,b\n\n1,2\n").rows] == [1, 3]


def test_the_header_is_found_below_titles_and_its_repeats_are_dropped():
    sheet = read_sheet(b"Weekly report\nBy,QA\nKey,Title,State\n1,a,open\nKey,Title,State\n2,b,open\n")
    header = sheet.find_header({"key", "title"}.__contains__)
    assert [row.number for row in sheet.rows_below(header)] == [4, 6]
    assert sheet.find_header(lambda key: False) <= header


def test_every_workbook_format_reads_like_the_text():
    old = xlwt.Workbook()
    sheet = old.add_sheet("Data")
    for r, row in enumerate(ROWS):
        for c, value in enumerate(row):
            sheet.write(r, c, int(value) if value.isdecimal() else value)
    old.save(xls := io.BytesIO())
    new = xlsx({"Data": {"A1": "name", "B1": "size", "A2": "café crème", "B2": 3, "A3": "plain", "B3": 40}})
    assert cells(xls.getvalue()) == cells(new) == cells(ods(ROWS)) == ROWS


def test_several_sheets_are_asked_about_and_empty_ones_are_not():
    content = xlsx({"One": {"A1": 1}, "Blank": {}, "Two": {"A1": 2}})
    with pytest.raises(InputError, match=r"Choose one of: One, Two\.") as refusal:
        read_sheet(content)
    assert refusal.value.option == "sheet"
    assert cells(content, sheet="two") == [["2"]]


def test_a_file_past_a_limit_is_refused_by_name():
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(3 * 2**20))
    limits = Limits(file_bytes=2**20, unpacked_bytes=2 * 2**20, rows=10)
    for content, cause in [
        (b"1\n" * 2**20, "the limit is 1 MB"),
        (b"1\n" * 11, "more than 10 rows"),
        (bomb.getvalue(), "unpacks to 3 MB"),
        (xlsx({"Data": {"A1": 1, "XFD1048576": 2}}), "more than 10 rows"),
        (ods(ROWS, repeat_last=10**9), "more than 10 rows"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_sheet(content, limits=limits)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a table"),
        (b"PK\x03\x04 and then nothing", "damaged"),
        (b'a,b\n1,"never closed\n2,3\n', "Row 2 opens a quotation mark"),
    ],
)
def test_what_is_no_table_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read_sheet(content)


@pytest.mark.parametrize(
    ("texts", "delimiter", "numbers"),
    [
        (["1,5", "1,234"], ";", [1.5, 1.234]),
        (["1.5", "1,234"], ";", [1.5, 1234]),
        (["1.234,5", "7"], ";", [1234.5, 7]),
        (["1 234,5", "1'000"], ";", [1234.5, 1000]),
        (["1,234", "12"], ",", [1234, 12]),
        (["1.234", "2.000"], ",", [1.234, 2]),
        ([".144E+05", "−3"], "\t", [14400, -3]),
    ],
)
def test_numbers_follow_the_convention_of_their_table(texts, delimiter, numbers):
    assert list(map(NumberReader(texts, None, delimiter).read, texts)) == numbers


def test_a_mark_that_could_be_either_is_asked_about():
    with pytest.raises(InputError, match="decimals or thousands") as refusal:
        NumberReader(["1,234", "2,500"], None, "\t")
    assert refusal.value.option == "decimal"
    assert NumberReader(["1,234"], "comma").read("1,234") == 1.234


@pytest.mark.parametrize("cell", ["NaN", "inf", "1e999", "1_000", "12 apples", ""])
def test_what_is_no_number_is_refused(cell):
    with pytest.raises(ValueError, match=r"number|empty"):
        NumberReader([]).read(cell)


@pytest.mark.parametrize(
    "spelling",
    [
        "2024-06-20 14:05",
        "2024-06-20T14:05:00.000Z",
        "2024-06-20T16:05:00+02:00",
        "2024-06-20 07:05:00 -0700",
        "2024-06-20 07:05:00 PDT",
        "20/06/2024 14:05",
        "6/20/2024 2:05:00 PM",
        "20.06.24 14:05",
        "20/Jun/24 2:05 PM",
        "20-JUN-2024 14:05:00",
        "June 20th, 2024 at 2:05 pm",
        "Thu, 20 Jun 2024 14:05:00 GMT",
        "Thu Jun 20 14:05:00 UTC 2024",
        45463 + (14 * 60 + 5) / 1440,
    ],
)
def test_dates_are_read_however_they_are_spelled(spelling):
    assert DateReader([spelling]).read(spelling) == datetime(2024, 6, 20, 14, 5, tzinfo=UTC)


def test_the_order_of_day_and_month_comes_from_the_other_dates_or_is_asked():
    assert DateReader(["03/04/2024", "03/25/2024"]).read("03/04/2024").month == 3
    assert DateReader(["03/04/2024", "25/03/2024"]).read("03/04/2024").month == 4
    with pytest.raises(InputError, match="either number could be the month"):
        DateReader(["03/04/2024", "05/05/2024"])


def test_a_date_without_a_zone_is_in_the_given_one():
    moment = DateReader([], zone=ZoneInfo("Asia/Tokyo")).read("2024-06-20 09:00")
    assert moment == datetime(2024, 6, 20, tzinfo=UTC)


@pytest.mark.parametrize(
    "cell", ["June 2024", "20 June", "2024-02-30", "2024-06-20 25:00", "yesterday", 12.0]
)
def test_an_incomplete_or_impossible_date_is_never_filled_in(cell):
    with pytest.raises(ValueError, match="not a date"):
        DateReader([]).read(cell)


def test_exported_text_is_never_a_formula():
    values = ["=1+1", "'=quoted", "+x", "é", -3, date(2024, 6, 20), None]
    sheet = Export("a/b", list("ABCDEFG"), [values])
    content = csv_bytes(sheet)
    assert content.startswith(b"\xef\xbb\xbf")
    written = list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))[1]
    assert written == ["'=1+1", "''=quoted", "'+x", "é", "-3", "2024-06-20", ""]
    assert list(map(unguarded, written[:4])) == values[:4]
    row = openpyxl.load_workbook(io.BytesIO(xlsx_bytes([sheet]))).active[2]
    assert [cell.data_type for cell in row[:6]] == ["s", "s", "s", "s", "n", "d"]
    assert row[0].value == "=1+1"
