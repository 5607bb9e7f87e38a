"""A data set's latest estimate, as this app reads it."""

from dataclasses import dataclass

from apps.core.errors import InputError
from apps.defects.models import Severity
from apps.planning.formulas.objectives import units_in
from apps.planning.models import Scope
from apps.reliability.engine.outlook import Outlook
from apps.reliability.live.queries import why_behind
from apps.reliability.models import Dataset
from apps.reliability.units import UNNAMED

ENOUGH_FAILURES = 20


def data_units_in(unit: str, dataset: Dataset) -> float:
    """How many of the data set's units make one `unit`. Raises InputError if there is no saying."""
    if not dataset.unit and unit == UNNAMED:
        return 1
    try:
        return units_in(unit, dataset.unit)
    except InputError as error:
        counts_in = f" counts in {dataset.unit}" if dataset.unit else " cannot be used"
        raise InputError(f"“{dataset}”{counts_in}. {error.message}", field="unit") from error


def check_counts(dataset: Dataset, scope: str) -> None:
    """Refuses data that leave out some of the failures in question, which would flatter the software."""
    kept = dataset.live.levels if dataset.is_live else []
    too_few = kept and not set(Scope(scope).levels or Severity.Level.values) <= set(kept)
    if too_few or (scope == Scope.ALL and dataset.options.get("severities")):
        raise InputError(f"“{dataset}” is set to leave out severities that count here.", field="dataset")


@dataclass(frozen=True)
class Evidence:
    outlook: Outlook | None = None
    missing: str | None = None  # why there is no outlook
    stale: str | None = None
    failures: int | None = None
    trend: str | None = None


def evidence_in(dataset: Dataset) -> Evidence:
    analysis = dataset.analyses.only("dataset", "result", "stored_outlook").first()
    if analysis is None:
        return Evidence(missing="The failure data have not been analysed yet.")
    data, stale = analysis.result["data"], why_behind(dataset)
    if dataset.is_live and data.get("unit") not in (None, dataset.unit):
        return Evidence(missing="The data have not been analysed on their new clock yet.", stale=stale)
    if (analysis.result["settings"].get("range_start") or 0) != (dataset.options.get("range_start") or 0):
        return Evidence(missing="Nothing has been analysed since the change point yet.", stale=stale)
    if stale is None and (end := dataset.options.get("range_end")) and end < dataset.stored_data["end"]:
        stale = "The analysis is set to stop before the end of the data."
    if analysis.outlook is None:
        missing = (
            "There are too few failures for an estimate." if data["end"] else "No testing is logged yet."
        )
        return Evidence(missing=missing, stale=stale, failures=data["failures"])
    return Evidence(analysis.outlook, None, stale, data["failures"], analysis.result["trend"]["verdict"])
