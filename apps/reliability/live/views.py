from typing import Any

from django.contrib import messages

from apps.projects.access import require
from apps.projects.scoped_views import ProjectEditView
from apps.reliability.live.forms import LiveDatasetForm
from apps.reliability.live.services import save_live_dataset
from apps.reliability.models import LiveDataset


class LiveDatasetEditView(ProjectEditView):
    model = LiveDataset
    form_class = LiveDatasetForm
    list_route = "reliability:datasets"
    introduction = (
        "A saved filter on the defect log and the test runs. It is analysed again whenever they change."
    )

    def get_object(self, queryset: Any = None) -> LiveDataset:
        live: LiveDataset = super().get_object()
        require(self.project, live.role_to_change)
        return live

    def save(self, form: LiveDatasetForm) -> str:
        # Not the base's transaction, which would hold other writers up while the logs are read.
        saved = save_live_dataset(form.instance, self.user)
        if form.instance.objective and not saved.objective:
            messages.warning(self.request, f"The clock now counts {saved.unit}, so set the objective again.")
        return saved.get_absolute_url()
