from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.causal.dimensions import Dimension, dimensions_of
from apps.causal.pareto import Bar, Pareto, Weight, pareto
from apps.defects.filters import DefectFilter, filtered_defects
from apps.defects.models import Defect
from apps.projects.scoped_api import ProjectAPIView


class ParetoQuerySerializer(serializers.Serializer[None]):
    by = serializers.CharField(
        default=Dimension.TYPE.value,
        help_text=f"One of {', '.join(Dimension.values)}, or custom_ and a custom field's key.",
    )
    weight = serializers.ChoiceField(Weight.choices, default=Weight.COUNT.value)


@extend_schema_field({"oneOf": [{"type": "integer"}, {"type": "string"}]})
class CategoryIdField(serializers.ReadOnlyField):
    pass


class ParetoBarSerializer(serializers.Serializer[Bar]):
    id = CategoryIdField(
        allow_null=True, help_text="The category's, or a custom field's value; null for unclassified defects."
    )
    label = serializers.CharField()  # type: ignore[assignment]
    count = serializers.IntegerField()
    unweighted = serializers.IntegerField(
        help_text="Defects without the severity or fix effort to weigh them."
    )
    value = serializers.FloatField(allow_null=True, help_text="The count, severity points or fix hours.")
    share = serializers.FloatField(allow_null=True)
    cumulative_share = serializers.FloatField(allow_null=True)
    classified_share = serializers.FloatField(allow_null=True, help_text="Leaving out the unclassified.")
    classified_cumulative_share = serializers.FloatField(allow_null=True)
    vital = serializers.BooleanField(
        help_text="One of the bars that it takes to reach 80 % of the classified."
    )


class ParetoSerializer(serializers.Serializer[Pareto]):
    by = serializers.CharField()
    weight = serializers.ChoiceField(Weight.choices)
    defects = serializers.IntegerField()
    total = serializers.FloatField(allow_null=True)
    results = ParetoBarSerializer(many=True)
    next = serializers.CharField(allow_null=True, default=None, help_text="Always null: every bar is given.")


class ParetoView(ProjectAPIView[Defect]):
    queryset = Defect.objects.all()
    filterset_class = DefectFilter
    pagination_class = None

    @extend_schema(parameters=[ParetoQuerySerializer], responses=ParetoSerializer, filters=True)
    def get(self, request: Request, project: str) -> Response:
        """Defects by category, largest first, under any filter of the defect list. Invalid, duplicate and
        not-reproducible reports are left out unless `counted` or `resolution` asks for them."""
        query = ParetoQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        dimensions, weight = dimensions_of(self.project), Weight(query.validated_data["weight"])
        if (by := dimensions.get(query.validated_data["by"])) is None:
            raise serializers.ValidationError({"by": [f"Choose from: {', '.join(dimensions)}."]})
        defects = filtered_defects(self.project, request.query_params)
        return Response(ParetoSerializer(pareto(self.project, defects, by, weight)).data)
