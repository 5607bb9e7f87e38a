"""Fixtures for every test: the cast, their clients, jobs, reference data and a real server."""

import gc
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from django.db import transaction
from django.db.models.signals import post_save
from django.test import Client
from hypothesis import settings as hypothesis_settings
from rest_framework.test import APIClient

from apps.accounts.models import User
from apps.accounts.services import create_token
from apps.core.models import OutgoingMail
from apps.jobs.mailing import send_due_mail
from apps.jobs.models import Job
from apps.jobs.running import run_job
from apps.projects.models import Membership, Project, Role
from apps.projects.services import create_project

pytest.register_assert_rewrite("tests.live")
from tests.live import unavailable  # noqa: E402

pytest_plugins = ["tests.live"]

hypothesis_settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60
)
hypothesis_settings.load_profile("seeded")

PASSWORD = "correct horse battery"


def pytest_collection_finish():
    gc.freeze()  # or every full collection would walk all that has been imported


@dataclass
class Cast:
    """Three people in `project`, an outsider who manages `other_project`, and an administrator."""

    manager: User
    member: User
    viewer: User
    outsider: User
    administrator: User
    project: Project
    other_project: Project


@pytest.fixture
def cast(db):
    names = ("manager", "member", "viewer", "outsider")
    manager, member, viewer, outsider = (
        User.objects.create_user(n, f"{n}@example.com", PASSWORD) for n in names
    )
    administrator = User.objects.create_superuser("administrator", password=PASSWORD)
    project = create_project(Project(slug="apollo", name="Apollo"), manager)
    Membership.objects.create(project=project, user=member, role=Role.MEMBER)
    Membership.objects.create(project=project, user=viewer, role=Role.VIEWER)
    other_project = create_project(Project(slug="gemini", name="Gemini"), outsider)
    return Cast(manager, member, viewer, outsider, administrator, project, other_project)


@pytest.fixture
def project(cast):
    return cast.project


@pytest.fixture
def as_user():
    """`as_user(cast.member)` is a signed-in browser."""

    def sign_in(user):
        client = Client()
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        return client

    return sign_in


@pytest.fixture
def api():
    """`api(cast.member)` is a program with that user's token. It sends JSON unless told otherwise."""

    def connect(user):
        client = APIClient(headers={"Authorization": f"Bearer {create_token(user, 'tests').secret}"})
        client.default_format = "json"
        return client

    return connect


@pytest.fixture
def run_jobs(db, django_capture_on_commit_callbacks):
    """Does a worker's part in this process, until nothing is queued."""

    def run():
        while job := Job.objects.filter(status=Job.Status.QUEUED).last():
            with django_capture_on_commit_callbacks(execute=True):
                run_job(job.pk)

    return run


@pytest.fixture(autouse=True)
def mail_worker():
    """Does a worker's part for mail as soon as it is committed. Calling it stops that."""

    def send(**details):
        transaction.on_commit(send_due_mail)

    def stop():
        post_save.disconnect(send, OutgoingMail)

    post_save.connect(send, OutgoingMail)
    yield stop
    stop()


@pytest.fixture(scope="session")
def reference_data():
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("SREL_REFERENCE_DATA", default)).resolve()
    if not folder.is_dir():
        unavailable("The reference data are absent. Set SREL_REFERENCE_DATA to their folder.")
    return folder
