from typing import Any

from rest_framework import serializers

from apps.accounts.models import signed_in
from apps.defects.models import Defect
from apps.defects.triage import services
from apps.defects.triage.models import SavedView
from apps.defects.triage.searching import MAX_SEARCH_LENGTH, Match
from apps.projects.scoped_api import ScopedModelSerializer, UsernameField


class SavedViewSerializer(ScopedModelSerializer[SavedView]):
    owner = UsernameField(read_only=True)

    class Meta:
        model = SavedView
        fields = ["id", "name", "query", "shared", "owner"]

    def blank_instance(self) -> SavedView:
        view = super().blank_instance()
        view.owner = signed_in(self.context["request"])
        return view

    def store(self, instance: SavedView) -> None:
        services.save_view(instance, signed_in(self.context["request"]))


class ReadyMadeViewSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    query = serializers.CharField()


class ReadyMadeViewsSerializer(serializers.Serializer[Any]):
    results = ReadyMadeViewSerializer(many=True)


class SearchQuerySerializer(serializers.Serializer[Any]):
    q = serializers.CharField(
        max_length=MAX_SEARCH_LENGTH,
        default="",
        allow_blank=True,
        help_text="Beginnings of words, `#12` or an external key.",
    )
    project = serializers.SlugField(default="", allow_blank=True, help_text="Searches this project alone.")


class FoundDefectSerializer(serializers.ModelSerializer[Defect]):
    project = serializers.CharField(source="project.slug")

    class Meta:
        model = Defect
        fields = ["id", "project", "number", "title", "status", "resolution", "external_key"]


class SearchHitSerializer(serializers.Serializer[Any]):
    defect = FoundDefectSerializer()
    match = serializers.ChoiceField([match.value for match in Match])
    excerpt = serializers.CharField(help_text="Plain text from the description or a comment.")
