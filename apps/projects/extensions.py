from apps.core.registry import Section, add_link

add_link(Section.SITE, "Home", "projects:home", 10)
add_link(Section.TOP, "Overview", "projects:overview", 10)
add_link(Section.TOP, "Releases", "projects:releases", 20)
add_link(Section.PROJECT, "Components", "projects:components", 10)
add_link(Section.PROJECT, "Phases", "projects:phases", 20)
add_link(Section.PROJECT, "Members", "projects:members", 40)
add_link(Section.PROJECT, "Settings", "projects:settings", 90, managers_only=True)
