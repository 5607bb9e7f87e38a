"""Chunked bodies, a full disk and a power cut."""

import errno
import io
import json
import shutil
from pathlib import Path

import pytest
from django.core.files.base import File
from django.core.files.uploadedfile import InMemoryUploadedFile, SimpleUploadedFile
from kombu import Connection

from srelsite.chunked import with_chunked_bodies
from tests.defects.factories import make_defect


@pytest.mark.parametrize(("size", "stated"), [(1000, range(1000, 1001)), (10**6, range(2001, 10**5))])
def test_a_chunked_body_is_read_but_not_far_beyond_the_limit(settings, size, stated):
    settings.MAX_REQUEST_BYTES = 2000
    serve = with_chunked_bodies(
        lambda environ, start: (environ["CONTENT_LENGTH"], environ["wsgi.input"].read())
    )
    length, body = serve({"HTTP_TRANSFER_ENCODING": "chunked", "wsgi.input": io.BytesIO(b"x" * size)}, None)
    assert int(length) == len(body) and len(body) in stated


def test_an_upload_that_fills_the_disk_says_so_and_leaves_no_part(cast, api, settings, monkeypatch, tmp_path):
    def chunks(self, chunk_size=None):
        yield b"the part that fitted"
        raise OSError(errno.ENOSPC, "No space left on device")

    settings.MEDIA_ROOT = tmp_path
    client, defect = api(cast.member), make_defect(cast.project, "One")
    client.raise_request_exception = False
    for kind in (File, InMemoryUploadedFile):
        monkeypatch.setattr(kind, "chunks", chunks)
    body = {"defect": defect.pk, "file": SimpleUploadedFile("log.txt", b"text")}
    answer = client.post("/api/v1/projects/apollo/defect-attachments/", body, format="multipart")
    assert answer.status_code == 507 and "disk is full" in answer.json()["detail"]
    assert not [path for path in Path(tmp_path).rglob("*") if path.is_file()]


def test_the_health_check_answers_any_host_and_knows_a_full_disk(db, client, monkeypatch):
    assert client.get("/healthz", headers={"Host": "balancer.example"}).status_code == 200
    usage = shutil.disk_usage("/")
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage._replace(free=4096))
    answer = client.get("/healthz")
    assert (answer.status_code, answer.json()) == (503, {"status": "disk full"})


def test_the_queue_works_after_a_power_cut_and_without_a_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "missing" / "folder"))
    (tmp_path / "control").mkdir()
    for empty in ("control/quick.exchange", "0_cut.quick.msg"):
        (tmp_path / empty).touch()
    options = {
        "data_folder_in": tmp_path,
        "data_folder_out": tmp_path,
        "control_folder": tmp_path / "control",
    }
    with Connection(transport="srelsite.filequeue:Transport", transport_options=options) as connection:
        queue = connection.SimpleQueue("quick", no_ack=True)
        queue.put([7])
        assert json.loads(queue.get_nowait().body) == [7]
    assert not list(tmp_path.glob("*.msg"))
