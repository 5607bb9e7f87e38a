from playwright.sync_api import expect

from tests.defects.test_browser import PASTE_A_PICTURE
from tests.live import add_people

LOG = "/projects/drafts/defects/"


def test_nothing_typed_is_lost(site, open_page):
    admin = site.client()
    password = add_people(site, "drafter")
    admin.post("projects/", slug="drafts", name="Drafts")
    admin.post("projects/drafts/members/", user="drafter", role="member")
    # A tab of its own, because the browser logs the refusals of an expired sign-in as errors.
    page = open_page(None).context.new_page()
    description, comment = (
        page.get_by_label("Description", exact=True),
        page.get_by_role("textbox", name="Comment"),
    )
    note = page.locator(".draft-note")

    def sign_in(username="drafter", password=password):
        page.get_by_label("Username").fill(username)
        page.get_by_label("Password").fill(password)
        page.get_by_role("button", name="Sign in", exact=True).click()

    page.goto(f"{LOG}new/")
    sign_in()
    page.wait_for_url(f"**{LOG}new/")
    description.press_sequentially("Ask @adm")
    expect(page.get_by_role("listbox", name="People").get_by_text("admin")).to_be_in_viewport()
    page.keyboard.press("Enter")
    page.evaluate(PASTE_A_PICTURE)
    page.get_by_role("button", name="Preview").click()
    expect(page.locator(".editor-preview img")).to_have_js_property("naturalWidth", 300)

    page.context.clear_cookies()
    page.get_by_label("Title").fill("Totals are wrong")
    expect(page.get_by_role("alert")).to_contain_text("Your sign-in has expired")
    page.keyboard.press("Enter")
    sign_in("admin", site.printed_password)
    page.wait_for_url(f"**{LOG}new/")
    expect(page.get_by_label("Title")).to_have_value("")
    page.context.clear_cookies()
    page.reload()
    sign_in()
    expect(note).to_contain_text("is restored")
    page.get_by_label("Title").press("Enter")
    expect(page.locator(".markup .mention")).to_have_text("@admin")
    expect(page.locator(".markup img")).to_have_js_property("naturalWidth", 300)

    comment.fill("Fixed in build 7")
    page.reload()
    expect(comment).to_have_value("Fixed in build 7")
    page.get_by_role("button", name="Resolve…").click()
    page.get_by_label("Fix effort").press("Enter")
    expect(page.get_by_role("button", name="Verify and close")).to_be_visible()
    page.get_by_role("link", name="Edit this comment").click()
    page.get_by_label("Text of the comment").fill("Fixed in build **8**")
    page.get_by_role("button", name="Save comment").click()
    expect(page.locator(".comment .markup strong")).to_have_text("8")
    assert page.evaluate("Object.keys(localStorage).filter((key) => key.includes('draft'))") == []

    page.goto(f"{LOG}1/edit/")
    description.fill("My version")
    other = open_page()
    other.goto(f"{LOG}1/edit/")
    other.get_by_label("Description", exact=True).fill("Their version")
    other.get_by_role("button", name="Save", exact=True).click()
    other.wait_for_url(f"**{LOG}1/")
    page.reload()
    expect(note).to_contain_text("My version")
    expect(description).to_have_value("Their version")
    note.get_by_role("button", name="Use my draft").click()
    expect(description).to_have_value("My version")
