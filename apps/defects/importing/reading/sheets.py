"""From a file of any kind to the sheets in it that list defects."""

import re
from dataclasses import replace

from apps.core.errors import InputError
from apps.core.tables import Limits, Row, Sheet, cell_text, read_sheet
from apps.core.tables.delimited import DELIMITERS
from apps.core.tables.markup import is_markup, markup_text, read_markup
from apps.core.tables.records import is_json, read_records
from apps.core.tables.workbooks import SheetChoiceError, choose_sheet, is_workbook, read_sheets
from apps.defects.importing.reading import vocabulary
from apps.defects.importing.reading.bugzilla_xml import is_bugzilla_xml, read_bugzilla_xml
from apps.defects.importing.reading.fields import word_key
from apps.defects.importing.reading.form_sheets import form_layout
from apps.defects.importing.reading.headings import fields_named, speaks_of_defects, speaks_of_tests
from apps.defects.importing.reading.jira_xml import is_jira_xml, read_jira_xml
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.sections import (
    WORDS,
    Layout,
    Section,
    headings_of,
    heads_a_table,
    table_layout,
)

ALL_SHEETS = "*"  # no spreadsheet allows this in a name
# Members of JSON records that hold comments, and so must not be flattened into text.
_JSON_COMMENTS = ("comments", "comment", "journals")
_ROWS_SEARCHED = 50
_NOT_DATA = re.compile(r"templat|example|sample|instruction|legend|guide|шаблон|пример", re.IGNORECASE)


def read_layouts(content: bytes, limits: Limits, options: Options) -> list[Layout]:
    def to_read(filled: list[str], shown: list[str]) -> list[str]:
        return (
            shown if options.sheet in (None, "", ALL_SHEETS) else [choose_sheet(filled, shown, options.sheet)]
        )

    limits.check_file(len(content))
    if is_workbook(content):
        sheets = read_sheets(content, limits, to_read)
    elif is_markup(content):
        text, encoding = markup_text(content, options.encoding)
        if is_jira_xml(text):
            return [_records(read_jira_xml(text, encoding, limits))]
        if is_bugzilla_xml(text):
            return [_records(read_bugzilla_xml(text, encoding, limits))]
        if not (sheets := read_markup(text, encoding, limits)):
            raise InputError(
                "This is XML or a web page, with no table and no issues of Jira's or Bugzilla's in it. "
                "Export the defects as CSV, xlsx or JSON."
            )
        names = to_read(sheets[0].sheet_names, sheets[0].sheet_names)
        sheets = [sheet for sheet in sheets if sheet.name in names]
    elif is_json(content):
        return [_records(read_records(content, limits, options.encoding, _JSON_COMMENTS))]
    else:
        sheets = [_delimited(content, limits, options)]
    chosen = [heading for heading in options.columns.values() if heading]
    layouts = [form_layout(sheet) or table_layout(sheet, chosen) for sheet in sheets if sheet.rows]
    if not layouts:
        raise InputError("The file is empty.")
    return layouts if len(layouts) == 1 or options.sheet == ALL_SHEETS else _of_defects(layouts)


def _delimited(content: bytes, limits: Limits, options: Options) -> Sheet:
    """Where the likeliest delimiter gives no headings and another does, it is the other."""
    sheet = read_sheet(content, limits=limits, encoding=options.encoding, delimiter=options.delimiter)
    top = sheet.rows[:_ROWS_SEARCHED]
    if options.delimiter or any(map(heads_a_table, top)):
        return sheet
    for name, mark in DELIMITERS.items():
        split = (Row(0, [part.strip('" ') for part in cell_text(row.cells[0]).split(mark)]) for row in top)
        if header := next(filter(heads_a_table, split), None):
            again = read_sheet(content, limits=limits, encoding=options.encoding, delimiter=name)
            firsts = (cell_text(row.cells[0]) for row in again.rows if len(row.cells) == 1)
            if not any(first.count(mark) >= len(header.cells) - 1 for first in firsts):
                return again
            # A spreadsheet that expected another delimiter has saved each line as one cell, in quotes.
            glue = "" if sheet.delimiter == DELIMITERS["none"] else sheet.delimiter
            lines = "\n".join(glue.join(map(cell_text, row.cells)) for row in sheet.rows)
            return replace(read_sheet(lines.encode(), limits=limits, delimiter=name), encoding=sheet.encoding)
    return sheet


def _records(sheet: Sheet) -> Layout:
    return Layout(sheet, [Section(headings_of(sheet.rows[0]), sheet.rows[1:])])


def _of_defects(layouts: list[Layout]) -> list[Layout]:
    """The sheets that say that they list defects, and those like them. Where that is unclear, it asks."""
    tables = [layout for layout in layouts if _may_list_defects(layout)]
    tables = [layout for layout in tables if not _NOT_DATA.search(layout.sheet.name)] or tables
    sure = [layout for layout in tables if layout.sections[0].lists_defects()]
    sure = [layout for layout in sure if not layout.is_forms] or sure  # forms beside a list repeat it
    models = sure or tables
    if models and all(_are_alike(models[0], layout) for layout in models):
        return [layout for layout in tables if _are_alike(models[0], layout)]
    raise SheetChoiceError(
        f"The workbook has several sheets, and it is not clear which list defects; {ALL_SHEETS} takes them all.",
        [layout.sheet.name for layout in layouts],
    )


def _may_list_defects(layout: Layout) -> bool:
    section, name = layout.sections[0], layout.sheet.name
    is_other_work = vocabulary.issue_type(name.rstrip("sS")) == vocabulary.OTHER or speaks_of_tests(name)
    if not section.rows or section.lists_tests() or (is_other_work and not speaks_of_defects(name)):
        return False
    fields = section.fields
    is_named = "title" in fields or ("external_key" in fields and fields & {*WORDS, "details"})
    is_described = "description" in fields and fields & {"found_at", "component"}
    return (
        bool(is_named or is_described)
        and sum(bool(fields_named(heading)) for heading in section.headings) >= 3
    )


def _are_alike(first: Layout, second: Layout) -> bool:
    """By their headings, or by the fields that those name."""
    one, other = first.sections[0], second.sections[0]
    pairs = (
        (set(map(word_key, one.headings)), set(map(word_key, other.headings))),
        (one.fields, other.fields),
    )
    return first.is_forms == second.is_forms and any(
        len(a & b) >= 0.7 * max(len(a), len(b)) for a, b in pairs
    )
