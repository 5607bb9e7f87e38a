import json
import os
import signal
import socket
import urllib.request

import pytest
from django.core.management import call_command

from tests.live import wait_for


def get(installation, path, token=""):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return urllib.request.urlopen(urllib.request.Request(installation.url + path, headers=headers))


def group_is_gone(process):
    try:
        os.killpg(process.pid, 0)
    except ProcessLookupError:
        return True
    return False


@pytest.mark.once
def test_a_second_start_keeps_the_key_the_password_and_one_demo(installation):
    installation.may_skip_migrating = False
    installation.serve("--demo")
    key = (installation.folder / "data/secret-key").read_text()
    assert len(installation.printed_password) >= 16
    assert get(installation, "/static/plotly/plotly.min.js").status == 200
    token = installation.run("token", "admin").stdout.strip()
    projects = json.load(get(installation, "/api/v1/projects/", token))["results"]
    assert [project["simulated"] for project in projects] == [False, True, True]

    installation.server.send_signal(signal.SIGINT)
    assert installation.server.wait() == 0
    wait_for(lambda: group_is_gone(installation.server), "every process to stop")
    assert "Traceback" not in installation.log.read_text()

    installation.serve("--demo")
    assert "password" not in installation.log.read_text()
    assert (installation.folder / "data/secret-key").read_text() == key
    assert json.load(get(installation, "/api/v1/projects/", token))["results"] == projects


@pytest.mark.once
def test_a_taken_port_gets_one_clear_message(installation):
    with socket.create_server(("127.0.0.1", installation.port)):
        outcome = installation.run("serve", "--port", installation.port)
    assert (outcome.returncode, outcome.stdout) == (2, "")
    assert (
        "already in use" in outcome.stderr
        and "--port" in outcome.stderr
        and "Traceback" not in outcome.stderr
    )


@pytest.mark.once
def test_a_chosen_password_is_not_printed_and_an_unknown_user_gets_no_token(installation):
    installation.environment["SREL_ADMIN_PASSWORD"] = "chosen by the operator"
    outcome = installation.run("token", "nobody")
    assert (outcome.returncode, outcome.stdout) == (2, "")
    assert outcome.stderr == "srel token: There is no active user named 'nobody'.\n"


@pytest.mark.django_db
@pytest.mark.once
def test_the_openapi_schema_is_valid_and_complete(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    assert "/api/v1/projects/{project}/datasets/{id}/analysis/" in (tmp_path / "schema.yaml").read_text()


def test_the_api_reference_works_under_the_content_security_policy(open_page):
    page = open_page(None)
    response = page.goto("/api/v1/docs/")
    page.get_by_text("/api/v1/actions/", exact=True).first.wait_for()
    assert "script-src 'self'" in response.headers["content-security-policy"]
