from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.measures.formulas.control_charts import Rule
from apps.measures.organisation import wording
from apps.measures.organisation.baselines import Baseline, Figure, baselines
from apps.measures.organisation.releases import ESCAPE_DAYS, release_figures
from apps.projects.project_choice import ProjectChoiceSerializer, projects_asked_for


class ShippedReleaseSerializer(serializers.Serializer[Any]):
    project = serializers.CharField(source="project.slug")
    release = serializers.IntegerField(source="release.pk")
    release_name = serializers.CharField(source="release.name")


class ReleaseFiguresSerializer(ShippedReleaseSerializer):
    released_on = serializers.DateField()
    released_on_is_estimate = serializers.BooleanField(source="release.released_on_is_estimate")
    settled = serializers.BooleanField(
        source="is_settled", help_text=f"The log covers its first {ESCAPE_DAYS} days."
    )
    size = serializers.FloatField(allow_null=True, help_text="New and changed, or else the whole.")
    size_unit = serializers.CharField(source="project.size_unit")
    defects = serializers.IntegerField(allow_null=True)
    density = serializers.FloatField(allow_null=True)
    found_before = serializers.IntegerField(allow_null=True)
    escapes = serializers.IntegerField(allow_null=True)
    removal_efficiency = serializers.FloatField(allow_null=True)
    days_to_fix = serializers.FloatField(allow_null=True, help_text="The median, allowing for open defects.")


class ControlPointSerializer(ShippedReleaseSerializer):
    value = serializers.FloatField()
    low = serializers.FloatField(help_text="The lower control limit.")
    high = serializers.FloatField()


class ControlSignalSerializer(serializers.Serializer[Any]):
    rule = serializers.ChoiceField([rule.value for rule in Rule])
    name = serializers.CharField()
    for_the_better = serializers.BooleanField(source="is_for_the_better", allow_null=True)
    releases = ShippedReleaseSerializer(many=True)


class BaselineSerializer(serializers.Serializer[Any]):
    figure = serializers.ChoiceField(Figure.choices)
    unit = serializers.CharField(allow_blank=True)
    method = serializers.CharField()
    state = serializers.ChoiceField(list(wording.BADGES))
    summary = serializers.CharField()
    centre = serializers.FloatField(allow_null=True)
    points = ControlPointSerializer(many=True)
    signals = ControlSignalSerializer(many=True)


def _described(baseline: Baseline) -> dict[str, Any]:
    points = zip(baseline.releases, baseline.chart.points, strict=True) if baseline.chart else ()
    return {name: getattr(baseline, name) for name in ("figure", "unit", "method", "state")} | {
        "summary": wording.summary(baseline),
        "centre": baseline.chart.centre if baseline.chart else None,
        "points": [vars(point) | {"project": row.project, "release": row.release} for row, point in points],
        "signals": wording.named_signals(baseline),
    }


class ReleaseComparison(generics.ListAPIView[Any]):
    serializer_class = ReleaseFiguresSerializer
    filter_backends = []

    @extend_schema(operation_id="organisation_releases_list", parameters=[ProjectChoiceSerializer])
    def get(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """The shipped releases of your projects, newest first."""
        return self.list(request)

    def get_queryset(self) -> Any:
        return release_figures(projects_asked_for(self.request))[::-1]


class Baselines(generics.ListAPIView[Any]):
    serializer_class = BaselineSerializer
    filter_backends = []

    @extend_schema(operation_id="organisation_baselines_list", parameters=[ProjectChoiceSerializer])
    def get(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """A control chart for each figure, over the projects' releases together."""
        return self.list(request)

    def get_queryset(self) -> Any:
        return [_described(baseline) for baseline in baselines(projects_asked_for(self.request))]
