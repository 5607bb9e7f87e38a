from tests.planning.conftest import committed, estimated, today  # noqa: F401
