import pytest

from tests.assessments.factories import make_panel


@pytest.fixture
def panel(cast):
    return make_panel(cast)


@pytest.fixture
def result(api):
    return lambda panel, user=None: api(user or panel.lead).get(panel.api("result/")).json()
