from django.urls import include, path

from apps.measures import api
from apps.measures.organisation import api as organisation_api
from apps.measures.organisation import views as organisation
from apps.measures.views import source, tracking, values
from apps.projects.scoped_api import ProjectRouter

app_name = "measures"
in_measures = [
    path("", tracking.OverviewView.as_view(), name="overview"),
    path("export.<slug:file_format>", tracking.ExportView.as_view(), name="export"),
    path("catalogue/", tracking.CatalogueView.as_view(), name="catalogue"),
    path("catalogue/<slug:measure>/", tracking.TrackingEditView.as_view(), name="track"),
    path("<int:pk>/", tracking.TrendView.as_view(), name="trend"),
    path("<int:pk>/edit/", tracking.TrackingEditView.as_view(), name="edit"),
    path("<int:pk>/delete/", tracking.TrackingDeleteView.as_view(), name="delete"),
    path("releases/<int:pk>/source/", source.SourceView.as_view(), name="source"),
    path("releases/<int:pk>/<slug:measure>/", values.ValueView.as_view(), name="value"),
    path("releases/<int:pk>/<slug:measure>/record/", values.RecordView.as_view(), name="record"),
    path("values/<int:pk>/delete/", values.MeasurementDeleteView.as_view(), name="value_delete"),
    path("scans/<int:pk>/delete/", source.ScanDeleteView.as_view(), name="source_delete"),
]
across_projects = [
    path("", organisation.ReleasesView.as_view(), name="organisation"),
    path("releases.<slug:file_format>", organisation.ExportView.as_view(), name="organisation_export"),
    path("baselines/", organisation.BaselinesView.as_view(), name="baselines"),
    path("pareto/", organisation.PanelsView.as_view(slot="shared_pareto"), name="shared_pareto"),
    path("prevention/", organisation.PanelsView.as_view(slot="prevention"), name="prevention"),
]
urlpatterns = [
    path("projects/<slug:project>/measures/", include(in_measures)),
    path("organisation/", include(across_projects)),
]

router = ProjectRouter()
router.register("measures", api.TrackedMeasureViewSet)
in_release = [
    path("measures/", api.ReleaseReadings.as_view(), name="release-measures"),
    path("measures/<slug:measure>/", api.ReleaseValue.as_view(), name="release-measure"),
    path("source/", api.ReleaseSource.as_view(), name="release-source"),
]
api_urlpatterns = [
    path("measures/", api.Catalogue.as_view(), name="measure-catalogue"),
    path("projects/<slug:project>/releases/<int:pk>/", include(in_release)),
    path(
        "organisation/releases/", organisation_api.ReleaseComparison.as_view(), name="organisation-releases"
    ),
    path("organisation/baselines/", organisation_api.Baselines.as_view(), name="organisation-baselines"),
    *router.urls,
]
