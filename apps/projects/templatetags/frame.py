from typing import Any

from django import template
from django.template.context import RequestContext

from apps.projects.frame import Frame, frame_for
from apps.projects.models import Project

register = template.Library()


@register.simple_tag(takes_context=True)
def frame(context: RequestContext, project: Any) -> Frame | None:
    """None for a visitor who is not signed in, or whom a refusal stopped before anyone asked who they are.

    A page that belongs under another link than its address says has that link's address as `sidebar_path`."""
    request = context["request"]
    user: Any = getattr(request, "user", None)
    if user is None or not user.is_authenticated:
        return None
    path = context.get("sidebar_path") or request.path
    return frame_for(user, project if isinstance(project, Project) else None, path)
