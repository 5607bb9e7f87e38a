"""Comments, further failures, attachments and history. Each list takes `?defect=ID`."""

from typing import Any, TypeVar

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, parsers, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import User, signed_in
from apps.core.downloads import uploaded_file
from apps.defects import activity
from apps.defects.api.fields import IdOrNameField
from apps.defects.discussion.models import CommentRevision
from apps.defects.discussion.services import edit_comment
from apps.defects.filters import WholeNumberFilter
from apps.defects.models import Attachment, Change, Comment, Occurrence
from apps.defects.models.activity import Activity
from apps.projects.scoped_api import ProjectAPIView, ScopedModelSerializer, UsernameField
from apps.projects.scoped_forms import ScopedFilterSet

A = TypeVar("A", bound=Activity)
_COMMON = ["id", "defect", "author", "created_at"]


class ActivitySerializer(ScopedModelSerializer[A]):
    serializer_related_field = IdOrNameField
    author = UsernameField(read_only=True, allow_null=True)

    @property
    def user(self) -> User:
        return signed_in(self.context["request"])


class DefectCommentSerializer(ActivitySerializer[Comment]):
    class Meta:
        model = Comment
        fields = [*_COMMON, "text", "text_format", "author_name", "imported_at", "edited_at"]

    def create(self, validated_data: dict[str, Any]) -> Comment:
        return activity.add_comment(validated_data["defect"], self.user, validated_data["text"])


class DefectCommentEditSerializer(serializers.ModelSerializer[Comment]):
    class Meta:
        model = Comment
        fields = ["text"]


class DefectCommentRevisionSerializer(serializers.ModelSerializer[CommentRevision]):
    class Meta:
        model = CommentRevision
        fields = ["text", "written_at"]


class DefectOccurrenceSerializer(ActivitySerializer[Occurrence]):
    class Meta:
        model = Occurrence
        fields = [*_COMMON, "occurred_at", "note"]

    def store(self, instance: Occurrence) -> None:
        activity.add_occurrence(instance, self.user)


class DefectAttachmentSerializer(ActivitySerializer[Attachment]):
    file = serializers.FileField(write_only=True, allow_empty_file=True, max_length=255)

    class Meta:
        model = Attachment
        fields = [*_COMMON, "file", "name", "size", "image_type"]

    def create(self, validated_data: dict[str, Any]) -> Attachment:
        return activity.attach(validated_data["defect"], self.user, [validated_data["file"]])[0]


class DefectChangeSerializer(ActivitySerializer[Change]):
    class Meta:
        model = Change
        fields = [*_COMMON, "field", "old", "new", "via"]


class OfDefectFilter(ScopedFilterSet):
    defect = WholeNumberFilter("defect__id", help_text="The defect's id.")


class ActivityViewSet(ProjectAPIView[A], viewsets.ReadOnlyModelViewSet[A]):
    filterset_class = OfDefectFilter


class EntryViewSet(mixins.CreateModelMixin, mixins.DestroyModelMixin, ActivityViewSet[A]):
    def perform_destroy(self, instance: Any) -> None:
        activity.remove_entry(instance, self.user, self.project)


class CommentViewSet(EntryViewSet[Comment]):
    """Comments on defects. Its author can edit one, and its author or a manager can delete it."""

    queryset = Comment.objects.select_related("author")
    serializer_class = DefectCommentSerializer

    @extend_schema(request=DefectCommentEditSerializer)
    def partial_update(self, request: Request, project: str, pk: int) -> Response:
        """Change the text. What it said before is kept as a revision."""
        comment, sent = self.get_object(), DefectCommentEditSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        return Response(
            self.get_serializer(edit_comment(comment, self.user, sent.validated_data["text"])).data
        )

    @extend_schema(responses=DefectCommentRevisionSerializer(many=True))
    @action(detail=True, filterset_class=None)
    def revisions(self, request: Request, project: str, pk: int) -> Response:
        """What it said before each edit, latest first."""
        revisions: Any = self.get_object().revisions.all()
        page: Any = self.paginate_queryset(revisions)
        return self.get_paginated_response(DefectCommentRevisionSerializer(page, many=True).data)


class OccurrenceViewSet(EntryViewSet[Occurrence]):
    """Further failures caused by a known defect. The first failure is the defect's `found_at`."""

    queryset = Occurrence.objects.select_related("author")
    serializer_class = DefectOccurrenceSerializer


class AttachmentViewSet(EntryViewSet[Attachment]):
    """Files attached to defects."""

    queryset = Attachment.objects.select_related("author")
    serializer_class = DefectAttachmentSerializer
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(responses={(200, "*/*"): OpenApiTypes.BINARY})
    @action(detail=True)
    def file(self, request: Request, project: str, pk: int) -> HttpResponseBase:
        """The file itself."""
        attachment = self.get_object()
        return uploaded_file(attachment.file, attachment.name, attachment.image_type)


class ChangeViewSet(ActivityViewSet[Change]):
    """Who changed which field of a defect from what to what, oldest first."""

    queryset = Change.objects.select_related("author")
    serializer_class = DefectChangeSerializer
