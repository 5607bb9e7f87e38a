from django import template

from apps.defects import badges

register = template.Library()
for badge in (badges.severity_badge, badges.level_badge, badges.status_badge, badges.label_chip):
    register.simple_tag(badge)
