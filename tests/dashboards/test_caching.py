"""These commit for real, since nothing is cached inside a transaction."""

from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from apps.defects.models import Defect
from apps.jobs.services import enqueue
from apps.projects.caching import cached
from apps.projects.models import Project
from apps.projects.signals import announce
from tests.defects.factories import make_defect

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture(autouse=True)
def no_worker(monkeypatch):
    monkeypatch.setattr("apps.jobs.services.wake_worker", lambda job: True)


def test_a_figure_is_kept_until_a_write_or_the_next_day(cast, today, monkeypatch):
    numbers = iter(range(9))

    def figure():
        return cached(cast.project, ("figure",), lambda: next(numbers))

    announce(Defect, cast.project.pk)
    assert [figure(), figure()] == [0, 0]
    announce(Defect, cast.other_project.pk)
    assert figure() == 0
    announce(Defect, cast.project.pk)
    assert figure() == 1
    with transaction.atomic():
        assert figure() == 2
    monkeypatch.setattr(Project, "today", lambda project: today + timedelta(1))
    assert figure() == 3


def test_ready_is_never_cached_and_any_other_verdict_is_cheap(cast, release, as_user):
    def load():
        with CaptureQueriesContext(connection) as queries:
            verdict = browser.get(f"/projects/apollo/readiness/{release.pk}/").context["verdict"]
        return verdict, len(queries)

    def overview():
        return browser.get("/projects/apollo/").context["current_release"].glance.verdict

    browser = as_user(cast.viewer)
    defect = make_defect(cast.project, severity="Minor", release=release)
    assert load()[0] == load()[0] == overview() == overview() == "ready"
    critical = cast.project.severities.get(name="Critical")
    Defect.objects.filter(pk=defect.pk).update(severity=critical)  # as if the announcement had been lost
    (first, afresh), (second, kept) = load(), load()
    assert first == second == overview() == "not-ready" and kept <= 12 < afresh
    enqueue("analysis", cast.project, "Refit")
    assert load()[1] > kept
