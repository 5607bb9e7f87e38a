import pytest

from tests.assessments.factories import make_panel


@pytest.fixture
def panel(cast):
    return make_panel(cast)
