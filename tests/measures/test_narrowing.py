"""Measures of some severities, or of one component."""

import pytest

from apps.inspections.models import Finding
from apps.measures.queries import reading
from apps.projects.models import Component
from apps.reliability.live.queries import default_dataset
from apps.reliability.live.services import refresh
from tests.causal.samples import days_ago, log_defects
from tests.inspections.factories import make_inspection
from tests.measures.factories import make_release, track
from tests.testruns.factories import make_run

API = "/api/v1/projects/apollo/"


@pytest.fixture
def release(project):
    """Six days of ten hours. Core has 31 critical failures, which slow down, and Shell 2 minor ones a day."""
    release = make_release(project)
    core, shell = (Component.objects.create(project=project, name=name) for name in ("Core", "Shell"))
    critical, minor = (project.severities.get(name=name) for name in ("Critical", "Minor"))
    for ago, count in zip(range(6, 0, -1), (16, 8, 4, 2, 1, 0), strict=True):
        make_run(project, days_ago(ago), release=release, exposure=10, unit="hours")
        log_defects(project, count, ago=ago, release=release, severity=critical, component=core)
        log_defects(project, 2, ago=ago, release=release, severity=minor, component=shell)
    return release


def test_2_counts_the_findings_of_some_severities(project, release):
    inspection, tracked = make_inspection(project, release=release), track(project, 2, severities="critical")
    for name in ("Critical", "Minor"):
        Finding.objects.create(inspection=inspection, defect=project.defects.filter(severity__name=name)[0])
    assert reading(tracked, release).value == 1 / 0.4
    Finding.objects.create(inspection=inspection, defect=log_defects(project, 1)[0])
    assert "Give a severity to 1 defect" in reading(tracked, release).reason


def test_tracking_by_severity_analyses_those_failures_alone(
    cast, api, release, run_jobs, django_capture_on_commit_callbacks
):
    client = api(cast.manager)
    with django_capture_on_commit_callbacks(execute=True):
        for number in (3, 20, 21, 27, 28, 30, 31):
            sent = {"measure": f"ieee-{number}", "severities": "major"}
            assert client.post(f"{API}measures/", sent).status_code == 201
    run_jobs()
    values = {
        row["measure"]: row["value"]
        for row in client.get(f"{API}releases/{release.pk}/measures/").json()["results"]
    }
    assert values["ieee-3"] == 31 and None not in values.values()
    whole = reading(track(cast.project, 31), release).value
    assert values["ieee-31"] < 0.1 < whole  # the critical ones end under 0.05 an hour; the minor stay at 0.2
    assert values["ieee-27"] < 3

    with django_capture_on_commit_callbacks(execute=True):
        new = client.post(f"{API}releases/", {"name": "2.0"}).json()["id"]
    run_jobs()
    assert default_dataset(cast.project.releases.get(pk=new), [1, 2])

    log_defects(cast.project, 1, ago=2, release=release)
    refresh(cast.project)
    assert "Classify 1 failure" in reading(cast.project.tracked_measures.first(), release).reason


def test_3_follows_one_component_and_keeps_its_records_apart(cast, api, as_user, release):
    refresh(cast.project)
    client, (core, shell) = api(cast.manager), cast.project.components.all()
    for narrowing in (
        {},
        {"component": core.pk},
        {"component": shell.pk},
        {"component": shell.pk, "severities": "major"},
    ):
        sent = {"measure": "ieee-3"} | narrowing
        assert [client.post(f"{API}measures/", sent).status_code for _ in range(2)] == [201, 400]

    def values():
        return [row["value"] for row in client.get(f"{API}releases/{release.pk}/measures/").json()["results"]]

    assert values() == [43, 31, 12, 0]
    url = f"{API}releases/{release.pk}/measures/ieee-3/?component={shell.pk}"
    client.put(url, {"inputs": {"failures": [1, 1]}})
    assert values() == [43, 31, 2, 0]
    page = as_user(cast.viewer).get(reading(cast.project.tracked_measures.get(component=core), release).url)
    assert "Cumulative failure profile (Core)" in page.text and "Failures in all: 31" in page.text
    client.delete(url)
    log_defects(cast.project, 1, ago=2, release=release)
    assert values()[1:3] == [None, None]

    foreign = Component.objects.create(project=cast.other_project, name="Theirs")
    assert client.get(url.replace(f"={shell.pk}", f"={foreign.pk}")).status_code == 400
    assert "component" in client.post(f"{API}measures/", {"measure": "ieee-1", "component": core.pk}).json()
