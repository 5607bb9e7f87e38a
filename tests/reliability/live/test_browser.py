from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect


def test_logging_a_defect_changes_the_analysis(open_page):
    page = open_page()
    page.goto("/projects/new/")
    page.get_by_label("Name", exact=True).fill("Live logs")
    page.keyboard.press("Enter")
    page.wait_for_url("**/live-logs/")
    page.goto("/projects/live-logs/releases/new/")
    page.get_by_label("Name", exact=True).fill("1.0")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Tests", exact=True).click()
    page.get_by_role("link", name="Log a run").click()
    page.get_by_label("Date", exact=True).fill(f"{datetime.now(UTC) - timedelta(1):%Y-%m-%d}")
    page.get_by_label("Amount of testing").fill("6")
    page.get_by_role("button", name="Save", exact=True).click()
    page.get_by_label("New defect").fill("The basket forgets its tickets")
    page.keyboard.press("Enter")
    expect(page.get_by_label("New defect")).to_be_focused()
    expect(page.get_by_role("link", name="#1 The basket forgets its tickets")).to_be_visible()

    def open_analysis():
        page.goto("/projects/live-logs/datasets/")
        page.get_by_role("link", name="Failures of 1.0").click()
        return page.get_by_role("region", name="The answer")

    expect(open_analysis()).to_contain_text("1 failure in 6 hours")

    page.goto("/projects/live-logs/defects/new/")
    page.get_by_label("Title").fill("A refund is paid twice")
    page.get_by_label("Found in release").select_option(label="1.0")
    with page.expect_navigation():
        page.get_by_label("Title").press("Enter")

    # Nobody reloads: the page waits for the refresh and the refit by itself.
    answer = open_analysis()
    expect(answer).to_contain_text("2 failures in 6 hours")
    expect(answer).not_to_contain_text("Out of date")
