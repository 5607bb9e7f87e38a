from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.http import QueryDict
from django.utils import timezone

from apps.core.errors import InputError
from apps.core.forms import MultipleFileField, MultipleFileInput
from apps.defects import activity, bulk, history
from apps.defects.fields import LONGEST_TEXT, Group, in_group
from apps.defects.filters import Checklist, as_query
from apps.defects.models import Decision, Defect, Occurrence
from apps.defects.models.decisions import LONGEST_REASON
from apps.defects.services import fill
from apps.projects.access import choices_in
from apps.projects.models import Project, Release
from apps.projects.scoped_forms import ScopedForm, ScopedModelForm

CLASSIFYING, EXPLAINING = in_group(Group.CLASSIFYING), in_group(Group.EXPLAINING)
TRACKING, CLOSING = in_group(Group.TRACKING), in_group(Group.CLOSING)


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
        fields = [*in_group(Group.WORDS), *CLASSIFYING, *EXPLAINING, *TRACKING]
        field_classes = {
            "description": ProseField,
            "found_at": MomentField,
            "closed_at": MomentField,
            "external_url": LinkField,
        }
        widgets = {
            "description": forms.Textarea({"rows": 5, "data-markdown": True}),
            **{name: Checklist({"data-none": "None"}) for name in history.LISTS},
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            if isinstance(field, forms.ModelChoiceField):
                field.empty_label = None if isinstance(field, forms.ModelMultipleChoiceField) else "Not set"
            elif isinstance(field, forms.ChoiceField):
                field.choices = [(value, label if value else "Not set") for value, label in field.choices]  # type: ignore[misc,union-attr]

    def clean(self) -> None:
        super().clean()
        fill(
            self.instance,
            {name: self.cleaned_data[name] for name in history.LISTS if name in self.cleaned_data},
        )

    def sections(self) -> dict[str, list[forms.BoundField]]:
        return {group: [self[name] for name in names] for group, names in self.groups.items()}


class NewDefectForm(DefectForm):
    file = FilesField()
    groups = {"first": CLASSIFYING, "more": [*EXPLAINING, *TRACKING]}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.instance.description_format = Defect.DescriptionFormat.MARKDOWN
        self.fields["title"].widget.attrs |= {"autofocus": True, "autocomplete": "off"}
        self.fields["found_at"].help_text = "Leave empty for now."

    def more_in_use(self) -> bool:
        return any(field.value() or field.errors for field in self.sections()["more"])


class EditDefectForm(DefectForm):
    """The page carries the values that it was opened with, so `changed_data` is what this person changed."""

    duplicate_of = OriginalField()
    version = forms.IntegerField(widget=forms.HiddenInput)
    groups = {"Classification": CLASSIFYING + EXPLAINING, "Progress": CLOSING, "Origin": TRACKING}

    class Meta(DefectForm.Meta):
        fields = [*DefectForm.Meta.fields, *CLOSING]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        original = self.instance.duplicate_of
        self.initial.update(version=self.instance.version, duplicate_of=original and original.number)
        for name in self.Meta.fields:
            self.fields[name].show_hidden_initial = True

    def changes(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in self.changed_data if name in history.FIELDS}

    def clashes_with(self, current: Defect) -> list[str]:
        """The fields that this person and someone else have both changed, and not in the same way."""
        now = self._as_shown(current)
        mine = history.differing(current, self.instance, self.changes())
        return [
            name for name in mine if _words(self._sent(self[name].html_initial_name)) != _words(now[name])
        ]

    def carried_over_to(self, current: Defect) -> "EditDefectForm":
        """This person's changes on top of the defect as someone else has left it."""
        data, mine = QueryDict(mutable=True), self.changes()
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
            name: list(map(str, text or ())) if name in history.LISTS else [text or ""]
            for name, text in shown.items()
        }


def _words(texts: list[str]) -> list[list[str]]:
    return sorted(filter(None, (text.split() for text in texts)))


class ResolveForm(ScopedForm):
    resolution = forms.ChoiceField(choices=Defect.Resolution.choices, required=False)
    duplicate_of = OriginalField()
    fix_hours = Defect._meta.get_field("fix_hours").formfield(
        validators=Defect._meta.get_field("fix_hours").validators
    )


class CommentForm(ScopedForm):
    text = ProseField(
        label="Comment", max_length=LONGEST_TEXT, required=False, widget=forms.Textarea({"rows": 3})
    )
    file = FilesField()

    def clean(self) -> None:
        if not self.errors and not any(self.cleaned_data.values()):
            self.add_error("text", "Write a comment, or attach a file.")


class OccurrenceForm(ScopedModelForm[Occurrence]):
    class Meta:
        model = Occurrence
        fields = ["occurred_at", "note"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["occurred_at"] = None
        when = self.fields["occurred_at"]
        when.required, when.show_hidden_initial, when.help_text = False, False, "Leave empty for now."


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


class BulkForm(ChosenDefectsForm):
    """Each field can stay as it is, be cleared, or take one value."""

    CLEAR = "null"

    def __init__(self, *args: Any, project: Project, **kwargs: Any) -> None:
        super().__init__(*args, project=project, **kwargs)
        self.values: dict[str, dict[str, Any]] = {}
        for name in bulk.FIELDS:
            field = history.FIELDS[name]
            if isinstance(field.related_model, type):
                rows = choices_in(project, field.related_model._default_manager.all())
                options = [(str(row.pk), row, str(row)) for row in rows]
            else:
                options = [(value, value, str(label)) for value, label in field.flatchoices]
            if name not in ("status", "resolution"):
                options.insert(0, (self.CLEAR, None if field.null else "", "Clear it"))
            self.values[name] = {key: value for key, value, _ in options}
            choices = [("", "Leave as it is"), *((key, label) for key, _, label in options)]
            self.fields[name] = forms.ChoiceField(
                label=field.verbose_name.capitalize(), choices=choices, required=False
            )

    def clean(self) -> None:
        if not self.errors and not self.changes():
            raise ValidationError("Choose at least one change.")

    def changes(self) -> dict[str, Any]:
        return {name: values[key] for name, values in self.values.items() if (key := self.cleaned_data[name])}
