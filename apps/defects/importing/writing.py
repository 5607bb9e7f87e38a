"""Carries out a plan. Every row is staged beforehand, so that the transaction is a few statements."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from itertools import chain, count
from operator import attrgetter
from typing import Any

from django.db import connection
from django.db.models import ManyToManyField
from django.utils import timezone

from apps.accounts.models import User
from apps.defects.fields import Kind, of_kind
from apps.defects.importing.lists import RELATIONS, Lists
from apps.defects.importing.marks import COPIED, LISTS
from apps.defects.importing.merging import VIA
from apps.defects.importing.models import KeylessRow, MergeBase, Replaced, StoredImport
from apps.defects.importing.planning import Plan
from apps.defects.importing.reading.fields import ReportComment
from apps.defects.importing.staging import Stage, column_of, execute, table_of
from apps.defects.importing.updating import Update, first_marks
from apps.defects.models import Change, Comment, Defect
from apps.projects.models import Project
from apps.projects.signals import announce

_BITS = {name: 1 << place for place, name in enumerate(COPIED)}
_MOMENTS = of_kind(Kind.MOMENT)
_SET_BY_THE_IMPORT = ("id", "project", "number", "version", "created_at", "updated_at")
_UNSTATED = [field for field in Defect._meta.fields if field.name not in (*COPIED, *_SET_BY_THE_IMPORT)]


class OvertakenError(Exception):
    """Someone's change has made the plan wrong in a way that needs a new one."""


def take_turn(project: Project) -> bool:
    """Imports into one project take turns; on PostgreSQL, two could otherwise deadlock. False if it has gone."""
    return Project.objects.filter(pk=project.pk).select_for_update(no_key=True).exists()


