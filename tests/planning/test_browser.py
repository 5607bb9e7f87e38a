import re

from playwright.sync_api import expect

from tests.live import wait_for

DEMO = "/projects/simulated-ticketing"


def test_a_manager_plans_a_release_and_certifies_it(open_page):
    page = open_page()
    page.goto("/projects/new/")
    page.get_by_label("Name", exact=True).fill("Planned")
    page.get_by_role("button", name="Create project").click()
    page.goto("/projects/planned/releases/new/")
    page.get_by_label("Name", exact=True).fill("1.0")
    page.get_by_role("button", name="Save").click()

    page.get_by_role("link", name="Set an objective").first.click()
    expect(page.get_by_label("Mission time", exact=True)).to_be_hidden()
    page.get_by_role("radio", name="Mean time to failure").check()
    page.get_by_role("spinbutton", name="Mean time to failure").fill("20")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("region", name="All failures")).to_contain_text("20 hours cannot be judged yet")
    page.get_by_role("link", name="The evidence").click()
    expect(page.get_by_text("a mean time to failure of 20 hours. Changing either")).to_be_visible()

    page.goto("/projects/planned/certification/new/")
    page.get_by_label("Name", exact=True).fill("Soak")
    page.get_by_label("Release", exact=True).select_option(label="1.0")
    page.get_by_label("Time of failure, row 1").fill("12")
    page.get_by_label("Tested until").fill("40")
    page.get_by_role("button", name="Save").click()
    answer = page.get_by_role("region", name="The answer")
    expect(answer).to_contain_text("another 17.8 hours without a failure")  # 20 ln 18 - 40
    page.get_by_role("link", name="Edit or add failures").click()
    page.get_by_label("Tested until").fill("60")
    page.get_by_role("button", name="Save").click()
    expect(answer).to_contain_text("Accepted")
    expect(
        page.get_by_role("img", name="Chart: Reliability demonstration").locator(".trace").first
    ).to_be_attached()


def test_a_what_if_moves_the_chance_of_the_demos_late_release(open_page):
    page = open_page()
    page.goto(f"{DEMO}/planning/")
    page.get_by_role("row", name="2.1").get_by_role("link", name="Date and what-if").click()
    wait_for(lambda: page.reload() and page.get_by_role("button", name="Try").count(), "the analysis")

    def chance():
        answer = page.get_by_role("region", name="The answer").inner_text()
        return int(re.search(r"chance of being there .*? is \D*(\d+)", answer)[1])

    as_planned = chance()
    page.get_by_label("Testers").fill("6")
    page.get_by_label("Fixers").fill("4")
    page.get_by_role("button", name="Try").click()
    expect(page.get_by_text("With your changes")).to_be_visible()
    assert chance() > as_planned
    for title in ("Chance of being there", "The limiting resource"):
        expect(page.get_by_role("img", name=f"Chart: {title}").locator(".trace").first).to_be_attached()
