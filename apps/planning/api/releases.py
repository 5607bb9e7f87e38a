"""What is worked out for one release."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.validators import plausible_date
from apps.planning.api import answers
from apps.planning.api.rows import PlanSerializer
from apps.planning.certification import certification_status
from apps.planning.field import field_record
from apps.planning.forecast.forecaster import Forecaster
from apps.planning.forecast.options import options
from apps.planning.forecast.results import WhatIf
from apps.planning.models import Plan
from apps.planning.models.fields import moderate_factor
from apps.planning.rates import Rates
from apps.planning.standing import objective_standings
from apps.planning.system import systems_of
from apps.projects.models import Release, Role
from apps.projects.scoped_api import ProjectAPIView


def _factor(help_text: str) -> serializers.FloatField:
    return serializers.FloatField(required=False, validators=[moderate_factor], help_text=help_text)


class Query(serializers.Serializer[Any]):
    @classmethod
    def read(cls, request: Request) -> dict[str, Any]:
        query = cls(data=request.query_params, context={"project": getattr(request, "project", None)})
        query.is_valid(raise_exception=True)
        return dict(query.validated_data)


class AimQuery(Query):
    ratio = _factor(
        "Aim at this multiple of the objectives: 1 by default, while 0.5 is the usual margin for release."
    )


class WhatIfQuery(AimQuery):
    testers = _factor("In place of the plan's.")
    fixers = _factor("In place of the plan's.")
    computers = _factor("In place of the plan's.")
    speed = _factor("Times as much testing each day, for the `pace` method.")
    objective_factor = _factor("2 allows twice the failures.")
    deadline = serializers.DateField(required=False, validators=[plausible_date])


class MissionQuery(Query):
    mission_time = _factor("For the reliability. By default the objective's, or 1.")


class ReleasePlanningViewSet(ProjectAPIView[Release], viewsets.GenericViewSet[Release]):
    queryset = Release.objects.select_related("project")
    serializer_class: Any = PlanSerializer
    filter_backends = []
    write_role = Role.MANAGER

    @action(detail=True, methods=["get", "patch"])
    def plan(self, request: Request, project: str, pk: int) -> Response:
        """The change point, the unreported share, and the method by which testing becomes a date."""
        plan = Plan.of(self.get_object())
        if request.method == "PATCH":
            serializer = self.get_serializer(plan, data=request.data, partial=True)
            serializer.is_valid(raise_exception=True)
            serializer.save()
        return Response(self.get_serializer(plan).data)

    @extend_schema(responses=answers.ReleaseStandingSerializer)
    @action(detail=True)
    def standing(self, request: Request, project: str, pk: int) -> Response:
        """The present intensity against each of the release's objectives."""
        return Response(
            answers.ReleaseStandingSerializer({"objectives": objective_standings(self.get_object())}).data
        )

    @extend_schema(responses=answers.ReleaseRatesSerializer)
    @action(detail=True)
    def rates(self, request: Request, project: str, pk: int) -> Response:
        """How often the release fails now, and how often earlier ones did when they shipped."""
        return Response(answers.ReleaseRatesSerializer(Rates(self.get_object())).data)

    @extend_schema(parameters=[WhatIfQuery], responses=answers.DateForecastSerializer)
    @action(detail=True)
    def forecast(self, request: Request, project: str, pk: int) -> Response:
        """When the objectives will be reached: as planned, or with the changes in the query."""
        release, changes = self.get_object(), WhatIfQuery.read(request)
        forecaster = Forecaster(release, changes.pop("ratio", 1))
        return Response(
            answers.DateForecastSerializer(forecaster.forecast(WhatIf(**changes), in_full=True)).data
        )

    @extend_schema(parameters=[AimQuery], responses=answers.ScheduleOptionsSerializer)
    @action(detail=True, url_path="forecast/options")
    def forecast_options(self, request: Request, project: str, pk: int) -> Response:
        """What more resources, less scope, a laxer objective or a later date would do. Empty unless the release is late."""
        forecaster = Forecaster(self.get_object(), **AimQuery.read(request))
        found = options(forecaster, forecaster.forecast())
        return Response(answers.ScheduleOptionsSerializer({"options": found}).data)

    @extend_schema(parameters=[MissionQuery], responses=answers.SystemsSerializer)
    @action(detail=True)
    def system(self, request: Request, project: str, pk: int) -> Response:
        """The release's intensity from its components in series, and from its operation groups."""
        systems = systems_of(self.get_object(), **MissionQuery.read(request))
        return Response(answers.SystemsSerializer({"systems": systems}).data)

    @extend_schema(responses=answers.FieldUseSerializer)
    @action(detail=True)
    def field(self, request: Request, project: str, pk: int) -> Response:
        """MTTF, MTTR, MTBF and availability from the field runs."""
        return Response(answers.FieldUseSerializer({"record": field_record(self.get_object())}).data)

    @extend_schema(responses=answers.CertificationSerializer)
    @action(detail=True)
    def certification(self, request: Request, project: str, pk: int) -> Response:
        """What the latest demonstration tests say of the acquired components, and of the release."""
        return Response(answers.CertificationSerializer(certification_status(self.get_object())).data)
