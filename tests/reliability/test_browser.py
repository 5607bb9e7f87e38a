from playwright.sync_api import expect


def test_from_a_failure_file_to_a_release_answer(open_page, reference_data):
    page = open_page()
    page.get_by_role("link", name="New project").click()
    page.get_by_label("Name", exact=True).fill("First journey")
    page.get_by_role("button", name="Create project").click()
    page.get_by_role("link", name="Add failure data").first.click()
    page.get_by_label("File").set_input_files(reference_data / "formats/casre_times.dat")
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_text("136 failures in 88,682 seconds")).to_be_visible()
    page.get_by_role("button", name="Save and analyse").click()

    answer = page.get_by_role("region", name="The answer")
    expect(answer).to_contain_text("No objective set")
    page.get_by_label("At most this many failures").fill("1")
    page.get_by_label("In this many hours").fill("4")
    page.get_by_role("button", name="Set objective").click()
    expect(answer).to_contain_text("The objective of 0.25 failures per hour is not met yet.")
    expect(answer).to_contain_text("hours more testing")
    expect(answer).to_contain_text("cannot tell how long it might take at worst")
    expect(answer).to_contain_text("more failures")
    for title in ("Failures so far", "Failure intensity", "Reliability", "Time between failures", "Trend"):
        expect(page.get_by_role("img", name=f"Chart: {title}.").locator(".trace").first).to_be_attached()


def test_rows_are_typed_by_keyboard(open_page):
    page = open_page()
    page.goto("/projects/new/")
    page.get_by_label("Name", exact=True).fill("Typed rows")
    page.keyboard.press("Enter")
    page.wait_for_url("**/typed-rows/")
    page.goto("/projects/typed-rows/datasets/type/?form=gaps")
    page.get_by_label("Name", exact=True).fill("By hand")
    page.get_by_label("Time between failures, row 1").focus()
    page.keyboard.type("3\n4")
    page.get_by_role("button", name="Save and analyse").click()
    expect(page.get_by_role("region", name="The answer")).to_contain_text("2 failures in 7 time units")
