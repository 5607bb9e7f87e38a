from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction
from django.shortcuts import get_object_or_404

from apps.assessments.models import Assessment
from apps.core.errors import InputError

FROZEN = "This assessment is finalised, so it cannot be changed. Start a reassessment instead."


@contextmanager
def while_open(assessment: Assessment) -> Iterator[None]:
    """A transaction that holds the assessment's row, so that no write can slip past its finalising."""
    with transaction.atomic():
        row = get_object_or_404(Assessment.objects.select_for_update().only("finalised_at"), pk=assessment.pk)
        if row.is_final:
            raise InputError(FROZEN)
        yield
