"""Carries out a plan. Every row is staged beforehand, so that the transaction is a few statements."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from operator import attrgetter
from typing import Any

from django.db import connection
from django.db.models import ManyToManyField
from django.utils import timezone

from apps.accounts.models import User
from apps.defects.fields import Kind, of_kind
from apps.defects.importing.lists import RELATIONS, Lists
from apps.defects.importing.models import KeylessRow
from apps.defects.importing.planning import COPIED, LISTS, Edit, Plan, edits_for
from apps.defects.importing.staging import Stage, column_of, execute, table_of
from apps.defects.models import Change, Defect
from apps.projects.models import Project
from apps.projects.signals import announce

VIA = "import"
_BITS = {name: 1 << place for place, name in enumerate(COPIED)}
_MOMENTS = of_kind(Kind.MOMENT)
_SET_BY_THE_IMPORT = ("id", "project", "number", "version", "created_at", "updated_at")
_UNSTATED = [field for field in Defect._meta.fields if field.name not in (*COPIED, *_SET_BY_THE_IMPORT)]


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
        names = [(field, name) for field in RELATIONS for name in self._names_given(field) if name]
        self.tokens: dict[str, dict[str, int]] = {field: {} for field in RELATIONS}
        for token, (field, name) in enumerate(names):
            self.tokens[field][name] = token
        self.names = Stage("names", Defect, ["id"], ["token"])
        self.new = Stage("new", Defect, ["number", *COPIED])
        self.edits = Stage("edits", Defect, ["id", "version", *COPIED], ["changed"])
        self.changes = Stage("changes", Change, ["defect", "field", "old", "new"])
        self.links = Stage("links", Defect, ["number"], ["original"])
        self.keyless = Stage("keyless", KeylessRow, ["fingerprint", "number"], ["replaces"])
        self.members = Stage("members", Defect, ["number"], ["token"])

    @contextmanager
    def staged(self) -> Iterator[None]:
        with ExitStack() as stack:
            for stage in (
                self.names,
                self.new,
                self.edits,
                self.changes,
                self.links,
                self.keyless,
                self.members,
            ):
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
        for name in LISTS:
            self._replace_list(name)
        self._remember_keyless_rows()
        if self.plan.new or self.plan.edits:
            announce(Defect, self.project.pk)

    def _names_given(self, field: str) -> set[str]:
        values = set(map(attrgetter(field), self.reports))
        return set().union(*values) if field in LISTS else values

    def _new_rows(self) -> Iterator[list[Any]]:
        copied = attrgetter(*COPIED)
        for number, report in self.plan.new.items():
            values = dict(zip(COPIED, copied(report), strict=True))
            values["title"], values["description"] = (
                report.shown_title,
                report.description or report.whole_title,
            )
            values["status"] = report.status or "open"
            values["resolution"] = report.resolution or (
                "fixed" if report.status in ("resolved", "closed") else ""
            )
            for name in _MOMENTS:
                values[name] = self.storable(values[name])
            for name in self.tokens.keys() & values.keys():
                values[name] = self.tokens[name].get(values[name])
            yield [number, *values.values()]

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
        """A field that no file gives gets its default, as it would from `save`."""
        given = {"project": self.project.pk, "version": 1, "created_at": self.now, "updated_at": self.now}
        given |= {field.name: field.get_db_prep_save(field.get_default(), connection) for field in _UNSTATED}
        given = {name: value for name, value in given.items() if value is not None}
        columns = [*self.new.columns, *(column_of(Defect, name) for name in given)]
        values = [*map(self._staged_value, ("number", *COPIED)), *["%s"] * len(given)]
        execute(
            f"INSERT INTO {self.defects} ({', '.join(columns)}) SELECT {', '.join(values)} FROM {self.new.name} staged",
            *given.values(),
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

    def _replace_list(self, name: str) -> None:
        """By number, like the duplicates."""
        plan, field, staged = self.plan, Defect._meta.get_field(name), self.members.name
        assert isinstance(field, ManyToManyField)
        lists = {number: getattr(report, name) for number, report in plan.new.items()}
        lists |= {
            plan.numbers[plan.matched[pk].row]: edit.values[name]
            for pk, edit in plan.edits.items()
            if name in edit.values
        }
        execute(f"DELETE FROM {staged}")
        self.members.fill(
            [(number, self.tokens[name][text]) for number, texts in lists.items() for text in texts]
        )
        table, own, other = field.m2m_db_table(), field.m2m_column_name(), field.m2m_reverse_name()
        source = f"{staged} staged JOIN {self.defects} defect ON defect.project_id = %s AND defect.number = staged.number"
        execute(f"DELETE FROM {table} WHERE {own} IN (SELECT defect.id FROM {source})", self.project.pk)
        execute(
            f"INSERT INTO {table} ({own}, {other}) SELECT DISTINCT defect.id, named.id FROM {source} "
            f"JOIN {self.names.name} named ON named.token = staged.token WHERE named.id IS NOT NULL",
            self.project.pk,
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
