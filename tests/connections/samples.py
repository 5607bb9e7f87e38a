from apps.connections import services
from apps.connections.models import Connection
from tests.projects.samples import SECRET


def add_connection(project, token="", **fields):
    """One that has not been started. Without a token it can contact nothing."""
    given = {"tracker": "redmine", "url": "https://tracker.invalid", "remote_project": "shop"} | fields
    return services.add_connection(Connection(project=project, **given), token)


def populate(cast):
    add_connection(cast.project, remote_project=SECRET)
