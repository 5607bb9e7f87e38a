import json
import sqlite3
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from urllib.request import Request, urlopen

import pytest

from tests.live import Installation

LOAD_DEMO = """
from apps.projects import demo, models, services
demo.load_demo_once()
services.stage_upload(models.Project.objects.first(), None, "naïve “report”.csv", bytes(range(256)))
"""


def succeed(installation, *arguments):
    outcome = installation.run(*arguments)
    assert outcome.returncode == 0, outcome.stderr
    return outcome.stdout


def refusal(installation, *arguments):
    outcome = installation.run(*arguments)
    assert outcome.returncode == 2 and outcome.stderr.count("\n") == 1, outcome.stderr
    return outcome.stderr


def contents(installation):
    """Every row as Django's own serialiser sees it, and every upload."""
    rows = json.loads(succeed(installation, "manage", "dumpdata", "--all"))
    folder = installation.folder / "data/uploads"
    files = {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}
    return {(row["model"], row["pk"]): row["fields"] for row in rows}, files


@pytest.fixture
def sqlite_installation(tmp_path):
    installation = Installation(tmp_path / "embedded", embedded=True)
    yield installation
    installation.remove()


def test_the_demo_moves_whole_from_sqlite_to_this_database_and_work_goes_on(
    sqlite_installation, installation, tmp_path
):
    token = succeed(sqlite_installation, "token", "admin").strip()
    succeed(sqlite_installation, "manage", "shell", "-c", LOAD_DEMO)
    succeed(sqlite_installation, "backup", tmp_path / "copy.zip")
    succeed(installation, "restore", tmp_path / "copy.zip")
    rows, files = contents(installation)
    assert len(rows) > 1000 and bytes(range(256)) in files.values()
    assert (rows, files) == contents(sqlite_installation)

    api = installation.serve(command="web").client(token=token)
    last = max(fields["number"] for (model, _), fields in rows.items() if model == "defects.defect")
    assert api.post("projects/simulated-ticketing/defects/", title="After the move")["number"] == last + 1


def test_a_backup_made_during_writes_is_one_moment_and_replaces_data_only_when_told(installation, tmp_path):
    backup = tmp_path / "copy.zip"
    api = installation.serve(command="web").client()
    api.post("projects/", slug="p0", name="Before")
    with ThreadPoolExecutor() as pool:
        copying, made = pool.submit(succeed, installation, "backup", backup), 1
        while not copying.done():
            api.post("projects/", slug=f"p{made}", name="Meanwhile")
            made += 1
    copying.result()
    api.post("projects/", slug="after", name="After")
    assert backup.stat().st_mode & 0o077 == 0
    assert "exists" in refusal(installation, "backup", backup)
    assert "Stop it first" in refusal(installation, "restore", backup, "--overwrite")
    installation.stop()
    assert "--overwrite" in refusal(installation, "restore", backup)

    before = contents(installation)
    with zipfile.ZipFile(backup) as whole, zipfile.ZipFile(tmp_path / "cut.zip", "w") as cut:
        for name in whole.namelist():
            cut.writestr(name, b"" if "projects_phase" in name else whole.read(name))
    assert "projects_phase has 0 of its" in refusal(
        installation, "restore", tmp_path / "cut.zip", "--overwrite"
    )
    assert contents(installation) == before

    succeed(installation, "restore", backup, "--overwrite")
    rows, _ = contents(installation)
    slugs = [fields["slug"] for (model, _), fields in rows.items() if model == "projects.project"]
    assert slugs and set(slugs) == {f"p{number}" for number in range(len(slugs))}
    assert sum(model == "projects.phase" for model, _ in rows) == 7 * len(slugs)


@pytest.mark.once
def test_an_earlier_versions_database_is_copied_before_its_upgrade_and_its_backup_restores(
    sqlite_installation, installation, tmp_path
):
    token = succeed(sqlite_installation, "token", "admin").strip()
    succeed(sqlite_installation, "manage", "migrate", "jobs", "0001")
    succeed(sqlite_installation, "backup", tmp_path / "earlier.zip")
    assert "earlier version" in refusal(sqlite_installation, "worker")
    sqlite_installation.serve()
    (copy,) = (sqlite_installation.folder / "data").glob("before-upgrade-*.sqlite3")
    assert str(copy) in sqlite_installation.log.read_text()
    with closing(sqlite3.connect(copy)) as database:
        assert database.execute("SELECT username FROM accounts_user").fetchall() == [("admin",)]
        assert database.execute("SELECT name FROM django_migrations WHERE app = 'jobs'").fetchall() == [
            ("0001_initial",)
        ]

    succeed(installation, "restore", tmp_path / "earlier.zip")
    assert installation.serve(command="web").client(token=token).get("projects/")["results"] == []


@pytest.mark.once
def test_what_is_no_backup_or_from_a_later_version_is_refused(installation, tmp_path):
    assert "no installation" in refusal(installation, "backup", tmp_path / "copy.zip")
    assert "No such file" in refusal(installation, "restore", tmp_path / "absent.zip")
    (tmp_path / "notes.txt").write_text("not a zip file")
    assert "not a backup" in refusal(installation, "restore", tmp_path / "notes.txt")
    with zipfile.ZipFile(tmp_path / "later.zip", "w") as later:
        manifest = {"format": 1, "version": "99.0", "migrations": [["jobs", "9999_future"]]}
        later.writestr("manifest.json", json.dumps(manifest))
    assert "later version of SRel (99.0)" in refusal(installation, "restore", tmp_path / "later.zip")


@pytest.mark.once
def test_a_damaged_database_is_restored_and_serves_beside_another_apps_package(
    sqlite_installation, tmp_path, monkeypatch
):
    token = succeed(sqlite_installation, "token", "admin").strip()
    succeed(sqlite_installation, "backup", tmp_path / "good.zip")
    data = sqlite_installation.folder / "data"
    (data / "srel.sqlite3").write_bytes(b"\xff" * 8192)
    succeed(sqlite_installation, "restore", tmp_path / "good.zip", "--overwrite")
    assert [file.stat().st_size for file in data.glob("damaged-*.sqlite3")] == [8192]

    (tmp_path / "apps").mkdir()
    (tmp_path / "apps/__init__.py").write_text("raise SystemExit('the wrong package')")
    monkeypatch.chdir(tmp_path)
    sqlite_installation.command.insert(1, "-P")  # as the `srel` script starts
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    in_chunks = iter([b'{"first_name"', b': "Chunked"}'])
    request = Request(f"{sqlite_installation.serve().url}/api/v1/me/", in_chunks, headers, method="PATCH")
    assert json.load(urlopen(request))["first_name"] == "Chunked"


@pytest.mark.services
def test_a_row_that_only_sqlite_could_hold_is_named(sqlite_installation, installation, tmp_path):
    script = "Phase.objects.create(project=Project.objects.create(slug='a', name='A'), name='Soak', position=40000)"
    succeed(sqlite_installation, "token", "admin")
    succeed(sqlite_installation, "manage", "shell", "-c", script)
    succeed(sqlite_installation, "backup", tmp_path / "copy.zip")
    said = refusal(installation, "restore", tmp_path / "copy.zip")
    assert "projects_phase" in said and "name 'Soak'" in said and "its position is 40000" in said
