"""Each tracker's export, written here the way that the tracker writes it."""

import json
from collections import Counter
from datetime import UTC, datetime
from operator import attrgetter

import pytest

from tests.defects.importing.samples import JIRA, read


def fields(reading, *names):
    assert reading.faults == []
    return list(map(attrgetter(*names), reading.reports))


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


@pytest.mark.parametrize(
    ("name", "tracker", "rows", "defects", "first", "last"),
    [
        ("jira_server", "jira", 92, 43, "2024-01-12 00:00", "2025-11-04 12:47"),
        ("jira_cloud", "jira", 22, 22, "2026-01-25 22:00", "2026-01-29 17:11"),
        ("bugzilla", "bugzilla", 898, 803, "2002-03-17", "2011-03-10"),
        ("bugzilla_no_opened_date", "bugzilla", 20, 20, None, None),
        ("azure_no_dates", "azure-devops", 24, 23, None, None),  # one work item is of the type Shared Steps
    ],
)
def test_real_exports(reference_data, name, tracker, rows, defects, first, last):
    reading = read((reference_data / f"trackers/{name}.csv").read_bytes())
    opened = sorted(str(moment) for moment in fields(reading, "found_at") if moment)
    assert (reading.tracker.slug, len(reading.reports), reading.skipped.total()) == (
        tracker,
        defects,
        rows - defects,
    )
    if first:
        assert len(opened) == defects and opened[0].startswith(first) and opened[-1].startswith(last)
    else:
        assert opened == [] and "does not say when the defects were opened" in reading.notes[0]


def test_real_statuses_and_resolutions(reference_data):
    apache = Counter(fields(read((reference_data / "trackers/bugzilla.csv").read_bytes()), "resolution"))
    assert (apache["invalid"], apache["duplicate"], apache["not-reproducible"]) == (332, 60, 66)
    cloud = fields(read((reference_data / "trackers/jira_cloud.csv").read_bytes()), "status")
    assert sum(status in ("open", "in-progress") for status in cloud) == 19


def test_jira():
    reading = read(JIRA)
    assert fields(
        reading, "external_key", "status", "resolution", "severity", "component", "found_at", "closed_at"
    ) == [
        ("APP-3", "closed", "fixed", "Critical", "Editor", utc(2024, 6, 20, 14, 5), utc(2024, 6, 21, 9)),
        ("APP-2", "in-progress", "", "Minor", "Editor", utc(2024, 6, 19, 0, 30), None),
    ]
    assert reading.skipped == {"Story": 1}


def test_jira_with_ids_alone_its_own_statuses_and_seconds_of_work():
    reading = read(
        "Summary,Issue id,Issue Type,Status,Status Category,Priority,Custom field (Severity),Time Spent\n"
        "One,10001,Production Bug,Shipped,Done,Low,S1,5400\n"
        "Two,10002,Sub-defect,Waiting for QA,In Progress,High,,0\n"
    )
    assert fields(reading, "external_key", "status", "severity", "fix_hours") == [
        ("10001", "closed", "Critical", 1.5),
        ("10002", "in-progress", "Major", None),
    ]


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        (
            "Résumé,Clé de ticket,Type de ticket,État,Création\nA,X-1,Bug,Terminé(e),05/août/25 2:47 PM\nB,X-2,Tâche",
            "utf-8",
        ),
        (
            "Resumen,Clave de incidencia,Tipo de Incidencia,Estado,Creada\nA,X-1,Error,Listo,05/ago/25 2:47 PM\nB,X-2,Tarea",
            "utf-8",
        ),
        (
            "Zusammenfassung;Vorgangsschlüssel:;Vorgangstyp;Status;Erstellt\n"
            "A;X-1;Fehler;Fertig;05.08.2025 14:47\nB;X-2;Aufgabe",
            "cp1252",
        ),
        (
            "Тема;Ключ проблемы;Тип задачи;Статус;Создано\nA;X-1;Ошибка;Закрыт;05/авг/25 14:47\nB;X-2;Задача",
            "cp1251",
        ),
        (
            "#;Проект;Трекер;Статус;Тема;Создано\nX-1;П;Ошибка;Закрыта;A;05.08.2025 14:47\nX-2;П;Улучшение;Новая;B",
            "cp1251",
        ),
        (
            "#,プロジェクト,トラッカー,ステータス,題名,作成日\nX-1,P,バグ,終了,A,2025/08/05 14:47\nX-2,P,機能,新規,B",
            "cp932",
        ),
    ],
    ids=["jira-fr", "jira-es", "jira-de", "jira-ru", "redmine-ru", "redmine-ja"],
)
def test_translated_exports(content, encoding):
    reading = read(content.encode(encoding))
    assert fields(reading, "external_key", "title", "status", "found_at") == [
        ("X-1", "A", "closed", utc(2025, 8, 5, 14, 47))
    ]
    assert reading.skipped.total() == 1


