"""The steps of an import, which the preview, the job and the command all take."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from typing import Any

from django.db import IntegrityError, transaction

from apps.accounts.models import User
from apps.core.errors import InputError, database_code
from apps.defects.importing.lists import Lists, catalogue_of_a_new_project
from apps.defects.importing.models import FORMAT, SavedMapping, StoredImport
from apps.defects.importing.outcome import outcome_of
from apps.defects.importing.planning import Numbering, Plan, plan_import
from apps.defects.importing.reading.fields import FIELDS, FaultyRowsError, Report
from apps.defects.importing.reading.meanings import Catalogue
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.reader import Reading, read_reports
from apps.defects.importing.reading.table import Table
from apps.defects.importing.writing import OvertakenError, Writer
from apps.defects.models import NumberCounter
from apps.defects.services import reserve_numbers
from apps.jobs.models import Job
from apps.projects.models import Project, Role

_ATTEMPTS = 3
_FORMERLY_READ_AS = dict.fromkeys(("youtrack", "backlog", "table"), "jira") | dict.fromkeys(
    ("linear", "mantis", "alm"), "table"
)

Progress = Callable[[float, str], None]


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
        saved = None if options.forget else self._saved_mapping(table.tracker.slug)
        if saved is None:
            return Options()
        columns = saved.options.columns.items()
        present = {name: heading for name, heading in columns if not heading or table.heading_named(heading)}
        return replace(saved.options, columns=present)

    def _saved_mapping(self, tracker: str) -> SavedMapping | None:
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
        _check_meanings(options, catalogue)
        return read_reports(
            table,
            options.over(earlier),
            catalogue,
            self.zone,
            usual_order=earlier.date_order,
            progress=lambda share: self.progress(0.2 + 0.5 * share, "checking the rows"),
        )

    def rehearse(self, reading: Reading) -> dict[str, Any]:
        """What `store` would do. Nothing is written."""
        _refuse_faults(reading)
        plan = self._plan(reading, lambda new: [-1 - place for place in range(len(new))])
        return outcome_of(reading, plan, self.zone, dry_run=True)

    def store(
        self,
        reading: Reading,
        options: Options,
        record: Callable[[dict[str, Any]], Job],
        atomic: Callable[[], AbstractContextManager[None]] = transaction.atomic,
    ) -> dict[str, Any]:
        """All or nothing, in one `atomic` block, in which `record` gives the outcome to the import's job."""
        assert self.project
        _refuse_faults(reading)
        for _ in range(_ATTEMPTS):
            self.progress(0.7, "comparing with the defects in SRel")
            plan = self._plan(reading, self._numbers_for)
            writer = Writer(self.project, self.user, plan)
            self.progress(0.85, "storing the defects")
            try:
                with writer.staged(), atomic():
                    stored = writer.write()
                    self._remember(reading.tracker.slug, options)
                    outcome = outcome_of(reading, plan, self.zone, dry_run=False)
                    stored.job = record(outcome)
                    stored.save(update_fields=["job"])
            except (IntegrityError, OvertakenError) as error:
                if isinstance(error, IntegrityError) and not _is_from_a_race(error):
                    raise
                continue  # someone took one of the keys, or deleted a defect, since the plan was made
            return outcome
        raise InputError(
            "Nothing was imported, because the project's defects kept changing meanwhile. Try again."
        )

    def _plan(self, reading: Reading, numbering: Numbering) -> Plan:
        return plan_import(
            self.project,
            reading.reports,
            reading.tracker.slug,
            numbering,
            restore_deleted=self.restore_deleted,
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

    def _remember(self, tracker: str, options: Options) -> None:
        before = None if options.forget else self._saved_mapping(tracker)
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


def _is_from_a_race(error: IntegrityError) -> bool:
    """Only a key or a reference can be broken by another writer. Any other constraint is SRel's own fault."""
    code = database_code(error.__cause__)
    return code in ("23505", "23503", "SQLITE_CONSTRAINT_UNIQUE", "SQLITE_CONSTRAINT_FOREIGNKEY")


def _refuse_faults(reading: Reading) -> None:
    if reading.faults:
        raise FaultyRowsError(reading.faults)


def _check_meanings(options: Options, catalogue: Catalogue) -> None:
    """Only what is given now: a remembered meaning whose row has since been removed just lapses."""
    for name, meanings in options.values.items():
        for meaning in set(filter(None, meanings.values())):
            if catalogue.spelled(name, meaning) is None:
                known = ", ".join(catalogue.meanings(name)[:30]) or "nothing"
                raise InputError(
                    f"{FIELDS[name]} cannot be “{meaning[:40]}”. Choose from: {known}.", field="values"
                )
