import django_filters

from apps.inspections.models import Finding, Inspection, Participant
from apps.projects.scoped_forms import ScopedFilterSet


class InspectionFilter(ScopedFilterSet):
    q = django_filters.CharFilter("work_product", "icontains", label="Search", max_length=200)

    class Meta:
        model = Inspection
        fields = ["q", "release", "kind", "component", "outcome"]


class ParticipantFilter(ScopedFilterSet):
    class Meta:
        model = Participant
        fields = ["inspection"]


class FindingFilter(ScopedFilterSet):
    class Meta:
        model = Finding
        fields = ["inspection"]
