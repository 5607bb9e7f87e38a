import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.core.tables.writing import Export, xlsx_bytes
from apps.defects.importing import services
from apps.jobs.models import Job
from apps.jobs.registry import KINDS, Queue
from apps.jobs.running import run_job
from apps.jobs.services import cancel
from apps.projects.models import Upload
from tests.defects.importing.samples import JIRA, counts, import_into

START = "/projects/apollo/defect-imports/"
IMPORTS = f"/api/v1{START}"
BROKEN = JIRA.replace("19/Jun/24 12:30 AM", "soon")


def file(content):
    return SimpleUploadedFile("export.csv", content.encode() if isinstance(content, str) else content)


@pytest.fixture
def browser(cast, as_user):
    return as_user(cast.manager)


@pytest.fixture
def upload(browser):
    return lambda content: browser.post(START, {"file": file(content)})["Location"]


@pytest.fixture
def send(cast, api, run_jobs):
    def send(content, **fields):
        client = api(cast.manager)
        queued = client.post(IMPORTS, {"file": file(content), **fields}, format="multipart")
        assert (queued.status_code, queued.json()["status"]) == (202, "queued")
        run_jobs()
        return client.get(f"{IMPORTS}{queued.json()['id']}/").json()

    return send


def test_the_preview_stores_nothing_and_the_job_all(project, browser, upload, run_jobs):
    preview = upload(JIRA)
    assert (
        "2 defects would be added, 0 updated and 0 left unchanged; 1 row skipped."
        in browser.get(preview).text
    )
    assert not project.defects.exists()
    outcome = browser.post(preview, {"start": "1", "value:issue_type:story": "=defect"})["Location"]
    assert browser.post(preview, {"start": "1"})["Location"] == outcome
    assert "waiting for a worker" in browser.get(outcome).text
    run_jobs()
    assert (
        "3 defects were added" in browser.get(outcome).text
        and "3 defects were added" in browser.get(START).text
    )
    assert browser.post(preview, {"start": "1"})["Location"] == outcome
    assert (project.defects.count(), Upload.objects.count()) == (3, 0)


def test_the_preview_shows_the_remembered_mapping_and_can_undo_it(browser, upload, run_jobs):
    browser.post(upload(JIRA), {"start": "1", "value:issue_type:story": "=defect", "column:component": "="})
    run_jobs()
    preview = upload(JIRA)
    page = browser.get(preview).text
    assert "3 left unchanged" in page and '"=defect" selected' in page and '"=" selected' in page
    undone = browser.post(preview, {"value:issue_type:story": "", "column:component": ""}).text
    assert "2 updated and 0 left unchanged; 1 row skipped" in undone


@pytest.mark.parametrize(
    ("content", "question", "answer"),
    [
        ("Mitä,Milloin\nKaatuu,x\n", 'name="column:title"', {"column:title": "=Mitä"}),
        ("Title,Found\nOne,03/04/2024\n", "could be the month", {"date_order": "dmy"}),
        (xlsx_bytes([Export(name, ["Title"], [["One"]]) for name in "AB"]), "Choose a sheet", {"sheet": "B"}),
        ("Title,Found\nOne,soon\n", "1 row is at fault", {"column:found_at": "="}),
    ],
    ids=["title", "date order", "sheet", "fault"],
)
def test_the_preview_asks_what_the_file_leaves_open(browser, upload, content, question, answer):
    preview = upload(content)
    page = browser.get(preview).text
    assert question in page and "cannot be imported yet" in page and 'name="start"' not in page
    assert "1 defect would be added" in browser.post(preview, answer).text


def test_choosing_a_sheet_keeps_the_remembered_key_prefix(project, browser, upload):
    import_into(project, "ID,Title\n1,One\n", key_prefix="web-")
    preview = upload(xlsx_bytes([Export(name, ["ID", "Title"], [[1, "One"]]) for name in "AB"]))
    assert 'name="key_prefix"' not in browser.get(preview).text
    page = browser.post(preview, {"sheet": "A"}).text
    assert 'value="web-"' in page and "1 left unchanged" in page


def test_a_failed_import_lists_its_rows_and_leads_back_to_the_preview(browser, upload, run_jobs):
    preview = upload(BROKEN)
    outcome = browser.post(preview, {"start": "1"})["Location"]
    run_jobs()
    page = browser.get(outcome).text
    assert "Nothing was imported: 1 row is at fault." in page and "is not a date" in page and preview in page


def test_nobody_else_opens_a_staged_file(cast, as_user, upload):
    assert as_user(cast.member).get(upload(JIRA)).status_code == 404


def test_the_api_takes_a_file_with_its_mapping(project, send):
    job = send(JIRA, values=json.dumps({"issue_type": {"Story": "defect"}}), columns='{"component": ""}')
    assert (job["status"], counts(job["result"])) == ("done", (3, 0, 0, 0))
    assert job["result"]["first_opened"] == "2024-06-01T08:00:00+00:00" and not project.components.exists()
    assert KINDS[job["kind"]].queue is Queue.LONG


def test_the_api_can_rehearse(project, send):
    assert counts(send(JIRA, dry_run="true")["result"]) == (2, 0, 0, 1)
    assert not project.defects.exists() and not project.components.exists()


def test_the_api_lists_the_rows_at_fault_or_names_the_missing_option(send):
    job = send(BROKEN)
    assert (job["status"], job["result"]["rows_at_fault"]) == ("failed", 1)
    assert [(fault["row"], fault["column"]) for fault in job["result"]["faults"]] == [(3, "Created")]
    assert send("Title,Found\nOne,03/04/2024\n")["result"]["option"] == "date_order"


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"text": None}, "text"),
        ({"columns": ["title"]}, "columns"),
        ({"columns": {"title": 3}}, "columns"),
        ({"columns": {"title": "a\0"}}, "columns"),
        ({"values": {"severity": "Major"}}, "values"),
        ({"values": {"title": {}}}, "values"),
        ({"tracker": "abacus"}, "tracker"),
    ],
)
def test_the_api_refuses_a_malformed_request_at_once(cast, api, body, field):
    response = api(cast.member).post(IMPORTS, {"text": JIRA} | body)
    assert (response.status_code, list(response.json())) == (400, [field])
    assert not Upload.objects.exists()


def interrupted_job(cast, api, monkeypatch, event):
    """Runs an import to which something happens after its file has been read."""
    job = Job.objects.get(pk=api(cast.manager).post(IMPORTS, {"text": "Title\nOne\nTwo\n"}).json()["id"])
    store = services.Importer.store

    def late_store(*arguments):
        monkeypatch.undo()
        event(job)
        return store(*arguments)

    monkeypatch.setattr(services.Importer, "store", late_store)
    run_job(job.pk)
    job.refresh_from_db()
    return job


def test_a_cancelled_import_stores_nothing(cast, api, monkeypatch):
    assert interrupted_job(cast, api, monkeypatch, cancel).status == "cancelled"
    assert not cast.project.defects.exists()


def test_a_worker_that_was_given_up_for_lost_adds_nothing(cast, api, monkeypatch):
    def hand_to_another_worker(job):
        Job.objects.filter(pk=job.pk).update(status="queued")
        run_job(job.pk)

    job = interrupted_job(cast, api, monkeypatch, hand_to_another_worker)
    assert (job.status, job.attempt, counts(job.result), cast.project.defects.count()) == (
        "done",
        2,
        (2, 0, 0, 0),
        2,
    )
