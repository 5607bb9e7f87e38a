from django.urls import include, path

from apps.defects.triage.api.views import SavedViewViewSet, SearchAPIView
from apps.defects.triage.views import defect, saved, search
from apps.projects.scoped_api import ProjectRouter

app_name = "triage"
in_log = [
    path("views/new/", saved.SaveViewView.as_view(), name="view_add"),
    path("views/<int:pk>/edit/", saved.SaveViewView.as_view(), name="view_edit"),
    path("views/<int:pk>/delete/", saved.DeleteViewView.as_view(), name="view_delete"),
    path("<int:defect_number>/next/", defect.StepView.as_view(), name="next"),
    path("<int:defect_number>/previous/", defect.StepView.as_view(backwards=True), name="previous"),
    path("<int:defect_number>/fields/<slug:field_name>/", defect.FieldView.as_view(), name="field"),
]
urlpatterns = [
    path("search/", search.SearchView.as_view(), name="search"),
    path("projects/<slug:project>/defects/", include(in_log)),
]

router = ProjectRouter()
router.register("defect-views", SavedViewViewSet, "defect-view")
api_urlpatterns = [path("search/", SearchAPIView.as_view(), name="search"), *router.urls]
