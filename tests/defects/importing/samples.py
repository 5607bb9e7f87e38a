from apps.defects.importing.importer import Importer
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.table import open_table
from apps.defects.importing.services import import_now, start_import
from apps.projects.services import stage_upload
from tests.projects.samples import PRIVATE_TEXT

JIRA = """Summary,Issue key,Issue Type,Status,Priority,Resolution,Created,Resolved,Component/s,Component/s,Assignee
Crash on save,APP-3,Bug,Closed,Blocker,Fixed,20/Jun/24 2:05 PM,21/Jun/24 9:00 AM,,Editor,member@example.com
Slow search,APP-2,Bug,In Progress,Minor,,19/Jun/24 12:30 AM,,editor,,stranger
Dark theme,APP-1,Story,Open,Minor,,01/Jun/24 8:00 AM,,,,
"""
ROW = {
    "Summary": "Crash",
    "Key": "APP-1",
    "Issue Type": "Bug",
    "Status": "Open",
    "Priority": "Major",
    "Resolution": "",
    "Created": "20/Jun/24 2:05 PM",
    "Resolved": "",
    "Description": "On saving",
    "Component": "Editor",
    "Fix": "2.0",
    "Assignee": "stranger",
    "Labels": "ui",
    "Comment": "21/Jun/24 9:00 AM;ann;Seen too",
}
_HEADINGS = {"Key": "Issue key", "Component": "Component/s", "Fix": "Fix Version/s"}


def export_of(**cells):
    """Jira's export of one defect."""
    return f"{','.join(_HEADINGS.get(name, name) for name in ROW)}\n{','.join((ROW | cells).values())}\n"


def read(content, project=None, user=None, **choices):
    options = Options.from_mapping(choices)
    content = content.encode() if isinstance(content, str) else content
    return Importer(project, user).read(open_table(content, options), options)


def import_into(project, content, user=None, restore_deleted=False, **choices):
    reading = read(content, project, user, **choices)
    return import_now(
        project, user, "export.csv", reading, Options.from_mapping(choices), restore_deleted=restore_deleted
    )


def counts(outcome):
    return tuple(outcome[name] for name in ("created", "updated", "unchanged", "skipped"))


def populate(cast):
    text = PRIVATE_TEXT
    content = (
        f"Key,Title,Issue type,Status,Component,{text}\n{text},{text},Bug,{text},{text},{text}\n".encode()
    )
    job = start_import(stage_upload(cast.project, cast.manager, text, content), Options(), cast.manager)
    upload = stage_upload(cast.project, cast.manager, text, content)
    return {
        "importing:preview": upload,
        "importing:outcome": job,
        "importing:undo": job,
        "api:defect-import-undo": job,
        "api:defect-import-detail": job,
    }
