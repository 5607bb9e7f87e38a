"""A file's rows, its tracker, and which columns give which field."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property, partial

from apps.core.errors import InputError
from apps.core.tables import Cell, Limits, Sheet, cell_text
from apps.core.tables.limits import MEGABYTE
from apps.defects.importing.reading.columns import ColumnFinder, Columns
from apps.defects.importing.reading.fields import name_key, word_key
from apps.defects.importing.reading.headings import exact_keys
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.sections import Layout, Section
from apps.defects.importing.reading.sheets import read_layouts
from apps.defects.importing.reading.tracker import ANY_TABLE, Tracker, all_trackers

# A Jira export with all its fields has hundreds of columns, most of them empty.
LIMITS = Limits(file_bytes=200 * MEGABYTE, unpacked_bytes=400 * MEGABYTE, columns=5_000, cells=40_000_000)
_SECTIONS_SAMPLED = 20


@dataclass(frozen=True)
class Table:
    layouts: list[Layout]  # one for each sheet that is read
    tracker: Tracker

    @property
    def sheet(self) -> Sheet:
        """The first, for what all have in common: the encoding, the delimiter and the names of the sheets."""
        return self.layouts[0].sheet

    @property
    def is_records(self) -> bool:
        """Whether it comes from JSON or XML, which have no row of headings."""
        return self.sheet.rows[0].number == 0

    @cached_property
    def sections(self) -> list[Section]:
        return [section for layout in self.layouts for section in layout.sections]

    @cached_property
    def headings(self) -> list[str]:
        """Of all the sections, each once."""
        return list(dict.fromkeys(heading for section in self.sections for heading in section.headings))

    def sample(self, heading: str) -> list[Cell]:
        return _sample(self.sections, heading)

    @cached_property
    def _finders(self) -> list[ColumnFinder]:
        """A tracker's joined pages share their columns, while each sheet of a log may spell them its own way."""
        alike: defaultdict[tuple[str, ...], list[Section]] = defaultdict(list)
        for section in self.sections:
            alike[tuple(section.headings if self.tracker.slug == ANY_TABLE else self.headings)].append(
                section
            )
        return [
            ColumnFinder(self.tracker, list(headings), partial(_sample, group))
            for headings, group in alike.items()
        ]

    @cached_property
    def usual_columns(self) -> Columns:
        """What SRel finds, before the user's mapping."""
        columns: Columns = {}
        for finder in self._finders:
            for name, headings in finder.find().items():
                columns[name] = list(dict.fromkeys((*columns.get(name, ()), *headings)))
        return columns

    def guesses(self, options: Options) -> dict[str, str]:
        """The field of each column in use that no usual heading and no choice of the user's gave it."""
        columns = self.columns(options)
        guessed = {heading for finder in self._finders for heading in finder.guessed}
        return {
            heading: name
            for name, headings in columns.items()
            for heading in headings
            if heading in guessed and not options.columns.get(name)
        }

    def labels_decide(self, options: Options) -> bool:
        """Tags and keywords are too loosely used to say that a row is no defect."""
        headings = self.usual_columns.get("labels", [])
        is_loose = not options.columns.get("labels") and {"tags", "keywords"} & set(map(word_key, headings))
        return self.tracker.labels_decide and not is_loose

    def columns(self, options: Options) -> Columns:
        chosen = {
            name: [self.heading_named(wanted) or self._refuse(f"No column is headed “{wanted}”.")]
            if wanted
            else []
            for name, wanted in options.columns.items()
            if wanted is not None
        }
        taken = {heading for headings in chosen.values() for heading in headings}
        columns = dict(self.usual_columns)
        guessed = {heading for finder in self._finders for heading in finder.guessed}
        for name, headings in columns.items():  # a guess gives way to the user's choice for that column
            is_spare = name in ("details", "comments")
            columns[name] = [
                each for each in headings if each not in taken or not (is_spare or each in guessed)
            ]
        columns = {name: headings for name, headings in (columns | chosen).items() if headings}
        serving = (
            ("title", "description") if self.tracker.free_form else ("title", "description", "external_key")
        )
        if not columns.keys() & set(serving):
            self._refuse("No column is known to hold the defects' titles. Say which one does.")
        return columns

    def heading_named(self, wanted: str) -> str | None:
        return next((heading for heading in self.headings if name_key(heading) == name_key(wanted)), None)

    def _refuse(self, problem: str) -> str:
        headings = self.headings
        listed = ", ".join(heading[:40] for heading in headings[:30]) + (", …" if len(headings) > 30 else "")
        raise InputError(f"{problem} The headings are: {listed}.", option="columns")


def open_table(content: bytes, options: Options) -> Table:
    trackers = all_trackers()
    if options.tracker and options.tracker not in trackers:
        raise InputError(f"The tracker is one of {', '.join(trackers)}.", field="tracker")
    layouts = read_layouts(content, LIMITS, options)
    return Table(layouts, trackers[options.tracker] if options.tracker else _recognise(layouts[0]))


def _sample(sections: list[Section], heading: str) -> list[Cell]:
    having = [section for section in sections if heading in section.headings]
    return [cell for section in having[:_SECTIONS_SAMPLED] for cell in section.sample(heading)]


def _recognise(layout: Layout) -> Tracker:
    section = layout.sections[0]
    present = {key: heading for heading in section.headings for key in exact_keys(heading)}

    def fields_found(tracker: Tracker) -> int:
        return sum(not present.keys().isdisjoint(headings) for headings in tracker.headings.values())

    def has_its_keys(tracker: Tracker) -> bool:
        """A hand-kept log may have a tracker's headings, but numbers its rows its own way."""
        heading = next((present[key] for key in tracker.headings["external_key"] if key in present), None)
        shape = tracker.key_shapes.get(word_key(heading or ""))
        keys = section.sample(heading) if heading and shape else []
        return not (shape and keys) or any(shape.fullmatch(cell_text(key)) for key in keys)

    trackers = () if layout.is_forms else all_trackers().values()
    signed = [tracker for tracker in trackers if tracker.is_signed_by(present) and has_its_keys(tracker)]
    return max(signed, key=fields_found, default=all_trackers()[ANY_TABLE])
