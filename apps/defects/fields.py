"""A defect's fields, declared once. Forms, the API, bulk edit, history, import and export all follow.

To add one, give `Defect` the field, make the migration and declare it here. This needs no Django, since the
importer reads files without it; a system check holds the two together."""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import Any

from apps.defects.custom.kinds import PREFIX

LONGEST_TITLE = 500
LONGEST_TEXT = 100_000


class Kind(Enum):
    TEXT = auto()
    CHOICE = auto()
    NUMBER = auto()
    MOMENT = auto()
    ROW = auto()  # of one of the project's lists, which files give by name
    ROWS = auto()  # several of them
    PERSON = auto()
    DEFECT = auto()
    FLAG = auto()


class Group(StrEnum):
    """The parts of the form."""

    WORDS = auto()
    CLASSIFYING = auto()
    EXPLAINING = auto()
    TRACKING = auto()
    CLOSING = auto()


@dataclass(frozen=True)
class DefectField:
    name: str
    heading: str  # in SRel's own export, which the importer knows it by
    kind: Kind
    group: Group | None  # None is in no form
    in_bulk: bool = False
    list_name: str = ""  # the field whose list of names it shares
    longest: int = 0  # of a text; the importer cuts what is longer
    has_own_reading: bool = False  # the importer has rules for it, in place of those for its kind
    label: str = ""  # in the import's mapping, where the heading would not be clear
    default: Any = (
        None  # for a field that is never empty: what an imported defect has if its file does not say
    )

    @property
    def empty(self) -> Any:
        """What a file gives that says nothing of it."""
        if self.kind is Kind.ROWS:
            return ()
        return None if self.kind in (Kind.NUMBER, Kind.MOMENT, Kind.FLAG) else ""

    @property
    def names_from(self) -> str:
        return self.list_name or self.name


_DECLARED = [
    DefectField("title", "Title", Kind.TEXT, Group.WORDS, has_own_reading=True),
    DefectField("description", "Description", Kind.TEXT, Group.WORDS, has_own_reading=True),
    DefectField("status", "Status", Kind.CHOICE, Group.CLOSING, in_bulk=True, has_own_reading=True),
    DefectField("resolution", "Resolution", Kind.CHOICE, Group.CLOSING, in_bulk=True, has_own_reading=True),
    DefectField("duplicate_of", "Duplicate of", Kind.DEFECT, Group.CLOSING, has_own_reading=True),
    DefectField("severity", "Severity", Kind.ROW, Group.CLASSIFYING, in_bulk=True, has_own_reading=True),
    DefectField("type", "Type", Kind.ROW, Group.EXPLAINING, in_bulk=True, label="Defect type"),
    DefectField("component", "Component", Kind.ROW, Group.CLASSIFYING, in_bulk=True),
    DefectField(
        "release",
        "Release",
        Kind.ROW,
        Group.CLASSIFYING,
        in_bulk=True,
        has_own_reading=True,
        label="Found in release",
    ),
    DefectField("phase_injected", "Phase injected", Kind.ROW, Group.EXPLAINING, in_bulk=True),
    DefectField("phase_found", "Phase found", Kind.ROW, Group.CLASSIFYING, in_bulk=True),
    DefectField("how_found", "How found", Kind.CHOICE, Group.CLASSIFYING, in_bulk=True),
    DefectField("cause", "Cause", Kind.ROW, Group.EXPLAINING, in_bulk=True),
    DefectField("assignee", "Assignee", Kind.PERSON, Group.CLASSIFYING, in_bulk=True),
    DefectField("reporter", "Reporter", Kind.PERSON, None),
    DefectField(
        "fix_hours",
        "Fix effort (hours)",
        Kind.NUMBER,
        Group.EXPLAINING,
        has_own_reading=True,
        label="Fix effort",
    ),
    DefectField("found_at", "Found", Kind.MOMENT, Group.TRACKING, has_own_reading=True, label="Date found"),
    DefectField("closed_at", "Closed", Kind.MOMENT, Group.CLOSING, has_own_reading=True, label="Date closed"),
    DefectField("external_key", "External key", Kind.TEXT, Group.TRACKING, has_own_reading=True),
    DefectField("external_url", "External link", Kind.TEXT, Group.TRACKING, has_own_reading=True),
    # Programs may read an export's columns by their place, so a new field goes last.
    DefectField(
        "target_release",
        "Target release",
        Kind.ROW,
        Group.CLASSIFYING,
        in_bulk=True,
        list_name="release",
        has_own_reading=True,
    ),
    DefectField("also_affects", "Also affects", Kind.ROWS, Group.EXPLAINING, list_name="release"),
    DefectField("also_fixed_in", "Also fixed in", Kind.ROWS, None, list_name="release"),
    DefectField("tracker_priority", "Tracker priority", Kind.TEXT, None, longest=100),
    DefectField("labels", "Labels", Kind.ROWS, Group.CLASSIFYING, has_own_reading=True),
    DefectField("reporter_name", "Reporter's name", Kind.TEXT, None, longest=200),
    DefectField("assignee_name", "Assignee's name", Kind.TEXT, None, longest=200),
    DefectField(
        "description_format", "Description format", Kind.TEXT, None, has_own_reading=True, default="plain"
    ),
    DefectField(
        "regression",
        "Regression",
        Kind.FLAG,
        Group.EXPLAINING,
        in_bulk=True,
        has_own_reading=True,
        default=False,
    ),
]
DEFECT_FIELDS = {field.name: field for field in _DECLARED}


def heading_of(name: str) -> str:
    """A custom field goes by its key, where its project is not at hand."""
    return DEFECT_FIELDS[name].heading if name in DEFECT_FIELDS else name.removeprefix(PREFIX)


def of_kind(*kinds: Kind) -> tuple[str, ...]:
    return tuple(field.name for field in _DECLARED if field.kind in kinds)


def in_group(*groups: Group) -> list[str]:
    return [field.name for group in groups for field in _DECLARED if field.group is group]
