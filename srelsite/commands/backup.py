"""Copy the whole installation, uploads included, into one file. SRel may be running."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from apps.core.errors import InputError
from apps.core.formatting import counted


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the zip file to write")
    parser.add_argument("--overwrite", "--force", action="store_true", help="replace FILE if it exists")


def run(arguments: Namespace) -> None:
    from srelsite import startup

    path: Path = arguments.file
    startup.connect()
    if not startup.holds_data():
        raise InputError("There is no installation here to back up. Check SREL_DATA_DIR and DATABASE_URL.")
    startup.refuse_later_database()
    from srelsite.archive.writing import write_backup

    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of the file to write.")
    if path.exists() and not arguments.overwrite:
        raise InputError(f"{path} exists, and would be replaced.", option="overwrite")
    try:
        written = write_backup(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
    for name in sorted(written.missing_files):
        print(f"srel backup: the upload {name} is missing from the data directory", file=sys.stderr)
    print(f"Wrote {counted(written.rows, 'row')} and {counted(written.files, 'upload')} to {path}")
