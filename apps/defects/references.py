"""For other logs, whose entries name a known defect by its number or log a new one by its title."""

from collections.abc import Mapping
from datetime import date, datetime, time
from typing import Any

from django import forms
from django.utils import timezone
from rest_framework import serializers

from apps.core.errors import InputError
from apps.defects.fields import LONGEST_TITLE
from apps.defects.models import Defect, DefectType, Severity
from apps.projects.models import Project
from apps.projects.scoped_api import ScopedSerializer
from apps.projects.scoped_forms import ScopedForm


def named_defect(project: Project, values: Mapping[str, Any]) -> Defect:
    """The defect with that `number`, or an unsaved one from `title`, `severity` and `type`."""
    number, title = values.get("number") or 0, values.get("title")
    if bool(number) == bool(title):
        raise InputError(
            "Give a title for a new defect or the number of a known one, not both.", field="title"
        )
    if title:
        return Defect(project=project, title=title, severity=values.get("severity"), type=values.get("type"))
    if defect := project.defects.filter(number=number).first():
        return defect
    raise InputError(f"This project has no defect #{number}.", field="number")


def moment_on(project: Project, day: date) -> datetime:
    """A time for something of which only the day is known: now for today, and otherwise noon."""
    return timezone.now() if day >= project.today() else datetime.combine(day, time(12), project.zone)


class DefectReferenceForm(ScopedForm):
    title = forms.CharField(label="New defect", max_length=LONGEST_TITLE, required=False)
    severity = forms.ModelChoiceField(Severity.objects.all(), required=False, empty_label="Not set")
    type = forms.ModelChoiceField(DefectType.objects.all(), required=False, empty_label="Not set")
    number = forms.IntegerField(label="Or a known defect's number", min_value=1, required=False)


class DefectReferenceSerializer(ScopedSerializer):
    id = serializers.IntegerField(read_only=True)
    number = serializers.IntegerField(
        source="defect.number", min_value=1, required=False, help_text="Of a known defect."
    )
    title = serializers.CharField(
        source="defect.title", max_length=LONGEST_TITLE, required=False, help_text="Logs a new defect."
    )
    severity = serializers.PrimaryKeyRelatedField(
        source="defect.severity", queryset=Severity.objects.all(), required=False, allow_null=True
    )
    type = serializers.PrimaryKeyRelatedField(
        source="defect.type", queryset=DefectType.objects.all(), required=False, allow_null=True
    )
