from django.urls import URLPattern, URLResolver, include, path

from apps.causal.api.actions import PreventiveActionViewSet
from apps.causal.api.analyses import CausalAnalysisViewSet
from apps.causal.api.organisation import PreventionView, SharedParetoView
from apps.causal.api.pareto import ParetoView
from apps.causal.api.samples import ClassificationSampleViewSet
from apps.causal.views import actions, analyses, effect, pareto, samples, triage
from apps.projects.scoped_api import ProjectRouter

app_name = "causal"
in_analysis = [
    path("", analyses.FishboneView.as_view(), name="fishbone"),
    path("fishbone.svg", analyses.DiagramView.as_view(), name="diagram"),
    path("triage/", triage.TriageView.as_view(), name="triage"),
    path("actions/", actions.ActionsView.as_view(), name="actions"),
    path("actions/new/", actions.ActionAddView.as_view(), name="action_add"),
    path("effect/", effect.EffectView.as_view(), name="effect"),
    path("effect/settings/", effect.ComparisonView.as_view(), name="comparison"),
    path("verdict/", effect.VerdictView.as_view(), name="verdict"),
    path("report/", effect.ReportView.as_view(), name="report"),
    path("edit/", analyses.AnalysisEditView.as_view(), name="edit"),
    path("delete/", analyses.AnalysisDeleteView.as_view(), name="delete"),
]
in_project: list[URLPattern | URLResolver] = [
    path("pareto/", pareto.ParetoView.as_view(), name="pareto"),
    path("pareto/samples/new/", samples.DrawSampleView.as_view(), name="sample_add"),
    path("pareto/samples/<int:pk>/", samples.SampleView.as_view(), name="sample"),
    path("pareto/samples/<int:pk>/shares/", samples.SampleSharesView.as_view(), name="sample_shares"),
    path("causal-analyses/", analyses.AnalysisListView.as_view(), name="analyses"),
    path("causal-analyses/new/", pareto.StartView.as_view(), name="add"),
    path("causal-analyses/actions/<int:pk>/", actions.ActionEditView.as_view(), name="action_edit"),
    path("causal-analyses/<int:pk>/", include(in_analysis)),
]
urlpatterns = [path("projects/<slug:project>/", include(in_project))]

router = ProjectRouter()
router.register("causal-analyses", CausalAnalysisViewSet)
router.register("classification-samples", ClassificationSampleViewSet)
router.register("preventive-actions", PreventiveActionViewSet)
api_urlpatterns = [
    path("projects/<slug:project>/pareto/", ParetoView.as_view(), name="pareto"),
    path("organisation/pareto/", SharedParetoView.as_view(), name="organisation-pareto"),
    path("organisation/prevention/", PreventionView.as_view(), name="organisation-prevention"),
    *router.urls,
]
