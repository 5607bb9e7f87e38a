import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.jobs.models import Job
from apps.jobs.running import run_job
from apps.projects.models import Release, Upload
from apps.reliability import services
from apps.reliability.engine import ENGINE_VERSION
from apps.reliability.engine.data import FailureData
from apps.reliability.engine.effort.record import efforts_to_json
from apps.reliability.live.services import save_live_dataset
from apps.reliability.models import Dataset, LiveDataset
from apps.reliability.reading import ReadOptions, open_table, read_failures
from tests.reliability.samples import GROWING, make_dataset

API, PAGES = "/api/v1/projects/apollo/datasets/", "/projects/apollo/datasets/"
FILE = "failure time (hours)\n" + "\n".join(map(str, GROWING))


def upload(text):
    return SimpleUploadedFile("failures.csv", text.encode())


def test_the_api_takes_a_file_and_gives_its_analysis(cast, api, run_jobs):
    client = api(cast.member)
    created = client.post(API, {"name": "Soak", "file": upload(FILE), "seed": 7}, format="multipart").json()
    url = f"{API}{created['id']}/analysis/"
    assert (client.get(url).json()["status"], client.get(url).json()["result"]) == ("queued", None)
    run_jobs()
    state = client.get(url).json()
    assert (state["status"], state["progress"], state["stale"]) == ("done", 1, False)
    assert state["result"]["data"] == {"kind": "times", "failures": 69, "end": GROWING[-1], "unit": "hours"}
    assert (state["result"]["settings"]["seed"], state["result"]["engine_version"]) == (7, ENGINE_VERSION)


@pytest.mark.parametrize(
    ("values", "field", "cause"),
    [
        ({"text": "gap\n3\nx\n4"}, "non_field_errors", "Row 3, column 1 (gap)"),
        ({"text": "1\n2\n3"}, "form", "Send `form`"),
        ({"text": FILE, "draws": 10**9}, "draws", "20,000"),
        ({"text": FILE, "models": ["nope"]}, "models", "no model named"),
        ({"text": FILE, "objective": -1}, "objective", "above zero"),
        ({}, "file", "Send the failure data"),
    ],
)
def test_bad_input_names_its_cause_and_stores_nothing(cast, api, values, field, cause):
    response = api(cast.manager).post(API, {"name": "Soak", **values})
    assert response.status_code == 400 and cause in response.json()[field][0]
    assert not Dataset.objects.exists() and not Job.objects.exists()


def test_the_preview_asks_and_takes_corrections(cast, as_user):
    client = as_user(cast.member)
    preview = client.post(f"{PAGES}new/", {"text": "3\n33\n146"}).url
    assert "could hold the time of each failure" in client.get(preview).text
    assert "3 failures in 182 days" in client.post(preview, {"name": "Rig", "form": "gaps", "unit": "d"}).text
    assert not Dataset.objects.exists()
    client.post(preview, {"name": "Rig", "form": "times", "end": "200", "save": "1"})
    assert Dataset.objects.get().stored_data == {"kind": "times", "times": [3, 33, 146], "end": 200}
    assert not Upload.objects.exists()


def test_the_preview_offers_a_workbooks_sheets(cast, as_user, reference_data):
    client = as_user(cast.member)
    with (reference_data / "formats/sfrat_workbook.xlsx").open("rb") as file:
        preview = client.post(f"{PAGES}new/", {"file": file}).url
    assert '<option value="DATA4">' in client.get(preview).text
    assert "328 failures in 47.65" in client.post(preview, {"name": "x", "sheet": "DATA4"}).text


def test_a_release_of_another_project_is_not_on_offer(cast, as_user):
    foreign = Release.objects.create(project=cast.other_project, name="Foreign")
    page = as_user(cast.member).post(
        f"{PAGES}{make_dataset(cast.project).pk}/edit/", {"name": "x", "release": foreign.pk}
    )
    assert "release" in page.context["form"].errors and "Foreign" not in page.text


def test_typed_rows_are_stored_and_a_mistake_keeps_the_text(cast, as_user):
    client, url = as_user(cast.member), f"{PAGES}type/?form=counts"
    page = client.post(url, {"name": "Weekly", "rows": "1\t4\n2\tsix"})
    assert "Row 2, column 2 (Failures)" in page.text and "2\tsix" in page.text
    client.post(url, {"name": "Weekly", "rows": "1\t4\n2\t6"})
    assert Dataset.objects.get().stored_data["counts"] == [4, 6]


@pytest.mark.parametrize(
    "text",
    [
        "gap,severity\n0.1,1\n0.2,2\n-7,",
        "Hours\n1 3 2 1\n1 2 2 2\n2 0 2 1\n3 1 5 2",
        "T,FC,tests,CPU hours\n1,1,5,1\n2,2,3,2.5\n3,4,0,4\n4,6,1,9\n5,7,2,9.5\n9,0,,",
    ],
)
def test_editing_and_exporting_lose_nothing(cast, api, as_user, text):
    api(cast.member).post(API, {"name": "Rig", "text": text, "unit": "hours"})
    before, client = Dataset.objects.get(), as_user(cast.member)
    url = f"{PAGES}{before.pk}/rows/"
    assert client.post(url, client.get(url).context["form"].initial).status_code == 302
    assert Dataset.objects.get().revision == before.revision
    for file_format in ("csv", "xlsx"):
        content = client.get(f"{PAGES}{before.pk}/rows.{file_format}").content
        reading = read_failures(open_table(content, ReadOptions()), ReadOptions())
        assert efforts_to_json(reading.efforts) == before.stored_efforts
        assert (reading.data.to_json(), reading.severities, reading.unit) == (
            before.stored_data,
            before.severities,
            "hours",
        )


