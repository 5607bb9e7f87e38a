"""What deleting a row would do to the rows of every app, counted before anything is deleted."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from django.db import router
from django.db.models import Model, ProtectedError, QuerySet, RestrictedError
from django.db.models.deletion import Collector

from apps.core.formatting import counted


@dataclass(frozen=True)
class Consequences:
    """Each entry is a phrase such as "3 test runs", the most numerous first."""

    obstacles: list[str]  # rows that forbid the deletion
    deleted: list[str]
    detached: list[str]  # rows that stay and lose it

    def __bool__(self) -> bool:
        return bool(self.obstacles or self.deleted or self.detached)


def consequences_of_deleting(row: Model) -> Consequences:
    """Asks Django's own collector, so that it cannot differ from the deletion and misses no later table."""
    collector: Any = Collector(router.db_for_write(type(row)), origin=row)
    try:
        collector.collect([row])
    except (ProtectedError, RestrictedError) as error:
        return Consequences(_phrases(Counter((type(other), "") for other in error.args[1])), [], [])
    going = Counter({model: len(rows - {row}) for model, rows in collector.data.items()})
    for rows in collector.fast_deletes:
        going[rows.model] += rows.count()
    deleted: Counter[tuple[Any, str]] = Counter()
    detached: Counter[tuple[Any, str]] = Counter()
    for model, count in going.items():
        if not (owner := model._meta.auto_created):
            deleted[model, ""] += count
        else:  # the table behind a many-to-many field
            field = next(field for field in owner._meta.many_to_many if field.remote_field.through is model)
            if isinstance(row, field.related_model):
                detached[owner, _role(field, row)] += count
    for (field, _), groups in collector.field_updates.items():
        if isinstance(row, field.related_model):
            detached[field.model, _role(field, row)] += sum(
                rows.count() if isinstance(rows, QuerySet) else len(rows) for rows in groups
            )
    return Consequences([], _phrases(deleted), _phrases(detached))


def _role(field: Any, row: Model) -> str:
    """Nothing where the field is simply named after the row's kind."""
    is_plain = field.verbose_name in (row._meta.verbose_name, row._meta.verbose_name_plural)
    return "" if is_plain else f" ({field.verbose_name})"


def _phrases(counts: Counter[tuple[Any, str]]) -> list[str]:
    return [
        rows_in_words(model, count) + role
        for (model, role), count in counts.most_common()
        if count and not getattr(model, "is_derived", False)  # SRel works those out again by itself
    ]


def rows_in_words(model: Any, count: int) -> str:
    one, several = str(model._meta.verbose_name), str(model._meta.verbose_name_plural)
    return f"Its {one}" if count == 1 and one == several else counted(count, one, several)
