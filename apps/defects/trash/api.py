from rest_framework import mixins, serializers, viewsets

from apps.defects.models import TrashedDefect
from apps.defects.trash import services
from apps.projects.models import Role
from apps.projects.scoped_api import ProjectAPIView, UsernameField


class TrashedDefectSerializer(serializers.ModelSerializer[TrashedDefect]):
    defect = serializers.IntegerField(
        source="defect_id", help_text="The id that it had, by which to restore it."
    )
    deleted_by = UsernameField(read_only=True, allow_null=True)

    class Meta:
        model = TrashedDefect
        fields = [
            "id",
            "defect",
            "number",
            "title",
            "external_key",
            "blocked",
            "reason",
            "deleted_by",
            "deleted_at",
        ]


class TrashViewSet(
    ProjectAPIView[TrashedDefect], mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet[TrashedDefect]
):
    """Deleted defects, for managers. DELETE purges one for good; POST `defects/ID/restore/` brings it back."""

    queryset = (
        TrashedDefect.objects.restorable()
        .defer("snapshot")
        .select_related("deleted_by")
        .prefetch_related("blocked")
    )
    serializer_class = TrashedDefectSerializer
    read_role = write_role = Role.MANAGER

    def perform_destroy(self, instance: TrashedDefect) -> None:
        services.purge(self.project, [instance])
