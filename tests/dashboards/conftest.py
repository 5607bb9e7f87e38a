from tests.readiness.conftest import committed, estimated, new_team, release, team, today  # noqa: F401
