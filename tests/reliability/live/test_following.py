"""How live data sets keep up with the logs, and who may change them."""

from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.jobs.models import Job
from apps.jobs.running import run_job
from apps.jobs.services import cancel
from apps.projects.models import Component
from apps.projects.services import delete_row, save_row
from apps.readiness.watching import CHECK
from apps.reliability.live.logs import Logs
from apps.reliability.live.queries import default_dataset, is_behind, why_behind
from apps.reliability.live.refreshes import REFRESH
from apps.reliability.live.services import live_dataset, move_day_clocks, refresh
from apps.reliability.models import Analysis, Dataset, LiveDataset
from apps.reliability.services import change_dataset
from apps.reliability.summaries import summarise
from tests.reliability.samples import make_dataset

API = "/api/v1/projects/apollo"


@pytest.fixture
def committed(django_capture_on_commit_callbacks):
    return lambda: django_capture_on_commit_callbacks(execute=True)


@pytest.fixture
def default(march, committed, run_jobs):
    """The release's own data set, analysed, with one failure in twelve hours."""
    with committed():
        march.run(17), march.run(18), march.defect(17)
    run_jobs()
    return default_dataset(march.release)


def queued():
    return list(Job.objects.exclude(kind=CHECK).filter(status="queued").values_list("kind", flat=True))


def test_a_new_release_has_a_data_set_at_once_which_follows_its_name(cast, api, project, committed, run_jobs):
    client = api(cast.manager)
    with committed():
        url = f"{API}/releases/{client.post(f'{API}/releases/', {'name': '3.0'}).json()['id']}/"
    assert is_behind(default_dataset(project.releases.get()))
    with committed():
        client.patch(url, {"name": "3.1"})
    run_jobs()
    (listed,) = client.get(f"{API}/live-datasets/").json()["results"]
    assert (listed["name"], listed["is_default"], listed["failures"]) == ("Failures of 3.1", True, 0)


def test_dated_defects_alone_give_an_analysis(march, committed, run_jobs):
    march.release.delete()
    with committed():
        for day, count in enumerate([8, 6, 4, 3, 2, 1, 1], 3):
            for _ in range(count):
                march.defect(day, release=None)
    run_jobs()
    result = Dataset.objects.get().latest_analysis().result
    assert [result["data"][key] for key in ("failures", "end", "unit")] == [25, 7, "days"]
    assert result["trend"]["verdict"] == "growth" and result["present"]


def test_a_burst_of_changes_gives_one_refit(march, default, committed, run_jobs):
    for _ in range(3):
        with committed():
            march.defect(18, how_found="inspection"), march.run(19)
    assert queued() == ["live-refresh"]
    run_jobs()
    assert [analysis.result["data"]["end"] for analysis in default.analyses.all()] == [30, 12]


def test_the_same_data_are_not_fitted_again(march, default, committed, run_jobs):
    with committed():
        march.defect(18, how_found="inspection")
    assert is_behind(default)
    run_jobs()
    assert Analysis.objects.count() == 1 and not is_behind(default)


def test_a_result_is_stale_at_every_step_until_the_refit(cast, api, march, default, committed, run_jobs):
    client = api(cast.viewer)

    def state():
        answer = client.get(f"{API}/datasets/{default.pk}/analysis/").json()
        assert answer["stale"] == is_behind(default) == summarise(Dataset.objects.all())[0].stale
        return answer["status"], answer["stale"], answer["result"]["data"]["failures"]

    assert state() == ("done", False, 1)
    with committed():
        march.defect(18)
    assert state() == ("queued", True, 1)
    cancel(Job.objects.filter(kind=REFRESH).first())
    assert state() == ("failed", True, 1)
    with committed():
        march.run(19)
    run_job(Job.objects.filter(kind=REFRESH).first().pk)
    assert queued() == ["analysis"] and state() == ("queued", True, 1)
    run_jobs()
    assert state() == ("done", False, 2)


def test_failures_after_the_last_logged_testing_are_never_a_pass(
    cast, as_user, march, default, committed, run_jobs
):
    march.now += timedelta(20)
    with committed():
        march.defect(35)
    run_jobs()
    assert why_behind(default) == "The result leaves out 1 failure from after the last logged testing."
    assert "after the last logged testing" in Dataset.objects.get(pk=default.pk).latest_analysis().why_stale
    assert summarise(Dataset.objects.all())[0].stale
    page = as_user(cast.viewer).get(default.get_absolute_url()).text
    assert "1 failure cannot be placed on the clock" in page and "Out of date" in page


def test_day_clocks_move_on_once_a_day(march, run_jobs):
    march.defect(18)
    dataset = march.dataset(clock="calendar-days")
    run_jobs()
    move_day_clocks()
    assert queued() == []
    march.now += timedelta(hours=10)
    move_day_clocks()
    run_jobs()
    assert [analysis.result["data"]["end"] for analysis in dataset.analyses.all()] == [4, 3]


def test_an_older_reading_never_replaces_a_newer(march, default, monkeypatch):
    older = Logs(march.project)
    march.now += timedelta(seconds=1)
    march.run(19)
    refresh(march.project)
    monkeypatch.setattr("apps.reliability.live.services.Logs", lambda project: older)
    refresh(march.project)
    assert default_dataset(march.release).data.end == 18


