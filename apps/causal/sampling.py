"""Classifying a random sample, where a log is too long to classify whole."""

import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from django.db import transaction
from django.db.models import Count
from django.http import QueryDict

from apps.accounts.models import User
from apps.causal.models import ClassificationSample
from apps.causal.statistics.rates import Estimate
from apps.causal.statistics.shares import count_in_pool
from apps.causal.targets import tidy_filter, under_filter
from apps.core.errors import InputError
from apps.defects.models import Defect, DefectQuerySet
from apps.defects.services import change_defect
from apps.projects.services import save_row

USUAL_SIZE, MAX_SIZE = 100, 400


@dataclass(frozen=True)
class CategoryShare:
    id: int
    label: str
    known: int  # classified before the sample was drawn
    sampled: int
    share: Estimate


@dataclass(frozen=True)
class SampleEstimate:
    """Of the log as it stood when the sample was drawn, which later work on other defects cannot bias."""

    total: int
    classified: int
    skipped: int
    results: list[CategoryShare]  # largest first; empty until a sampled defect is classified


def draw_sample(sample: ClassificationSample, size: int = USUAL_SIZE) -> ClassificationSample:
    """In random order, so that it is a random sample wherever the work on it stops."""
    by = sample.dimension
    if len(by.names(sample.project)) == 1:
        raise InputError(f"The project has no {by.noun} to choose yet. Add some first.", field="by")
    sample.defect_filter = tidy_filter(sample.defect_filter)
    defects = under_filter(sample.project, QueryDict(sample.defect_filter)).counted().order_by()
    pool = list(defects.filter(**{by.value: None}).values_list("number", flat=True))
    if not pool:
        raise InputError(f"Every one of these defects has a {by.noun} already.", field="by")
    known = defects.exclude(**{by.value: None}).values_list(by.value).annotate(Count("pk"))
    sample.known, sample.unclassified = [list(row) for row in known], len(pool)
    sample.numbers = random.sample(pool, min(size, len(pool)))
    save_row(sample)
    return sample


def sampled_defects(sample: ClassificationSample) -> DefectQuerySet:
    return Defect.objects.in_project(sample.project).counted().filter(number__in=sample.numbers)


@transaction.atomic
def classify(sample: ClassificationSample, changes: Sequence[tuple[int, int | None]], user: User) -> None:
    """Each change is a defect's number and its category's id. They go into the log, with its history."""
    categories = {row.pk: row for row in sample.dimension.categories(sample.project)}
    defects = sampled_defects(sample).select_related("project")
    for number, category in changes:
        if (defect := defects.filter(number=number).first()) is None:
            raise InputError(f"Defect #{number} is not in this sample.", field="changes")
        if category is not None and category not in categories:
            raise InputError(f"The project has no {sample.dimension.noun} {category}.", field="changes")
        change_defect(defect, user, {sample.by: categories.get(category)})


def estimate(sample: ClassificationSample) -> SampleEstimate:
    present = dict(sampled_defects(sample).values_list("number", sample.by))
    answers = [present[number] for number in sample.numbers if number in present]
    while answers and answers[-1] is None:  # not reached yet, as against skipped
        answers.pop()
    found, known = Counter(answers), dict(sample.known)
    skipped, pool = found.pop(None, 0), sample.unclassified
    total = pool + sum(known.values())
    shares = []
    for category, label in sample.dimension.names(sample.project).items():
        if category is not None and answers:
            count, before = (
                count_in_pool(found[category], found.total(), skipped, pool),
                known.get(category, 0),
            )
            share = Estimate(*((before + part) / total for part in (count.value, count.low, count.high)))
            shares.append(CategoryShare(category, label, before, found[category], share))
    shares.sort(key=lambda row: (-row.share.value, row.label.casefold()))
    return SampleEstimate(total, found.total(), skipped, shares)
