from playwright.sync_api import expect

from tests.defects.importing.samples import JIRA


def test_an_export_is_previewed_mapped_and_imported(open_page):
    page = open_page()
    page.goto("/projects/new/")
    page.get_by_label("Name", exact=True).fill("Imported log")
    page.keyboard.press("Enter")
    page.wait_for_url("**/imported-log/")
    answer = page.get_by_role("region", name="The answer")

    def upload():
        page.goto("/projects/imported-log/defect-imports/")
        page.get_by_label("File").set_input_files(
            {"name": "jira.csv", "mimeType": "text/csv", "buffer": JIRA.encode()}
        )
        page.get_by_role("button", name="Preview").click()

    upload()
    expect(answer).to_contain_text("2 defects would be added")
    page.get_by_label("Issue type Story").select_option(label="A defect")
    page.get_by_role("button", name="Update the preview").first.click()
    expect(answer).to_contain_text("3 defects would be added")
    page.get_by_role("button", name="Import", exact=True).first.click()
    expect(answer).to_contain_text("3 defects were added")
    page.get_by_role("link", name="See the defects").click()
    expect(page.get_by_role("link", name="Dark theme")).to_be_visible()

    upload()
    expect(answer).to_contain_text("0 defects would be added, 0 updated and 3 left unchanged")
