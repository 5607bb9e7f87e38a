"""Carries out a plan. All that can be made ready is, so that the transaction is short."""

from collections import defaultdict
from datetime import datetime
from typing import Any

from django.db import connection
from django.utils import timezone

from apps.accounts.models import User
from apps.defects.importing.bulk_sql import column_of, insert, run_for_each, table_of
from apps.defects.importing.lists import RELATIONS, Lists
from apps.defects.importing.models import KeylessRow
from apps.defects.importing.planning import COPIED, Plan, batches, edits_for
from apps.defects.importing.reading.fields import Report
from apps.defects.models import Change, Defect
from apps.projects.models import Project
from apps.projects.signals import announce

VIA = "import"
_PLACES = {name: COPIED.index(name) for name in RELATIONS}


class OvertakenError(Exception):
    """Someone's change has made the plan wrong in a way that needs a new one."""


class Writer:
    def __init__(self, project: Project, user: User | None, plan: Plan) -> None:
        self.project, self.user, self.plan = project, user, plan
        self.now = _storable(timezone.now())
        self.new_rows = [self._new_row(number, report) for number, report in plan.new.items()]
        reports = [*plan.new.values(), *plan.matched.values()]
        self.names = {name: {getattr(report, name) for report in reports} - {""} for name in RELATIONS}
        known = KeylessRow.objects.in_project(project)
        keyless = {report.fingerprint: plan.numbers[report.row] for report in reports if report.fingerprint}
        self.known = dict(known.values_list("fingerprint", "number")) if keyless else {}
        self.keyless = sorted(keyless.items() - self.known.items())

    def write(self) -> None:
        """Call inside a transaction."""
        # Imports into one project take turns; on PostgreSQL, two could otherwise deadlock.
        if not Project.objects.filter(pk=self.project.pk).select_for_update(no_key=True).exists():
            raise OvertakenError
        lists = Lists(self.project)
        self._catch_up(lists)
        ids = {name: lists.ids(name, names) | {"": None} for name, names in self.names.items()}
        self._add(ids)
        self._change(ids)
        self._link_duplicates()
        self._remember_keyless_rows()
        if self.plan.new or self.plan.edits:
            announce(Defect, self.project.pk)

    def _new_row(self, number: int, report: Report) -> list[Any]:
        values = {name: getattr(report, name) for name in COPIED}
        values["title"], values["status"] = report.shown_title, report.status or "open"
        values["description"] = report.description or report.whole_title
        values["found_at"], values["closed_at"] = _storable(report.found_at), _storable(report.closed_at)
        if values["status"] not in Defect.OPEN_STATUSES:
            values["resolution"] = report.resolution or "fixed"
        return [*values.values(), self.project.pk, number, 1, self.now, self.now]

    def _catch_up(self, lists: Lists) -> None:
        """Locks the defects to be changed, and compares again those that people have edited meanwhile."""
        edits = self.plan.edits
        versions: dict[int, int] = {}
        for batch in batches(list(edits)):
            rows = Defect.objects.filter(pk__in=batch).order_by("pk").select_for_update(no_key=True)
            versions.update(rows.values_list("pk", "version"))
        if len(versions) < len(edits):
            raise OvertakenError
        edited = [pk for pk, version in versions.items() if edits[pk].version != version]
        for pk in edited:
            del edits[pk]
        edits.update(edits_for(self.plan, edited, lists))

    def _add(self, ids: dict[str, dict[str, int | None]]) -> None:
        for name, place in _PLACES.items():
            by_name = ids[name]
            for row in self.new_rows:
                row[place] = by_name[row[place]]
        insert(Defect, [*COPIED, "project", "number", "version", "created_at", "updated_at"], self.new_rows)

    def _change(self, ids: dict[str, dict[str, int | None]]) -> None:
        alike = defaultdict(list)
        for pk, edit in self.plan.edits.items():
            values = {
                name: ids[name][value] if name in ids else _storable(value)
                for name, value in edit.values.items()
                if name != "duplicate_of"
            }
            alike[tuple(values)].append([*values.values(), self.now, pk])
        for names, rows in alike.items():
            settings = "".join(f"{column_of(Defect, name)} = %s, " for name in names)
            run_for_each(
                f"UPDATE {table_of(Defect)} SET {settings}updated_at = %s, version = version + 1 WHERE id = %s",
                rows,
            )
        signature = (self.user and self.user.pk, self.now, VIA)
        changes = ((pk, *words, *signature) for pk, edit in self.plan.edits.items() for words in edit.words)
        insert(Change, ["defect", "field", "old", "new", "author", "created_at", "via"], changes)

    def _link_duplicates(self) -> None:
        """Last, and by number, since a new original has had no id until now."""
        plan, project, table = self.plan, self.project.pk, table_of(Defect)
        reports = [report for report in plan.new.values() if report.row in plan.originals]
        reports += [plan.matched[pk] for pk, edit in plan.edits.items() if "duplicate_of" in edit.values]
        place = "project_id = %s AND number = %s"
        run_for_each(
            f"UPDATE {table} SET duplicate_of_id = (SELECT id FROM {table} WHERE {place}) WHERE {place}",
            (
                (project, plan.originals.get(report.row), project, plan.numbers[report.row])
                for report in reports
            ),
        )

    def _remember_keyless_rows(self) -> None:
        # A row that another import has added meanwhile breaks the constraint, and so this import starts again.
        project = self.project.pk
        run_for_each(
            f"DELETE FROM {table_of(KeylessRow)} WHERE project_id = %s AND fingerprint = %s AND number = %s",
            ((project, mark, self.known[mark]) for mark, _ in self.keyless if mark in self.known),
        )
        insert(KeylessRow, ["project", "fingerprint", "number"], ((project, *row) for row in self.keyless))


def _storable(value: Any) -> Any:
    return connection.ops.adapt_datetimefield_value(value) if isinstance(value, datetime) else value