class Writer:
    def __init__(self, project: Project, user: User | None, plan: Plan) -> None:
        self.project, self.user, self.plan = project, user, plan
        self.storable = connection.ops.adapt_datetimefield_value
        self.moment = timezone.now()
        self.now = self.storable(self.moment)
        self.defects = table_of(Defect)
        # A component that the import adds has no id yet, so relations are staged as tokens for their names.
        next_token = count().__next__
        self.tokens: dict[str, dict[str, int]] = {field: defaultdict(next_token) for field in RELATIONS}
        self.names = Stage("names", Defect, ["id"], ["token"])
        self.new = Stage("new", Defect, ["number", *COPIED])
        self.edits = Stage("edits", Defect, ["id", "version", *COPIED], ["changed"])
        self.changes = Stage("changes", Change, ["defect", "field", "old", "new"])
        self.links = Stage("links", Defect, ["number"], ["original"])
        self.keyless = Stage("keyless", KeylessRow, ["fingerprint", "number"], ["replaces"])
        self.members = Stage("members", Defect, ["number"], ["token"])
        self.comments = Stage(
            "comments", Comment, ["text", "author_name", "created_at"], ["token", "number", "place"]
        )
        self.bases = Stage("bases", MergeBase, ["key", "marks"], ["number"])
        self.replaced = Stage("replaced", Replaced, ["before"], ["number"])

    @contextmanager
    def staged(self) -> Iterator[None]:
        plan = self.plan
        with ExitStack() as stack:
            for stage in vars(self).values():
                if isinstance(stage, Stage):
                    stack.enter_context(stage.existing())
            self.new.fill(self._new_rows())
            self._stage_comments((number, report.comments) for number, report in plan.new.items())
            self.bases.fill(
                (report.external_key, first_marks(report, plan.originals.get(report.row)), number)
                for number, report in plan.new.items()
            )
            self._stage_updates(plan.updates)
            self.keyless.fill(self._keyless_rows())
            self.names.index("token")
            self.edits.index("id")
            self.links.index("number")
            yield

    def write(self) -> StoredImport:
        """Call inside `staged` and, within that, a transaction."""
        if not take_turn(self.project):
            raise OvertakenError
        lists = Lists(self.project)
        self._catch_up(lists)
        stored = StoredImport.objects.create(
            project=self.project,
            tracker=self.plan.tracker,
            stored_at=self.moment,
            changed_defects=bool(self.plan.new or self.plan.edits),
            added=self._stage_names(lists),
        )
        self._add()
        self._change()
        self._link_duplicates()
        for name in LISTS:
            self._replace_list(name)
        self._add_comments()
        self._remember_keyless_rows()
        self._remember_what_was_said(stored)
        if stored.changed_defects:
            announce(Defect, self.project.pk)
        return stored

    def _stage_names(self, lists: Lists) -> dict[str, list[int]]:
        """Returns the ids of those that the project's lists lacked."""
        names = self.plan.names_stored()
        names["reporter"] |= self.tokens["reporter"].keys()  # with the authors of comments
        ids = {field: lists.ids(field, texts) for field, texts in names.items()}
        self.names.fill([(pk, self.tokens[field][name]) for field in ids for name, pk in ids[field].items()])
        return {
            field: added
            for field in ids
            if (added := [pk for pk in ids[field].values() if pk and pk not in lists.rows[field]])
        }

    def _token(self, field: str, name: str) -> int | None:
        return self.tokens[field][name] if name else None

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
                values[name] = self._token(name, values[name])
            yield [number, *values.values()]

    def _stage_updates(self, updates: dict[int, Update]) -> None:
        plan, items = self.plan, updates.items()
        self.edits.fill(self._edit_row(pk, update) for pk, update in items if update.changes_the_defect)
        self.changes.fill((pk, *words) for pk, update in items for words in update.words)
        self._stage_comments((plan.number_of(pk), update.comments) for pk, update in items)
        self.bases.fill(
            (plan.matched[pk].external_key, update.marks, plan.number_of(pk))
            for pk, update in items
            if update.marks
        )
        self.replaced.fill((update.before, plan.number_of(pk)) for pk, update in items if update.before)

    def _stage_comments(self, by_number: Iterable[tuple[int, Iterable[ReportComment]]]) -> None:
        self.comments.fill(
            (
                comment.text,
                comment.author_name,
                self.storable(comment.created_at or self.moment),
                self._token("reporter", comment.author),
                number,
                place,
            )
            for number, comments in by_number
            for place, comment in enumerate(comments)
        )

    def _edit_row(self, pk: int, edit: Update) -> list[Any]:
        values, changed = dict.fromkeys(COPIED), 0
        for name, value in edit.values.items():
            if name in _BITS:
                changed |= _BITS[name]
                value = self._token(name, value) if name in self.tokens else value
                values[name] = self.storable(value) if isinstance(value, datetime) else value
        return [pk, edit.version, *values.values(), changed]

    def _keyless_rows(self) -> list[tuple[str, int, int | None]]:
        reports = chain(self.plan.new.values(), self.plan.matched.values())
        rows = {report.fingerprint: self.plan.numbers[report.row] for report in reports if report.fingerprint}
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
            numbers = ", ".join(str(self.plan.number_of(pk)) for pk in overtaken)
            for stage in (self.comments, self.bases, self.replaced):
                execute(f"DELETE FROM {stage.name} WHERE number IN ({numbers})")
            afresh = self.plan.updates_for(list(overtaken), lists)
            for pk in overtaken:
                del self.plan.updates[pk]
            self.plan.updates |= afresh
            self._stage_updates(afresh)

    def _by_number(self, stage: Stage) -> str:
        """Joins staged rows to their defects. The statement is to be given the project's id."""
        return (
            f"{stage.name} staged JOIN {self.defects} defect "
            "ON defect.project_id = %s AND defect.number = staged.number"
        )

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
        edited = {
            plan.number_of(pk): edit.values[name] for pk, edit in plan.updates.items() if name in edit.values
        }
        execute(f"DELETE FROM {staged}")
        self.members.fill(
            [
                (number, self.tokens[name][text])
                for number, texts in (lists | edited).items()
                for text in texts
            ]
            + [(number, None) for number, texts in edited.items() if not texts]
        )
        table, own, other = field.m2m_db_table(), field.m2m_column_name(), field.m2m_reverse_name()
        source = self._by_number(self.members)
        execute(f"DELETE FROM {table} WHERE {own} IN (SELECT defect.id FROM {source})", self.project.pk)
        execute(
            f"INSERT INTO {table} ({own}, {other}) SELECT DISTINCT defect.id, named.id FROM {source} "
            f"JOIN {self.names.name} named ON named.token = staged.token WHERE named.id IS NOT NULL",
            self.project.pk,
        )

    def _add_comments(self) -> None:
        execute(
            f"INSERT INTO {table_of(Comment)} ({', '.join(self.comments.columns)}, author_id, defect_id, imported_at) "
            f"SELECT {', '.join(f'staged.{column}' for column in self.comments.columns)}, "
            f"(SELECT id FROM {self.names.name} WHERE token = staged.token), defect.id, %s "
            f"FROM {self._by_number(self.comments)} ORDER BY staged.number, staged.place",
            *(self.now, self.project.pk),
        )

    def _remember_what_was_said(self, stored: StoredImport) -> None:
        table, source, project = table_of(MergeBase), self._by_number(self.bases), self.project.pk
        execute(
            f"DELETE FROM {table} WHERE tracker = %s AND defect_id IN (SELECT defect.id FROM {source})",
            *(stored.tracker, project),
        )
        key, marks = self.bases.columns
        execute(
            f"INSERT INTO {table} (project_id, tracker, defect_id, {key}, {marks}) "
            f"SELECT %s, %s, defect.id, staged.{key}, staged.{marks} FROM {source}",
            *(project, stored.tracker, project),
        )
        (before,) = self.replaced.columns
        execute(
            f"INSERT INTO {table_of(Replaced)} (stored_import_id, defect_id, {before}) "
            f"SELECT %s, defect.id, staged.{before} FROM {self._by_number(self.replaced)}",
            *(stored.pk, project),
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
