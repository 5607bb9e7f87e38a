def populate(cast):
    """The dashboards open releases, which the projects' samples have made."""
