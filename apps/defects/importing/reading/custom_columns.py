"""Reads the columns that are named after a project's custom fields."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from apps.core.errors import InputError
from apps.core.tables import Cell, CellError, DateOrder, DateReader, NumberReader, Row, cell_text
from apps.core.tables.writing import unguarded
from apps.defects.custom.kinds import (
    MAX_CHOICES,
    MAX_FIELDS,
    MAX_KEY_LENGTH,
    MAX_NAME_LENGTH,
    CustomKind,
    Definition,
)
from apps.defects.importing.reading.cells import CellReader
from apps.defects.importing.reading.fields import name_key
from apps.defects.importing.reading.meanings import Catalogue
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.sections import Section
from apps.defects.importing.reading.table import Table
from apps.defects.importing.reading.vocabulary import NOTHING

_OWN_HEADING = re.compile(
    rf"(.{{1,{MAX_NAME_LENGTH}}}) \[custom ({'|'.join(CustomKind)}): ([a-z0-9_]{{1,{MAX_KEY_LENGTH}}})\]"
)
_JIRA_HEADING = re.compile(r"Custom field \((.+)\)", re.IGNORECASE)


def without_guesses_at_custom_fields(table: Table, options: Options, catalogue: Catalogue) -> Options:
    """A column called Build is the project's field of that name, and no guess at the release."""
    names = {name_key(field.name) for field in catalogue.custom_fields}
    guessed = (name for heading, name in table.guesses(options).items() if name_key(heading) in names)
    return replace(options, columns=options.columns | dict.fromkeys(guessed, "")) if names else options


class CustomReader:
    def __init__(
        self, cells: CellReader, catalogue: Catalogue, options: Options, usual_order: DateOrder | None
    ) -> None:
        self.cells, self.catalogue, self.options, self.usual_order = cells, catalogue, options, usual_order
        self.is_own_export = cells.table.tracker.slug == "srel"
        self.known = list(catalogue.custom_fields)
        self.fields: dict[str, Definition] = {}  # by heading
        for heading in dict.fromkeys(heading for section in cells.sections for heading in section.headings):
            if (field := self._field_named(heading)) and field not in self.fields.values():
                self.fields[heading] = field
        self._places = {
            id(section): [(section.headings.index(h), h) for h in self.fields if h in section.headings]
            for section in cells.sections
        }
        self._choices = {field: {name_key(c): c for c in field.choices} for field in self.fields.values()}
        self._withheld: defaultdict[str, set[str]] = defaultdict(set)

    def _field_named(self, heading: str) -> Definition | None:
        """SRel's own export may also bring a field that the project lacks."""
        own = _OWN_HEADING.fullmatch(heading.removeprefix("'"))
        name = named[1] if (named := own or _JIRA_HEADING.fullmatch(heading)) else heading
        field = next((field for field in self.known if name_key(field.name) == name_key(name)), None)
        if field or not own:
            return field
        if same_key := next((field for field in self.known if field.key == own[3]), None):
            return same_key if same_key.kind == own[2] else None  # renamed since the export
        if not self.catalogue.may_grow or len(self.known) >= MAX_FIELDS:
            return None
        self.known.append(Definition(own[3], name, CustomKind(own[2])))
        return self.known[-1]

    def read(self, row: Row, section: Section) -> dict[Definition, str]:
        """An empty cell clears the value. Raises CellError for one that the field cannot hold."""
        values = {}
        for place, heading in self._places[id(section)]:
            field = self.fields[heading]
            try:
                if (text := self._value(field, row.cell(place))) is not None:
                    values[field] = text
            except ValueError as error:
                raise CellError(row.number, heading, str(error)) from error
        return values

    def _value(self, field: Definition, cell: Cell) -> str | None:
        text = cell_text(cell)
        if not text or (
            not self.is_own_export and text.lower() in NOTHING and name_key(text) not in self._choices[field]
        ):
            return ""
        if field.kind is CustomKind.NUMBER:
            return field.stored(self._numbers.read(cell))
        if field.kind is CustomKind.DATE:
            return self._dates.read(cell).date().isoformat()
        text = field._replace(choices=()).stored(unguarded(text) if self.cells.guarded else text)
        return self._choice(field, text) if field.kind is CustomKind.CHOICE else text

    def _choice(self, field: Definition, text: str) -> str | None:
        choices = self._choices[field]
        if name_key(text) not in choices and not self.catalogue.may_grow:
            self._withheld[field.name].add(text)
            return None
        if name_key(text) not in choices and len(choices) >= MAX_CHOICES:
            raise InputError(f"The file would give the field “{field.name}” more than {MAX_CHOICES} choices.")
        return choices.setdefault(name_key(text), text)

    def _all(self, kind: CustomKind) -> Iterator[Cell]:
        for section in self.cells.sections:
            for place, heading in self._places[id(section)]:
                if self.fields[heading].kind is kind:
                    yield from (row.cell(place) for row in section.rows)

    @cached_property
    def _numbers(self) -> NumberReader:
        mark = self.options.decimal or (
            "point" if self.is_own_export and self.cells.table.sheet.delimiter == "," else None
        )
        return NumberReader(self._all(CustomKind.NUMBER), mark, self.cells.table.sheet.delimiter)

    @cached_property
    def _dates(self) -> DateReader:
        try:
            return DateReader(self._all(CustomKind.DATE), self.options.date_order)
        except InputError:  # these dates leave the order open, and the file's others may settle it
            others = next(iter(self.cells.dates.values()), None)
            if order := others.order if others and "found_at" in self.cells.columns else self.usual_order:
                return DateReader((), order)
            raise

    def notes(self) -> list[str]:
        names = [
            f"“{field.name}”{' (new)' * (field not in self.catalogue.custom_fields)}"
            for field in self.fields.values()
        ]
        notes = [f"Read into custom fields: {', '.join(names)}."] if names else []
        return notes + [
            f"Only a manager can add choices, so these are left out of “{name}”: {', '.join(sorted(texts)[:20])}."
            for name, texts in self._withheld.items()
        ]