def test_joined_jira_pages_may_differ_in_their_columns_and_overlap():
    reading = read(
        "Summary,Issue key,Labels,Status,Updated,Created\nOne,A-1,x,Closed,2024-02-02,2024-01-01\n"
        "\ufeffSummary,Issue key,Labels,Labels,Status,Updated,Created\n"
        "One,A-1,x,y,Open,2024-02-01,2024-01-01\nTwo,A-2,x,y,Open,2024-02-01,2024-01-02\n"
    )
    assert fields(reading, "title", "status", "found_at") == [
        ("One", "closed", utc(2024, 1, 1)),
        ("Two", "open", utc(2024, 1, 2)),
    ]
    assert reading.skipped == {"Repeated key": 1}


def test_bugzilla_by_its_database_names():
    reading = read(
        'bug_id,"bug_severity","priority","bug_status","resolution","short_desc","version","opendate","changeddate"\n'
        '1,"blocker","P5","NEW"," ---","One","unspecified",20-JUN-1996 00:00:00,2001-01-01 10:00:00\n'
        '2,"enhancement","P1","NEW","---","Two","1.0",21-JUN-1996 00:00:00,2001-01-01 10:00:00\n'
        '3,"normal","P1","VERIFIED","WORKSFORME","Three","1.0",22-JUN-1996 00:00:00,2001-01-01 10:00:00\n'
    )
    assert fields(reading, "status", "resolution", "severity", "release", "found_at", "closed_at") == [
        ("open", "", "Critical", "", utc(1996, 6, 20), None),
        ("closed", "not-reproducible", "Minor", "1.0", utc(1996, 6, 22), None),
    ]


def test_bugzilla_with_a_type_column():
    reading = read(
        "Bug ID,Type,Summary,Product,Component,Status,Resolution,Severity\n"
        "1,defect,One,P,C,NEW,---,S2\n2,task,Two,P,C,NEW,---,N/A\n3,defect,Three,P,C,NEW,---,--\n"
    )
    assert fields(reading, "title", "severity") == [("One", "Major"), ("Three", "")]


def rest_issue(number, *labels, repository="acme/shop", **members):
    return {
        "url": f"https://api.github.example/repos/{repository}/issues/{number}",
        "html_url": f"https://github.example/{repository}/issues/{number}",
        "id": 9000 + number,
        "number": number,
        "title": f"Issue {number}",
        "labels": [{"id": 1, "name": name, "color": "fff"} for name in labels],
        "state": "open",
        "created_at": "2024-06-20T14:05:00Z",
        "closed_at": None,
        "type": None,
    } | members


def test_github_from_the_rest_api_as_powershell_saves_it():
    closed = {"state": "closed", "closed_at": "2024-06-21T00:00:00Z"}
    issues = [
        rest_issue(1, "🐛 bug", "priority: high", "area/cli", milestone={"id": 4, "title": "v2"}),
        rest_issue(2, "bug", pull_request={"url": "https://api.github.example/repos/acme/shop/pulls/2"}),
        rest_issue(3, "kind/feature"),
        rest_issue(4, "duplicate", state_reason="not_planned", **closed),
        rest_issue(5, "enhancement", "Type: Bug", state_reason="not_planned", **closed),
        rest_issue(6, type={"id": 1, "name": "Task"}),
        rest_issue(7, "good first issue", state_reason="completed", **closed),
    ]
    reading = read(json.dumps(issues, indent=2).encode("utf-16"))
    assert fields(reading, "external_key", "resolution", "severity", "component", "target_release") == [
        ("1", "", "Major", "cli", "v2"),
        ("4", "duplicate", "", "", ""),
        ("5", "wont-fix", "", "", ""),
        ("7", "fixed", "", "", ""),
    ]
    assert reading.skipped == {"Pull request": 1, "kind/feature": 1, "Task": 1}
    assert reading.reports[0].external_url == "https://github.example/acme/shop/issues/1"
    labelled = read(json.dumps(issues), values={"issue_type": {"(no type or label)": "other"}})
    assert fields(labelled, "external_key") == ["1", "5"]


