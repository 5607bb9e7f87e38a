"""Labels, comments, people, and the fields that a tracker has left empty."""

import json
from datetime import UTC, datetime

from apps.core.tables.writing import Export, csv_bytes
from apps.defects.importing.reading.fields import ReportComment
from tests.defects.importing.samples import read

WHEN = datetime(2024, 6, 20, 14, 5, tzinfo=UTC)


def test_jiras_labels_are_kept_and_decide_nothing():
    reading = read("Summary,Issue key,Labels,Labels,Labels\nOne,A-1,feature,P1," + "x" * 120 + "\nTwo,A-2\n")
    one, two = reading.reports
    assert (one.labels, one.severity, two.labels) == (("feature", "P1", "x" * 100), "", ())
    assert "labels" in two.blank and "labels" not in one.blank


def test_azures_tags_are_kept_and_decide_nothing():
    (report,) = read("ID,Work Item Type,Title,Tags\n1,Bug,One,critical; area/web\n").reports
    assert (report.labels, report.severity, report.component) == (("critical", "area/web"), "", "")


def test_a_members_import_adds_no_label_and_clears_none(cast):
    (report,) = read("Summary,Issue key,Labels\nOne,A-1,new\n", cast.project, cast.member).reports
    assert report.labels == () and "labels" not in report.blank


def test_jiras_comments(project):
    (report,) = read(
        'Summary,Issue key,Comment,Comment,Comment\nOne,A-1,"20/Jun/24 2:05 PM;member;First; then\nmore",'
        "20/Jun/24 2:05 PM;member@example.com;Second,No date; here; at all\n",
        project,
    ).reports
    assert report.comments == (
        ReportComment("First; then\nmore", "", "member", WHEN),
        ReportComment("Second", "member", "", WHEN),
        ReportComment("No date; here; at all"),
    )


def test_githubs_comments_and_labels():
    comment = {"author": {"login": "octo"}, "body": "Seen too", "createdAt": "2024-06-20T14:05:00Z"}
    issue = {"number": 1, "title": "T", "labels": [{"name": "bug"}, {"name": "slow, at times"}]}
    (report,) = read(json.dumps([issue | {"comments": [comment]}])).reports
    assert report.comments == (ReportComment("Seen too", "", "octo", WHEN),)
    assert report.labels == ("bug", "slow, at times") and {"severity", "component"} <= report.blank
    assert read(json.dumps([issue | {"comments": 3}])).reports[0].comments == ()


def test_a_logs_remarks_and_redmines_last_notes_are_comments():
    for content in ("Title,Remarks\nOne,Retested\n", "#,Tracker,Subject,Last notes\n1,Bug,One,Retested\n"):
        assert read(content).reports[0].comments == (ReportComment("Retested"),)


def test_srels_own_comments_may_run_over_several_cells(project):
    entry = {"author": "member", "author_name": "", "created_at": WHEN.isoformat(), "text": "a=b"}
    text = json.dumps([entry, entry | {"author": "", "author_name": "admin"}])
    headings = ["Number", "Title", "External key", "Assignee", "Reporter", "Reporter's name", "Labels"]
    row = [
        1,
        "One",
        "",
        "member",
        "",
        "manager",
        "a, b\nfeature",
        text[: text.index("=")],
        text[text.index("=") :],
    ]
    (report,) = read(csv_bytes(Export("D", [*headings, "Comments", "Comments"], [row])), project).reports
    assert report.comments == (
        ReportComment("a=b", "member", "", WHEN),
        ReportComment("a=b", "", "admin", WHEN),
    )
    assert (report.assignee, report.reporter, report.reporter_name) == ("member", "", "manager")
    assert report.labels == ("a, b", "feature")


def test_only_an_address_or_the_mapping_makes_a_stranger_a_member(project):
    content = "Bug ID,short_desc,reporter,assigned_to\n1,One,manager,member@example.com\n"
    (report,) = read(content, project).reports
    assert (report.reporter, report.reporter_name) == ("", "manager")
    assert (report.assignee, report.assignee_name) == ("member", "")
    assert report.blank == {"reporter", "assignee_name"}
    (report,) = read(content, project, values={"reporter": {"manager": "manager"}}).reports
    assert (report.reporter, report.reporter_name) == ("manager", "")


def test_blank_names_what_is_empty_and_not_what_is_unusable_or_has_no_column():
    empty, unusable = read(
        'Title,Severity,Version,Link,Assignee\nOne,,,,Unassigned\nTwo,Spicy,"1.0, 1.1",ftp://x,ann\n'
    ).reports
    assert empty.blank == {
        *(
            "severity",
            "tracker_priority",
            "release",
            "also_affects",
            "external_url",
            "assignee",
            "assignee_name",
        )
    }
    assert unusable.blank == {"assignee"}
