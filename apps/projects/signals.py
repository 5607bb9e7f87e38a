"""How an upper app learns of what happens below it."""

from django.db import transaction
from django.db.models import Model
from django.dispatch import Signal

project_created = Signal()
"""Sent with `project` inside the transaction that creates it, for apps to add their defaults."""

purge_needed = Signal()
"""Sent with `project` inside the transaction that deletes it, if it has too many rows to remove there."""

releases_added = Signal()
"""Sent after commit with `releases`, for apps to hand on what the releases before them had."""

project_changed = Signal()
"""Sent after commit, with the model that changed as `sender`, and `project_id`."""


def announce(model: type[Model], project_id: int) -> None:
    """Call from every write, bulk ones too. A receiver's failure is logged and never undoes the write."""
    transaction.on_commit(lambda: project_changed.send_robust(model, project_id=project_id))
