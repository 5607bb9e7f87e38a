from datetime import date

import pytest

from apps.planning.evidence import Evidence
from apps.projects.models import Project
from tests.planning.factories import KnownOutlook


@pytest.fixture
def today(monkeypatch):
    """A Friday."""
    day = date(2026, 3, 6)
    monkeypatch.setattr(Project, "today", lambda project: day)
    return day


@pytest.fixture
def estimated(monkeypatch):
    """`estimated(dataset, intensities)` gives a data set an analysis whose draws are known exactly."""
    known = {}

    def evidence_in(dataset):
        return known.get(dataset.pk, Evidence(missing="Too few."))

    for module in ("standing", "system"):
        monkeypatch.setattr(f"apps.planning.{module}.evidence_in", evidence_in)

    def estimate(dataset, intensities, life=100, **fields):
        outlook = KnownOutlook(intensities, life)
        known[dataset.pk] = Evidence(outlook, **{"failures": 50, "trend": "growth"} | fields)

    return estimate


@pytest.fixture
def committed(django_capture_on_commit_callbacks):
    """`with committed():` lets the receivers of what is announced inside it run."""
    return lambda: django_capture_on_commit_callbacks(execute=True)
