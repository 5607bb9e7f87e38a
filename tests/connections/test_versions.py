from datetime import date, timedelta

import pytest

from apps.projects.models import Release
from apps.projects.services import delete_release, mark_shipped

MARCH, APRIL = date(2024, 3, 31), date(2024, 4, 30)


@pytest.fixture
def version(link, redmine):
    """`version(due_date=...)` changes the tracker's version 1.0 and syncs. It gives the release's dates."""
    redmine.versions = [row := {"id": 7, "name": "1.0", "status": "open", "due_date": None}]

    def change(**values):
        row.update({name: value and str(value) for name, value in values.items()})
        assert link.sync().status == "done"
        return link.project.releases.filter(name=row["name"]).values_list("planned_on", "released_on").first()

    return change


def test_a_past_due_date_is_a_plan_until_the_version_is_closed(version):
    assert version() is None
    assert version(due_date=MARCH) == (MARCH, None)
    assert version(due_date=APRIL, status="closed") == (APRIL, APRIL)
    assert version(status="open") == (APRIL, None)


def test_a_closed_version_does_not_ship_in_the_future(version, project):
    ahead = project.today() + timedelta(30)
    assert version(due_date=ahead, status="closed") == (ahead, None)


@pytest.mark.parametrize("typed", [date(2024, 2, 2), None])
def test_what_a_manager_typed_or_emptied_stays(version, typed):
    version(due_date=MARCH, status="closed")
    Release.objects.filter(name="1.0").update(planned_on=typed, released_on=typed)
    assert version(due_date=APRIL) == (typed, typed)


def test_an_estimate_gives_way_to_the_trackers_date(version, project):
    release = Release.objects.create(project=project, name="1.0")
    mark_shipped({release: MARCH}, estimated=[release])
    assert version(due_date=APRIL) == (APRIL, MARCH)
    assert version(status="closed") == (APRIL, APRIL)
    assert not Release.objects.get(pk=release.pk).released_on_is_estimate


def test_a_renamed_version_keeps_its_release_and_a_deleted_release_stays_away(version, project):
    version(due_date=MARCH)
    release = project.releases.get(name="1.0")
    assert version(name="1.5") == (MARCH, None)
    assert project.releases.get(name="1.5") == release
    delete_release(release)
    assert version(due_date=APRIL) is None


def test_a_version_that_is_mapped_to_a_release_does_not_ship_it(version, link):
    link.send(method="patch", values={"release": {"2.0-rc1": "2.0"}})
    assert version(name="2.0-rc1", due_date=MARCH, status="closed") is None
    assert link.project.releases.get(name="2.0").released_on is None
