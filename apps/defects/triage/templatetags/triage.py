from django import template
from django.http import QueryDict
from django.utils.html import format_html
from django.utils.safestring import SafeString

from apps.defects.badges import severity_badge, status_badge
from apps.defects.filters import DefectFilter
from apps.defects.models import Defect
from apps.defects.triage import editing
from apps.defects.triage.filter_bar import FilterBar

register = template.Library()


@register.simple_tag
def filter_bar(chosen: DefectFilter, parameters: QueryDict) -> FilterBar:
    return FilterBar(chosen, parameters)


@register.simple_tag
def editable(defect: Defect, field: str) -> SafeString:
    """A field's value, which for those who may edit is the button that opens its menu."""
    value = getattr(defect, field) or (field == "assignee" and defect.assignee_name)
    if field == "severity":
        shown = severity_badge(defect.severity)
    elif field == "status":
        shown = status_badge(defect.status, defect.resolution, defect.standing)
    else:
        shown = format_html("{}", value) if value else format_html('<span class="unset">{}</span>', "Not set")
    if not defect.project.can_edit:
        return shown
    button = '<button type="button" data-edit="{}" value="{}" aria-haspopup="dialog" aria-describedby="fact-{}">{}</button>'
    return format_html(button, field, editing.value_of(defect, field), field, shown)
