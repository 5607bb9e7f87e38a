import re

import pytest

from apps.defects.models import Defect
from apps.defects.services import change_defect, labels_named
from tests.defects.factories import make_defect
from tests.defects.triage.pages import LOG


def shown_value(client, field, page=LOG):
    return re.search(f'data-edit="{field}" value="([^"]*)"', client.get(page).text)[1]


def choose(client, field, words, seen=None):
    """As the menu of defect 1 does."""
    url = f"{LOG}1/fields/{field}/"
    (value,) = [option["value"] for option in client.get(url).json()["options"] if words in option["html"]]
    return client.post(url, {"value": value, "seen": shown_value(client, field) if seen is None else seen})


def test_each_field_is_changed_from_its_menu_and_enters_the_history(cast, member):
    defect = make_defect(cast.project, release="1.0")
    make_defect(cast.other_project, release="2.0")
    cast.project.releases.create(name="2.0")
    for field, words in (
        ("severity", "Critical"),
        ("assignee", "manager"),
        ("target_release", "2.0"),
        ("release", "Not set"),
    ):
        answer = choose(member, field, words)
        assert answer.status_code == 200 and words.lower() in answer.json()["message"].lower()
    assert list(defect.changes.values_list("field", "old", "new", "author__username")) == [
        ("severity", "", "Critical", "member"),
        ("assignee", "", "manager", "member"),
        ("target_release", "", "2.0", "member"),
        ("release", "1.0", "", "member"),
    ]
    assert "severity-1" in answer.json()["row"]


def test_taking_the_assignee_off_also_clears_a_trackers_name(project, member):
    make_defect(project, assignee_name="From the tracker")
    assert "From the tracker" not in choose(member, "assignee", "Not set").json()["row"]


def test_the_status_menu_keeps_the_workflows_rules(project, member):
    make_defect(project)

    def after(words):
        assert choose(member, "status", words).status_code == 200
        defect = Defect.objects.get()
        return defect.status, defect.resolution, defect.closed_at is not None

    assert after("will not be fixed") == ("resolved", "wont-fix", True)
    assert after("Closed") == ("closed", "wont-fix", True)
    assert after("In progress") == ("in-progress", "", False)
    assert after("Closed") == ("closed", "fixed", True)


def test_a_duplicate_names_its_original_by_number(project, member):
    make_defect(project), make_defect(project)

    def send(number):
        return member.post(f"{LOG}2/fields/status/", {"value": f"duplicate-of:{number}", "seen": "open"})

    assert "no defect #3" in send(3).json()["message"]
    assert "of itself" in send(2).json()["message"]
    assert send(1).status_code == 200
    assert Defect.objects.values_list("status", "resolution", "duplicate_of__number").first() == (
        "resolved",
        "duplicate",
        1,
    )


def test_only_a_change_to_the_same_field_is_a_conflict(cast, member):
    defect = make_defect(cast.project, severity="Minor")
    seen = {field: shown_value(member, field, f"{LOG}1/") for field in ("severity", "assignee")}
    change_defect(defect, cast.manager, {"severity": cast.project.severities.get(name="Critical")})

    refusal = choose(member, "severity", "Trivial", seen["severity"])
    assert refusal.status_code == 409 and "Severity: Critical" in refusal.json()["message"]
    assert "Critical" in refusal.json()["row"]
    assert choose(member, "severity", "Critical", seen["severity"]).status_code == 200
    assert choose(member, "assignee", "member", seen["assignee"]).status_code == 200
    assert Defect.objects.values_list("severity__name", "assignee").get() == ("Critical", cast.member.pk)


def test_labels_come_and_go_one_by_one_and_leave_the_others(project, member):
    defect = make_defect(project)
    change_defect(defect, None, {"labels": labels_named(project, ["flaky", "ui"])})
    for value in ("add: Field: <b> ", "add:FLAKY", "remove:ui"):
        answer = member.post(f"{LOG}1/fields/labels/", {"value": value})
    assert [label.name for label in defect.labels.all()] == ["Field: <b>", "flaky"]
    first = member.get(f"{LOG}1/fields/labels/").json()["options"][0]
    assert "Field: &lt;b&gt;" in answer.json()["row"] and "Field: &lt;b&gt;" in first["html"]


def test_a_value_that_was_not_offered_is_refused(cast, member):
    make_defect(cast.project)
    theirs = cast.other_project.severities.first().pk
    refused = [
        ("severity", theirs),
        ("severity", "9" * 30),
        ("assignee", cast.outsider.pk),
        ("status", "open:fixed"),
        ("status", "resolved"),
        *(("labels", value) for value in ("add: ", "add:a\nb", f"add:{'x' * 101}", "add:\0", "flaky")),
    ]
    for field, value in refused:
        sent = {"value": value, "seen": "open" if field == "status" else ""}
        assert member.post(f"{LOG}1/fields/{field}/", sent).status_code == 400, value
    assert member.post(f"{LOG}1/fields/title/", {"value": "x"}).status_code == 404
    assert Defect.objects.get().version == 1 and not cast.project.labels.exists()


@pytest.mark.parametrize("page", ["", "1/"])
def test_a_viewer_sees_the_values_and_no_buttons(cast, as_user, page):
    make_defect(cast.project, severity="Critical")
    text = as_user(cast.viewer).get(LOG + page).text
    assert "severity-1" in text and "data-edit" not in text
