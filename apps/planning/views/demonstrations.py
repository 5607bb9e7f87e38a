from typing import Any

from django.db.models import QuerySet

from apps.planning.certification import judge, with_subjects
from apps.planning.forms.demonstrations import DemonstrationForm
from apps.planning.formulas.demonstration_chart import demonstration_chart, in_words
from apps.planning.models import Demonstration
from apps.planning.services.demonstrations import save_demonstration
from apps.projects.models import Role
from apps.projects.scoped_views import ProjectDeleteView, ProjectDetailView, ProjectEditView, ProjectPage


class CertificationView(ProjectPage):
    model = Demonstration
    template_name = "planning/certification.html"
    title = "Certification"
    introduction = (
        "A demonstration test accepts or rejects an acquired component, or a release, with known risks."
    )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        tests = list(with_subjects(self.get_queryset()))
        behind: dict[tuple[int, bool], str | None] = {}
        untested = self.project.components.filter(acquired=True).exclude(
            pk__in=[t.component_id or 0 for t in tests]
        )
        return super().get_context_data(
            judgements=[judge(test, behind) for test in tests], untested=untested, **kwargs
        )


class DemonstrationView(ProjectDetailView[Demonstration]):
    model = Demonstration
    template_name = "planning/demonstration.html"

    def get_queryset(self) -> QuerySet[Demonstration]:
        return with_subjects(super().get_queryset())

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        test = self.object
        judgement = judge(test)
        context = super().get_context_data(test=test, judgement=judgement, **kwargs)
        data, objective, outcome = judgement.data, judgement.objective, judgement.outcome
        if data is None or objective is None or outcome is None:
            return context
        return context | {
            "headline": in_words(outcome, test.units.duration),
            "later_failures": data.failures - outcome.failures,
            "shortest_test": test.units.duration(test.boundaries.accept_time(0) / objective),
            "rejectable": objective * test.discrimination,
            "figure": demonstration_chart(
                data.at, data.counts, data.end, objective, test.boundaries, outcome, test.unit
            ),
        }


class DemonstrationEditView(ProjectEditView):
    model = Demonstration
    form_class = DemonstrationForm
    template_name = "planning/demonstration_form.html"
    list_route, delete_route = "planning:certification", "planning:demonstration_delete"

    def get_initial(self) -> dict[str, Any]:
        return {name: self.request.GET[name] for name in ("component", "release") if name in self.request.GET}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | ({} if self.project.can_manage else {"delete_url": None})

    def store(self, instance: Demonstration) -> None:
        save_demonstration(instance)


class DemonstrationDeleteView(ProjectDeleteView):
    model = Demonstration
    write_role = Role.MANAGER
    list_route = "planning:certification"
    consequence = "Its decision no longer counts. An earlier test of the same subject then does."
