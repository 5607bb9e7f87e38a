from django.urls import URLPattern, include, path

from apps.defects.api import activity as activity_api
from apps.defects.api import categories as categories_api
from apps.defects.api.bulk import BulkEditViewSet
from apps.defects.api.decisions import DecisionViewSet
from apps.defects.api.defects import DefectViewSet
from apps.defects.api.metrics import MetricsViewSet
from apps.defects.custom import views as custom
from apps.defects.custom.api import CustomFieldViewSet
from apps.defects.trash import views as trash
from apps.defects.trash.api import TrashViewSet
from apps.defects.views import bulk, categories, decisions, detail, entry, log, metrics
from apps.projects.scoped_api import ProjectRouter

app_name = "defects"
in_log = [
    path("", log.DefectListView.as_view(), name="list"),
    path("new/", entry.NewDefectView.as_view(), name="add"),
    path("similar/", entry.SimilarView.as_view(), name="similar"),
    path("more-filters/", log.MoreFiltersView.as_view(), name="more_filters"),
    path("bulk/", bulk.BulkEditView.as_view(), name="bulk"),
    path("bulk/delete/", trash.DeleteDefectsView.as_view(), name="bulk_delete"),
    path("bulk-edits/", bulk.BulkEditListView.as_view(), name="bulk_edits"),
    path("bulk-edits/<int:pk>/undo/", bulk.UndoView.as_view(), name="bulk_undo"),
    path("trash/", trash.TrashView.as_view(), name="trash"),
    path("trash/restore/", trash.RestoreView.as_view(), name="restore"),
    path("trash/purge/", trash.PurgeView.as_view(), name="purge"),
    path("decide/", decisions.DecideView.as_view(), name="decide"),
    path("decisions/<int:pk>/delete/", decisions.WithdrawView.as_view(), name="decision_delete"),
    path("export.<slug:file_format>", log.ExportView.as_view(), name="export"),
    path("<int:defect_number>/", detail.DefectView.as_view(), name="detail"),
    path("<int:defect_number>/edit/", entry.EditDefectView.as_view(), name="edit"),
    path("<int:defect_number>/delete/", trash.DeleteDefectView.as_view(), name="delete"),
    path("<int:defect_number>/keep-closed/", entry.KeepClosedView.as_view(), name="keep_closed"),
    path("attachments/<int:pk>/", detail.AttachmentView.as_view(), name="attachment"),
    path("attachments/<int:pk>/delete/", detail.RemoveAttachmentView.as_view(), name="attachment_delete"),
    path("comments/<int:pk>/delete/", detail.RemoveCommentView.as_view(), name="comment_delete"),
    path("occurrences/<int:pk>/delete/", detail.RemoveOccurrenceView.as_view(), name="occurrence_delete"),
]
in_categories: list[URLPattern] = [path("", categories.CategoriesView.as_view(), name="categories")]
for kind in categories.KINDS:
    edit, delete = categories.views_of(kind)
    in_categories += [
        path(f"{kind}/new/", edit, name=f"{kind}_add"),
        path(f"{kind}/<int:pk>/edit/", edit, name=f"{kind}_edit"),
        path(f"{kind}/<int:pk>/delete/", delete, name=f"{kind}_delete"),
    ]
in_custom_fields = [
    path("", custom.CustomFieldListView.as_view(), name="custom_fields"),
    path("new/", custom.CustomFieldEditView.as_view(), name="custom_field_add"),
    path("<int:pk>/edit/", custom.CustomFieldEditView.as_view(), name="custom_field_edit"),
    path("<int:pk>/delete/", custom.CustomFieldDeleteView.as_view(), name="custom_field_delete"),
]
in_metrics = [
    path("", metrics.FlowView.as_view(), name="metrics"),
    path("age/", metrics.AgeView.as_view(), name="age"),
    path("phases/", metrics.PhasesView.as_view(), name="phases"),
    path("density/", metrics.DensityView.as_view(), name="density"),
    path("productivity/", metrics.ProductivityView.as_view(), name="productivity"),
]
urlpatterns = [
    path("my-work/", log.MyWorkView.as_view(), name="my_work"),
    path("projects/<slug:project>/defects/", include(in_log)),
    path("projects/<slug:project>/defect-categories/", include(in_categories)),
    path("projects/<slug:project>/defect-fields/", include(in_custom_fields)),
    path("projects/<slug:project>/defect-metrics/", include(in_metrics)),
]

router = ProjectRouter()
router.register("defects", DefectViewSet)
router.register("defect-comments", activity_api.CommentViewSet, "defect-comment")
router.register("defect-occurrences", activity_api.OccurrenceViewSet, "defect-occurrence")
router.register("defect-attachments", activity_api.AttachmentViewSet, "defect-attachment")
router.register("defect-changes", activity_api.ChangeViewSet, "defect-change")
router.register("defect-decisions", DecisionViewSet, "defect-decision")
router.register("defect-severities", categories_api.SeverityViewSet, "defect-severity")
router.register("defect-types", categories_api.DefectTypeViewSet, "defect-type")
router.register("defect-causes", categories_api.CauseViewSet, "defect-cause")
router.register("defect-labels", categories_api.LabelViewSet, "defect-label")
router.register("defect-fields", CustomFieldViewSet, "defect-field")
router.register("defect-trash", TrashViewSet, "defect-trash")
router.register("defect-bulk-edits", BulkEditViewSet, "defect-bulk-edit")
router.register("defect-metrics", MetricsViewSet, "defect-metrics")
api_urlpatterns = router.urls
