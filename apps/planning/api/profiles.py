from typing import Any

from django.http import QueryDict
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.fields import empty
from rest_framework.request import Request
from rest_framework.response import Response

from apps.planning.api import answers
from apps.planning.api.releases import Query
from apps.planning.forms.profiles import ALLOCATION_FIELDS
from apps.planning.models import Operation, Profile
from apps.planning.models.fields import ZERO_OR_MORE
from apps.planning.models.profiles import MOST_OPERATIONS
from apps.planning.profiles.comparison import compare
from apps.planning.profiles.reading import read_upload
from apps.planning.profiles.usage import Usage
from apps.planning.services.profiles import save_profile
from apps.projects.models import Release
from apps.projects.scoped_api import ProjectViewSet, ScopedModelSerializer, ScopedSerializer


class OperationSerializer(serializers.ModelSerializer[Operation]):
    class Meta:
        model = Operation
        fields = ["name", "rate", "initiator", "mode", "critical"]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        # A partial update of the profile would otherwise let these be left out.
        if missing := [name for name in ("name", "rate") if name not in attrs]:
            raise serializers.ValidationError(dict.fromkeys(missing, "This field is required."))
        return attrs


class ModeSharesField(serializers.DictField):
    child = serializers.FloatField(validators=ZERO_OR_MORE)

    def get_value(self, dictionary: Any) -> Any:
        # A form that does not mention the shares would otherwise be read as emptying them.
        value = super().get_value(dictionary)
        return empty if isinstance(dictionary, QueryDict) and not value else value

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and not all(mode.isprintable() for mode in data):
            raise serializers.ValidationError("A mode's name must be printable text.")
        return super().to_internal_value(data)


class OperationalProfileSerializer(ScopedModelSerializer[Profile]):
    """Send the rows as `operations` or as a `file`. Sending either again replaces them."""

    operations = serializers.ListSerializer[Any](
        child=OperationSerializer(), required=False, max_length=MOST_OPERATIONS
    )
    mode_shares = ModeSharesField(
        required=False,
        help_text="The time in each mode, in any one unit. Empty weighs the modes equally.",
    )
    file = serializers.FileField(write_only=True, required=False)
    sheet = serializers.CharField(write_only=True, required=False, max_length=200)
    decimal = serializers.ChoiceField(["point", "comma"], write_only=True, required=False)

    class Meta:
        model = Profile
        fields = [
            "id",
            "name",
            "description",
            *ALLOCATION_FIELDS,
            "mode_shares",
            "operations",
            "file",
            "sheet",
            "decimal",
        ]

    def store(self, instance: Profile) -> None:
        given = self.validated_data
        operations = [Operation(**row) for row in given["operations"]] if "operations" in given else None
        if "file" in given:
            rows = read_upload(given["file"], given.get("decimal"), given.get("sheet"))
            operations, instance.mode_shares = rows.operations, rows.mode_shares
        save_profile(instance, operations if instance.pk else operations or [])


class ComparisonQuery(Query, ScopedSerializer):
    release = serializers.PrimaryKeyRelatedField(queryset=Release.objects.all(), required=False)


class ProfileViewSet(ProjectViewSet[Profile]):
    """Operational profiles."""

    queryset = Profile.objects.prefetch_related("operations")
    serializer_class = OperationalProfileSerializer

    @extend_schema(responses=answers.AllocationSerializer)
    @action(detail=True)
    def allocation(self, request: Request, project: str, pk: int) -> Response:
        """Each operation's probability, test cases and test hours, and the profile as a tree."""
        return Response(answers.AllocationSerializer(Usage(self.get_object())).data)

    @extend_schema(responses=answers.OrderedRunSerializer(many=True))
    @action(detail=True, url_path="run-order")
    def run_order(self, request: Request, project: str, pk: int) -> Response:
        """Every allocated test case once, in the random order that the profile's `seed` gives."""
        runs: Any = Usage(self.get_object()).run_order()
        return self.get_paginated_response(
            answers.OrderedRunSerializer(self.paginate_queryset(runs), many=True).data
        )

    @extend_schema(parameters=[ComparisonQuery], responses=answers.ProfileComparisonSerializer)
    @action(detail=True)
    def comparison(self, request: Request, project: str, pk: int) -> Response:
        """The logged testing, beside the profile."""
        comparison = compare(Usage(self.get_object()), **ComparisonQuery.read(request))
        return Response(answers.ProfileComparisonSerializer(comparison).data)
