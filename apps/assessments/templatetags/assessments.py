from django import template
from django.utils.safestring import SafeString

from apps.assessments import wording
from apps.assessments.rules import Rating
from apps.core.templatetags.srel import status

register = template.Library()
register.filter("tone", wording.tone)
register.filter("label", wording.label)
register.filter("ruled_out", wording.ruled_out)


@register.simple_tag
def badge(value: str | None) -> SafeString:
    return status(wording.tone(value), wording.label(value))


@register.filter
def heat(share: float | None) -> str:
    """The band of the heat map's scale."""
    return "none" if share is None else str(min(4, int(share * 5)))


@register.filter
def is_met(rating: str) -> bool:
    return Rating(rating).is_met
