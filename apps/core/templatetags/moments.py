from datetime import datetime, timedelta

from django import template
from django.utils import formats, timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.timesince import timesince

from apps.core.ages import day_in_words

register = template.Library()


@register.simple_tag
def moment(at: datetime) -> SafeString:
    """“3 hours ago”, or the day once a week has passed. Pointing at it, and printing, give the exact time."""
    local, age = timezone.localtime(at), timezone.now() - at
    if abs(age) < timedelta(minutes=1):
        words = "just now"
    elif timedelta(0) < age < timedelta(days=7):
        words = f"{timesince(at, depth=1)} ago"
    else:
        words = day_in_words(local)
    return format_html(
        '<time datetime="{0}" title="{1}"><span class="d-print-none">{2}</span>'
        '<span class="d-none d-print-inline">{1}</span></time>',
        local.isoformat(),
        formats.date_format(local, "DATETIME_FORMAT"),
        words,
    )
