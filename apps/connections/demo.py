"""A connection that has not been started and has no token, so it contacts nothing and no verdict rests on it."""

from apps.connections.models import Connection
from apps.connections.services import add_connection
from apps.projects.demo import Demo


def load(demo: Demo) -> None:
    desk = Connection(
        project=demo.simulated, tracker="jira", url="https://simulated.invalid", remote_project="DESK"
    )
    add_connection(desk, token="")
