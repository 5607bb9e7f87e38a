"""The defect filter's parameters for regressions."""

from typing import Any

import django_filters
from django.db.models import QuerySet


class _YesOrNoFilter(django_filters.ChoiceFilter):
    def __init__(self, label: str) -> None:
        super().__init__(label=label, choices=[("true", "Yes"), ("false", "No")], empty_label="Any")


class RegressionFilter(_YesOrNoFilter):
    def __init__(self) -> None:
        super().__init__("Regression")

    def filter(self, qs: QuerySet[Any], value: Any) -> QuerySet[Any]:
        return qs.filter(regression=value == "true") if value else qs


class FailedAgainFilter(_YesOrNoFilter):
    def __init__(self) -> None:
        super().__init__("Failed since closing")

    def filter(self, qs: Any, value: Any) -> Any:
        if not value:
            return qs
        return qs.failing_again() if value == "true" else qs.exclude(pk__in=qs.failing_again().values("pk"))
