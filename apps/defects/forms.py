from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.http import QueryDict
from django.utils import timezone

from apps.core.errors import InputError
from apps.core.forms import MultipleFileField, MultipleFileInput
from apps.defects import activity, history
from apps.defects.custom.forms import value_fields
from apps.defects.custom.kinds import is_custom
from apps.defects.custom.values import custom_values
from apps.defects.fields import Group, in_group
from apps.defects.filters import Checklist, as_query
from apps.defects.labels import LabelsField
from apps.defects.models import Decision, Defect, Label
from apps.defects.models.decisions import LONGEST_REASON
from apps.defects.services import fill, labels_named
from apps.projects.models import Release
from apps.projects.scoped_forms import ScopedForm, ScopedModelForm

CLASSIFYING, EXPLAINING = in_group(Group.CLASSIFYING), in_group(Group.EXPLAINING)
TRACKING, CLOSING = in_group(Group.TRACKING), in_group(Group.CLOSING)
_TICKED_LISTS = [name for name in history.LISTS if name != "labels"]
# Where the model's name for a field would not be clear beside the others.
LABELS = {"release": "Found in release", "found_at": "Date found", "closed_at": "Date resolved"}


class ProseField(forms.CharField):
    """Browsers send CRLF for each line break that was stored as LF."""

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


class MomentField(forms.DateTimeField):
    """Shows a stored moment to the second, and takes it back even in the hour that repeats when clocks change."""

    widget = forms.DateTimeInput({"step": 1}, "%Y-%m-%d %H:%M:%S")

    def to_python(self, value: Any) -> datetime | None:
        try:
            return super().to_python(value)
        except ValidationError as error:
            if error.code != "ambiguous_timezone":
                raise
            return timezone.make_aware(error.params["datetime"])  # type: ignore[index]


