from apps.core.registry import Section, add_link

add_link(Section.WORK, "Import defects", "importing:start", 40)
