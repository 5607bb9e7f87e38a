"""Import defects from a tracker's export or any table."""

import json
import os
import secrets
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from apps.core.errors import InputError
from apps.core.tables.reading import read_file
from apps.defects.importing.reading.fields import FaultyRowsError
from apps.defects.importing.reading.table import LIMITS, open_table
from apps.defects.importing.reading.tracker import all_trackers
from srelsite import startup
from srelsite.mapping_flags import options_from

if TYPE_CHECKING:
    from apps.projects.models import Project


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--project", required=True, metavar="SLUG")
    parser.add_argument("--create-project", action="store_true", help="if there is none with that slug")
    parser.add_argument("--dry-run", action="store_true", help="report what would happen, and store nothing")
    parser.add_argument(
        "--restore-deleted",
        action="store_true",
        help="bring back the file's defects that were deleted in SRel",
    )
    parser.add_argument("--json", action="store_true", help="print the outcome as JSON")

    mapping = parser.add_argument_group("mapping", "The project remembers these for its next import.")
    mapping.add_argument(
        "--columns",
        action="append",
        default=[],
        metavar="FIELD=HEADING",
        help="such as title=Headline, or release= to leave one out; repeat it for each field",
    )
    mapping.add_argument(
        "--values",
        action="append",
        default=[],
        metavar="FIELD:VALUE=MEANING",
        help="such as severity:A=Critical or issue_type:Incident=defect; repeat it for each value",
    )
    mapping.add_argument("--key-prefix", metavar="TEXT", help="keeps two trackers' keys apart")
    mapping.add_argument("--date-order", choices=["dmy", "mdy"])
    mapping.add_argument("--forget", action="store_true", help="drop the mapping that the project remembers")

    reading = parser.add_argument_group("reading the file", "Needed only where the file leaves it open.")
    reading.add_argument("--tracker", choices=list(all_trackers()))
    reading.add_argument("--sheet", metavar="NAME")
    reading.add_argument("--decimal", choices=["point", "comma"])
    reading.add_argument("--delimiter", metavar="NAME", help="tab, semicolon, comma, bar or none")
    reading.add_argument("--encoding", metavar="NAME", help="such as cp1251")


def run(arguments: Namespace) -> None:
    options = options_from(arguments)
    table = open_table(read_file(arguments.file, LIMITS), options)
    project = _find_project(arguments)
    from apps.defects.importing import outcome
    from apps.defects.importing.importer import Importer
    from apps.defects.importing.services import import_now

    importer = Importer(project, None, restore_deleted=arguments.restore_deleted)
    reading = importer.read(table, options)
    del table  # hundreds of megabytes, for a large file
    if reading.faults:
        raise FaultyRowsError(reading.faults)
    if arguments.dry_run:
        result = importer.rehearse(reading)
    else:
        name = arguments.file.name.encode(errors="replace").decode()
        project = project or _create_project(arguments.project)
        result = import_now(project, None, name, reading, options, restore_deleted=arguments.restore_deleted)
    if arguments.json:
        print(json.dumps(result))
    else:
        opening = f"{reading.tracker.name}: {outcome.headline(result)}"
        print(
            opening, *outcome.details(result), *outcome.conflicts_in_words(result), *result["notes"], sep="\n"
        )


def _find_project(arguments: Namespace) -> "Project | None":
    """None for one that is to be created. A dry run does not even set up a first installation."""
    if arguments.dry_run:
        os.environ.setdefault("SREL_SECRET_KEY", secrets.token_urlsafe(50))
        startup.set_up_django()
    installed = not arguments.dry_run or startup.is_installed()
    if installed:
        startup.open_installation()
    from django.core.exceptions import ValidationError

    from apps.projects.models import Project

    slug = arguments.project
    candidate = Project(slug=slug, name=slug)
    try:
        candidate.full_clean(["name"], validate_unique=False, validate_constraints=False)
    except ValidationError as error:
        raise InputError(f"{slug!r} cannot be a project's short name. {error.messages[0]}") from error
    project = Project.objects.filter(slug=slug).first() if installed else None
    if project is None and not arguments.create_project:
        raise InputError(f"There is no project {slug!r}.", option="create_project")
    return project


def _create_project(slug: str) -> "Project":
    from django.db import IntegrityError

    from apps.accounts.models import User
    from apps.projects.models import Project
    from apps.projects.services import create_project

    administrator = User.objects.filter(is_superuser=True, is_active=True).order_by("pk").first()
    try:
        return create_project(Project(slug=slug, name=slug), administrator)
    except IntegrityError:  # another command has just created it
        return Project.objects.get(slug=slug)
