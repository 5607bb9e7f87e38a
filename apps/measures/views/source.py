"""A release's source archive, and what was counted in it."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.core.forms import errors_shown_on
from apps.measures import services
from apps.measures.charts import complexity_chart
from apps.measures.filling import Evidence
from apps.measures.forms import SourceForm
from apps.measures.models import SourceScan
from apps.measures.source.scanning import COMPLEX
from apps.measures.values import present_value
from apps.projects.models import Release
from apps.projects.scoped_views import ProjectDeleteView, ProjectPage


class SourceView(ProjectPage):
    model = Release
    template_name = "measures/source.html"
    introduction = "Size, cyclomatic complexity, Halstead's counts and the maturity index come from an archive of the code."
    submit_label = "Upload and count"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        release = self.get_object()
        evidence = Evidence(release)
        latest = evidence.scan or SourceScan.objects.in_project(self.project).only("exclude").last()
        kwargs.setdefault(
            "form", SourceForm(project=self.project, initial={"exclude": latest.exclude if latest else ""})
        )
        context = super().get_context_data(
            title=f"Source of release {release}",
            release=release,
            job=services.latest_scan_job(release),
            **kwargs,
        )
        if not (scan := evidence.scan):
            return context
        return context | {
            "scan": scan,
            "summary": scan.summary,
            "limit": COMPLEX,
            "chart": complexity_chart(scan.summary) if scan.summary["functions"] else None,
            "maturity": present_value(evidence, "ieee-10"),
            "halstead": present_value(evidence, "ieee-14"),
        }

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        release, form = self.get_object(), SourceForm(request.POST, request.FILES, project=self.project)
        if form.is_valid():
            with errors_shown_on(form):
                services.queue_scan(
                    release, form.cleaned_data["file"], form.cleaned_data["exclude"], self.user
                )
                return redirect(request.path)
        return self.render_to_response(self.get_context_data(form=form))


class ScanDeleteView(ProjectDeleteView):
    model = SourceScan
    consequence = "The measures that come from it will have no value until another archive is uploaded."

    def next_url(self) -> str:
        return self.back

    def get_object(self, queryset: Any = None) -> Any:
        scan = super().get_object()
        self.back: str = scan.get_absolute_url()
        return scan
