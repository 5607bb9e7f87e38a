from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.urls import reverse

from apps.accounts.models import User
from apps.actions.forms import ActionForm
from apps.assessments import library
from apps.assessments.access import open_projects
from apps.assessments.frameworks.built_in import CMM
from apps.assessments.frameworks.structure import Area, Framework, Scale
from apps.assessments.models import LONGEST_TEXT, RATING_LABELS, Answer, Assessment, Choice, Finding, Role
from apps.assessments.services.improving import possible_owners
from apps.assessments.services.lifecycle import MOST_PEOPLE, People
from apps.core.formatting import counted
from apps.projects.models import Project

SPONSORS_HELP = "They read the result, its report and the actions, drafts included, and see no answers."


def _person(user: User) -> str:
    return f"{user} ({user.username})" if user.get_full_name() else user.username


def _tick_list(model: Any, help_text: str) -> forms.ModelMultipleChoiceField[Any]:
    return forms.ModelMultipleChoiceField(
        model.objects.none(), required=False, widget=forms.CheckboxSelectMultiple, help_text=help_text
    )


def candidates(assessment: Assessment | None) -> QuerySet[User]:
    """Those who take part already stay valid after their account is deactivated."""
    present = assessment.participants.values("user") if assessment and assessment.pk else []
    return User.objects.filter(Q(is_active=True) | Q(pk__in=present))


class AssessmentForm(forms.ModelForm[Assessment]):
    target_level = forms.TypedChoiceField(
        coerce=int, empty_value=None, required=False, help_text="Areas above it are left out."
    )
    projects = _tick_list(Project, "Their inspections, tests and analyses are shown as evidence.")
    lead = forms.ModelChoiceField(
        User.objects.none(), empty_label=None, help_text="Sets the scope and the people, and finalises."
    )
    team = _tick_list(User, "They see all answers, record findings and rate the goals. They may answer too.")
    respondents = _tick_list(User, "They answer the questions, and see no answers but their own.")
    sponsors = _tick_list(User, SPONSORS_HELP)
    field_order = ["name", "unit", "description", "framework", "target_level", "projects"]

    class Meta:
        model = Assessment
        fields = ["name", "unit", "description", "target_level"]

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: dict[str, Any] = self.fields
        fields["projects"].queryset = Project.objects.for_user(user)
        for name in ("lead", "team", "respondents", "sponsors"):
            fields[name].queryset = candidates(self.instance)
            fields[name].label_from_instance = _person
        if self.instance.pk:
            self.framework = self.instance.framework
            self.initial.update(
                {name: getattr(self.instance, name) for name in ("lead", "team", "respondents", "sponsors")}
            )
            self.initial["projects"] = list(open_projects(self.instance, user))
        else:
            del fields["lead"]
            self._offer_frameworks()
        self.lead_by_default = user
        levels = [(level.number, f"{level.number} {level.name}") for level in self.framework.levels[1:]]
        fields["target_level"].choices = levels or [("", "This framework has no levels")]
        self.order_fields(self.field_order)

    def _offer_frameworks(self) -> None:
        offered = {framework.slug: framework for framework in library.all_frameworks()}
        chosen = self.data.get("framework") or self.initial.get("framework", CMM)
        self.framework = offered.get(chosen, offered[CMM])
        fetch_levels = {
            "hx-get": reverse("assessments:add"),
            "hx-select": "#id_target_level",
            "hx-target": "#id_target_level",
            "hx-swap": "outerHTML",
        }
        self.fields["framework"] = forms.ChoiceField(
            choices=[(slug, framework.name) for slug, framework in offered.items()],
            widget=forms.Select(fetch_levels),
            help_text="It cannot be changed later. A SW-CMM assessment also yields an ISO 9001 view.",
        )

    def people(self) -> People:
        chosen = self.cleaned_data
        return People(
            chosen.get("lead", self.lead_by_default),
            list(chosen["team"]),
            list(chosen["respondents"]),
            list(chosen["sponsors"]),
        )


