"""The start-up chain: settings, database, first administrator, demo."""

import fcntl
import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

import django
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor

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


def open_installation(*, upgrade: bool = False, demo: bool = False, output: TextIO | None = None) -> None:
    """Make the database ready, creating it on first use. Only `upgrade` may migrate one that holds data."""
    set_up_django()
    try:
        connection.ensure_connection()
        connection.introspection.table_names()
    except (DatabaseError, ImproperlyConfigured) as error:
        raise InputError(f"Cannot open the database: {' '.join(str(error).split())}") from error
    with _one_process_at_a_time():
        _migrate(upgrade)
        _create_first_administrator(output or sys.stderr)
        if demo:
            from apps.projects.demo import load_demo_once

            load_demo_once()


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


def _migrate(upgrade: bool) -> None:
    executor = MigrationExecutor(connection)
    if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return
    if executor.loader.applied_migrations and not upgrade:
        raise InputError(
            "The database is from an earlier version. Run `srel serve` or `srel manage migrate`."
        )
    call_command("migrate", verbosity=0, interactive=False)


def _create_first_administrator(output: TextIO) -> None:
    from apps.accounts.models import User

    if User.objects.exists():
        return
    chosen = os.environ.get("SREL_ADMIN_PASSWORD")
    password = chosen or secrets.token_urlsafe(12)
    User.objects.create_superuser("admin", password=password)
    if not chosen:
        print(f"Sign in as admin with password: {password}", file=output)
        print("It is shown once. To set another: srel manage changepassword admin", file=output, flush=True)
