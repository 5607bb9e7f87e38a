"""Writes a backup while people go on working."""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from django.conf import settings
from django.db import connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.models import FileField, Model
from django.utils import timezone

from srelsite import __version__
from srelsite.archive import FORMAT, MANIFEST, UPLOADS, table_entry
from srelsite.archive.schema import models_after, stored_fields

# Whoever reads a backup must not be able to take over a sign-in, or use a password link in an unsent mail.
_LEFT_EMPTY = {"django_session", "core_outgoingmail"}
_TRIES = 3


@dataclass(frozen=True)
class Written:
    rows: int
    files: int
    missing_files: set[str]


def write_backup(path: Path) -> Written:
    """The file appears whole or not at all, and only its owner can read it."""
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".srel-") as folder:
        draft = Path(folder) / "backup"
        draft.touch(mode=0o600)
        for _ in range(_TRIES):
            # A file deleted after the snapshot leaves its row behind; the next snapshot has neither.
            if not (written := _write(draft)).missing_files:
                break
        with draft.open("rb") as finished:
            os.fsync(finished.fileno())
        draft.replace(path)
    return written


def _write(path: Path) -> Written:
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=3, strict_timestamps=False) as archive, _snapshot():
        loader = MigrationLoader(connection)
        migrations = sorted(set(loader.applied_migrations) & set(loader.graph.nodes))
        models = models_after(migrations)
        files = _write_uploads(archive)
        tables = {table: _write_table(archive, table, model) for table, model in models.items()}
        manifest = {"format": FORMAT, "version": __version__, "created_at": timezone.now().isoformat()}
        archive.writestr(MANIFEST, json.dumps(manifest | {"migrations": migrations, "tables": tables}))
        wanted = {name for model in models.values() for name in _file_names(model)}
    return Written(sum(table["rows"] for table in tables.values()), len(files), wanted - files)


@contextmanager
def _snapshot() -> Iterator[None]:
    """Every read inside sees the database at one moment, and holds up no writer."""
    if connection.vendor == "postgresql":
        with transaction.atomic():
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        connection.cursor().execute("BEGIN DEFERRED")  # `atomic` would take the write lock
        try:
            yield
        finally:
            connection.cursor().execute("ROLLBACK")


def _write_uploads(archive: ZipFile) -> set[str]:
    root, names = Path(settings.MEDIA_ROOT), set()
    for file in filter(Path.is_file, root.rglob("*")):
        name = file.relative_to(root).as_posix()
        with suppress(FileNotFoundError):
            archive.write(file, UPLOADS + name)
            names.add(name)
    return names


def _write_table(archive: ZipFile, table: str, model: type[Model]) -> dict[str, Any]:
    columns = [field.attname for field in stored_fields(model)]
    rows = model._base_manager.none() if table in _LEFT_EMPTY else model._base_manager.order_by("pk")
    count = 0
    with archive.open(table_entry(table), "w", force_zip64=True) as entry:
        for row in rows.values_list(*columns).iterator(chunk_size=500):
            # Each field reads back the `str` of its dates, durations, decimals and UUIDs.
            entry.write(json.dumps(row, default=str).encode() + b"\n")
            count += 1
    return {"columns": columns, "rows": count}


def _file_names(model: type[Model]) -> Iterator[str]:
    for field in stored_fields(model):
        if isinstance(field, FileField):
            yield from filter(None, model._base_manager.values_list(field.name, flat=True))
