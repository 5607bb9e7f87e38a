from django.urls import URLPattern, include, path

from apps.defects.api import activity as activity_api
from apps.defects.api import categories as categories_api
from apps.defects.api.decisions import DecisionViewSet
from apps.defects.api.defects import DefectViewSet
from apps.defects.api.metrics import MetricsViewSet
from apps.defects.views import categories, decisions, detail, entry, log, metrics
from apps.projects.scoped_api import ProjectRouter

app_name = "defects"
in_log = [
    path("", log.DefectListView.as_view(), name="list"),
    path("new/", entry.NewDefectView.as_view(), name="add"),
    path("similar/", entry.SimilarView.as_view(), name="similar"),
    path("more-filters/", log.MoreFiltersView.as_view(), name="more_filters"),
    path("bulk/", log.BulkEditView.as_view(), name="bulk"),
    path("decide/", decisions.DecideView.as_view(), name="decide"),
    path("decisions/<int:pk>/delete/", decisions.WithdrawView.as_view(), name="decision_delete"),
    path("export.<slug:file_format>", log.ExportView.as_view(), name="export"),
    path("<int:defect_number>/", detail.DefectView.as_view(), name="detail"),
    path("<int:defect_number>/edit/", entry.EditDefectView.as_view(), name="edit"),
    path("<int:defect_number>/delete/", entry.DeleteDefectView.as_view(), name="delete"),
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
router.register("defect-metrics", MetricsViewSet, "defect-metrics")
api_urlpatterns = router.urls
