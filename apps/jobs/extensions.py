from apps.core.registry import Section, add_link
from apps.jobs import purging  # noqa: F401

add_link(Section.PROJECT, "Background jobs", "jobs:jobs", 80, icon="cpu")
