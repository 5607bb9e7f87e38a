"""Deleting a project, and what the page says before anything in one is deleted."""

from datetime import timedelta
from pathlib import Path

import pytest
from django.apps import apps
from django.utils import timezone

from apps.defects.models import Defect
from apps.jobs import purging as purge_job
from apps.jobs.models import Job
from apps.jobs.registry import PURGE
from apps.jobs.running import run_job
from apps.projects import purging, services
from apps.projects.models import Project, Release, ReleasePhase, Scoped
from tests.test_routes import SAMPLES

API = "/api/v1/projects/apollo/"


def rows_of(project):
    counts = {
        model.__name__: model._base_manager.filter(**{model.project_path: project.pk}).count()
        for model in apps.get_models()
        if issubclass(model, Scoped)
    }
    return {name: count for name, count in counts.items() if count}


@pytest.fixture
def large(cast, run_jobs, monkeypatch, settings):
    """The project has one of everything and a file, and counts as large. Gives the file."""
    for samples in SAMPLES:
        samples.populate(cast)
    run_jobs()
    monkeypatch.setattr(services, "MAX_ROWS_PURGED_AT_ONCE", 0)
    monkeypatch.setattr(purging, "BATCH_SIZE", 2)
    return Path(services.stage_upload(cast.project, None, "a.csv", b"a").file.path)


def test_a_large_project_is_gone_at_once_and_a_job_removes_it_in_turns(
    cast, api, large, run_jobs, monkeypatch
):
    others, administrator = rows_of(cast.other_project), api(cast.administrator)
    assert api(cast.manager).delete(API).status_code == 204
    assert rows_of(cast.project)["Defect"] and large.exists()
    assert administrator.get(API).status_code == api(cast.member).get(f"{API}defects/").status_code == 404
    assert [row["slug"] for row in administrator.get("/api/v1/projects/").json()["results"]] == ["gemini"]
    for user in (cast.administrator, cast.manager):
        assert not Defect.objects.for_user(user).filter(project=cast.project.pk).exists()
    assert api(cast.viewer).post("/api/v1/projects/", {"slug": "apollo", "name": "Again"}).status_code == 201

    monkeypatch.setattr(purge_job, "TURN_SECONDS", 0)  # so that it starts afresh after every batch
    job = Job.objects.get(kind=PURGE)
    run_job(job.pk)
    job.refresh_from_db()
    assert job.status == Job.Status.QUEUED
    run_jobs()
    assert (rows_of(cast.project), large.exists()) == ({}, False)
    assert rows_of(cast.other_project) == others
    assert Project.objects.get(slug="apollo").phases.count() == 7


def test_a_purge_that_failed_is_tried_again_later(cast, large, run_jobs):
    services.delete_project(cast.project)
    jobs = Job.objects.filter(kind=PURGE)
    jobs.update(status=Job.Status.FAILED, finished_at=timezone.now())
    purge_job.resume_purges()
    assert jobs.count() == 1
    jobs.update(finished_at=timezone.now() - timedelta(hours=2))
    purge_job.resume_purges()
    run_jobs()
    assert rows_of(cast.project) == {}


def test_a_small_project_needs_no_job(cast):
    services.delete_project(cast.project)
    assert rows_of(cast.project) == {}


def test_deleting_a_release_says_what_goes_with_it_and_what_loses_it(cast, as_user, api):
    release = Release.objects.create(project=cast.project, name="1.0")
    ReleasePhase.objects.create(release=release, phase=cast.project.phases.first())
    for title in "ab":
        api(cast.member).post(f"{API}defects/", {"title": title, "release": release.pk})
    client, url = as_user(cast.manager), f"/projects/apollo/releases/{release.pk}/delete/"
    deleted, _, detached = client.get(url).text.partition("These stay")
    assert "1 release phase" in deleted and "2 defects" in detached
    assert "is deleted" in client.post(url, follow=True).text
