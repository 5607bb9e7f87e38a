from datetime import UTC, datetime, time

import pytest

from apps.planning.models import Demonstration
from apps.reliability.engine.settings import Settings
from tests.defects.factories import make_defect
from tests.planning.conftest import committed, estimated, today  # noqa: F401
from tests.planning.factories import make_objective, make_release
from tests.readiness.teams import Team
from tests.testruns.factories import make_run


@pytest.fixture
def release(project, today, estimated):  # noqa: F811
    """Ready: its objective is 0.1 an hour, its intensity 0.02 to 0.04, and 98 % of its cases pass."""
    release = make_release(project, planned_in=14)
    release.objective = make_objective(release)
    estimated(release.objective.dataset, [0.02, 0.03, 0.04])
    make_run(project, today, release=release, cases_run=100, cases_passed=98)
    make_defect(project, release=release, severity="Minor", found_at=datetime.combine(today, time(12), UTC))
    return release


@pytest.fixture
def address(release):
    return f"/api/v1/projects/apollo/releases/{release.pk}/"


@pytest.fixture
def readiness(cast, api, address):
    """`readiness()` is the API's answer, with its gates by key."""
    viewer = api(cast.viewer)

    def ask():
        answer = viewer.get(f"{address}readiness/").json()
        return answer | {"gates": {gate["key"]: gate for gate in answer["gates"]}}

    return ask


@pytest.fixture
def demonstrate(project):
    """A demonstration test against 0.1 failures an hour, which 100 quiet hours pass."""

    def add(failure_times=(), **subject):
        return Demonstration.objects.create(
            project=project,
            name="Trial",
            failures=1,
            exposure=10,
            failure_times=[*failure_times],
            observed_until=100,
            **subject,
        )

    return add


@pytest.fixture
def new_team(cast, api, committed, run_jobs, monkeypatch):  # noqa: F811
    """The verdict rests on the forecast alone, so of the growth models beside it only one is fitted."""
    monkeypatch.setattr(Settings, "model_names", ["goel-okumoto"])
    return lambda seed=0: Team(cast.project, api(cast.manager), committed, run_jobs, seed)


@pytest.fixture
def team(new_team):
    return new_team()
