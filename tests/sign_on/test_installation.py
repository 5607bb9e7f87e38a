import re
from urllib.parse import urlsplit

import pytest
import requests
from playwright.sync_api import expect

from tests.live import Installation


@pytest.mark.once
def test_a_new_person_signs_on_and_their_link_survives_a_backup_with_sign_on_off(
    installation, issuer, open_page
):
    sign_on = {
        "SREL_OIDC_ISSUER": issuer,
        "SREL_OIDC_CLIENT_ID": "srel",
        "SREL_OIDC_CLIENT_SECRET": "secret",
        "SREL_OIDC_NAME": "Example ID",
        "SREL_OIDC_CREATE_USERS": "true",
        "SREL_ALLOW_PASSWORDS": "false",
        "SREL_PRIVATE_HOSTS": "localhost",
    }
    off = installation.environment
    installation.environment = off | sign_on
    installation.serve(command="web")
    requests.put(f"{issuer}/users/p7", json={"email": "tester@example.com", "email_verified": True})

    page = open_page(None)
    # The mock's page names a style sheet on the internet.
    page.route(
        lambda url: urlsplit(url).hostname not in ("localhost", "127.0.0.1"), lambda route: route.fulfill()
    )
    page.goto(f"{installation.url}/accounts/profile/")
    expect(page.get_by_label("Password")).to_have_count(0)
    page.get_by_role("button", name="Continue with Example ID").click()
    page.locator("input[name=sub]").fill("p7")
    page.get_by_role("button", name="Authorize").click()
    page.wait_for_url(f"{installation.url}/accounts/profile/")
    expect(page.get_by_role("region", name="Single sign-on")).to_contain_text(
        re.compile(r"Linked\s+to tester@example.com")
    )
    installation.stop()

    backup = installation.folder / "backup.zip"
    assert installation.run("backup", backup).returncode == 0
    installation.environment = off
    assert installation.run("restore", backup, "--overwrite").returncode == 0
    assert installation.query("SELECT subject FROM sign_on_identity") == [("p7",)]


@pytest.mark.once
@pytest.mark.processes
@pytest.mark.parametrize(
    ("environment", "missing"),
    [
        ({"SREL_ALLOW_PASSWORDS": "false"}, "SREL_OIDC_ISSUER"),
        ({"SREL_OIDC_ISSUER": "x"}, "SREL_OIDC_CLIENT_ID"),
    ],
)
def test_settings_with_which_nobody_could_sign_on_stop_the_start(tmp_path, environment, missing):
    installation = Installation(tmp_path, embedded=True, **environment)
    installation.may_skip_migrating = False
    outcome = installation.run("token", "admin")
    assert outcome.returncode == 2 and missing in outcome.stderr
