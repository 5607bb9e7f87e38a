from dataclasses import replace
from typing import Any

from django import forms

from apps.connections.models import MAX_TOKEN_LENGTH, Connection, tracker_choices
from apps.defects.importing.forms import ReadingForm
from apps.defects.importing.importer import Importer
from apps.defects.importing.reading.options import Options
from apps.projects.scoped_forms import ScopedModelForm


class ConnectionForm(ScopedModelForm[Connection]):
    tracker = forms.ChoiceField(choices=lambda: [("", "Choose…"), *tracker_choices()])
    token = forms.CharField(
        max_length=MAX_TOKEN_LENGTH,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="It need only read. SRel stores it encrypted and never shows it.",
    )
    field_order = ["tracker", "url", "remote_project", "token", "key_prefix"]

    class Meta:
        model = Connection
        fields = ["tracker", "url", "remote_project", "key_prefix"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["url"].help_text = self.fields["remote_project"].help_text = ""
        if self.instance.pk:
            del self.fields["tracker"]
            self.fields["token"].required = False
            self.fields[
                "token"
            ].help_text = "Leave it empty to keep the stored one. A new address needs it again."


class MappingForm(ReadingForm):
    """Only the mapping's own controls, which depend on the issues and come from the preview."""

    def __init__(self, data: Any, connection: Connection) -> None:
        super().__init__(data)
        self.connection = connection
        self.fields.clear()

    def options(self) -> Options:
        """A column that only the tracker's files have was not on offer here, so leaving it to SRel does not undo it."""
        chosen, connection = super().options(), self.connection
        saved = Importer(connection.project, None).saved_mapping(connection.tracker)
        for_files = {
            name
            for name, heading in (saved.options.columns if saved else {}).items()
            if heading and heading not in connection.mapped_headings
        }
        columns = {
            name: choice
            for name, choice in chosen.columns.items()
            if choice is not None or name not in for_files
        }
        return replace(chosen, columns=columns)
