"""Which defects an analysis is about."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db.models import Q
from django.http import QueryDict
from django.utils.formats import date_format

from apps.causal.dimensions import Dimension
from apps.causal.models import LONGEST_FILTER, MOST_TARGETS, CausalAnalysis
from apps.core.errors import InputError
from apps.defects.filters import NOT_SET, DefectFilter, filtered_defects
from apps.defects.models import DefectQuerySet
from apps.projects.models import Project

# Filters that say what kind of defect it is. The rest (a release, dates, a state, a person) pick out some
# stretch of the log, and would leave nothing to compare it with.
LASTING_FILTERS = (*Dimension.values, "q", "level", "from_phase", "how_found", "regression", "custom")


def filter_only(parameters: QueryDict, names: Iterable[str] = DefectFilter.base_filters) -> QueryDict:
    kept = QueryDict(mutable=True)
    for name in names:
        if values := [value for value in parameters.getlist(name) if value]:
            kept.setlist(name, values)
    return kept


def as_parameter(category: int | str | None) -> str:
    return NOT_SET if category is None else str(category)


def check_target(analysis: CausalAnalysis) -> None:
    """Refuses a target that selects nothing in its project, and tidies one that does."""
    analysis.targets = list(dict.fromkeys(analysis.targets))
    if not 0 < len(analysis.targets) <= MOST_TARGETS:
        raise InputError(f"Choose from 1 to {MOST_TARGETS} bars.", field="targets")
    if unknown := set(analysis.targets) - set(analysis.dimension.names(analysis.project)):
        raise InputError(f"The project has no {analysis.dimension.noun} {unknown.pop()}.", field="targets")
    analysis.defect_filter = tidy_filter(analysis.defect_filter)
    charted_defects(analysis)


def tidy_filter(text: str) -> str:
    query = QueryDict(text)
    if strange := set(query) - set(DefectFilter.base_filters):
        raise InputError(f"Defects have no filter named “{min(strange)}”.", field="defect_filter")
    tidy = filter_only(query).urlencode()
    if len(tidy) > LONGEST_FILTER:
        raise InputError(f"The filter may be {LONGEST_FILTER:,} characters long.", field="defect_filter")
    return tidy


def target_names(analysis: CausalAnalysis) -> list[str]:
    names = analysis.dimension.names(analysis.project)
    return [names[category] for category in analysis.targets if category in names]


def is_targeted(analysis: CausalAnalysis) -> Q:
    chosen = Q(**{f"{analysis.by}__in": [category for category in analysis.targets if category is not None]})
    return chosen | Q(**{analysis.by: None}) if None in analysis.targets else chosen


def charted_defects(analysis: CausalAnalysis) -> DefectQuerySet:
    """Those in every bar of the chart that the analysis started from."""
    return under_filter(analysis.project, QueryDict(analysis.defect_filter))


def comparable_filter(analysis: CausalAnalysis) -> QueryDict:
    about_the_bars = {analysis.by, *(["level"] if analysis.by == Dimension.SEVERITY else [])}
    about_the_bars |= {"from_phase"} if analysis.by == Dimension.PHASE_FOUND else set()
    names = [name for name in LASTING_FILTERS if name not in about_the_bars]
    return filter_only(QueryDict(analysis.defect_filter), names)


def comparable_defects(analysis: CausalAnalysis) -> DefectQuerySet:
    """Defects of the same kind from any time, targeted or not."""
    if not target_names(analysis):
        raise InputError(f"The {analysis.dimension.noun} that this analysis targets has been removed.")
    return under_filter(analysis.project, comparable_filter(analysis))


def under_filter(project: Project, query: QueryDict) -> DefectQuerySet:
    try:
        return filtered_defects(project, query)
    except InputError as error:
        raise InputError(f"The defect filter does not hold. {error.message}", field="defect_filter") from None


def filter_in_words(project: Project, query: QueryDict) -> str:
    if not query:
        return ""
    form = DefectFilter(query, project=project).form
    form.is_valid()
    parts = []
    for name in filter_only(query):
        value: Any = form.cleaned_data.get(name, "no longer valid")
        field: Any = form.fields[name]
        labels = {} if hasattr(field, "queryset") else dict(getattr(field, "choices", []))
        labels = {str(key): label for key, label in labels.items()} | {NOT_SET: "Not set"}
        items = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        items = [date_format(item) if isinstance(item, date) else item for item in items]
        parts.append(f"{field.label}: {', '.join(str(labels.get(str(item), item)) for item in items)}")
    return "; ".join(parts)
