from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.errors import InputError
from apps.core.validators import plausible_date
from apps.defects.api.fields import IdOrNameField
from apps.defects.models import Severity
from apps.projects.models import Release, Role
from apps.projects.release_dates import LIMITS, read_release_dates
from apps.projects.scoped_api import ProjectAPIView, ScopedSerializer
from apps.readiness.gates import GATES
from apps.readiness.setup.services import Choices, State, set_up
from apps.readiness.setup.suggestions import Suggestions


class SuggestedReleaseSerializer(serializers.Serializer[Any]):
    release = serializers.IntegerField(source="release.pk")
    name = serializers.CharField(source="release.name")
    is_under_way = serializers.BooleanField()
    shipped_on = serializers.DateField(allow_null=True, help_text="Estimated from its fixes.")
    basis = serializers.CharField()


class SuggestedPrioritySerializer(serializers.Serializer[Any]):
    priority = serializers.CharField()
    defects = serializers.IntegerField()
    share = serializers.FloatField()
    open_defects = serializers.IntegerField()
    present = serializers.CharField(allow_null=True, help_text="The severity that most of them have.")
    suggested = serializers.CharField(allow_null=True)


class SuggestedGateSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    title = serializers.CharField()
    is_on = serializers.BooleanField()
    remark = serializers.CharField()


class SuggestionsSerializer(serializers.Serializer[Any]):
    releases = SuggestedReleaseSerializer(many=True)
    priorities = SuggestedPrioritySerializer(many=True)
    gates = SuggestedGateSerializer(many=True)


class ReleaseChoiceSerializer(ScopedSerializer):
    release = IdOrNameField(queryset=Release.objects.all())
    state = serializers.ChoiceField([state.value for state in State])
    day = serializers.DateField(
        required=False, validators=[plausible_date], help_text="By default, the estimate."
    )


class PriorityChoiceSerializer(ScopedSerializer):
    priority = serializers.CharField()
    severity = IdOrNameField(queryset=Severity.objects.all())


class SetupChoicesSerializer(ScopedSerializer):
    """What is left out is as SRel suggests."""

    releases = ReleaseChoiceSerializer(many=True, required=False)
    dates_file = serializers.FileField(
        required=False, help_text="A table with the columns `version` and `released`."
    )
    priorities = PriorityChoiceSerializer(many=True, required=False)
    gates = serializers.ListField(child=serializers.ChoiceField(list(GATES)), required=False)
    majors_as_last_release = serializers.BooleanField(default=False)


class SetupOutcomeSerializer(serializers.Serializer[Any]):
    shipped = serializers.IntegerField(help_text="Releases that got a ship date.")
    estimated = serializers.IntegerField()
    under_way = serializers.IntegerField()
    remapped = serializers.IntegerField(help_text="Defects that got another severity.")
    unknown_versions = serializers.ListField(child=serializers.CharField())


class SetupAPIView(ProjectAPIView[Release]):
    serializer_class = SetupChoicesSerializer
    write_role = Role.MANAGER

    @extend_schema(responses=SuggestionsSerializer)
    def get(self, request: Request, project: str) -> Response:
        """Which releases seem to be under way or shipped, what the tracker's priorities mean, and which gates suit."""
        return Response(SuggestionsSerializer(Suggestions(self.project)).data)

    @extend_schema(responses=SetupOutcomeSerializer)
    def post(self, request: Request, project: str) -> Response:
        """Take the suggestions, but for what the request says otherwise."""
        sent = self.get_serializer(data=request.data)
        sent.is_valid(raise_exception=True)
        values, suggestions, dates = sent.validated_data, Suggestions(self.project), {}
        if file := values.get("dates_file"):
            LIMITS.check_file(file.size)
            dates = read_release_dates(file.read(), (self.project.name, self.project.slug))
        severities = {row["priority"]: row["severity"] for row in values.get("priorities", ())}
        for word in severities.keys() - {entry.priority for entry in suggestions.priorities}:
            raise InputError(f"No imported defect has the priority “{word[:40]}”.", field="priorities")
        releases = {
            row["release"].pk: (State(row["state"]), row.get("day")) for row in values.get("releases", ())
        }
        for pk in releases.keys() - {entry.release.pk for entry in suggestions.releases}:
            raise InputError(
                f"The release with id {pk} has shipped or been given up. Change it by its own route.",
                field="releases",
            )
        choices = Choices(releases, dates, severities, values.get("gates"), values["majors_as_last_release"])
        return Response(SetupOutcomeSerializer(set_up(suggestions, choices, self.user)).data)