def test_an_objective_holds_the_unit_until_a_manager_changes_the_clock(cast, api, march):
    march.defect(17)
    dataset = change_dataset(
        live_dataset(march.release), None, {"objective": 0.1, "options": {"horizon": 9, "seed": 2}}
    )
    march.run(17)
    refresh(march.project)
    assert Dataset.objects.get().unit == "days"
    url = f"{API}/live-datasets/{dataset.pk}/"
    assert api(cast.member).patch(url, {"clock": "exposure"}).status_code == 403
    api(cast.manager).patch(url, {"clock": "calendar-days"})
    assert Dataset.objects.get().objective == 0.1
    assert api(cast.manager).patch(url, {"clock": "exposure"}).json()["unit"] == "hours"
    assert Dataset.objects.values_list("objective", "options").get() == (None, {"seed": 2})


def test_data_sets_by_severity_are_made_once_and_share_the_defaults_clock(cast, as_user, march, default):
    march.defect(18, severity="Critical")
    assert default_dataset(march.release, [1, 2]) is None
    severe = live_dataset(march.release, [2, 1])
    assert (severe.name, severe.data.failures, severe.unit) == (
        "Critical and major failures of 2.0",
        1,
        "hours",
    )
    assert live_dataset(march.release, [1, 2]) == default_dataset(march.release, [1, 2]) == severe
    as_user(cast.manager).post(
        f"{default.get_absolute_url()}filter/", {"clock": "working-days", "source": "test"}
    )
    assert default_dataset(march.release, [1, 2]).unit == "working days"


def test_a_member_saves_a_filter_of_their_own(cast, as_user, march, default):
    sent = {
        "name": "Severe",
        "release": march.release.pk,
        "levels": [1],
        "clock": "exposure",
        "source": "test",
    }
    client = as_user(cast.member)
    page = client.post("/projects/apollo/datasets/live/new/", sent, follow=True).text
    assert "critical fault in release 2.0" in page and "No severity is given for 1 defect" in page
    assert client.get(f"{default.get_absolute_url()}filter/").status_code == 403


def test_a_program_saves_a_filter_and_reads_what_it_leaves_out(cast, api, march):
    march.run(17), march.defect(17, severity="Major"), march.defect(None, severity="Major")
    client, url = api(cast.member), f"{API}/live-datasets/"
    saved = client.post(url, {"name": "Severe", "levels": [2, 1, 2], "exposure_unit": "Min"}).json()
    assert [saved[name] for name in ("levels", "unit", "failures", "observed_until")] == [
        [1, 2],
        "hours",
        1,
        6,
    ]
    assert [(entry["reason"], entry["count"]) for entry in saved["left_out"]] == [("no_date", 1)]
    for wrong in ({"levels": [9]}, {"starts_on": "0001-01-01"}, {"ends_on": "2025-01-01"}):
        assert list(client.post(url, {"name": "Wrong", "starts_on": "2025-03-01"} | wrong).json()) == list(
            wrong
        )
    assert client.delete(f"{url}{saved['id']}/").status_code == 204 and not Dataset.objects.exists()


def test_what_follows_from_the_logs_cannot_be_overwritten(cast, api, default):
    client = api(cast.manager)
    for change in ({"text": "gap\n1\n2\n3"}, {"unit": "days"}, {"release": None}, {"name": "Mine"}):
        assert client.patch(f"{API}/datasets/{default.pk}/", change).status_code == 400
    assert list(client.patch(f"{API}/live-datasets/{default.pk}/", {"levels": [1]}).json()) == ["levels"]
    for route in ("datasets", "live-datasets"):
        assert client.delete(f"{API}/{route}/{default.pk}/").status_code == 400
    assert client.patch(f"{API}/datasets/{default.pk}/", {"objective": 0.5}).status_code == 200


def test_a_filter_never_widens_because_something_was_removed(cast, api, march, default):
    save_row(parser := Component(project=march.project, name="Parser"))
    march.dataset(component=parser)
    assert "live data sets" in api(cast.manager).delete(f"{API}/components/{parser.pk}/").text
    uploaded = make_dataset(march.project, release=march.release)
    delete_row(march.release)
    assert list(Dataset.objects.all()) == [uploaded] and not LiveDataset.objects.exists()


def test_query_counts_do_not_grow_with_the_logs(cast, as_user, march, default, committed):
    client = as_user(cast.member)

    def queries_with_more(rows):
        for _ in range(rows):
            march.run(19), march.defect(19)
        with CaptureQueriesContext(connection) as refreshing:
            refresh(march.project)
        for _ in range(rows):
            march.dataset(levels=[1])
        with CaptureQueriesContext(connection) as listing:
            client.get("/projects/apollo/datasets/"), client.get(f"{API}/live-datasets/")
        LiveDataset.objects.filter(standard_key="").delete()
        return len(refreshing), len(listing)

    queries_with_more(1)  # so that both rounds find an analysis waiting
    assert queries_with_more(1) == queries_with_more(5)
