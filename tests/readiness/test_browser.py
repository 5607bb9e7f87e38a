"""Against a real server and worker."""

import json
from datetime import date

from playwright.sync_api import expect

from tests.live import free_port, wait_for


def test_the_demo_has_a_release_in_each_state_and_the_command_exits_by_it(site):
    options = ("gate", "--url", site.url, "--token", site.client().token, "--project", "simulated-ticketing")
    outcomes = [site.run(*options, "--release", name, "--json") for name in ("2.0", "2.1", "3.0")]
    assert [(outcome.returncode, json.loads(outcome.stdout)["verdict"]) for outcome in outcomes] == [
        (0, "ready"),
        (1, "not-ready"),
        (3, "insufficient-evidence"),
    ]
    for changed, cause in (
        (("--release", "7" * 9), "It has: 3.0, 2.1"),
        (("--token", "wrong"), "does not know this token"),
        (("--project", "absent"), "no such project"),
        (("--url", f"http://127.0.0.1:{free_port()}"), "Cannot reach"),
        (("--url", "srel.example.com"), "beginning with http"),
    ):
        outcome = site.run(*options, "--release", "2.0", *changed)
        assert (outcome.returncode, outcome.stderr.count("\n")) == (2, 1) and cause in outcome.stderr


def test_from_a_critical_defect_to_a_changed_verdict_and_a_sign_off(site, open_page):
    api = site.client()
    api.post("projects/", slug="shipping", name="Shipping")
    release = api.post("projects/shipping/releases/", name="1.0")["id"]
    api.post("projects/shipping/objectives/", release=release, failures=1, exposure=10)
    run = {"ran_on": str(date.today()), "exposure": 5, "cases_run": 50, "cases_passed": 50}
    api.post("projects/shipping/test-runs/", release=release, **run)
    api.post("projects/shipping/demonstrations/", release=release, name="Trial", observed_until=100)
    wait_for(
        lambda: api.get(f"projects/shipping/releases/{release}/readiness/")["verdict"] == "ready",
        "the verdict",
    )

    page = open_page()
    page.goto("/projects/shipping/defects/new/")
    page.get_by_label("Title").fill("Tickets are sold twice")
    page.get_by_label("Severity").select_option(label="Critical")
    page.get_by_label("How found").select_option("inspection")  # a failure would undo the demonstration too
    page.get_by_role("button", name="Save", exact=True).click()
    page.get_by_role("link", name="Overview").click()
    page.get_by_role("link", name="Release 1.0", exact=True).click()
    page.get_by_role("navigation", name="Release", exact=True).get_by_role("link", name="Readiness").click()
    answer = page.get_by_role("region", name="The answer")
    expect(answer).to_contain_text("Release 1.0 is not ready to ship")
    expect(answer).to_contain_text("1 critical defect is open")
    expect(page.get_by_text("being analysed")).to_be_hidden()

    gate = ("gate", "--url", site.url, "--token", api.token, "--project", "shipping", "--release", "1.0")
    assert site.run(*gate, "--allow-waivers").returncode == 1
    page.get_by_role("link", name="Sign off").click()
    page.get_by_label("Reason for waiving “Open critical defects”").fill("Double sales are refunded at once")
    page.get_by_role("button", name="Sign off with 1 waiver").click()
    expect(page.get_by_text("Signed off by admin")).to_be_visible()
    expect(page.get_by_text("Double sales are refunded at once")).to_be_visible()
    assert [site.run(*gate, *flag).returncode for flag in ((), ["--allow-waivers"])] == [1, 0]
