import django_filters
from django.db.models import F, Q, QuerySet

from apps.defects.models import Defect
from apps.projects.scoped_forms import ScopedFilterSet
from apps.testruns.models import MAX_COUNT, Case, CaseResult, CaseState, Failure, TestRun
from apps.testruns.queries import failed_after_closing


class TestRunFilter(ScopedFilterSet):
    q = django_filters.CharFilter(label="Search", method="by_words", max_length=200)
    since = django_filters.DateFilter("ran_on", "gte", label="From")
    until = django_filters.DateFilter("ran_on", "lte", label="Until")
    result = django_filters.ChoiceFilter(label="Result", choices=[("failed", "Failed")], method="by_result")

    class Meta:
        model = TestRun
        fields = ["q", "release", "kind", "component", "result", "since", "until"]

    def by_words(self, runs: QuerySet[TestRun], name: str, text: str) -> QuerySet[TestRun]:
        return runs.filter(Q(name__icontains=text) | Q(operation__icontains=text) | Q(build__icontains=text))

    def by_result(self, runs: QuerySet[TestRun], name: str, result: str) -> QuerySet[TestRun]:
        return runs.filter(Q(failures__gt=0) | Q(cases_passed__lt=F("cases_run")))


class CaseFilter(ScopedFilterSet):
    q = django_filters.CharFilter(label="Search", method="by_words", max_length=200)
    state = django_filters.ChoiceFilter(label="Status", choices=CaseState.choices)
    tie = django_filters.ChoiceFilter(
        label="Defect",
        choices=[("none", "None yet"), ("open", "Open"), ("failed-after-closing", "Failed after closing")],
        method="by_tie",
    )

    class Meta:
        model = Case
        fields = ["q", "release", "state", "tie"]

    def by_words(self, cases: QuerySet[Case], name: str, text: str) -> QuerySet[Case]:
        return cases.filter(Q(name__icontains=text) | Q(job__icontains=text))

    def by_tie(self, cases: QuerySet[Case], name: str, tie: str) -> QuerySet[Case]:
        if tie == "none":
            return cases.filter(defect=None)
        if tie == "open":
            return cases.filter(defect__status__in=Defect.OPEN_STATUSES)
        return failed_after_closing(cases)


class CaseResultFilter(ScopedFilterSet):
    # Numbers, as a choice would list every run.
    run = django_filters.NumberFilter(max_value=MAX_COUNT, decimal_places=0)
    case = django_filters.NumberFilter(max_value=MAX_COUNT, decimal_places=0)

    class Meta:
        model = CaseResult
        fields = ["run", "case", "outcome", "state"]


class FailureFilter(ScopedFilterSet):
    class Meta:
        model = Failure
        fields = ["run"]
