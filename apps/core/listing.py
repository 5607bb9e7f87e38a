"""The base of every list's table."""

from typing import Any

import django_tables2 as tables
from django.core.paginator import Paginator

from apps.core.formatting import MISSING, significant

MOST_ON_A_PAGE = 500
_LAST_PAGE = 10**9


class Table(tables.Table):
    class Meta:
        attrs = {"class": "table table-hover align-middle"}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"default": MISSING} | kwargs)  # a subclass would not inherit it from Meta

    def paginate(self, paginator_class: Any = Paginator, per_page: int = 50, page: int = 1) -> Any:
        """Both numbers may come from the URL."""
        per_page, page = min(max(per_page, 1), MOST_ON_A_PAGE), min(max(page, 1), _LAST_PAGE)
        return super().paginate(paginator_class, per_page, page)


class NumberColumn(tables.Column):
    attrs = {"td": {"class": "number"}, "th": {"class": "number"}}

    def render(self, value: Any) -> str:
        return f"{value:,}" if isinstance(value, int) else significant(value)


class YesNoColumn(tables.Column):
    def render(self, value: bool) -> str:
        return "Yes" if value else "No"
