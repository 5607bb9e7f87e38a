from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.db.models import F, Func, IntegerField


class Bucket(Func):
    """How many of the ascending `edges` a moment has reached; null for an unknown one.

    Cutting dates to weeks in a time zone costs several times more, and on SQLite runs in Python.
    """

    output_field = IntegerField()

    def __init__(self, field: str, edges: Sequence[datetime]) -> None:
        super().__init__(F(field))
        self.edges = list(edges)

    def as_postgresql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        column, _ = compiler.compile(self.get_source_expressions()[0])
        return f"width_bucket({column}, %s::timestamptz[])", [self.edges]

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> tuple[str, Any]:
        column, _ = compiler.compile(self.get_source_expressions()[0])

        def bisection(low: int, high: int) -> str:
            if low == high:
                return str(low)
            middle = (low + high) // 2
            return f"CASE WHEN {column} < %s THEN {bisection(low, middle)} ELSE {bisection(middle + 1, high)} END"

        def visited(low: int, high: int) -> list[datetime]:
            middle = (low + high) // 2
            return (
                [] if low == high else [self.edges[middle], *visited(low, middle), *visited(middle + 1, high)]
            )

        edges = [connection.ops.adapt_datetimefield_value(edge) for edge in visited(0, len(self.edges))]
        return f"CASE WHEN {column} IS NOT NULL THEN {bisection(0, len(self.edges))} END", edges
