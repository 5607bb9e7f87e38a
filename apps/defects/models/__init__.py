from apps.defects.models.activity import Attachment, Change, Comment, Occurrence
from apps.defects.models.categories import Category, Cause, DefectType, Label, Severity
from apps.defects.models.decisions import Decision
from apps.defects.models.defect import Defect, DefectQuerySet, NumberCounter

__all__ = [
    "Attachment",
    "Category",
    "Cause",
    "Change",
    "Comment",
    "Decision",
    "Defect",
    "DefectQuerySet",
    "DefectType",
    "Label",
    "NumberCounter",
    "Occurrence",
    "Severity",
]
