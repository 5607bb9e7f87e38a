"""Nulab's Backlog gives most fields twice, as an id and as a name."""

from apps.defects.importing.reading.tracker import Tracker

TRACKER = Tracker(
    slug="backlog",
    name="Backlog",
    how_to_export="In the list of issues, choose Export, then CSV or Excel.",
    signs=("Key|キー, Issue Type|種別, Subject|件名",),
    columns={
        "external_key": "Key, キー",
        "title": "Subject, 件名",
        "issue_type": "Issue Type, 種別",
        "description": "Description, 詳細",
        "status": "Status, 状態",
        "resolution": "Resolution, 完了理由",
        "severity": "Severity, 重要度, Priority, 優先度",
        "found_at": "Created Date, Created, Registered Date, 登録日",
        "updated_at": "Updated, Updated Date, 更新日",
        "component": "Category Name, Category, カテゴリー名, カテゴリー",
        "release": "Version, 発生バージョン",
        "target_release": "Milestone, マイルストーン",
        "assignee": "Assignee, 担当者",
        "reporter": "Created by, Registered by, 登録者",
        "fix_hours": "Actual Hours, 実績時間",
        "comments": ", ".join(f"Comment {number}, コメント{number}" for number in range(1, 101)),
    },
)
