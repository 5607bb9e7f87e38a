"""The steps of an import, which the preview, the job and the command all take."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from typing import Any, TypeVar

from django.db import IntegrityError, transaction

from apps.accounts.models import User
from apps.core.errors import InputError, database_code
from apps.defects.importing.lists import Lists, catalogue_of_a_new_project
from apps.defects.importing.matching import Known
from apps.defects.importing.models import FORMAT, SavedMapping, StoredImport
from apps.defects.importing.outcome import outcome_of
from apps.defects.importing.planning import Numbering, Plan, plan_import
from apps.defects.importing.reading.fields import FIELDS, FaultyRowsError, Report
from apps.defects.importing.reading.meanings import Catalogue
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.reader import Reading, read_reports
from apps.defects.importing.reading.table import Table
from apps.defects.importing.writing import OvertakenError, Writer
from apps.defects.models import Defect, NumberCounter
from apps.defects.services import reserve_numbers
from apps.jobs.models import Job
from apps.projects.models import Project, Role
from apps.projects.signals import announce

_ATTEMPTS = 3
_FORMERLY_READ_AS = dict.fromkeys(("youtrack", "backlog", "table"), "jira") | dict.fromkeys(
    ("linear", "mantis", "alm"), "table"
)

Progress = Callable[[float, str], None]
Atomic = Callable[[], AbstractContextManager[None]]
T = TypeVar("T")


@dataclass
class Importer:
    project: Project | None  # None stands for one that has yet to be created
    user: User | None
    progress: Progress = lambda share, step: None
    restore_deleted: bool = False

    def __post_init__(self) -> None:
        self.zone: tzinfo = self.project.zone if self.project else UTC

    def catalogue(self) -> Catalogue:
        if self.project is None:
            return catalogue_of_a_new_project()
        managed = (
            self.user
            and Project.objects.for_user(self.user, Role.MANAGER).filter(pk=self.project.pk).exists()
        )
        return Lists(self.project).catalogue(may_grow=self.user is None or bool(managed))

    def remembered(self, table: Table, options: Options) -> Options:
        """The project's mapping for this tracker, less the columns that this file lacks."""
        saved = None if options.forget else self.saved_mapping(table.tracker.slug)
        if saved is None:
            return Options()
        columns = saved.options.columns.items()
        present = {name: heading for name, heading in columns if not heading or table.heading_named(heading)}
        return replace(saved.options, columns=present)

    def saved_mapping(self, tracker: str) -> SavedMapping | None:
        """An earlier release took some files for another tracker's. Without its key prefix they would be doubled."""
        if self.project is None:
            return None
        mappings = {saved.tracker: saved for saved in SavedMapping.objects.in_project(self.project)}
        former = _FORMERLY_READ_AS.get(tracker, "")
        if tracker in mappings or former not in mappings:
            return mappings.get(tracker)
        in_use = StoredImport.objects.in_project(self.project).filter(tracker=former).exists()
        return None if in_use else mappings[former]

    def read(self, table: Table, options: Options) -> Reading:
        catalogue, earlier = self.catalogue(), self.remembered(table, options)
        check_meanings(options, catalogue)
        return read_reports(
            table,
            options.over(earlier),
            catalogue,
            self.zone,
            usual_order=earlier.date_order,
            progress=lambda share: self.progress(0.2 + 0.5 * share, "checking the rows"),
        )

    def rehearse(self, reading: Reading, known: Known | None = None) -> dict[str, Any]:
        """What `store` would do. Nothing is written."""
        _refuse_faults(reading)
        plan = self._plan(reading, lambda new: [-1 - place for place in range(len(new))], known)
        return outcome_of(reading, plan, self.zone, dry_run=True)

    def store(
        self,
        reading: Reading,
        options: Options,
        record: Callable[[dict[str, Any]], Job],
        atomic: Atomic = transaction.atomic,
    ) -> dict[str, Any]:
        """All or nothing, in one `atomic` block, in which `record` gives the outcome to the import's job."""
        _refuse_faults(reading)

        def attempt() -> dict[str, Any]:
            assert self.project
            self.progress(0.7, "comparing with the defects in SRel")
            plan = self._plan(reading, self._numbers_for)
            writer = Writer(self.project, self.user, plan)
            self.progress(0.85, "storing the defects")
            with writer.staged(), atomic():
                added = writer.write()
                self.remember(reading.tracker.slug, options)
                outcome = outcome_of(reading, plan, self.zone, dry_run=False)
                writer.keep_way_back(added, record(outcome))
                if plan.changes_defects:
                    announce(Defect, self.project.pk)
            return outcome

        return _despite_races(attempt)

    def store_batch(
        self, reading: Reading, known: Callable[[], Known], record: Callable[[Plan], None], atomic: Atomic
    ) -> None:
        """For a source that comes in parts. The rows at fault are left out, and there is no undoing. `record` is
        called inside the `atomic` block, and must announce the change."""

        def attempt() -> None:
            assert self.project
            plan = self._plan(reading, self._numbers_for, known())
            writer = Writer(self.project, self.user, plan) if plan.stores_anything else None
            with writer.staged() if writer else nullcontext(), atomic():
                if writer:
                    writer.write()
                record(plan)

        _despite_races(attempt)

    def _plan(self, reading: Reading, numbering: Numbering, known: Known | None = None) -> Plan:
        return plan_import(
            self.project,
            reading.reports,
            reading.tracker.slug,
            numbering,
            restore_deleted=self.restore_deleted,
            known=known,
        )

    def _numbers_for(self, new: list[Report]) -> list[int]:
        """SRel's own export keeps its numbers where they are still free, as in a new project."""
        assert self.project
        if not new:
            return []
        wanted = [report.number or 0 for report in new]
        last = NumberCounter.objects.in_project(self.project).values_list("last", flat=True).first() or 0
        free = min(wanted) > last and len(set(wanted)) == len(wanted)
        numbers = reserve_numbers(self.project, max(wanted) - last if free else len(new))
        return wanted if free and numbers.start == last + 1 else list(numbers[: len(new)])

    def remember(self, tracker: str, options: Options) -> None:
        before = None if options.forget else self.saved_mapping(tracker)
        earlier = before.options if before else Options()
        saved, _ = SavedMapping.objects.get_or_create(
            project=self.project, tracker=tracker, defaults={"choices": {}}
        )
        chosen = options.over(earlier)
        saved.choices = {"format": FORMAT, "columns": chosen.columns, "values": chosen.values}
        saved.choices |= {
            "key_prefix": chosen.key_prefix,
            "date_order": options.date_order or earlier.date_order,
        }
        saved.save()


