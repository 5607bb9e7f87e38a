"""The start-up chain: settings, database, first administrator, demo."""

import fcntl
import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

import django
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from apps.core.errors import InputError
from srelsite.paths import data_dir

_POSTGRES_LOCK_ID = 0x5352454C


def set_up_django() -> None:
    try:
        django.setup()
    except OSError as error:
        raise InputError(f"Cannot use {data_dir()} (SREL_DATA_DIR) for data: {error.strerror}.") from error
    except (ImproperlyConfigured, ValueError) as error:
        raise InputError(f"A setting is wrong: {error}") from error


def is_installed() -> bool:
    """False only where the database is known to be missing or empty. Asking creates nothing."""
    if connection.vendor == "sqlite" and not connection.is_in_memory_db():  # type: ignore[attr-defined]
        return Path(connection.settings_dict["NAME"]).exists()
    try:
        return bool(connection.introspection.table_names())
    except (DatabaseError, ImproperlyConfigured):
        return True  # for `open_installation` to say what is wrong


def connect() -> None:
    set_up_django()
    try:
        connection.ensure_connection()
        connection.introspection.table_names()
    except (DatabaseError, ImproperlyConfigured) as error:
        raise InputError(f"Cannot open the database: {' '.join(str(error).split())}") from error


def open_installation(*, upgrade: bool = False, demo: bool = False, output: TextIO | None = None) -> None:
    """Make the database ready, creating it on first use. Only `upgrade` may migrate one that holds data."""
    connect()
    _hold_use_lock(fcntl.LOCK_SH, "A backup is being restored. Try again when that has finished.")
    with _one_process_at_a_time():
        refuse_later_database()
        _migrate(upgrade, output or sys.stderr)
        _build_word_index()
        _create_first_administrator(output or sys.stderr)
        if demo:
            from apps.projects.demo import load_demo_once

            load_demo_once()


def holds_data() -> bool:
    from apps.accounts.models import User

    return User._meta.db_table in connection.introspection.table_names() and User.objects.exists()


def refuse_later_database() -> None:
    loader = MigrationLoader(connection)
    own = {app.rpartition(".")[2] for app in settings.SREL_APPS}
    if any(app in own for app, _ in set(loader.applied_migrations) - set(loader.graph.nodes)):
        raise InputError("The database is from a later version of SRel. Upgrade, or restore a backup.")


def claim_for_restoring() -> None:
    _hold_use_lock(fcntl.LOCK_EX, "SRel is running on this data directory. Stop it first.")


def _hold_use_lock(kind: int, refusal: str) -> None:
    """The descriptor stays open, so the lock lasts as long as this process."""
    descriptor = os.open(settings.DATA_DIR / "in-use.lock", os.O_RDWR | os.O_CREAT, 0o600)
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError as error:
        raise InputError(refusal) from error


@contextmanager
def _one_process_at_a_time() -> Iterator[None]:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_POSTGRES_LOCK_ID])
            try:
                yield
            finally:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [_POSTGRES_LOCK_ID])
    else:
        with (settings.DATA_DIR / "startup.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield


def _migrate(upgrade: bool, output: TextIO) -> None:
    executor = MigrationExecutor(connection)
    if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return
    in_use = holds_data()  # a first start that was cut short has tables, but nothing to lose
    if in_use and not upgrade:
        raise InputError(
            "The database is from an earlier version. Run `srel serve` or `srel manage migrate`."
        )
    if in_use and connection.vendor == "sqlite":
        print(
            f"Upgrading the database. A copy of it is in {_copy_sqlite_database()}", file=output, flush=True
        )
    call_command("migrate", verbosity=0, interactive=False)


def _build_word_index() -> None:
    """Migrating does this too, but an upgrade may have been cut short after its last migration."""
    from apps.defects import word_index

    word_index.build_if_missing(connection)


def _copy_sqlite_database() -> Path:
    copy = Path(settings.DATA_DIR) / f"before-upgrade-{timezone.now():%Y%m%d-%H%M%S}.sqlite3"
    try:
        with connection.cursor() as cursor:
            cursor.execute("VACUUM INTO %s", [str(copy)])
    except DatabaseError as error:
        raise InputError(f"Cannot copy the database to {copy}, so it is not upgraded: {error}.") from error
    return copy


def _create_first_administrator(output: TextIO) -> None:
    from apps.accounts.models import User

    if User.objects.exists():
        return
    chosen = os.environ.get("SREL_ADMIN_PASSWORD")
    password = chosen or secrets.token_urlsafe(12)
    User.objects.create_superuser("admin", password=password)
    if not settings.ALLOW_PASSWORDS:
        print(
            "Passwords are off. To sign in as admin: srel manage sign_in_link admin", file=output, flush=True
        )
    elif not chosen:
        print(f"Sign in as admin with password: {password}", file=output)
        print("It is shown once. To set another: srel manage changepassword admin", file=output, flush=True)
