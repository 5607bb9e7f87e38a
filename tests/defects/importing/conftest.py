from itertools import count

import pytest

from apps.projects.models import Project
from apps.projects.services import create_project


@pytest.fixture(scope="session")
def new_project():
    numbers = count()
    return lambda **fields: create_project(Project(slug=f"new-{next(numbers)}", name="New", **fields), None)
