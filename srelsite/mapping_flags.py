"""The flags by which a command is told how to read a tracker's export."""

from argparse import Namespace
from typing import Any

from apps.core.errors import InputError
from apps.defects.importing.reading.options import Options


def options_from(arguments: Namespace) -> Options:
    columns: dict[str, str] = {}
    values: dict[str, dict[str, str]] = {}
    for entry in arguments.columns:
        field, equals, columns[field] = entry.partition("=")
        if not equals:
            raise InputError(f"Write --columns as FIELD=HEADING, not {entry!r}.")
    for entry in arguments.values:
        source, _, meaning = entry.rpartition("=")
        field, _, value = source.partition(":")
        if not value:
            raise InputError(f"Write --values as FIELD:VALUE=MEANING, not {entry!r}.")
        values.setdefault(field, {})[value] = meaning
    given: dict[str, Any] = vars(arguments) | {"columns": columns, "values": values}
    return Options.from_mapping(given)
