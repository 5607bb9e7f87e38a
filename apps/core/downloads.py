"""Files for the browser to save."""

import re
from collections.abc import Sequence

from django.db.models.fields.files import FieldFile
from django.http import FileResponse, Http404, HttpResponse
from django.utils.http import content_disposition_header

from apps.core.tables.writing import Export, csv_bytes, xlsx_bytes

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def safe_name(name: str) -> str:
    return re.sub(r'[\x00-\x1f\x7f/\\:*?"<>|]+', "_", name)[-150:]


def download(content: bytes | str, name: str, content_type: str) -> HttpResponse:
    response = HttpResponse(content, content_type=content_type)
    response["Content-Disposition"] = content_disposition_header(True, safe_name(name)) or "attachment"
    return response


def uploaded_file(stored: FieldFile, name: str, image_type: str = "") -> FileResponse:
    """A user's own file, which must never run as a page of this site. It is saved, or shown in a sandbox if
    its bytes were found to be a picture's of `image_type`."""
    try:
        file = stored.open("rb")
    except FileNotFoundError:
        raise Http404("The file is missing from the server's uploads folder.") from None
    content_type = image_type or "application/octet-stream"
    response = FileResponse(
        file, as_attachment=not image_type, filename=safe_name(name), content_type=content_type
    )
    response["Content-Security-Policy"] = "sandbox; default-src 'none'; style-src 'unsafe-inline'"
    response["Cache-Control"] = "private, no-cache"
    return response


def table_download(name: str, file_format: str, sheets: Sequence[Export]) -> HttpResponse:
    """An xlsx file of all the sheets, or a CSV file of the first."""
    if file_format == "xlsx":
        return download(xlsx_bytes(sheets), f"{name}.xlsx", XLSX)
    if file_format == "csv":
        return download(csv_bytes(sheets[0]), f"{name}.csv", "text/csv; charset=utf-8")
    raise Http404