def test_github_from_its_command_line():
    issue = {
        "number": 8,
        "title": "T",
        "state": "OPEN",
        "stateReason": "",
        "createdAt": "2024-06-20T14:05:00Z",
    }
    issue |= {"closedAt": "0001-01-01T00:00:00Z", "url": "https://github.example/acme/shop/issues/8"}
    pull = issue | {"number": 9, "url": "https://github.example/acme/shop/pull/9"}
    reading = read(
        json.dumps([issue, issue | {"number": 10, "state": "CLOSED", "stateReason": "DUPLICATE"}, pull])
    )
    assert fields(reading, "external_key", "status", "resolution", "found_at", "closed_at") == [
        ("8", "open", "", utc(2024, 6, 20, 14, 5), None),
        ("10", "closed", "duplicate", utc(2024, 6, 20, 14, 5), None),
    ]


def test_issues_of_several_repositories_keep_apart():
    reading = read(json.dumps([rest_issue(1), rest_issue(1, repository="acme/app")]))
    assert fields(reading, "external_key") == ["acme/shop#1", "acme/app#1"]


def test_gitlab_times_are_utc_whatever_the_projects_zone(project):
    project.time_zone = "Asia/Tokyo"
    reading = read(
        "Title,Description,Issue ID,URL,State,Assignee Username,Created At (UTC),Closed At (UTC),Labels,Time Spent\n"
        '\'=1+1,,4,https://gitlab.example/g/p/-/issues/4,Closed,"nobody-here, member@example.com",2024-06-20 14:05:00,'
        '2024-06-21 00:00:00,"severity::1,type::bug",7200\n'
        "Idea,,5,https://gitlab.example/g/p/-/issues/5,Open,,2024-06-20 14:05:00,,type::feature,0\n",
        project,
    )
    assert fields(reading, "title", "severity", "assignee", "found_at", "fix_hours") == [
        ("=1+1", "Critical", "member", utc(2024, 6, 20, 14, 5), 2)
    ]


def test_gitlab_work_items_go_by_their_short_id():
    reading = read(
        "Title,ID,IID,Type,State,Author Username,Time Spent\n"
        "One,900,1,Issue,Open,u,1d 2h 30m\nTwo,901,2,Task,Open,u,\nThree,902,3,Incident,Open,u,\n"
    )
    assert fields(reading, "external_key", "fix_hours") == [("1", 10.5), ("3", None)]


def test_an_azure_devops_tree(project):
    reading = read(
        "ID,Work Item Type,Title 1,Title 2,Assigned To,State,Reason,Severity,Area Path,Created Date,Repro Steps\n"
        "1,User Story,Pay,,,New,New,,Shop,6/1/2024 9:00:00 AM,\n"
        "2,Bug,,Fails,A Member <MEMBER@example.com>,Closed,As Designed,2 - High,Shop\\Web,6/20/2024 2:05:00 PM,"
        "<div>a &lt; b</div><div>then <b>stop</b></div>\n"
        "3,Bug,Lost,,,Active,Approved,4 - Low,Shop,6/2/2024 12:00:00 AM,\n",
        project,
    )
    assert fields(
        reading, "title", "assignee", "resolution", "severity", "component", "found_at", "description"
    ) == [
        ("Fails", "member", "invalid", "Major", "Web", utc(2024, 6, 20, 14, 5), "a < b\nthen stop"),
        ("Lost", "", "", "Trivial", "", utc(2024, 6, 2), ""),
    ]


def test_redmine_whose_reopened_issues_keep_their_closing_date():
    reading = read(
        "#,Project,Tracker,Status,Priority,Subject,Updated,Category,Start date,Spent time,Created,Closed\n"
        "1,P,Bug,Feedback,Urgent,One,06/20/2024 01:00 PM,Mail,01/01/2020,1:30,06/02/2024 02:05 PM,06/03/2024 09:00 AM\n"
        '2,P,Defect,Rejected,Normal,Two,06/04/2024 01:00 PM,"",01/01/2020,0.00,06/02/2024 02:05 PM,06/04/2024 09:00 AM\n'
    )
    assert fields(reading, "status", "resolution", "severity", "fix_hours", "found_at", "closed_at") == [
        ("open", "", "Critical", 1.5, utc(2024, 6, 2, 14, 5), None),
        ("closed", "invalid", "Minor", None, utc(2024, 6, 2, 14, 5), utc(2024, 6, 4, 9)),
    ]


def test_the_json_of_jiras_api():
    members = {"summary": "One", "issuetype": {"name": "Bug"}, "created": "2024-06-20T16:05:00.000+0200"}
    members |= {"components": [{"name": "A"}, {"name": "B"}], "status": {"name": "Open"}}
    reading = read(json.dumps({"total": 1, "issues": [{"id": "100", "key": "X-1", "fields": members}]}))
    assert fields(reading, "external_key", "title", "component", "found_at") == [
        ("X-1", "One", "A", utc(2024, 6, 20, 14, 5))
    ]
