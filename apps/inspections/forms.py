from typing import Any

from django import forms

from apps.defects.references import DefectReferenceForm
from apps.inspections.models import MOST_PARTICIPANTS, Inspection, Participant
from apps.projects.models import Project
from apps.projects.scoped_forms import ScopedForm, ScopedModelForm


class InspectionForm(ScopedModelForm[Inspection]):
    class Meta:
        model = Inspection
        fields = [
            *("work_product", "kind", "size", "size_unit", "held_on", "meeting_hours"),
            *("release", "component", "phase", "outcome", "notes"),
        ]


class ParticipantForm(ScopedModelForm[Participant]):
    class Meta:
        model = Participant
        fields = ["user", "name", "role", "preparation_hours"]
        labels = {"user": "Member", "name": "Or a name"}
        help_texts = {"name": ""}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.user_id:
            self.initial["name"] = ""


def participant_forms(project: Project, inspection: Inspection, data: Any = None) -> Any:
    """Those who take part, and empty rows for more."""
    formset = forms.inlineformset_factory(
        Inspection,
        Participant,
        ParticipantForm,
        extra=2 if inspection.pk else 5,
        can_delete_extra=False,
        max_num=MOST_PARTICIPANTS,
        absolute_max=MOST_PARTICIPANTS + 1,
        validate_max=True,
    )
    return formset(data, instance=inspection, form_kwargs={"project": project})


class FindersForm(ScopedForm):
    found_by = forms.ModelMultipleChoiceField(
        Participant.objects.all(),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="Tick everyone who saw it on their own. Tick nobody if it first came up in the meeting.",
    )

    def __init__(self, *args: Any, inspection: Inspection, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        people: Any = self.fields["found_by"]
        people.queryset = inspection.participants.select_related("user")


class FindingForm(FindersForm, DefectReferenceForm):
    pass
