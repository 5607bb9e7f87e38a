import json
from functools import cached_property
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.core.charts import Chart
from apps.core.downloads import download
from apps.outlook.charts import burn_down_chart
from apps.projects.models import Project, Release, Role
from apps.projects.scoped_views import ProjectFormView, ProjectPage, ProjectView
from apps.readiness import choosing, forms, signing, wording
from apps.readiness.api import SignOffSerializer
from apps.readiness.blockers import BLOCKING, blockers_of
from apps.readiness.charts import trend_chart
from apps.readiness.figures import gate_figures
from apps.readiness.models import SignOff, Verdict
from apps.readiness.overview import glances
from apps.readiness.queries import full_report
from apps.readiness.report import report_on
from apps.readiness.results import Report
from apps.readiness.watching import awaits_outlook, is_refreshing

_HISTORY_SHOWN, _MAX_ISSUES_SHOWN = 20, 200


def _is_busy(project: Project) -> bool:
    return is_refreshing(project) or awaits_outlook(project)


def _burn_down(report: Report) -> Chart | None:
    outlook, whole = report.get("outlook"), report.get("release_date")
    if not (outlook and outlook["burn_down"]):
        return None
    marks = {
        "Planned": report["release"]["planned_on"],
        "Could ship": whole["expected_on"] if whole else None,
    }
    return burn_down_chart(outlook["burn_down"], marks)


def _shown(report: Report, max_issues: int | None = None) -> dict[str, Any]:
    issues = report.get("known_issues")
    return {
        "report": report,
        "verdict": Verdict(report["verdict"]),
        "gate_figures": gate_figures(report["gates"]),
        "blocking": blockers_of(report["gates"]),
        "other_gates": [gate for gate in report["gates"] if gate["status"] not in BLOCKING],
        "trend": report["trend"] and trend_chart(report["trend"]),
        "burn_down": _burn_down(report),
        "known_issues": issues and issues[:max_issues],
        "known_issues_in_words": "" if issues is None else wording.known_issues_in_words(issues),
        "comparison_in_words": wording.comparison_in_words(report.get("comparison", [])),
    }


class ReleasesView(ProjectPage):
    template_name = "readiness/releases.html"
    title = "Readiness"
    introduction = "Whether each release can ship, and if not, when and why not. The worst is first."

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        sign_offs = self.project.sign_offs.select_related("release").defer("evidence")
        return super().get_context_data(glances=glances(self.project.releases.all()), sign_offs=sign_offs)


class ReadinessView(ProjectPage):
    model = Release
    template_name = "readiness/release.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        release = self.get_object()
        release.project = self.project
        refreshing = _is_busy(self.project)  # first: if it ends meanwhile, the page still looks again
        signed = release.sign_offs.first()
        return super().get_context_data(
            release=release,
            refreshing=refreshing,
            signed=signed,
            sidebar_path=release.get_absolute_url(),
            may_decide=self.project.can_manage,
            **_shown(full_report(release, signed), _MAX_ISSUES_SHOWN),
        )


class SignOffsView(ProjectPage):
    model = Release
    template_name = "readiness/sign_offs.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        release = self.get_object()
        return super().get_context_data(
            release=release,
            sidebar_path=release.get_absolute_url(),
            sign_offs=release.sign_offs.defer("evidence"),
            history=release.verdict_spells.defer("summary")[:_HISTORY_SHOWN],
        )


class RefreshView(ProjectView):
    """Polled by a page whose evidence is being refreshed, which then loads again."""

    def get(self, request: HttpRequest) -> HttpResponse:
        return HttpResponse(status=204, headers={} if _is_busy(self.project) else {"HX-Refresh": "true"})


class ReleaseFormView(ProjectFormView):
    model = Release
    write_role = Role.MANAGER

    @cached_property
    def release(self) -> Any:
        return self.get_object()

    @property
    def back(self) -> str:
        return self.url("readiness:release", self.release.pk)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        page = self.release.get_absolute_url()
        return super().get_context_data(
            release=self.release, sidebar_path=page, cancel_url=self.back, **kwargs
        )


class GatesView(ReleaseFormView):
    form_class = forms.GatesForm
    template_name = "readiness/gates.html"
    introduction = "The release is ready when it passes every gate that is ticked."

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"release": self.release}

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if "defaults" not in request.POST:
            return super().post(request, *args, **kwargs)
        choosing.restore_default_gates(self.release)
        messages.success(request, "The release has the default gates again.")
        return redirect(self.back)

    def save(self, form: forms.GatesForm) -> str:
        choosing.choose_gates(self.release, form.thresholds())
        messages.success(self.request, "The gates are saved.")
        return self.back


class SignView(ReleaseFormView):
    form_class = forms.SignOffForm
    template_name = "readiness/sign.html"

    @cached_property
    def report(self) -> Report:
        return report_on(self.release, for_signing=True)

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"report": self.report}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(refreshing=_is_busy(self.project), **_shown(self.report), **kwargs)

    def save(self, form: forms.SignOffForm) -> str:
        seen = self.request.POST.get("fingerprint", "")
        statement = form.cleaned_data["statement"]
        return signing.sign_off(self.release, self.user, statement, form.waivers(), seen).get_absolute_url()


class SignOffView(ProjectPage):
    model = SignOff
    template_name = "readiness/sign_off.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        signed = self.get_object()
        shown = _shown(signing.with_waivers(signed.evidence, signed))
        return super().get_context_data(signed=signed, title=str(signed), **shown)


class SignOffDownloadView(ProjectView):
    model = SignOff

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        signed = self.get_object()
        return download(
            json.dumps(SignOffSerializer(signed).data, indent=2), f"{signed}.json", "application/json"
        )
