"""The tables as they were after a set of migrations, which need not be this version's."""

from collections.abc import Iterable
from typing import Any

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import Field, Model

Migration = tuple[str, str]


def models_after(migrations: Iterable[Migration]) -> dict[str, type[Model]]:
    """By table."""
    state = MigrationLoader(connection).project_state(list(migrations))
    state.real_apps = set()  # an app without migrations has no tables
    models = state.apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if model._meta.managed and not model._meta.proxy}


def stored_fields(model: type[Model]) -> "list[Field[Any, Any]]":
    return [field for field in model._meta.local_concrete_fields if not field.generated]
