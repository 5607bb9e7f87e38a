"""Carries out a plan. Every row is staged beforehand, so that the transaction is a few statements."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from operator import attrgetter
from typing import Any

from django.db import connection
from django.utils import timezone

from apps.accounts.models import User
from apps.defects.importing.lists import RELATIONS, Lists
from apps.defects.importing.models import KeylessRow
from apps.defects.importing.planning import COPIED, Edit, Plan, edits_for
from apps.defects.importing.staging import Stage, column_of, execute, table_of
from apps.defects.models import Change, Defect
from apps.projects.models import Project
from apps.projects.signals import announce

VIA = "import"
_BITS = {name: 1 << place for place, name in enumerate(COPIED)}
_PLAIN = ("how_found", "fix_hours", "external_key", "external_url")
_NEW = (
    "number",
    "title",
    "description",
    "status",
    "resolution",
    "found_at",
    "closed_at",
    *_PLAIN,
    *RELATIONS,
)


class OvertakenError(Exception):
    """Someone's change has made the plan wrong in a way that needs a new one."""


class Writer:
    def __init__(self, project: Project, user: User | None, plan: Plan) -> None:
        self.project, self.user, self.plan = project, user, plan
        self.storable = connection.ops.adapt_datetimefield_value
        self.now = self.storable(timezone.now())
        self.defects = table_of(Defect)
        self.reports = [*plan.new.values(), *plan.matched.values()]
        # A component that the import adds has no id yet, so relations are staged as tokens for their names.
        names = [
            (field, name) for field in RELATIONS for name in set(map(attrgetter(field), self.reports)) if name
        ]
        self.tokens: dict[str, dict[str, int]] = {field: {} for field in RELATIONS}
        for token, (field, name) in enumerate(names):
            self.tokens[field][name] = token
        self.names = Stage("names", Defect, ["id"], ["token"])
        self.new = Stage("new", Defect, _NEW)
        self.edits = Stage("edits", Defect, ["id", "version", *COPIED], ["changed"])
        self.changes = Stage("changes", Change, ["defect", "field", "old", "new"])
        self.links = Stage("links", Defect, ["number"], ["original"])
        self.keyless = Stage("keyless", KeylessRow, ["fingerprint", "number"], ["replaces"])

    @contextmanager
    def staged(self) -> Iterator[None]:
        with ExitStack() as stack:
            for stage in (self.names, self.new, self.edits, self.changes, self.links, self.keyless):
                stack.enter_context(stage.existing())
            self.new.fill(self._new_rows())
            self._stage_edits(self.plan.edits)
            self.keyless.fill(self._keyless_rows())
            self.names.index("token")
            self.edits.index("id")
            self.links.index("number")
            yield

    def write(self) -> None:
        """Call inside `staged` and, within that, a transaction."""
        # Imports into one project take turns; on PostgreSQL, two could otherwise deadlock.
        if not Project.objects.filter(pk=self.project.pk).select_for_update(no_key=True).exists():
            raise OvertakenError
        lists = Lists(self.project)
        self._catch_up(lists)
        ids = {field: lists.ids(field, set(tokens)) for field, tokens in self.tokens.items()}
        self.names.fill(
            [(ids[field][name], token) for field in ids for name, token in self.tokens[field].items()]
        )
        self._add()
        self._change()
        self._link_duplicates()
        self._remember_keyless_rows()
        if self.plan.new or self.plan.edits:
            announce(Defect, self.project.pk)

    def _new_rows(self) -> Iterator[list[Any]]:
        plain, relations = attrgetter(*_PLAIN), attrgetter(*RELATIONS)
        tokens = list(self.tokens.values())
        for number, report in self.plan.new.items():
            resolution = report.resolution or ("fixed" if report.status in ("resolved", "closed") else "")
            yield [
                *(number, report.shown_title, report.description or report.whole_title),
                *(report.status or "open", resolution, self.storable(report.found_at)),
                *(self.storable(report.closed_at), *plain(report), *map(dict.get, tokens, relations(report))),
            ]

    def _stage_edits(self, edits: dict[int, Edit]) -> None:
        self.edits.fill(self._edit_row(pk, edit) for pk, edit in edits.items())
        self.changes.fill((pk, *words) for pk, edit in edits.items() for words in edit.words)

    def _edit_row(self, pk: int, edit: Edit) -> list[Any]:
        values, changed = dict.fromkeys(COPIED), 0
        for name, value in edit.values.items():
            if name in _BITS:
                changed |= _BITS[name]
                value = self.tokens[name][value] if name in self.tokens else value
                values[name] = self.storable(value) if isinstance(value, datetime) else value
        return [pk, edit.version, *values.values(), changed]

    def _keyless_rows(self) -> list[tuple[str, int, int | None]]:
        rows = {
            report.fingerprint: self.plan.numbers[report.row] for report in self.reports if report.fingerprint
        }
        known = self.plan.fingerprints
        return [(mark, number, known.get(mark)) for mark, number in rows.items() if known.get(mark) != number]

    def _catch_up(self, lists: Lists) -> None:
        """Locks the defects to be changed, and compares again those that people have edited meanwhile."""
        if connection.features.has_select_for_update:
            execute(
                f"SELECT COUNT(*) FROM (SELECT 1 FROM {self.defects} WHERE id IN (SELECT id FROM {self.edits.name}) "
                "ORDER BY id FOR NO KEY UPDATE) AS locked"
            )
        overtaken = dict(
            execute(
                f"SELECT edit.id, defect.version FROM {self.edits.name} edit LEFT JOIN {self.defects} defect "
                "ON defect.id = edit.id WHERE defect.version IS NULL OR defect.version <> edit.version"
            )
        )
        if None in overtaken.values():
            raise OvertakenError
        if overtaken:
            listed = ", ".join(map(str, overtaken))
            execute(f"DELETE FROM {self.edits.name} WHERE id IN ({listed})")
            execute(f"DELETE FROM {self.changes.name} WHERE defect_id IN ({listed})")
            afresh = edits_for(self.plan, list(overtaken), lists)
            self.plan.edits = {
                pk: edit for pk, edit in self.plan.edits.items() if pk not in overtaken
            } | afresh
            self._stage_edits(afresh)

    def _staged_value(self, field: str) -> str:
        value = f"staged.{column_of(Defect, field)}"
        return (
            f"(SELECT id FROM {self.names.name} WHERE token = {value})" if self.tokens.get(field) else value
        )

    def _add(self) -> None:
        execute(
            f"INSERT INTO {self.defects} ({', '.join(self.new.columns)}, project_id, version, created_at, updated_at) "
            f"SELECT {', '.join(map(self._staged_value, _NEW))}, %s, 1, %s, %s FROM {self.new.name} staged",
            *(self.project.pk, self.now, self.now),
        )

    def _change(self) -> None:
        touched = set().union(*(edit.values for edit in self.plan.edits.values()))
        columns, values = ["version"], ["staged.version + 1"]
        for field in (field for field in COPIED if field in touched):
            columns.append(column := column_of(Defect, field))
            values.append(
                f"CASE WHEN (staged.changed & {_BITS[field]}) = 0 THEN {self.defects}.{column} "
                f"ELSE {self._staged_value(field)} END"
            )
        execute(
            f"UPDATE {self.defects} SET updated_at = %s, ({', '.join(columns)}) = (SELECT {', '.join(values)} "
            f"FROM {self.edits.name} staged WHERE staged.id = {self.defects}.id) "
            f"WHERE id IN (SELECT id FROM {self.edits.name})",
            self.now,
        )
        copied = ", ".join(self.changes.columns)
        execute(
            f"INSERT INTO {table_of(Change)} ({copied}, author_id, created_at, via) "
            f"SELECT {copied}, %s, %s, %s FROM {self.changes.name}",
            *(self.user and self.user.pk, self.now, VIA),
        )

    def _link_duplicates(self) -> None:
        """Last, and by number, since a new original has had no id until now."""
        plan, links = self.plan, self.links.name
        rows = [row for row in plan.originals if plan.numbers[row] in plan.new]
        rows += [plan.matched[pk].row for pk, edit in plan.edits.items() if "duplicate_of" in edit.values]
        self.links.fill([(plan.numbers[row], plan.originals.get(row)) for row in rows])
        execute(
            f"UPDATE {self.defects} SET duplicate_of_id = (SELECT other.id FROM {links} link, {self.defects} other "
            f"WHERE link.number = {self.defects}.number AND other.project_id = %s AND other.number = link.original) "
            f"WHERE project_id = %s AND number IN (SELECT number FROM {links})",
            *(self.project.pk, self.project.pk),
        )

    def _remember_keyless_rows(self) -> None:
        # A row that another import has added meanwhile breaks the constraint, and so this import starts again.
        table, staged = table_of(KeylessRow), self.keyless.name
        execute(
            f"DELETE FROM {table} WHERE project_id = %s AND (fingerprint, number) IN "
            f"(SELECT fingerprint, replaces FROM {staged} WHERE replaces IS NOT NULL)",
            self.project.pk,
        )
        execute(
            f"INSERT INTO {table} (project_id, fingerprint, number) SELECT %s, fingerprint, number FROM {staged}",
            self.project.pk,
        )
