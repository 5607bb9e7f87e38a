from playwright.sync_api import expect

from tests.live import add_people


def test_two_raters_score_a_release_unseen_by_each_other(site, open_page):
    api = site.client()
    api.post("projects/", slug="rated", name="Rated")
    api.post("projects/rated/releases/", name="1.0")
    password = add_people(site, "second-rater")
    api.post("projects/rated/members/", user="second-rater", role="member")

    lead = open_page()
    lead.goto("/projects/rated/quality/")
    lead.get_by_role("link", name="New evaluation").click()
    lead.get_by_label("Quality model").select_option(label="Dunn")
    lead.get_by_label("second-rater").check()
    lead.get_by_role("button", name="Start evaluation").click()
    lead.get_by_role("link", name="Rate", exact=True).click()
    lead.get_by_label("Correctness", exact=True).fill("9")
    lead.get_by_label("Modularity", exact=True).fill("2")
    lead.get_by_label("Note on Modularity").fill("One huge class")
    lead.keyboard.press("Tab")
    expect(lead.get_by_text("Draft saved")).to_be_visible()
    lead.get_by_role("button", name="Submit ratings").click()
    expect(lead.get_by_role("region", name="The answer")).to_contain_text("scores 5.50 out of 10")

    second = open_page("second-rater", password)
    second.goto(lead.url)
    expect(second.get_by_role("region", name="The answer")).to_contain_text("Submit your own ratings")
    assert "One huge class" not in second.content()
    second.get_by_role("link", name="Rate", exact=True).click()
    second.get_by_label("Modularity", exact=True).fill("8")
    second.get_by_role("button", name="Submit ratings").click()
    expect(second.get_by_role("heading", name="Modularity: 6 points apart")).to_be_visible()
    expect(
        second.get_by_role("img", name="Chart: Quality profile.").locator(".polar .trace").first
    ).to_be_attached()

    lead.get_by_role("link", name="Finalise").click()
    lead.get_by_role("button", name="Finalise").click()
    expect(lead.get_by_role("region", name="The answer")).to_contain_text("Finalised")
    expect(lead.get_by_role("region", name="The answer")).to_contain_text("scores 7.00 out of 10")
