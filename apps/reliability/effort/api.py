from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.projects.scoped_api import ProjectAPIView
from apps.reliability.doubts import doubt_about
from apps.reliability.engine.effort.cost import Costs, no_optimum, release_cost
from apps.reliability.engine.effort.plan import forecast_plan, parse_plan
from apps.reliability.models import Dataset

_STALE = "The result is from before the latest change."


class EffortQuerySerializer(serializers.Serializer[Any]):
    plan = serializers.CharField(
        default="", allow_blank=True, help_text="Such as `cpu_hours=500,test_cases=80`."
    )
    horizon = serializers.FloatField(
        required=False, help_text="How long the plan takes, in the unit of the data."
    )


class EffortStateSerializer(serializers.Serializer[Any]):
    stale = serializers.BooleanField(help_text=_STALE)
    result = serializers.JSONField(
        allow_null=True, help_text="Null until data with efforts have been analysed."
    )
    forecast = serializers.JSONField(allow_null=True, help_text="For the plan.")


class EffortClockSerializer(serializers.Serializer[Any]):
    clock = serializers.CharField(help_text="The effort's name.")


class ReleaseCostQuerySerializer(serializers.Serializer[Any]):
    testing_cost = serializers.FloatField(required=False, help_text="For each unit of the data.")
    test_failure_cost = serializers.FloatField(required=False)
    field_failure_cost = serializers.FloatField(required=False)


class ReleaseCostSerializer(serializers.Serializer[Any]):
    stale = serializers.BooleanField(help_text=_STALE)
    doubt = serializers.CharField(allow_null=True, help_text="Why the forecast behind it is in doubt.")
    reason = serializers.CharField(allow_null=True, help_text="Why there is no optimum.")
    optimum = serializers.JSONField(allow_null=True)
    goel_okumoto_time = serializers.FloatField(allow_null=True, help_text="The textbook's further testing.")


class EffortActions(ProjectAPIView[Dataset]):
    @extend_schema(parameters=[EffortQuerySerializer], responses=EffortStateSerializer)
    @action(detail=True)
    def effort(self, request: Request, project: str, pk: int) -> Response:
        """Which effort finds the most failures, the covariate models, and the forecast for a plan."""
        analysis, query = (
            self.get_object().latest_analysis(),
            EffortQuerySerializer(data=request.query_params),
        )
        query.is_valid(raise_exception=True)
        effort, plan = analysis.effort if analysis else None, parse_plan(query.validated_data["plan"])
        return Response(
            {
                "stale": bool(analysis and analysis.is_stale),
                "result": effort and effort.result,
                "forecast": effort and forecast_plan(effort, plan, query.validated_data.get("horizon")),
            }
        )

    @extend_schema(parameters=[ReleaseCostQuerySerializer], responses=ReleaseCostSerializer)
    @action(detail=True, url_path="release-cost")
    def release_cost(self, request: Request, project: str, pk: int) -> Response:
        """The further testing after which a release costs least, with its range."""
        dataset, query = self.get_object(), ReleaseCostQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        analysis, costs = dataset.latest_analysis(), Costs.from_mapping(query.validated_data)
        result, outlook = (analysis.result, analysis.outlook) if analysis else (None, None)
        cost = release_cost(result, outlook, costs) if costs else no_optimum("No costs were given.")
        doubt = result and doubt_about(dataset, result)
        return Response(
            {"stale": bool(analysis and analysis.is_stale), "doubt": doubt and doubt.words, **cost}
        )
