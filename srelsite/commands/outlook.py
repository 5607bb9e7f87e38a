"""From a tracker's export, with no database: when blockers will be cleared, and how many defects will come."""

import json
import re
import shutil
import textwrap
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from datetime import date, datetime
from pathlib import Path
from typing import TypeVar

from apps.core.errors import InputError
from apps.core.tables import Limits
from apps.core.tables.reading import read_file
from apps.defects.importing.reading.table import LIMITS
from apps.defects.importing.reading.tracker import all_trackers
from apps.outlook import wording
from apps.outlook.engine.arrivals import USUAL_DAYS
from apps.outlook.engine.history import LEVEL_NAMES
from apps.outlook.engine.results import TrackerOutlook
from apps.outlook.reading import outlook_of, read_export
from apps.projects import release_dates
from srelsite.mapping_flags import options_from

MAX_DAYS = 365
_YEARS = range(1950, 3000)
_MAX_WIDTH = 100
T = TypeVar("T")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("export", type=Path, metavar="EXPORT", help="with the closed defects too")
    parser.add_argument("--release", metavar="NAME", help="the one whose blockers and escapes are meant")
    parser.add_argument(
        "--release-dates", type=Path, metavar="FILE", help="with the columns version and released"
    )
    parser.add_argument(
        "--ships-on", type=_date, metavar="DATE", help="default: its date in that file, or --as-of"
    )
    parser.add_argument(
        "--as-of", type=_date, metavar="DATE", help="use nothing later (default: the last report)"
    )
    parser.add_argument(
        "--days", type=int, default=USUAL_DAYS, metavar="N", help="to look ahead (default: %(default)s)"
    )
    parser.add_argument(
        "--blocking",
        choices=list(LEVEL_NAMES.values()),
        default="critical",
        help="the lowest severity that blocks (default: %(default)s)",
    )
    parser.add_argument("--json", action="store_true", help="print the outlook as JSON")

    reading = parser.add_argument_group(
        "reading the export", "As for import-defects, where the file leaves it open."
    )
    reading.add_argument("--columns", action="append", default=[], metavar="FIELD=HEADING")
    reading.add_argument("--values", action="append", default=[], metavar="FIELD:VALUE=MEANING")
    reading.add_argument("--tracker", choices=list(all_trackers()))
    reading.add_argument("--date-order", choices=["dmy", "mdy"])
    for name in ("sheet", "delimiter", "encoding"):
        reading.add_argument(f"--{name}", metavar="NAME")


def run(arguments: Namespace) -> None:
    if not 1 <= arguments.days <= MAX_DAYS:
        raise InputError(f"--days is from 1 to {MAX_DAYS}.")
    if arguments.ships_on and not arguments.release:
        raise InputError("--ships-on goes with --release.")
    options, dates = options_from(arguments), None
    if arguments.release_dates:
        project = [arguments.export.stem]
        dates = _read(
            arguments.release_dates,
            release_dates.LIMITS,
            lambda file: release_dates.read_release_dates(file, project),
        )
    lowest = list(LEVEL_NAMES.values()).index(arguments.blocking)
    outlook = outlook_of(
        _read(arguments.export, LIMITS, lambda file: read_export(file, options)),
        today=datetime.now().astimezone().date(),
        days=arguments.days,
        levels=list(LEVEL_NAMES)[: lowest + 1],
        as_of=arguments.as_of,
        release=arguments.release,
        ships_on=arguments.ships_on,
        release_dates=dates,
    )
    print(json.dumps(outlook, allow_nan=False) if arguments.json else _as_text(outlook))


def _date(text: str) -> date:
    try:
        if (day := date.fromisoformat(text)).year in _YEARS:
            return day
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a date such as 2026-03-04")


def _read(path: Path, limits: Limits, reader: Callable[[bytes], T]) -> T:
    try:
        return reader(read_file(path, limits))
    except InputError as error:
        raise InputError(f"{path}: {error.for_command()}") from error


def _as_text(outlook: TrackerOutlook) -> str:
    width = min(shutil.get_terminal_size((_MAX_WIDTH, 0)).columns, _MAX_WIDTH)

    def wrapped(text: str, indent: str = "") -> str:
        text = re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", text)  # a tracker's text must not steer the terminal
        lines = textwrap.fill(text, max(width, 40), initial_indent=indent, subsequent_indent=indent)
        return lines.replace("\N{NO-BREAK SPACE}", " ")

    opening = f"Outlook on {wording.on(outlook['as_of'])}. The ranges in brackets should hold 9 times in 10."
    blocks = [[wrapped(line) for line in (opening, *wording.cautions(outlook))]]
    for name, answer in wording.answers(outlook).items():
        hint = "Name one with --release." if name == "escapes" and not outlook["release"] else ""
        lines = filter(None, (answer.headline, hint, " ".join(answer.details), answer.track_record))
        blocks.append([wrapped(answer.question), *(wrapped(line, "  ") for line in lines)])
    return "\n\n".join("\n".join(block) for block in blocks)
