"""Temporary tables. Filling one takes no lock that others wait for, and the database then moves its rows in one
statement, many times as fast as they could be sent to it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.db import connection
from django.db.models import Model


def table_of(model: type[Model]) -> str:
    return connection.ops.quote_name(model._meta.db_table)


def column_of(model: type[Model], field: str) -> str:
    return connection.ops.quote_name(model._meta.get_field(field).column)  # type: ignore[union-attr, arg-type]


def execute(statement: str, *parameters: Any) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters)
        return cursor.fetchall() if cursor.description else []


class Stage:
    """Has columns for some of a model's fields, followed by some of its own for whole numbers."""

    def __init__(
        self, name: str, model: type[Model], fields: Sequence[str], numbers: Sequence[str] = ()
    ) -> None:
        self.name, self.model = f"import_{name}", model
        self.columns = [column_of(model, field) for field in fields]
        self.numbers = numbers

    @contextmanager
    def existing(self) -> Iterator[None]:
        columns = ", ".join([*self.columns, *(f"CAST(0 AS bigint) AS {name}" for name in self.numbers)])
        execute(f"CREATE TEMPORARY TABLE {self.name} AS SELECT {columns} FROM {table_of(self.model)} LIMIT 0")
        try:
            yield
        finally:
            execute(f"DROP TABLE {self.name}")

    def fill(self, rows: Iterable[Sequence[Any]]) -> None:
        """The values must be as the database takes them."""
        with connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                with connection.wrap_database_errors, cursor.copy(f"COPY {self.name} FROM STDIN") as stream:
                    for row in rows:
                        stream.write_row(row)
                cursor.execute(f"ANALYZE {self.name}")
                return
            marks = ", ".join(["%s"] * (len(self.columns) + len(self.numbers)))
            cursor.execute("SAVEPOINT staging")  # `atomic` would take the write lock of the main database
            try:
                cursor.executemany(f"INSERT INTO {self.name} VALUES ({marks})", rows)  # type: ignore[arg-type]
            finally:
                cursor.execute("RELEASE staging")

    def index(self, column: str) -> None:
        execute(f"CREATE INDEX {self.name}_index ON {self.name} ({column})")
