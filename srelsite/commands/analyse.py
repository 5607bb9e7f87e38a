"""Analyse failure files, with no database."""

import json
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from apps.core.errors import InputError
from apps.core.formatting import counted, significant
from apps.core.tables.reading import read_file
from apps.reliability.answer import TREND_LABELS, answer
from apps.reliability.engine.analysis import analyse
from apps.reliability.engine.settings import Settings
from apps.reliability.reading import FORMS, ReadOptions, open_table, read_failures
from apps.reliability.reading.reader import LIMITS
from apps.reliability.units import Units


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print a line of JSON for each file")
    parser.add_argument("--models", default="", metavar="A,B", help="the models to fit (default: all)")
    parser.add_argument("--objective", type=float, metavar="X", help="failures for each unit of the data")
    parser.add_argument(
        "--horizon", type=float, metavar="H", help="how far to forecast (default: a fifth of the record)"
    )
    parser.add_argument("--draws", type=int, default=Settings.draws, metavar="N", help="Monte Carlo draws")
    parser.add_argument("--seed", type=int, default=Settings.seed, metavar="S")
    parser.add_argument(
        "--fit-only", action="store_true", help="leave out draws, ranking by prediction and forecast"
    )

    reading = parser.add_argument_group("reading the files", "Needed only where a file leaves it open.")
    reading.add_argument("--end", metavar="T", help="when observation ended, if after the last failure")
    reading.add_argument("--start", metavar="DATE", help="when testing began, for dated failures")
    reading.add_argument("--sheet", metavar="NAME")
    reading.add_argument("--form", choices=FORMS)
    reading.add_argument("--column", metavar="C", help="heading or number of the column of failures")
    for name, holds in (
        ("time", "intervals' ends"),
        ("length", "intervals' lengths"),
        ("severity", "severities"),
    ):
        reading.add_argument(f"--{name}-column", metavar="C", help=f"the column of {holds}, or none")
    reading.add_argument("--unit", help="the unit of the times, such as hours")
    reading.add_argument("--date-order", choices=["dmy", "mdy"])
    reading.add_argument("--decimal", choices=["point", "comma"])
    reading.add_argument("--delimiter", metavar="NAME", help="tab, semicolon, comma, bar or none")
    reading.add_argument("--encoding", metavar="NAME", help="such as cp1251")


def run(arguments: Namespace) -> int:
    settings = Settings(
        models=tuple(name.strip().lower() for name in arguments.models.split(",") if name.strip()),
        **{name: getattr(arguments, name) for name in ("objective", "horizon", "draws", "seed", "fit_only")},
    )
    options = ReadOptions.from_mapping(vars(arguments))
    status = 0
    for path in arguments.files:
        try:
            reading = read_failures(open_table(read_file(path, LIMITS), options), options)
        except InputError as error:
            print(f"srel analyse: {path}: {error.for_command()}", file=sys.stderr)
            status = 2
            continue
        result = analyse(reading.data.with_severities(reading.severities), settings).result
        result["data"]["unit"] = reading.unit or None
        result["warnings"] += reading.notes
        if arguments.json:
            print(json.dumps(result, allow_nan=False))
        else:
            print(f"{path}\n{_as_text(result, Units.for_data(reading.unit, reading.data.end))}\n")
    return status


def _as_text(result: dict[str, Any], units: Units) -> str:
    data, trend = result["data"], result["trend"]
    lines = [
        f"{counted(data['failures'], 'failure')} in {units.duration(data['end'])}. "
        f"Trend: {TREND_LABELS[trend['verdict']].lower()} (Laplace factor {significant(trend['laplace'])})."
    ]
    if result["settings"]["fit_only"]:
        lines += result["warnings"]
    else:
        words = answer(result, units)
        lines += [words.headline, *words.details]
    lines += ["", f"{'Model':<20}{'AIC':>10}{'Total failures':>16}  Present intensity"]
    for entry in result["models"]:
        outcome = entry["reason"] or units.rate(entry["intensity"])
        lines.append(
            f"{entry['model']:<20}{significant(entry['aic'], 5):>10}{significant(entry['total_failures']):>16}  {outcome}"
        )
    return "\n".join(lines)
