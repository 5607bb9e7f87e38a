"""The expected values are those in the README of the recorded replies."""

from datetime import UTC, date, datetime

import pytest

from tests.connections.trackers.reading import all_ids, reports
from tests.connections.trackers.servers import (
    AzureDevOps,
    Bugzilla,
    GitHub,
    GitLab,
    JiraCloud,
    JiraDataCenter,
    Redmine,
)


@pytest.fixture
def recorded(start, connect):
    def recorded(kind):
        server = start(kind)
        server.load_recorded()
        return connect(server)

    return recorded


@pytest.mark.parametrize(
    ("kind", "defects", "still_open", "first", "last"),
    [
        (JiraCloud, 1, 0, "2020-06-12", "2020-06-12"),
        (JiraDataCenter, 4, 0, "2014-05-08", "2015-02-14"),
        (GitHub, 3, 0, "2019-04-29", "2019-08-09"),
        (GitLab, 2, 0, "2019-11-28", "2019-11-28"),
        (AzureDevOps, 2, 2, "2015-10-14", "2016-04-07"),
        (Redmine, 5, 2, "2026-12-21", "2026-12-21"),
        (Bugzilla, 3, 1, "2026-12-21", "2026-12-21"),
    ],
)
def test_issues(recorded, kind, defects, still_open, first, last):
    found = reports(recorded(kind))
    days = sorted(f"{report.found_at:%Y-%m-%d}" for report in found)
    assert (len(found), days[0], days[-1]) == (defects, first, last)
    assert sum(report.status in ("open", "in-progress") for report in found) == still_open


def test_jiras_offsets_are_read(recorded):
    (report,) = reports(recorded(JiraCloud))
    assert report.closed_at.replace(microsecond=0) == datetime(2020, 6, 15, 9, 7, 56, tzinfo=UTC)


def test_pull_requests_are_no_issues(recorded):
    ids = all_ids(recorded(GitHub))
    assert len(ids) == 4 and {64, 67, 146} < ids


@pytest.mark.parametrize(
    ("kind", "count", "released", "dated", "last_due", "last_shipped"),
    [
        (JiraCloud, 3, 3, 3, date(2020, 7, 10), date(2020, 7, 10)),
        (JiraDataCenter, 9, 7, 7, date(2011, 1, 15), date(2011, 1, 15)),
        (GitHub, 3, 0, 3, date(2025, 12, 1), None),
        (GitLab, 8, 6, 6, date(2022, 7, 5), date(2020, 10, 6)),
        (AzureDevOps, 4, 0, 1, date(2019, 6, 28), None),
        (Redmine, 2, 1, 1, date(2026, 3, 31), date(2026, 3, 31)),
        (Bugzilla, 2, 0, 0, None, None),
    ],
)
def test_versions(recorded, kind, count, released, dated, last_due, last_shipped):
    versions = recorded(kind).versions()
    due = [version.due_on for version in versions if version.due_on]
    assert (len(versions), sum(version.released for version in versions), len(due)) == (
        count,
        released,
        dated,
    )
    assert max(due, default=None) == last_due
    assert max(filter(None, (version.released_on for version in versions)), default=None) == last_shipped
