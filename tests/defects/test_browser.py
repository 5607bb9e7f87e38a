from playwright.sync_api import expect

PASTE_A_PICTURE = """async () => {
  const canvas = document.createElement("canvas");
  canvas.getContext("2d").fillRect(0, 0, 20, 20);
  const clipboardData = new DataTransfer();
  clipboardData.items.add(new File([await new Promise((done) => canvas.toBlob(done))], "shot.png", {type: "image/png"}));
  document.activeElement.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
}"""


def test_from_fast_entry_to_a_bulk_edit(open_page):
    page = open_page()
    page.goto("/projects/new/")
    page.get_by_label("Name", exact=True).fill("Fast entry")
    page.keyboard.press("Enter")
    page.wait_for_url("**/fast-entry/")
    page.goto("/projects/fast-entry/defects/new/")
    expect(page.get_by_label("Title")).to_be_focused()
    page.keyboard.type("Printing a report crashes")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("status")).to_contain_text("Logged #1")

    page.wait_for_load_state()
    page.get_by_label("Title").fill("Crash in report printing")
    expect(page.get_by_role("region", name="Possible duplicates")).to_contain_text("#1 Printing a report")
    page.evaluate(PASTE_A_PICTURE)
    page.keyboard.press("Enter")
    page.wait_for_url("**/defects/2/")
    expect(page.locator("img.screenshot")).to_have_js_property("naturalWidth", 300)

    page.goto("/projects/fast-entry/defects/")
    page.get_by_label("Select #1").check()
    page.get_by_role("button", name="Edit selected").click()
    page.get_by_label("Resolution").select_option("Fixed")
    page.get_by_label("Add labels").fill("printing")
    page.get_by_role("button", name="Change 1 defect").click()
    page.get_by_role("link", name="Metrics", exact=True).click()
    expect(page.get_by_role("region", name="The answer")).to_contain_text("1 of 2 defects is open.")

    page.goto("/projects/fast-entry/defects/2/edit/")
    page.get_by_label("Labels").press_sequentially("new, pri")
    for key in ("ArrowDown", "Enter", "Enter"):  # the first Enter takes the suggestion, and the second saves
        page.keyboard.press(key)
    expect(page.get_by_role("main")).to_contain_text("new, printing")

    page.goto("/projects/fast-entry/defects/new/")
    page.get_by_label("Title").fill("Printing a report crashes again")
    page.get_by_role("button", name="It failed again").click()
    page.get_by_role("button", name="Reopen it").click()
    expect(page.get_by_role("button", name="Resolve…")).to_be_visible()
    expect(page.get_by_text("Regression", exact=True)).to_be_visible()
