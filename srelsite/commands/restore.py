"""Load a backup into the database and data directory that the settings name. SRel must be stopped."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from apps.core.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a file from `srel backup`")
    parser.add_argument("--overwrite", "--force", action="store_true", help="replace the data that are there")


def run(arguments: Namespace) -> None:
    from django.db import connection

    from srelsite import startup

    startup.set_up_django()
    from srelsite.archive.restoring import restore_backup

    if not (arguments.overwrite and connection.vendor == "sqlite"):  # whose file may be damaged
        startup.connect()
    if not arguments.overwrite and startup.holds_data():
        raise InputError("This installation holds data, which restoring would replace.", option="overwrite")
    startup.claim_for_restoring()
    try:
        manifest = restore_backup(arguments.file)
    except OSError as error:
        raise InputError(f"Cannot restore {arguments.file}: {error.strerror}.") from error
    print(f"Restored the backup of {manifest['created_at'][:16].replace('T', ' ')} UTC")
