from datetime import UTC, date, datetime, timedelta

import pytest
from django.utils import timezone

from apps.projects.models import Release
from apps.reliability.live.services import save_live_dataset
from apps.reliability.models import LiveDataset
from tests.defects.factories import make_defect
from tests.testruns.factories import make_run


class March:
    """Logs a release's work on the days of March 2025, whose 3rd is a Monday."""

    def __init__(self, project):
        self.project = project
        self.release = Release.objects.create(project=project, name="2.0")
        self.now = datetime(2025, 3, 20, 15, tzinfo=UTC)

    def day(self, number):
        return date(2025, 3, 1) + timedelta(number - 1)

    def moment(self, number, hour=12):
        return datetime(2025, 3, 1, hour, tzinfo=UTC) + timedelta(number - 1)

    def run(self, day, exposure=6, **fields):
        return make_run(
            self.project, self.day(day), **{"exposure": exposure, "release": self.release} | fields
        )

    def defect(self, day, **fields):
        return make_defect(
            self.project, **{"found_at": day and self.moment(day), "release": self.release} | fields
        )

    def dataset(self, **fields):
        live = LiveDataset(project=self.project, name="Own", **{"release": self.release} | fields)
        return save_live_dataset(live, None)


@pytest.fixture
def march(project, monkeypatch):
    """It is Thursday the 20th, until a test moves `march.now`."""
    month = March(project)
    monkeypatch.setattr(timezone, "now", lambda: month.now)
    return month
