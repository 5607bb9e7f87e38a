from apps.defects.importing.importer import Importer
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.table import open_table
from apps.defects.importing.services import import_now, start_import
from apps.projects.services import stage_upload
from tests.projects.samples import PRIVATE_TEXT

JIRA = """Summary,Issue key,Issue Type,Status,Priority,Resolution,Created,Resolved,Component/s,Component/s,Assignee
Crash on save,APP-3,Bug,Closed,Blocker,Fixed,20/Jun/24 2:05 PM,21/Jun/24 9:00 AM,,Editor,member
Slow search,APP-2,Bug,In Progress,Minor,,19/Jun/24 12:30 AM,,editor,,stranger
Dark theme,APP-1,Story,Open,Minor,,01/Jun/24 8:00 AM,,,,
"""


def read(content, project=None, user=None, **choices):
    options = Options.from_mapping(choices)
    content = content.encode() if isinstance(content, str) else content
    return Importer(project, user).read(open_table(content, options), options)


def import_into(project, content, user=None, **choices):
    reading = read(content, project, user, **choices)
    return import_now(project, user, "export.csv", reading, Options.from_mapping(choices))


def counts(outcome):
    return tuple(outcome[name] for name in ("created", "updated", "unchanged", "skipped"))


def populate(cast):
    text = PRIVATE_TEXT
    content = (
        f"Key,Title,Issue type,Status,Component,{text}\n{text},{text},Bug,{text},{text},{text}\n".encode()
    )
    job = start_import(stage_upload(cast.project, cast.manager, text, content), Options(), cast.manager)
    upload = stage_upload(cast.project, cast.manager, text, content)
    return {"importing:preview": upload, "importing:outcome": job, "api:defect-import-detail": job}
