PUBLIC = {"core:health", "api:schema", "api:docs"}
URL_VALUES = {"file_format": "csv"}


def populate(cast):
    """The core app has no rows that a route opens."""
