from playwright.sync_api import expect

from tests.measures.factories import zipped


def paste(cell, text):
    cell.evaluate(
        """(cell, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text", text);
            cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
        }""",
        text,
    )


def test_a_list_is_typed_and_a_matrix_pasted_with_decimal_commas(open_page):
    page = open_page()
    page.goto("/calculators/ieee-34/")
    page.get_by_label("Effectiveness on each issue, row 1").focus()
    page.keyboard.type("1\n20 %")
    paste(page.get_by_label("Column 1, row 1"), "1\t0,25\r\n\t1\r\n")
    expect(page.get_by_label("Column 2, row 2")).to_have_value("1")
    page.get_by_role("button", name="Calculate").click()
    # (0.25 × 0.8 / 1.25 + 0.8) / 2
    expect(page.get_by_role("region", name="Answer")).to_contain_text("medium: 0.48")
    expect(page.get_by_label("Column 2, row 1")).to_have_value("0,25")


def test_from_the_catalogue_and_a_source_archive_to_a_missed_target(open_page, site):
    client = site.client()
    client.post("projects/", slug="measured", name="Measured")
    client.post("projects/measured/releases/", name="1.0")
    page = open_page()
    page.goto("/projects/measured/measures/catalogue/")
    page.get_by_role("link", name="Track Cyclomatic complexity").first.click()
    page.get_by_label("Target: at most").fill("2")
    page.get_by_role("button", name="Save").click()
    answer = page.get_by_role("region", name="Answer")
    expect(answer).to_contain_text("No release has a value yet.")

    page.get_by_role("link", name="1.0", exact=True).click()
    page.get_by_role("link", name="Upload the release's source archive.").click()
    code = "def sign(x):\n    if x > 0:\n        return 1\n    if x < 0:\n        return -1\n    return 0\n"
    archive = {"name": "source.zip", "mimeType": "application/zip", "buffer": zipped({"sign.py": code})}
    page.get_by_label("Source archive").set_input_files(archive)
    page.get_by_role("button", name="Upload and count").click()
    expect(answer).to_contain_text("6 lines of code in 1 file.")

    page.goto("/projects/measured/measures/")
    expect(answer).to_contain_text("Release 1.0 misses 1 of 1 target.")
    page.get_by_role("link", name="3", exact=True).click()
    expect(page.get_by_role("link", name="The most complex function of source.zip: sign")).to_be_visible()
