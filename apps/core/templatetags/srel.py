"""Tags and filters that every template has without loading them."""

from datetime import date, datetime
from functools import lru_cache
from typing import Any

from django import template
from django.template.context import RequestContext
from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe
from lucide.templatetags.lucide import lucide

from apps.core import formatting, units
from apps.core.charts import Chart
from apps.core.registry import render_panels

register = template.Library()

_STATUS_MARKS = {"good": "✓", "warning": "!", "bad": "✕", "unknown": "?", "neutral": "•", "active": "•"}


def _number(value: Any) -> float | None:
    return None if value in (None, "") else float(value)


@register.filter
def sig(value: Any, digits: int = 3) -> str:
    return formatting.significant(_number(value), digits)


@register.filter
def percent(share: Any) -> str:
    return formatting.percent(_number(share))


@register.filter
def chance(probability: Any) -> str:
    return formatting.chance(_number(probability))


@register.filter
def with_unit(number: Any, unit: str) -> str:
    """`{{ hours|sig|with_unit:"hours" }}` gives "1 hour" or "2.5 hours"."""
    return units.with_unit(str(number), unit)


@register.filter
def iso_date(text: str | None) -> date | None:
    """For a date in stored JSON."""
    return date.fromisoformat(text) if text else None


@register.filter
def iso_moment(text: str | None) -> datetime | None:
    return datetime.fromisoformat(text) if text else None


@register.filter
def query_of(url: str) -> str:
    return url.partition("?")[2]


@register.simple_tag
@lru_cache(maxsize=256)
def status(tone: str, label: str) -> SafeString:
    """A badge whose mark and words say what its colour does."""
    return format_html(
        '<span class="status status-{}"><span aria-hidden="true">{}</span> {}</span>',
        tone,
        _STATUS_MARKS[tone],
        label,
    )


@register.simple_tag
@lru_cache(maxsize=256)
def icon(name: str) -> SafeString:
    """One of Lucide's icons. It only decorates, so it goes beside words or in a control that has a label."""
    return mark_safe(lucide(name, size=16, **{"class": "icon", "aria-hidden": "true"}))


@register.inclusion_tag("core/chart.html")
def chart(chart: Chart) -> dict[str, Any]:
    return {"chart": chart}


@register.simple_tag(takes_context=True)
def panels(context: RequestContext, slot: str, **arguments: Any) -> SafeString:
    return render_panels(slot, context["request"], **arguments)


@register.simple_tag
@lru_cache(maxsize=32)
def include_once(template_name: str) -> SafeString:
    """For a template that needs no context: it is rendered once, and remembered."""
    return render_to_string(template_name)
