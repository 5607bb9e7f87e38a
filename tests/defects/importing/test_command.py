import json
import subprocess
import sys

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.projects.models import Project
from srelsite.cli import main
from tests.defects.importing.samples import JIRA, counts

# Queues an import and runs it, in a process that dies with every defect written and nothing committed.
KILLED_WHILE_WRITING = """
import os, signal
from srelsite import startup
startup.open_installation()
from apps.accounts.models import User
from apps.defects.importing import services, writing
from apps.jobs.running import run_job
from apps.projects import models, services as projects

admin = User.objects.get()
project = projects.create_project(models.Project(slug="shop", name="Shop"), admin)
upload = projects.stage_upload(project, admin, "log.csv", b"Title\\nOne\\nTwo\\n")
writing.Writer._remember_keyless_rows = lambda self: os.kill(os.getpid(), signal.SIGKILL)
run_job(services.start_import(upload, services.Options(), admin).pk)
"""
RECOVERED = """
from srelsite import startup
startup.open_installation()
from apps.defects.models import Defect
from apps.jobs import models, recovery, running

print(Defect.objects.count())
recovery.sweep()
job = models.Job.objects.get(kind="defect-import")
running.run_job(job.pk)
running.run_job(job.pk)
job.refresh_from_db()
print(job.status, job.result["created"], Defect.objects.count())
"""


@pytest.fixture
def command(cast, tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("SREL_SECRET_KEY", "set, so that a dry run leaves this process's environment alone")

    def run(content, *arguments):
        (path := tmp_path / "export.csv").write_text(content)
        status = main(["import-defects", str(path), *arguments])
        output = capsys.readouterr()
        return status, output.out + output.err

    return run


def test_json_has_the_counts_and_the_span_of_the_rows_taken(command):
    status, output = command(JIRA, "--project", "shop", "--create-project", "--json")
    outcome = json.loads(output)
    assert (status, outcome["rows"], counts(outcome)) == (0, 3, (2, 0, 0, 1))
    assert (outcome["first_opened"], outcome["last_opened"]) == (
        "2024-06-19T00:30:00+00:00",
        "2024-06-20T14:05:00+00:00",
    )
    again = command(JIRA, "--project", "shop", "--create-project")[1]
    assert again.startswith("Jira: 0 defects were added, 0 updated and 2 left unchanged; 1 row skipped.")


def test_flags_give_the_mapping(project, command):
    flags = ["--columns", "title=Mitä", "--columns", "severity=Kipu", "--values", "severity:a=b=Major"]
    assert command("Mitä,Kipu\nKaatuu,a=b\n", "--project", "apollo", *flags)[0] == 0
    assert list(project.defects.values_list("title", "severity__name")) == [("Kaatuu", "Major")]


@pytest.mark.parametrize("slug", ["apollo", "shop"])
def test_a_dry_run_writes_nothing(command, slug):
    with CaptureQueriesContext(connection) as queries:
        output = command(JIRA, "--project", slug, "--create-project", "--dry-run", "--json")[1]
    assert counts(json.loads(output)) == (2, 0, 0, 1)
    assert [query["sql"] for query in queries if not query["sql"].lstrip().startswith("SELECT")] == []


def test_a_dry_run_sets_up_no_installation(installation):
    (path := installation.folder / "export.csv").write_text(JIRA)
    done = installation.run("import-defects", path, "--project", "shop", "--create-project", "--dry-run")
    assert "2 defects would be added" in done.stdout and done.stderr == ""
    assert [found for found in (installation.folder / "data").rglob("*") if found.is_file()] == []


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        (JIRA, [], "There is no project 'shop'. Use --create-project."),
        (JIRA, ["--create-project", "--project", "a b"], "cannot be a project's short name"),
        (JIRA, ["--create-project", "--columns", "title"], "FIELD=HEADING"),
        ("", ["--create-project"], "The file is empty."),
        ("Title,Found\nOne,03/04/2024\n", ["--create-project"], "Use --date-order."),
        (
            "Title,Found\nOne,soon\nTwo,later\n",
            ["--create-project"],
            "2 rows are at fault.\nRow 2, column Found",
        ),
    ],
    ids=range(6),
)
def test_bad_input_exits_2_and_creates_no_project(command, content, arguments, message):
    status, output = command(content, "--project", "shop", *arguments)
    assert status == 2 and message in output
    assert Project.objects.count() == 2


def test_a_worker_killed_in_mid_write_leaves_nothing_and_the_job_then_takes_effect_once(installation):
    def python(script):
        environment = installation.environment | {
            "SREL_JOB_LOST_AFTER": "0.2",
            "DJANGO_SETTINGS_MODULE": "srelsite.settings",
        }
        return subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)

    assert python(KILLED_WHILE_WRITING).returncode == -9
    assert python(RECOVERED).stdout.split() == ["0", "done", "2", "2"]
