import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.jobs.models import Job
from apps.jobs.running import run_job
from apps.jobs.services import enqueue
from apps.readiness.watching import CHECK, check_with_the_calendar, request_check
from tests.defects.factories import make_defect
from tests.planning.factories import make_release


@pytest.fixture
def check(project, settings, run_jobs):
    settings.MAIL_ENABLED = True

    def check():
        request_check(project.pk)
        run_jobs()

    return check


def test_managers_get_one_mail_when_a_verdict_changes(cast, release, check, committed, run_jobs, mailoutbox):
    check()
    assert mailoutbox == []
    with committed():
        make_defect(cast.project, severity="Critical", release=release)
    run_jobs()
    check()
    (mail,) = mailoutbox
    assert (mail.to, mail.subject) == (["manager@example.com"], "Apollo, release 2.0: not ready")
    assert "1 critical defect is open." in mail.body and f"/readiness/{release.pk}/" in mail.body


def test_a_refit_under_way_is_no_news_and_no_pass(
    cast, release, check, estimated, committed, mailoutbox, as_user
):
    check()
    refit = enqueue("analysis", cast.project, "Refit")
    estimated(release.objective.dataset, [0.01], stale="Behind.")
    request_check(cast.project.pk)
    with committed():
        run_job(Job.objects.get(kind=CHECK, status="queued").pk)
    assert mailoutbox == []
    assert "Being checked" in as_user(cast.manager).get("/").text

    refit.delete()
    check()
    assert [mail.subject for mail in mailoutbox] == ["Apollo, release 2.0: insufficient evidence"]


def test_the_home_page_puts_the_worst_first_in_a_fixed_number_of_queries(cast, release, run_jobs, as_user):
    def home():
        check_with_the_calendar()
        run_jobs()
        browser = as_user(cast.manager)
        with CaptureQueriesContext(connection) as queries:
            return browser.get("/").text, len(queries)

    _, few = home()
    make_release(cast.project, "3.0", planned_in=30)
    make_release(cast.project, "4.0", planned_in=60)
    make_defect(cast.project, severity="Critical", release="5.0")
    make_release(cast.project, "0.9", released_on=cast.project.today())
    make_release(cast.other_project, "Hidden")
    make_defect(cast.project, severity="Critical", release="4.0")
    page, many = home()
    assert page.index("release 4.0") < page.index("release 3.0") < page.index("release 2.0")
    assert page.index("release 2.0") < page.index("release 5.0")
    assert "release 0.9" not in page and "Hidden" not in page and "Being checked" not in page
    assert many == few


def test_a_trackers_old_versions_are_counted_and_bury_nothing(cast, release, as_user):
    for number in range(4):
        make_defect(cast.project, release=f"Old-{number}")
    browser = as_user(cast.manager)
    for url in ("/", "/projects/apollo/"):
        page = browser.get(url).text
        assert "4 releases with neither" in page and "elease 2.0" in page and "elease Old-" not in page
    assert browser.get("/projects/apollo/readiness/").text.count("Release Old-") == 4
