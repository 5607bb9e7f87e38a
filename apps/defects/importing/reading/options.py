from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, Self

from apps.core.errors import InputError
from apps.core.tables import DateOrder, DecimalMark
from apps.defects.fields import DEFECT_FIELDS, Kind, of_kind
from apps.defects.importing.reading.fields import FIELDS, name_key

MAPPED_VALUES = (
    "issue_type",
    *(
        name
        for name in of_kind(Kind.CHOICE, Kind.ROW, Kind.ROWS, Kind.PERSON)
        if not DEFECT_FIELDS[name].list_name
    ),
)
MOST_MAPPED_VALUES = 5_000
LONGEST_PREFIX = 40
_LONGEST_CHOICE = 500


@dataclass(frozen=True)
class Options:
    """The user's choices. None leaves a matter to SRel; in the mapping, "" leaves a column or value out."""

    tracker: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    key_prefix: str | None = None
    columns: dict[str, str | None] = field(default_factory=dict)  # a heading, by field
    values: dict[str, dict[str, str | None]] = field(default_factory=dict)  # a meaning, by field and value
    forget: bool = False  # start afresh, without the mapping that the project remembers

    @classmethod
    def from_mapping(cls, given: dict[str, Any]) -> Self:
        chosen = {entry.name: value for entry in fields(cls) if (value := given.get(entry.name))}
        chosen["key_prefix"] = given.get("key_prefix")
        _check_names(chosen.get("columns", {}), tuple(FIELDS), "columns")
        _check_names(chosen.get("values", {}), MAPPED_VALUES, "values")
        values = chosen.get("values", {})
        if sum(map(len, values.values())) > MOST_MAPPED_VALUES:
            raise InputError(f"At most {MOST_MAPPED_VALUES:,} values can be mapped.", field="values")
        _check_texts([chosen["key_prefix"]], LONGEST_PREFIX, "key_prefix")
        _check_texts(list(chosen.get("columns", {}).values()), _LONGEST_CHOICE, "columns")
        for meanings in values.values():
            _check_texts([*meanings, *meanings.values()], _LONGEST_CHOICE, "values")
        chosen["values"] = {
            name: {name_key(value): meaning for value, meaning in meanings.items()}
            for name, meanings in values.items()
        }
        return cls(**chosen)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    def over(self, earlier: "Options") -> Self:
        """These choices, with the earlier mapping wherever they say nothing."""
        values = {
            name: _chosen(earlier.values.get(name, {}) | self.values.get(name, {})) for name in MAPPED_VALUES
        }
        return replace(
            self,
            key_prefix=earlier.key_prefix if self.key_prefix is None else self.key_prefix,
            columns=_chosen(earlier.columns | self.columns),
            values={name: meanings for name, meanings in values.items() if meanings},
        )


def _chosen(choices: dict[str, str | None]) -> dict[str, str | None]:
    return {name: choice for name, choice in choices.items() if choice is not None}


def _check_names(given: dict[str, Any], known: tuple[str, ...], option: str) -> None:
    for name in given:
        if name not in known:
            raise InputError(
                f"There is no field {name[:40]!r}. Choose from: {', '.join(known)}.", field=option
            )


def _check_texts(texts: list[str | None], longest: int, option: str) -> None:
    for text in filter(None, texts):
        if len(text) > longest:
            raise InputError(f"A text may have {longest} characters at most.", field=option)
        if "\0" in text or text != text.encode(errors="ignore").decode():
            raise InputError("A text holds a character that cannot be stored.", field=option)
