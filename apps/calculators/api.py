from collections.abc import Mapping
from typing import Any

from django.http import QueryDict
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.calculators.declaring import calculators
from apps.calculators.declaring.showing import from_texts
from apps.calculators.views import calculator_or_404
from apps.core.errors import InputError

SLUG = OpenApiParameter("calculator", str, OpenApiParameter.PATH, enum=list(calculators()))


class CalculatorSerializer(serializers.Serializer[Any]):
    slug = serializers.CharField()
    title = serializers.CharField()
    group = serializers.CharField()
    summary = serializers.CharField()
    inputs = serializers.ListField(
        child=serializers.DictField(),
        help_text="Each has `name`, `label`, `kind`, `meaning`, `unit`, `required`, `default` and `allowed`.",
    )
    formula = serializers.ListField(child=serializers.CharField())
    outputs = serializers.ListField(
        child=serializers.DictField(), help_text="Each has `name`, `label`, `kind`, `meaning` and `unit`."
    )
    reading = serializers.CharField(help_text="How to read the result.")
    example = serializers.DictField(help_text="Inputs that can be sent as they are.")


class CalculatorList(generics.ListAPIView[Any]):
    """Every calculator, with its inputs and outputs."""

    serializer_class = CalculatorSerializer
    filter_backends = []

    def get_queryset(self) -> Any:
        return [entry.describe() for entry in calculators().values()]


@extend_schema(parameters=[SLUG])
class CalculatorDetail(generics.GenericAPIView[Any]):
    serializer_class = CalculatorSerializer

    def get(self, request: Request, calculator: str) -> Response:
        """A calculator's inputs, formula and outputs."""
        return Response(self.get_serializer(calculator_or_404(calculator).describe()).data)

    @extend_schema(operation_id="calculators_run", request=OpenApiTypes.OBJECT, responses=OpenApiTypes.OBJECT)
    def post(self, request: Request, calculator: str) -> Response:
        """Send the inputs by name, and get the outputs by name. Nothing is saved."""
        declared = calculator_or_404(calculator)
        given: Any = request.data
        if isinstance(given, QueryDict):
            given = from_texts(declared, request.POST.dict())
        if not isinstance(given, Mapping):
            raise InputError("Send an object that holds the inputs by name.")
        return Response(declared.run(given))
