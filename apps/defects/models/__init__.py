from apps.defects.models.activity import Attachment, Change, Comment, Occurrence
from apps.defects.models.categories import Category, Cause, DefectType, Label, Severity
from apps.defects.models.custom import CustomField, CustomValue, custom_fields_of
from apps.defects.models.decisions import Decision
from apps.defects.models.defect import Defect, DefectQuerySet, NumberCounter
from apps.defects.models.undoing import BulkEdit, TrashedDefect

__all__ = [
    "Attachment",
    "BulkEdit",
    "Category",
    "Cause",
    "Change",
    "Comment",
    "CustomField",
    "CustomValue",
    "Decision",
    "Defect",
    "DefectQuerySet",
    "DefectType",
    "Label",
    "NumberCounter",
    "Occurrence",
    "Severity",
    "TrashedDefect",
    "custom_fields_of",
]
