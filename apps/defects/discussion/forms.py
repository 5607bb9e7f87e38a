"""The forms of a defect's page."""

from typing import Any

from django import forms

from apps.defects.fields import LONGEST_TEXT
from apps.defects.forms import FilesField, OriginalField, ProseField
from apps.defects.models import Defect, Occurrence
from apps.projects.scoped_forms import ScopedForm, ScopedModelForm

_FIX_HOURS = Defect._meta.get_field("fix_hours")


class ResolveForm(ScopedForm):
    """Its fields sit in the page's header and belong to the comment's form, so that both are sent."""

    resolution = forms.ChoiceField(choices=Defect.Resolution.choices, required=False)
    duplicate_of = OriginalField()
    # As a number input it could, from inside its closed menu, make the browser refuse a comment.
    fix_hours = _FIX_HOURS.formfield(
        validators=_FIX_HOURS.validators, widget=forms.TextInput({"inputmode": "decimal"})
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.widget.attrs |= {"form": "comment-form", "data-no-draft": True}


class CommentForm(ScopedForm):
    text = ProseField(
        label="Comment",
        max_length=LONGEST_TEXT,
        required=False,
        widget=forms.Textarea({"rows": 3, "data-markdown": True, "placeholder": "Leave a comment…"}),
    )
    file = FilesField()

    def __init__(self, *args: Any, required: bool = True, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.required = required

    def clean(self) -> None:
        if self.required and not self.errors and not any(self.cleaned_data.values()):
            self.add_error("text", "Write a comment, or attach a file.")


class EditCommentForm(ScopedForm):
    text = ProseField(
        label="Text of the comment", max_length=LONGEST_TEXT, widget=forms.Textarea({"autofocus": True})
    )
    edits_seen = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, text_format: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["text"].widget.attrs["data-markdown"] = text_format


class PreviewForm(forms.Form):
    text = ProseField(max_length=LONGEST_TEXT, required=False)
    text_format = forms.ChoiceField(choices=Defect.DescriptionFormat.choices)


class ImageForm(forms.Form):
    file = forms.FileField(max_length=255)


class OccurrenceForm(ScopedModelForm[Occurrence]):
    class Meta:
        model = Occurrence
        fields = ["occurred_at", "note"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["occurred_at"] = None
        when = self.fields["occurred_at"]
        when.required, when.show_hidden_initial, when.help_text = False, False, "Leave empty for now."
