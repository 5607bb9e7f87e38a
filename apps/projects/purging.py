"""Removes a deleted project's rows, a few at a time, and then its files."""

import shutil
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import CASCADE, RESTRICT, Model
from django.db.models.deletion import get_candidate_relations_to_delete

from apps.projects.models import Project

BATCH_SIZE = 500


def purge(project: Project, keep: Model | None = None) -> Iterator[int]:
    """Yields the number of rows after each batch. A batch is a transaction, and leaves nothing dangling, so the
    caller may stop at any and start again later. `keep` is a row that goes only at the end, with the project's own."""
    yield from _purge_dependents(Project, [project.pk], keep, ())
    uploads = Path(settings.MEDIA_ROOT) / str(project.pk)
    # Outside a transaction this happens at once: a crash then leaves the project to be purged again, not stray files.
    transaction.on_commit(lambda: shutil.rmtree(uploads, ignore_errors=True))
    Project.with_deleted.filter(pk=project.pk).delete()


def _purge_dependents(
    model: type[Model], keys: list[Any], keep: Model | None, above: tuple[type[Model], ...]
) -> Iterator[int]:
    """Dependents go first, or one batch of defects could take any number of events with it."""
    above = (*above, model)
    for dependent, field_name in _dependents(model):
        if dependent in above:  # a tree or a circle, which Django's own cascade untangles
            continue
        rows = dependent._base_manager.filter(**{f"{field_name}__in": keys}).order_by()
        if isinstance(keep, dependent):
            rows = rows.exclude(pk=keep.pk)
        while batch := list(rows.values_list("pk", flat=True)[:BATCH_SIZE]):
            yield from _purge_dependents(dependent, batch, keep, above)
            yield dependent._base_manager.filter(pk__in=batch).only("pk").delete()[0]


@cache
def _dependents(model: type[Model]) -> list[tuple[type[Model], str]]:
    """Those defined last come first, since they refer to the others: defects go before releases, and so need not
    lose theirs first. What restricts a row's deletion is in the same project, and goes too."""
    relations: list[Any] = list(get_candidate_relations_to_delete(model._meta))
    return [
        (relation.related_model, relation.field.name)
        for relation in reversed(relations)
        if relation.on_delete in (CASCADE, RESTRICT)
    ]
