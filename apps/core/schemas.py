"""OpenAPI schemas for answers that are plain dataclasses, so that their fields are declared once."""

from dataclasses import is_dataclass
from datetime import date, datetime
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

_PLAIN: dict[type, dict[str, Any]] = {
    bool: {"type": "boolean"},
    int: {"type": "integer"},
    float: {"type": "number"},
    str: {"type": "string"},
    date: {"type": "string", "format": "date"},
    datetime: {"type": "string", "format": "date-time"},
}


def schema_of(kind: Any) -> dict[str, Any]:
    """For a dataclass of plain values, lists, optional values and other such dataclasses."""
    if is_dataclass(kind):
        properties = {name: schema_of(hint) for name, hint in get_type_hints(kind).items()}
        return {"type": "object", "properties": properties, "required": list(properties)}
    if get_origin(kind) is list:
        return {"type": "array", "items": schema_of(get_args(kind)[0])}
    if get_origin(kind) is UnionType:
        (present,) = set(get_args(kind)) - {NoneType}
        return schema_of(present) | {"nullable": True}
    return dict(_PLAIN[kind])