class SponsorsForm(forms.Form):
    sponsors = _tick_list(User, SPONSORS_HELP)

    def __init__(self, *args: Any, assessment: Assessment, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["sponsors"]
        others = assessment.participants.exclude(role=Role.SPONSOR).values("user")
        field.queryset, field.label_from_instance = candidates(assessment).exclude(pk__in=others), _person
        self.initial["sponsors"] = assessment.sponsors


class AssignmentForm(forms.Form):
    areas = forms.MultipleChoiceField(
        required=False, widget=forms.CheckboxSelectMultiple, help_text="Tick none to ask about all of them."
    )

    def __init__(self, *args: Any, scope: Framework, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["areas"]
        field.label = f"{scope.area_noun.capitalize()}s"
        field.choices = [(a.code, f"{a}: {counted(len(a.questions), 'question')}") for a in scope.areas]


class ShareOutForm(forms.Form):
    per_area = forms.IntegerField(
        label="Respondents for each area",
        min_value=1,
        max_value=MOST_PEOPLE,
        initial=2,
        help_text="With two or more, disagreements show. This replaces the present assignments.",
    )


class ReassessmentForm(forms.Form):
    name = forms.CharField(max_length=150)
    copy_answers = forms.BooleanField(
        label="Start everyone from their own earlier answers",
        required=False,
        help_text="Files stay with the earlier assessment. Copied answers count at once, so ask people to check them.",
    )


class AnswerForm(forms.ModelForm[Answer]):
    choice = forms.ChoiceField(choices=Choice.choices, required=False)

    class Meta:
        model = Answer
        fields = ["choice", "comment", "evidence", "link"]

    def valid_values(self) -> dict[str, str]:
        """What was sent and is sound. A half-typed link must not cost the comment beside it."""
        self.is_valid()
        return {name: value for name, value in self.cleaned_data.items() if name in self.data}


class FileForm(forms.Form):
    file = forms.FileField(max_length=255)


class RatingForm(forms.Form):
    rating = forms.ChoiceField(choices=list(RATING_LABELS.items()))
    reason = forms.CharField(max_length=LONGEST_TEXT, required=False)


class ReasonForm(forms.Form):
    reason = forms.CharField(
        max_length=LONGEST_TEXT,
        widget=forms.Textarea({"autofocus": True}),
        help_text="It is printed in the result. This replaces the ratings of all the area's goals.",
    )


class FindingForm(forms.ModelForm[Finding]):
    kind = forms.ChoiceField(choices=Finding.Kind.choices, widget=forms.RadioSelect)

    class Meta:
        model = Finding
        fields = ["kind", "goal", "text"]

    def __init__(self, *args: Any, area: Area, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        goals = [(goal.code, f"{goal.code} {goal.text}") for goal in area.goals]
        self.fields["goal"] = forms.ChoiceField(
            label="Bears on", required=False, choices=[("", f"All of {area.name}"), *goals]
        )


class ImprovementForm(ActionForm):
    area = forms.ChoiceField()
    field_order = ["area"]

    class Meta(ActionForm.Meta):
        fields = ["title", "description", "owner", "due_on", "effort_hours"]

    def __init__(self, *args: Any, assessment: Assessment, **kwargs: Any) -> None:
        super().__init__(*args, owners=possible_owners(assessment), **kwargs)
        scope: Framework = assessment.scope
        area: Any = self.fields["area"]
        area.label = scope.area_noun.capitalize()
        area.choices = [(entry.code, str(entry)) for entry in scope.areas]


class FrameworkForm(forms.Form):
    name = forms.CharField(max_length=100)
    description = forms.CharField(max_length=LONGEST_TEXT, required=False, widget=forms.Textarea)
    file = forms.FileField(help_text="A spreadsheet or CSV file of at most 2 MB and 1,000 rows.")
    scale = forms.ChoiceField(
        label="Rate goals as",
        required=False,
        choices=[
            ("", "The table says, or else satisfied or not"),
            (Scale.SATISFIED.value, "Satisfied or not"),
            (Scale.ACHIEVED.value, "Fully, largely, partly or not achieved"),
        ],
    )