class LinkField(forms.URLField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(assume_scheme="https", **kwargs)


class FilesField(MultipleFileField):
    def __init__(self) -> None:
        super().__init__(
            label="Attachments",
            required=False,
            allow_empty_file=True,
            max_length=255,
            widget=MultipleFileInput({"data-paste-files": activity.MOST_MEGABYTES}),
            help_text=f"Choose files of up to {activity.MOST_MEGABYTES} MB each, or paste a screenshot anywhere.",
        )

    def clean(self, data: Any, initial: Any = None) -> list[UploadedFile[bytes]]:
        files = super().clean(data)
        try:
            activity.check_files(files)
        except InputError as error:
            raise ValidationError(error.message) from None
        return files


class OriginalField(forms.ModelChoiceField[Defect]):
    """Another defect, typed by its number: a list of them all would be too long."""

    def __init__(self) -> None:
        super().__init__(
            Defect.objects.all(),
            to_field_name="number",
            required=False,
            label="Duplicate of",
            widget=forms.TextInput({"inputmode": "numeric", "placeholder": "#number"}),
            error_messages={"invalid_choice": "No defect of this project has that number."},
        )

    def to_python(self, value: Any) -> Defect | None:
        return super().to_python(value.strip().removeprefix("#") if isinstance(value, str) else value)


class DefectForm(ScopedModelForm[Defect]):
    groups: dict[str, list[str]] = {}

    class Meta:
        model = Defect
        fields = [
            name
            for name in (*in_group(Group.WORDS), *CLASSIFYING, *EXPLAINING, *TRACKING)
            if name != "labels"
        ]
        labels = LABELS
        help_texts = {"release": "", "target_release": "Where it is to be fixed."}
        field_classes = {
            "description": ProseField,
            "found_at": MomentField,
            "closed_at": MomentField,
            "external_url": LinkField,
        }
        widgets = {
            "description": forms.Textarea({"rows": 5, "data-markdown": True}),
            **{name: Checklist({"data-none": "None"}) for name in _TICKED_LISTS},
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            if isinstance(field, forms.ModelChoiceField):
                field.empty_label = None if isinstance(field, forms.ModelMultipleChoiceField) else "Not set"
            elif isinstance(field, forms.ChoiceField):
                field.choices = [(value, label if value else "Not set") for value, label in field.choices]  # type: ignore[misc,union-attr]
        self.fields["labels"] = LabelsField(project=self.project)
        self.custom = value_fields(self.project)
        self.fields |= self.custom

    def clean(self) -> None:
        super().clean()
        names = (*_TICKED_LISTS, *self.custom)
        fill(self.instance, {name: self.cleaned_data[name] for name in names if name in self.cleaned_data})

    def typed_labels(self) -> list[Label]:
        """Call in the write's transaction, since it adds those that the project lacks."""
        return labels_named(self.project, self.cleaned_data["labels"])

    def sections(self) -> dict[str, list[forms.BoundField]]:
        """The project's custom fields end the first."""
        sections = {group: [self[name] for name in names] for group, names in self.groups.items()}
        next(iter(sections.values())).extend(self[name] for name in self.custom)
        return sections


class NewDefectForm(DefectForm):
    file = FilesField()
    same_as = OriginalField()  # sent by the duplicate hint's buttons
    groups = {"first": CLASSIFYING, "more": [*EXPLAINING, *TRACKING]}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.instance.description_format = Defect.DescriptionFormat.MARKDOWN
        self.fields["title"].widget.attrs |= {"autofocus": True, "autocomplete": "off"}
        self.fields["found_at"].help_text = "Now, if left empty."

    def more_in_use(self) -> bool:
        return any(field.value() or field.errors for field in self.sections()["more"])


class EditDefectForm(DefectForm):
    """The page carries the values that it was opened with, so `changed_data` is what this person changed."""

    duplicate_of = OriginalField()
    version = forms.IntegerField(widget=forms.HiddenInput)
    groups = {"Classification": CLASSIFYING, "Progress": CLOSING, "Analysis": EXPLAINING, "Origin": TRACKING}

    class Meta(DefectForm.Meta):
        fields = [*DefectForm.Meta.fields, *CLOSING, "description_format"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        original = self.instance.duplicate_of
        self.initial.update(version=self.instance.version, duplicate_of=original and original.number)
        self.initial.update(
            custom_values(self.instance) if self.custom else {}, labels=list(self.instance.labels.all())
        )
        text_format: Any = self.fields["description_format"]
        text_format.required, text_format.label = False, "Show the description as"
        for name in self.fields.keys() - {"version"}:
            self.fields[name].show_hidden_initial = True

    def clean_description_format(self) -> str:
        return str(self.cleaned_data["description_format"] or self.instance.description_format)

    def changed_fields(self) -> list[str]:
        return [name for name in self.changed_data if name in history.FIELDS or is_custom(name)]

    def changes(self) -> dict[str, Any]:
        """Call in the write's transaction, as `typed_labels`."""
        return {
            name: self.typed_labels() if name == "labels" else self.cleaned_data[name]
            for name in self.changed_fields()
        }

    def clashes_with(self, current: Defect) -> list[str]:
        """The fields that this person and someone else have both changed, and not in the same way."""
        now = self._as_shown(current)
        changed = self.changed_fields()
        mine = history.differing(current, self.instance, changed)
        if "labels" in changed and self.fields["labels"].has_changed(
            now["labels"][0], self.cleaned_data["labels"]
        ):
            mine.append("labels")
        return [
            name for name in mine if _words(self._sent(self[name].html_initial_name)) != _words(now[name])
        ]

    def carried_over_to(self, current: Defect) -> "EditDefectForm":
        """This person's changes on top of the defect as someone else has left it."""
        data, mine = QueryDict(mutable=True), self.changed_fields()
        for name, shown in self._as_shown(current).items():
            data.setlist(name, self._sent(name) if name in mine else shown)
            data.setlist(self[name].html_initial_name, shown)
        return EditDefectForm(data, project=self.project, instance=current)

    def _sent(self, name: str) -> list[str]:
        return as_query(self.data).getlist(name)

    def _as_shown(self, defect: Defect) -> dict[str, list[str]]:
        form = EditDefectForm(project=self.project, instance=defect)
        shown = {field.name: field.field.hidden_widget().format_value(field.value()) for field in form}
        return {
            name: list(map(str, text or ())) if name in _TICKED_LISTS else [text or ""]
            for name, text in shown.items()
        }


def _words(texts: list[str]) -> list[list[str]]:
    return sorted(filter(None, (text.split() for text in texts)))


class ChosenDefectsForm(ScopedForm):
    ids = forms.RegexField(r"^[0-9]{1,18}( [0-9]{1,18})*\Z", widget=forms.HiddenInput)

    def clean_ids(self) -> set[int]:
        return set(map(int, self.cleaned_data["ids"].split()))


class DecisionForm(ChosenDefectsForm):
    release = forms.ModelChoiceField(
        Release.objects.filter(released_on=None), label="Release that ships with them"
    )
    kind = forms.ChoiceField(
        label="Decision",
        widget=forms.RadioSelect,
        initial=Decision.Kind.ACCEPTED,
        choices=[
            (
                Decision.Kind.ACCEPTED,
                "Accept as known issues: they block neither this release nor later ones",
            ),
            (Decision.Kind.DEFERRED, "Defer: they block a later release instead"),
        ],
    )
    target_release = forms.ModelChoiceField(Release.objects.under_way(), label="Defer to", required=False)
    reason = ProseField(
        max_length=LONGEST_REASON,
        widget=forms.Textarea({"rows": 3}),
        help_text="It is shown with your name among the release's known issues, and in its sign-off.",
    )

    def clean(self) -> None:
        if self.cleaned_data.get("kind") == Decision.Kind.ACCEPTED and self.cleaned_data.get(
            "target_release"
        ):
            self.add_error("kind", "You chose a release to defer to. Choose Defer, or clear that release.")
