from playwright.sync_api import expect

from tests.site.test_pages import serious_violations

LOG = "/projects/morning/defects/"


def test_a_mornings_triage_by_keyboard_alone(site, open_page):
    program = site.client()
    program.post("projects/", slug="morning", name="Morning")
    program.post("projects/morning/releases/", name="4.2")
    for title in ("Kiosk shows a zebra", "Printing crashes", "Printing a report crashes", "Total is wrong"):
        program.post("projects/morning/defects/", title=title)
    page = open_page()
    press = page.keyboard.press

    def choose(key, text):
        press(key)
        page.keyboard.type(text)
        press("Enter")

    def arrive(key, address):
        press(key)
        page.wait_for_url(f"**{address}")

    def row(number):
        return page.locator(f'tr[data-defect="{number}"]')

    page.goto(f"{LOG}?untriaged=true")
    press("j")
    press("p")
    expect(page.get_by_role("option", name="Critical")).to_be_visible()
    assert serious_violations(page) == []
    page.keyboard.type("crit")
    press("Enter")
    press("i")
    choose("t", "4.2")
    choose("l", "checkout")
    for words in ("Critical", "admin", "4.2", "checkout"):
        expect(row(4)).to_contain_text(words)
    press("j")
    choose("s", "#2")
    expect(row(3)).to_contain_text("Duplicate")

    arrive("o", f"{LOG}3/")
    arrive("j", f"{LOG}2/")  # although #3 has left the filter
    press("m")
    page.keyboard.type("just a skip / pause?")
    press("Escape")
    choose("s", "in prog")
    choose("p", "major")
    expect(page.locator("[data-edit=severity]")).to_have_text("Major")
    expect(page.locator(".thread")).to_contain_text("from Open to In progress")
    expect(page.locator("textarea[name=text]")).to_have_value("just a skip / pause?")
    press("m")
    press("Control+Enter")
    expect(page.locator(".thread")).to_contain_text("just a skip / pause?")

    page.wait_for_load_state()
    arrive("u", "?untriaged=true#row-2")
    expect(page.locator("tr[data-defect]")).to_have_count(2)
    for key in ("x", "ArrowDown", "x"):
        press(key)
    press("b")
    expect(page.get_by_role("button", name="Change 2 defects")).to_be_visible()

    page.wait_for_load_state()
    choose("/", "skip pause")
    expect(page.locator("li[data-defect]")).to_contain_text("Printing crashes")
    page.wait_for_load_state()
    press("j")
    arrive("o", f"{LOG}2/")

    press("?")
    expect(page.get_by_role("dialog", name="Keyboard shortcuts")).to_be_visible()
    assert serious_violations(page) == []
    for key in ("Tab", "Space", "Escape", "p"):
        press(key)
    expect(page.get_by_role("dialog")).to_have_count(0)
    page.get_by_role("button", name="Keyboard shortcuts").focus()
    for key in ("Enter", "Tab", "Space", "Escape"):
        press(key)
    arrive("c", f"{LOG}new/")