def test_two_people_editing_rows_get_a_warning(cast, as_user):
    url, client = f"{PAGES}{make_dataset(cast.project).pk}/rows/", as_user(cast.member)
    client.post(url, {"name": "x", "rows": "1\n2", "revision": 1})
    page = client.post(url, {"name": "x", "rows": "5\n6", "revision": 1})
    assert "Someone changed" in page.text and Dataset.objects.get().stored_data["times"] == [1, 2]
    client.post(url, {"name": "x", "rows": "5\n6", "revision": page.context["form"]["revision"].value()})
    assert Dataset.objects.get().stored_data["times"] == [5, 6]


def test_only_a_manager_sets_the_objective(cast, as_user, api, run_jobs):
    dataset = make_dataset(cast.project)
    assert (
        as_user(cast.member)
        .post(f"{PAGES}{dataset.pk}/objective/", {"failures": 1, "exposure": 1})
        .status_code
        == 403
    )
    assert api(cast.member).patch(f"{API}{dataset.pk}/", {"objective": 1}).status_code == 403
    for failures, verdict in ((1, "is not met yet"), (5000, "is met")):
        as_user(cast.manager).post(
            f"{PAGES}{dataset.pk}/objective/", {"failures": failures, "exposure": 1000}
        )
        run_jobs()
        assert verdict in as_user(cast.viewer).get(dataset.get_absolute_url()).text


def test_a_result_is_marked_stale_until_the_new_one_is_there(cast, api, as_user, run_jobs):
    dataset, client = make_dataset(cast.project), api(cast.member)
    run_jobs()
    client.patch(f"{API}{dataset.pk}/", {"text": "gap\n3\n4"})
    assert client.get(f"{API}{dataset.pk}/analysis/").json()["stale"] is True
    assert "Out of date" in as_user(cast.viewer).get(dataset.get_absolute_url()).text
    assert dataset.latest_analysis().data.failures == 69
    run_jobs()
    page = as_user(cast.viewer).get(dataset.get_absolute_url()).text
    assert "Out of date" not in page and "too few failures" in page


def test_an_older_job_that_finishes_last_does_not_replace_a_newer_result(cast, monkeypatch, run_jobs):
    dataset, real = make_dataset(cast.project), services.analyse_on_workers

    def overtaken(*args, **kwargs):
        monkeypatch.setattr(services, "analyse_on_workers", real)
        services.change_dataset(
            dataset, None, {"stored_data": FailureData.from_times(GROWING[:30]).to_json()}
        )
        run_jobs()
        return real(*args, **kwargs)

    monkeypatch.setattr(services, "analyse_on_workers", overtaken)
    run_job(Job.objects.get().pk)
    assert dataset.analyses.count() == 2
    assert dataset.latest_analysis().result["data"]["failures"] == 30


def test_the_list_needs_no_more_queries_for_more_rows(cast, as_user, run_jobs):
    client, counts = as_user(cast.viewer), []
    for _ in range(2):
        make_dataset(cast.project, [1, 2])
        run_jobs()
        with CaptureQueriesContext(connection) as queries:
            client.get(PAGES)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_what_was_left_unread_is_named_in_the_preview_and_the_result(cast, as_user, api, run_jobs):
    client, note = as_user(cast.member), "Column 2 (rig) was not read."
    preview = client.post(f"{PAGES}new/", {"text": "gap,rig\n3,a\n1,b"}).url
    assert note in client.get(preview).text
    page = client.post(preview, {"name": "Rig", "save": "1"}).url
    run_jobs()
    url = f"{API}{Dataset.objects.get().pk}/"
    assert note in client.get(page).text
    assert api(cast.viewer).get(url).json()["reading_notes"] == [note]
    assert note in api(cast.viewer).get(f"{url}analysis/").json()["result"]["warnings"]


def test_a_member_cannot_change_or_delete_a_live_data_set_with_an_objective_by_any_route(cast, as_user, api):
    live = save_live_dataset(LiveDataset(project=cast.project, name="Own"), cast.member)
    client, member, url = as_user(cast.member), api(cast.member), f"{API}{live.pk}/"
    assert member.patch(url, {"seed": 3}).status_code == 200
    services.change_dataset(live, cast.manager, {"objective": 0.1})
    refused = [member.delete(url), member.patch(url, {"seed": 4}), member.put(url, {"name": "x"})]
    for page in ("edit", "delete", "settings", "combination", "rows", "filter"):
        refused += [method(f"{PAGES}{live.pk}/{page}/") for method in (client.get, client.post)]
    assert {response.status_code for response in refused} == {403}
    assert "Analysis settings" not in client.get(live.get_absolute_url()).text
    assert member.post(f"{url}analysis/").status_code == 200
    assert api(cast.manager).patch(url, {"seed": 4}).status_code == 200


def test_a_member_enters_the_rows_of_an_uploaded_data_set_but_cannot_delete_its_objective(cast, as_user, api):
    pk, member = make_dataset(cast.project, objective=0.1).pk, api(cast.member)
    assert member.patch(f"{API}{pk}/", {"text": "gap\n3\n4"}).status_code == 200
    assert member.delete(f"{API}{pk}/").status_code == 403
    assert as_user(cast.member).post(f"{PAGES}{pk}/delete/").status_code == 403
    assert api(cast.manager).delete(f"{API}{pk}/").status_code == 204
