"""Writes of many rows without the ORM, which would hold SQLite's one write lock ten times as long."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db import connection
from django.db.models import Model


def table_of(model: type[Model]) -> str:
    return connection.ops.quote_name(model._meta.db_table)


def column_of(model: type[Model], field: str) -> str:
    return connection.ops.quote_name(model._meta.get_field(field).column)  # type: ignore[union-attr, arg-type]


def insert(model: type[Model], fields: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """The values must be as the database takes them."""
    target = f"{table_of(model)} ({', '.join(column_of(model, field) for field in fields)})"
    if connection.vendor != "postgresql":
        run_for_each(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(fields))})", rows)
        return
    statement = f"COPY {target} FROM STDIN"
    with connection.cursor() as cursor, connection.wrap_database_errors, cursor.copy(statement) as stream:
        for row in rows:
            stream.write_row(row)


def run_for_each(statement: str, rows: Iterable[Sequence[Any]]) -> None:
    if listed := list(rows):
        with connection.cursor() as cursor:
            cursor.executemany(statement, listed)