def _despite_races(attempt: Callable[[], T]) -> T:
    """Someone may take one of the keys, or delete a defect, between the plan and its writing."""
    for _ in range(_ATTEMPTS):
        try:
            return attempt()
        except (IntegrityError, OvertakenError) as error:
            if isinstance(error, IntegrityError) and not _is_from_a_race(error):
                raise
    raise InputError(
        "Nothing was imported, because the project's defects kept changing meanwhile. Try again."
    )


def _is_from_a_race(error: IntegrityError) -> bool:
    """Only a key or a reference can be broken by another writer. Any other constraint is SRel's own fault."""
    code = database_code(error.__cause__)
    return code in ("23505", "23503", "SQLITE_CONSTRAINT_UNIQUE", "SQLITE_CONSTRAINT_FOREIGNKEY")


def _refuse_faults(reading: Reading) -> None:
    if reading.faults:
        raise FaultyRowsError(reading.faults)


def check_meanings(options: Options, catalogue: Catalogue) -> None:
    """Only what is given now: a remembered meaning whose row has since been removed just lapses."""
    for name, meanings in options.values.items():
        for meaning in set(filter(None, meanings.values())):
            if catalogue.spelled(name, meaning) is None:
                known = ", ".join(catalogue.meanings(name)[:30]) or "nothing"
                raise InputError(
                    f"{FIELDS[name]} cannot be “{meaning[:40]}”. Choose from: {known}.", field="values"
                )
