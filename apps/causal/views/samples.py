from typing import Any

from django.http import QueryDict

from apps.causal import sampling
from apps.causal.forms import SampleForm
from apps.causal.models import ClassificationSample
from apps.causal.statistics.rates import LEVEL
from apps.causal.targets import filter_in_words
from apps.causal.wording import sample_headline
from apps.projects.scoped_views import ProjectDetailView, ProjectFormView


def sample_context(sample: ClassificationSample) -> dict[str, Any]:
    found = sampling.estimate(sample)
    return {"sample": sample, "estimate": found, "sample_headline": sample_headline(found), "level": LEVEL}


class DrawSampleView(ProjectFormView):
    """Takes the button on a Pareto chart, and shows its form if something is wrong."""

    form_class = SampleForm
    title = "Classify a random sample"
    submit_label = "Draw the sample"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(cancel_url=self.url("causal:pareto"), **kwargs)

    def save(self, form: SampleForm) -> str:
        return sampling.draw_sample(form.instance, form.cleaned_data["size"]).get_absolute_url()


class SampleSharesView(ProjectDetailView[ClassificationSample]):
    """The part of the page that follows each answer."""

    model = ClassificationSample
    template_name = "causal/sample_shares.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**sample_context(self.object), **kwargs)


class SampleView(SampleSharesView):
    template_name = "causal/sample.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        sample = self.object
        related = ("project", "component", "cause", "phase_found", sample.by)
        defects = {
            defect.number: defect for defect in sampling.sampled_defects(sample).select_related(*related)
        }
        return super().get_context_data(
            title=f"Classify a sample by {sample.dimension.noun}",
            filter_words=filter_in_words(self.project, QueryDict(sample.defect_filter)),
            rows=[(defects[n], getattr(defects[n], sample.by)) for n in sample.numbers if n in defects],
            categories=sample.dimension.categories(self.project),
        )
