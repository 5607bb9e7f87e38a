from contextlib import ExitStack

import pytest

from apps.defects.importing.reading.remote.api import all_apis
from tests.connections.trackers.servers import SERVERS


@pytest.fixture
def start(reference_data):
    with ExitStack() as stack:
        yield lambda kind: stack.enter_context(kind(reference_data))


@pytest.fixture(params=SERVERS, ids=lambda kind: kind.__name__)
def server(request, start):
    return start(request.param)


@pytest.fixture
def waits():
    return []


@pytest.fixture
def connect(waits):
    """Waits are noted and not slept."""
    with ExitStack() as stack:

        def connect(server, **changes):
            given = {"url": server.url, "project": server.project, "token": server.token}
            given |= {"private_hosts": ["127.0.0.1"], "sleep": waits.append}
            return stack.enter_context(all_apis()[server.slug](**given | changes))

        yield connect
