from django.urls import include, path
from rest_framework.routers import SimpleRouter

from apps.projects.scoped_api import ProjectRouter
from apps.quality import api
from apps.quality.views import evaluations, models

app_name = "quality"
in_project = [
    path("", evaluations.EvaluationListView.as_view(), name="evaluations"),
    path("new/", evaluations.NewEvaluationView.as_view(), name="evaluation_add"),
    path("<int:pk>/", evaluations.EvaluationView.as_view(), name="evaluation"),
    path("<int:pk>/rate/", evaluations.ScorecardView.as_view(), name="rate"),
    path("<int:pk>/raters/", evaluations.RatersView.as_view(), name="raters"),
    path("<int:pk>/targets/", evaluations.TargetsView.as_view(), name="targets"),
    path("<int:pk>/finalise/", evaluations.FinaliseView.as_view(), name="finalise"),
    path("<int:pk>/delete/", evaluations.EvaluationDeleteView.as_view(), name="evaluation_delete"),
    path("<int:pk>/export.<slug:file_format>", evaluations.ExportView.as_view(), name="export"),
    path("<int:pk>/measured/new/", evaluations.NewBindingView.as_view(), name="binding_add"),
    path("measured/<int:pk>/", evaluations.BindingView.as_view(), name="binding_edit"),
    path("measured/<int:pk>/delete/", evaluations.BindingDeleteView.as_view(), name="binding_delete"),
    path("models/", models.ModelListView.as_view(), name="models"),
    path("models/standard/<slug:quality_model>/", models.ModelView.as_view(), name="standard_model"),
    path("models/new/", models.ModelEditView.as_view(), name="model_add"),
    path("models/<int:pk>/", models.ModelView.as_view(), name="model"),
    path("models/<int:pk>/edit/", models.ModelEditView.as_view(), name="model_edit"),
    path("models/<int:pk>/delete/", models.ModelDeleteView.as_view(), name="model_delete"),
    path("models/<int:pk>/weights/", models.WeightsView.as_view(), name="weights"),
    path("models/<int:pk>/new-attribute/", models.AttributeView.as_view(), name="attribute_add"),
    path(
        "models/<int:pk>/attributes/<slug:attribute>/", models.AttributeView.as_view(), name="attribute_edit"
    ),
]
urlpatterns = [path("projects/<slug:project>/quality/", include(in_project))]

catalogue = SimpleRouter(use_regex_path=False)
catalogue.register("quality-models", api.StandardModelViewSet, "standard-quality-model")
router = ProjectRouter()
router.register("quality-models", api.QualityModelViewSet)
router.register("quality-evaluations", api.EvaluationViewSet, "quality-evaluation")
router.register("quality-bindings", api.BindingViewSet, "quality-binding")
api_urlpatterns = [*catalogue.urls, *router.urls]
