"""Replaces an installation's data with a backup's: all of it or, if anything fails, none."""

import json
import shutil
import sqlite3
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from django.apps import apps
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, connections, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model
from django.utils import timezone

from apps.core.errors import InputError
from srelsite.archive import FORMAT, MANIFEST, UPLOADS, table_entry
from srelsite.archive.rows import insert_rows
from srelsite.archive.schema import Migration, models_after, stored_fields

_ROWS_AT_ONCE = 1000


def restore_backup(path: Path) -> dict[str, Any]:
    """Returns the manifest. The tables are built as they were at the backup, filled, and then migrated."""
    try:
        with ZipFile(path) as archive, tempfile.TemporaryDirectory(dir=settings.DATA_DIR) as folder:
            scratch = Path(folder)
            manifest, migrations = _read_manifest(archive)
            archive.extractall(scratch, [name for name in archive.namelist() if name.startswith(UPLOADS)])
            with _empty_database(scratch):
                _create_tables(migrations)
                _fill(archive, manifest["tables"], models_after(migrations))
                _migrate()
            _replace_uploads(scratch / UPLOADS)
    except (BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, ValidationError) as error:
        raise InputError(
            f"{path} is damaged, or is not a backup of SRel ({error}). Nothing is changed."
        ) from error
    return manifest


def _read_manifest(archive: ZipFile) -> tuple[dict[str, Any], list[Migration]]:
    manifest = json.loads(archive.read(MANIFEST))
    if manifest["format"] <= FORMAT:
        migrations = [(app, name) for app, name in manifest["migrations"]]
        if set(migrations) <= set(MigrationLoader(None).graph.nodes):
            return manifest, migrations
    raise InputError(f"This backup is from a later version of SRel ({manifest['version']}). Upgrade first.")


@contextmanager
def _empty_database(scratch: Path) -> Iterator[None]:
    """Inside, the database is empty. What is written to it takes the old data's place only at the end."""
    if connection.vendor == "postgresql":
        own = ("django_", *(f"{app.label}_" for app in apps.get_app_configs()))
        with transaction.atomic(), connection.cursor() as cursor:
            for table in connection.introspection.table_names():
                if table.startswith(own):
                    cursor.execute(f"DROP TABLE {connection.ops.quote_name(table)} CASCADE")
            yield
        return
    live, draft = connection.settings_dict["NAME"], scratch / "database"
    connection.close()
    connection.settings_dict["NAME"] = draft
    try:
        yield
    finally:
        connection.close()
        connection.settings_dict["NAME"] = live
    try:
        _copy_database(draft, live)
    except sqlite3.DatabaseError as error:
        if not error.sqlite_errorname.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            raise
        _set_aside(Path(live))
        _copy_database(draft, live)


def _copy_database(draft: Path, live: Path) -> None:
    with closing(sqlite3.connect(draft)) as source, closing(sqlite3.connect(live)) as target:
        source.backup(target)


def _set_aside(database: Path) -> None:
    """It may hold work from after the backup that can still be recovered."""
    name = f"damaged-{timezone.now():%Y%m%d-%H%M%S}.sqlite3"
    for ending in ("", "-wal", "-shm"):
        with suppress(FileNotFoundError):
            Path(f"{database}{ending}").rename(database.with_name(name + ending))


def _create_tables(migrations: list[Migration]) -> None:
    executor = MigrationExecutor(connection)
    everything = executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
    executor.migrate(
        migrations, [step for step in everything if (step[0].app_label, step[0].name) in migrations]
    )


def _migrate() -> None:
    """On PostgreSQL all this is one transaction, in which a table with unchecked rows cannot be altered."""

    def check_rows(event: str, *details: Any) -> None:
        if event == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()

    executor = MigrationExecutor(connection, check_rows)
    executor.migrate(executor.loader.graph.leaf_nodes())
    call_command("migrate", verbosity=0, interactive=False)  # for what Django does after migrating


@transaction.atomic
def _fill(archive: ZipFile, tables: dict[str, Any], models: dict[str, type[Model]]) -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")  # adding a foreign key makes it immediate
        for table in models:  # a migration may have put rows there, which the backup has too
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(table)}")
        for table, model in models.items():
            count = _fill_table(archive, model, tables[table]["columns"])
            if count != tables[table]["rows"]:
                raise ValueError(f"{table} has {count} of its {tables[table]['rows']} rows")
        connection.check_constraints()
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)


def _fill_table(archive: ZipFile, model: type[Model], columns: list[str]) -> int:
    by_name = {field.attname: field for field in stored_fields(model)}
    fields = [by_name[column] for column in columns]
    count = 0
    with archive.open(table_entry(model._meta.db_table)) as lines:
        database = connections["default"]
        while batch := [
            [
                None if value is None else field.get_db_prep_save(field.to_python(value), database)
                for field, value in zip(fields, json.loads(line), strict=True)
            ]
            for line in islice(lines, _ROWS_AT_ONCE)
        ]:
            insert_rows(fields, batch)
            count += len(batch)
    return count


def _replace_uploads(restored: Path) -> None:
    uploads = Path(settings.MEDIA_ROOT)
    uploads.mkdir(exist_ok=True)
    for old in uploads.iterdir():  # the folder itself may be a mount
        shutil.rmtree(old) if old.is_dir() else old.unlink()
    for new in restored.glob("*"):
        shutil.move(new, uploads)
