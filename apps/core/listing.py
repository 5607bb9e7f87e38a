"""The base of every list's table."""

from typing import Any

import django_tables2 as tables

from apps.core.formatting import MISSING, significant


class Table(tables.Table):
    class Meta:
        attrs = {"class": "table table-hover align-middle"}
        default = MISSING


class NumberColumn(tables.Column):
    attrs = {"td": {"class": "number"}, "th": {"class": "number"}}

    def render(self, value: Any) -> str:
        return f"{value:,}" if isinstance(value, int) else significant(value)


class YesNoColumn(tables.Column):
    def render(self, value: bool) -> str:
        return "Yes" if value else "No"
