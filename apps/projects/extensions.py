from apps.core.registry import Section, add_link

add_link(Section.PERSONAL, "Home", "projects:home", 10, icon="house")
add_link(Section.TOP, "Overview", "projects:overview", 10, icon="layout-dashboard")
add_link(Section.TOP, "Releases", "projects:releases", 14, icon="package")
add_link(Section.PROJECT, "General", "projects:settings", 1, managers_only=True, icon="sliders-horizontal")
add_link(Section.PROJECT, "Members", "projects:members", 2, icon="users")
add_link(Section.PROJECT, "Components", "projects:components", 10, icon="blocks")
add_link(Section.PROJECT, "Phases", "projects:phases", 20, icon="milestone")
add_link(Section.ACCOUNT, "Profile", "accounts:profile", 10, icon="user")
add_link(Section.ACCOUNT, "Mail settings", "inbox:mail", 15, icon="mail")
add_link(Section.ACCOUNT, "API tokens", "accounts:tokens", 20, icon="key-round")
add_link(Section.ACCOUNT, "Users", "accounts:users", 80, managers_only=True, icon="users")
