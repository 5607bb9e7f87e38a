import pytest


@pytest.fixture
def member(cast, as_user):
    return as_user(cast.member)
