"""How a severity, a status and a label look, wherever they are shown. static/css/badges.css draws them."""

from functools import lru_cache

from django.utils.html import format_html
from django.utils.safestring import SafeString

from apps.defects.models import Defect, Label, Severity


def severity_badge(severity: Severity | None) -> SafeString:
    """Shape and colour go by the level, since each project names its own severities."""
    if severity is None:
        return _badge("severity severity-none", "Not set")
    return level_badge(severity.level, severity.name)


def level_badge(level: int, name: str = "") -> SafeString:
    return _badge(f"severity severity-{level}", name or Severity.Level(level).label)


def status_badge(status: str, resolution: str = "", words: str = "") -> SafeString:
    """A defect that was not fixed shows why, in place of its status."""
    if resolution and resolution != Defect.Resolution.FIXED:
        return _badge("stage stage-dropped", words or Defect.Resolution(resolution).label)
    return _badge(f"stage stage-{status}", words or Defect.Status(status).label)


def label_chip(label: Label | str) -> SafeString:
    return _badge("chip", str(label))


@lru_cache(maxsize=1024)  # a list asks for the same few in every row
def _badge(classes: str, words: str) -> SafeString:
    return format_html('<span class="{}"><span>{}</span></span>', classes, words)
