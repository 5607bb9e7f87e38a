"""Carries out a plan. Every row is staged beforehand, so that the transaction is a few statements."""

from django.db import connection
from django.db.models import ManyToManyField

from apps.accounts.models import User
from apps.defects.importing.custom_values import write_custom_values
from apps.defects.importing.lists import Lists
from apps.defects.importing.marks import COPIED, LISTS
from apps.defects.importing.merging import VIA
from apps.defects.importing.models import KeylessRow, MergeBase, Replaced, StoredImport
from apps.defects.importing.planning import Plan
from apps.defects.importing.staged_plan import FIELD_BITS, StagedPlan
from apps.defects.importing.staging import Stage, column_of, execute, table_of
from apps.defects.models import Change, Comment, Defect
from apps.jobs.models import Job
from apps.projects.models import Project

_SET_BY_THE_IMPORT = ("id", "project", "number", "version", "created_at", "updated_at")
_UNSTATED = [field for field in Defect._meta.fields if field.name not in (*COPIED, *_SET_BY_THE_IMPORT)]


class OvertakenError(Exception):
    """Someone's change has made the plan wrong in a way that needs a new one."""


def take_turn(project: Project) -> bool:
    """Imports into one project take turns; on PostgreSQL, two could otherwise deadlock. False if it has gone."""
    return Project.objects.filter(pk=project.pk).select_for_update(no_key=True).exists()


class Writer(StagedPlan):
    def __init__(self, project: Project, user: User | None, plan: Plan) -> None:
        super().__init__(plan)
        self.project, self.user, self.defects = project, user, table_of(Defect)

    def write(self) -> dict[str, list[int]]:
        """Call inside `staged` and, within that, a transaction. Returns the ids added to the lists, by field."""
        if not take_turn(self.project):
            raise OvertakenError
        lists = Lists(self.project)
        self._catch_up(lists)
        added = self._stage_names(lists)
        self._add()
        self._change()
        self._link_duplicates()
        for name in LISTS:
            self._replace_list(name)
        self._add_comments()
        write_custom_values(self, self.project)
        self._remember_keyless_rows()
        self._remember_what_was_said()
        return added

    def keep_way_back(self, added: dict[str, list[int]], job: Job) -> None:
        """Call after `write`, for an import that can be undone."""
        stored = StoredImport.objects.create(
            project=self.project,
            job=job,
            tracker=self.plan.tracker,
            stored_at=self.moment,
            changed_defects=self.plan.changes_defects,
            added=added,
        )
        (before,) = self.replaced.columns
        execute(
            f"INSERT INTO {table_of(Replaced)} (stored_import_id, defect_id, {before}) "
            f"SELECT %s, defect.id, staged.{before} FROM {self._by_number(self.replaced)}",
            *(stored.pk, self.project.pk),
        )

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
            for stage in (self.comments, self.bases, self.replaced, self.custom):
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
                f"CASE WHEN (staged.changed & {FIELD_BITS[field]}) = 0 THEN {self.defects}.{column} "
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

    def _remember_what_was_said(self) -> None:
        table, source, project = table_of(MergeBase), self._by_number(self.bases), self.project.pk
        execute(
            f"DELETE FROM {table} WHERE tracker = %s AND defect_id IN (SELECT defect.id FROM {source})",
            *(self.plan.tracker, project),
        )
        key, marks = self.bases.columns
        execute(
            f"INSERT INTO {table} (project_id, tracker, defect_id, {key}, {marks}) "
            f"SELECT %s, %s, defect.id, staged.{key}, staged.{marks} FROM {source}",
            *(project, self.plan.tracker, project),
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
