from playwright.sync_api import expect

PASSWORD = "correct horse battery"
ADD_RESPONDENTS = f"""
from apps.accounts.models import User
for name in ("first-respondent", "second-respondent"):
    User.objects.create_user(name, password={PASSWORD!r})
"""


def choose(group, label):
    group.get_by_label(label, exact=True).check()
    expect(group.get_by_role("status").first).to_have_text("✓ Saved")


def test_a_lead_and_two_respondents_from_the_scope_to_the_final_result(site, open_page):
    assert site.run("manage", "shell", "-c", ADD_RESPONDENTS).returncode == 0
    lead = open_page()
    lead.get_by_role("link", name="Assessments", exact=True).click()
    expect(lead.get_by_role("row", name="First assessment (simulated)")).to_contain_text("Level 1")
    expect(lead.get_by_role("row", name="Second assessment (simulated)")).to_contain_text("Under way")

    lead.get_by_role("link", name="Frameworks").click()
    lead.get_by_role("link", name="Load your own").click()
    lead.get_by_label("Name").fill("House rules")
    table = b"Level,Area,Goal,Question,May be ruled out\n"
    table += b"2,Reviews,Code is reviewed,Was yours?,\n2,Backups,They work,Tried one?,area\n"
    lead.get_by_label("File").set_input_files({"name": "rules.csv", "mimeType": "text/csv", "buffer": table})
    lead.get_by_role("button", name="Load").click()

    lead.goto("/assessments/new/")
    lead.get_by_label("Name", exact=True).fill("Journey")
    lead.get_by_label("Organisational unit").fill("Tools group")
    lead.get_by_label("Framework").select_option(label="House rules")
    expect(lead.get_by_label("Target level").get_by_role("option")).to_have_count(1)
    for name in ("first-respondent", "second-respondent"):
        lead.get_by_role("group", name="Respondents").get_by_label(name).check()
    lead.get_by_role("button", name="Start assessment").click()
    expect(lead.get_by_text("0 of 2 respondents have finished")).to_be_visible()

    first = open_page("first-respondent", PASSWORD)
    first.get_by_role("link", name="Journey").click()
    question = first.get_by_role("region", name="Was yours?")
    choose(question, "No")
    question.get_by_text("Comment and evidence").click()
    question.get_by_label("Attach a file").set_input_files(
        {"name": "log.txt", "mimeType": "text/plain", "buffer": b"x"}
    )
    expect(question.get_by_role("link", name="log.txt")).to_be_visible()
    question.get_by_label("Comment", exact=True).fill("Nobody had time")
    first.get_by_role("link", name="Next: Backups").click()  # at once: the comment must not be lost
    choose(first.get_by_role("region", name="Tried one?"), "Don't know")
    expect(first.get_by_text("You have answered all 2 questions")).to_be_visible()

    second = open_page("second-respondent", PASSWORD, viewport={"width": 375, "height": 700})
    second.get_by_role("link", name="Journey").click()
    choose(second.get_by_role("region", name="Was yours?"), "Yes")
    second.reload()
    expect(second.get_by_label("Yes", exact=True)).to_be_checked()
    assert "Nobody had time" not in second.content()

    lead.reload()
    expect(lead.get_by_role("row", name="first-respondent")).to_contain_text("Finished")
    expect(lead.get_by_role("row", name="second-respondent")).to_contain_text("1 of 2")
    lead.get_by_role("link", name="Consolidation", exact=True).click()
    lead.get_by_role("link", name="Reviews").click()
    goal = lead.get_by_role("region", name="Code is reviewed")
    for text in ("Disagreement", "1 yes, 1 no", "Nobody had time", "log.txt"):
        expect(goal).to_contain_text(text)
    choose(goal, "Satisfied")
    lead.get_by_role("link", name="Add a weakness").click()
    lead.get_by_label("Finding").fill("Reviews give way to deadlines")
    lead.get_by_role("button", name="Save").click()
    lead.get_by_role("link", name="Next: Backups").click()
    lead.get_by_label("Not applicable", exact=True).check()
    expect(lead.get_by_text("Not saved. “Not applicable” needs a reason.")).to_be_visible()
    lead.get_by_label("Reason").fill("Another unit runs them")
    expect(lead.get_by_text("By the ratings of its goals")).to_contain_text("Not applicable")
    lead.get_by_role("link", name="See the result").click()
    lead.get_by_role("link", name="Finalise…").click()
    lead.get_by_role("button", name="Finalise").click()
    expect(lead.get_by_role("region", name="The result")).to_contain_text("Finalised")

    second.reload()
    expect(second.get_by_label("Yes", exact=True)).to_be_disabled()
    second.goto(lead.url.replace("result", "report"))
    expect(second.get_by_role("region", name="The result")).to_contain_text(
        "Tools group is at level 2, which meets"
    )
    expect(second.get_by_text("Reviews give way to deadlines")).to_be_visible()
    assert "Nobody had time" not in second.content()
