from apps.core.registry import Section, add_link

add_link(Section.PROJECT, "Background jobs", "jobs:jobs", 80, icon="cpu")
