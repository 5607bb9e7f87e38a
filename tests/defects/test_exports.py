import csv
import io
from datetime import UTC, datetime

import openpyxl
import pytest

from tests.defects.factories import make_defect

EXPORT = "/projects/apollo/defects/export."


@pytest.fixture
def viewer(cast, as_user):
    cast.project.time_zone = "Europe/Paris"
    cast.project.save()
    found_at = datetime(2024, 7, 1, 10, tzinfo=UTC)
    make_defect(
        cast.project, "=1+1", description="Größe,\n“two”", release="1.10", fix_hours=1.5, found_at=found_at
    )
    make_defect(cast.project, "Undated", found_at=None)
    return as_user(cast.viewer)


def test_xlsx_has_text_as_text_and_dates_as_dates(viewer):
    sheet = openpyxl.load_workbook(io.BytesIO(viewer.get(f"{EXPORT}xlsx?sort=number").content)).active
    first, second = (
        {head.value: cell for head, cell in zip(sheet[1], sheet[row], strict=True)} for row in (2, 3)
    )
    assert (first["Title"].value, first["Title"].data_type) == ("=1+1", "s")
    assert (first["Release"].value, first["Fix effort (hours)"].value) == ("1.10", 1.5)
    assert first["Found (Europe/Paris)"].value == datetime(2024, 7, 1, 12)
    assert second["Found (Europe/Paris)"].value is None


def test_csv_follows_the_filter_and_holds_no_formula(viewer):
    content = viewer.get(f"{EXPORT}csv?number=1").content
    assert content == viewer.get(f"/api/v1{EXPORT}csv/?number=1").content
    assert content.startswith(b"\xef\xbb\xbf")
    (row,) = csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline=""))
    assert (row["Title"], row["Description"]) == ("'=1+1", "Größe,\n“two”")
    assert row["Found (Europe/Paris)"] == "2024-07-01 12:00:00"
