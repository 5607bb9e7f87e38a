import django_filters
from django.db.models import Q, QuerySet

from apps.projects.scoped_forms import ScopedFilterSet
from apps.testruns.models import Failure, TestRun


class TestRunFilter(ScopedFilterSet):
    q = django_filters.CharFilter(label="Search", method="by_words", max_length=200)
    since = django_filters.DateFilter("ran_on", "gte", label="From")
    until = django_filters.DateFilter("ran_on", "lte", label="Until")

    class Meta:
        model = TestRun
        fields = ["q", "release", "kind", "component", "since", "until"]

    def by_words(self, runs: QuerySet[TestRun], name: str, text: str) -> QuerySet[TestRun]:
        return runs.filter(Q(name__icontains=text) | Q(operation__icontains=text) | Q(build__icontains=text))


class FailureFilter(ScopedFilterSet):
    class Meta:
        model = Failure
        fields = ["run"]
