"""Stores a backup's rows, and names the one that the database refuses."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import DatabaseError, connection, transaction

from apps.core.errors import InputError

_NAMING_COLUMNS = ("id", "project_id", "number", "name", "title", "username")
MAX_QUOTED_LENGTH = 60


def insert_rows(fields: list[Any], rows: list[list[Any]]) -> None:
    if not _refusal(fields, rows):
        return
    for row in rows:
        if cause := _refusal(fields, [row]):
            raise InputError(
                f"The database refused {_described(fields, row)}: {_faults(fields, row) or cause}. "
                "Correct that row where the backup was made, and make another. Nothing is changed."
            )


def _refusal(fields: list[Any], rows: list[list[Any]]) -> str:
    """Inserts all the rows or, giving the database's reason, none. Saving them would stamp each with the time."""
    quote = connection.ops.quote_name
    names, marks = ", ".join(quote(field.column) for field in fields), ", ".join(["%s"] * len(fields))
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.executemany(
                f"INSERT INTO {quote(fields[0].model._meta.db_table)} ({names}) VALUES ({marks})", rows
            )
    except DatabaseError as error:
        return " ".join(str(error).split())
    return ""


def _described(fields: list[Any], row: list[Any]) -> str:
    values = {field.column: value for field, value in zip(fields, row, strict=True)}
    naming = ", ".join(
        f"{column} {_quoted(values[column])}" for column in _NAMING_COLUMNS if column in values
    )
    return f"the row of {fields[0].model._meta.db_table} with {naming or _quoted(row[0])}"


def _faults(fields: list[Any], row: list[Any]) -> str:
    """PostgreSQL does not say which column is out of range or too long."""
    faults = []
    for field, value in zip(fields, row, strict=True):
        try:
            if isinstance(value, int | str):
                field.run_validators(value)
        except ValidationError as error:
            faults.append(f"its {field.column} is {_quoted(value)} ({error.messages[0].rstrip('.')})")
    return "; ".join(faults)


def _quoted(value: Any) -> str:
    return repr(value[:MAX_QUOTED_LENGTH]) if isinstance(value, str) else str(value)
