"""A data set's latest estimate, as this app reads it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from apps.core.errors import InputError
from apps.defects.models import Severity
from apps.planning.formulas.objectives import units_in
from apps.planning.models import Scope
from apps.reliability.answer import analysed_length
from apps.reliability.doubts import doubt_about, last_evidence, threatening_rise
from apps.reliability.engine.exact import ENOUGH_FAILURES
from apps.reliability.engine.outlook import Outlook
from apps.reliability.engine.results import AnalysisResult, BackTest, Rise, Stretch
from apps.reliability.live.queries import why_behind
from apps.reliability.models import Dataset
from apps.reliability.units import UNNAMED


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
    stale: str | None = None  # why it is out of date
    failures: int | None = None
    trend: str | None = None  # None where the record is too short to test
    flaw: str | None = None  # any other reason why it cannot pass
    exact: Stretch | None = None  # what the bounds of a short record rest on
    rise: Rise | None = None  # a sudden one, above the objective
    length: float | None = None  # of the analysed testing, in the data's unit
    last_day: date | None = None
    track_record: Sequence[BackTest] = ()

    @property
    def doubt(self) -> str | None:
        return self.stale or self.flaw

    @property
    def is_short(self) -> bool:
        return bool(self.exact) or (self.failures or 0) < ENOUGH_FAILURES


def evidence_in(dataset: Dataset, *, check_if_behind: bool = True) -> Evidence:
    """A caller that never reads `stale` or `doubt` can spare the queries of `check_if_behind`."""
    analysis = dataset.analyses.only("dataset", "result", "stored_outlook").first()
    if analysis is None:
        waiting = "The failure data have not been analysed yet."
        return Evidence(missing=waiting, stale=waiting)
    result, stale = analysis.result, why_behind(dataset) if check_if_behind else None
    if dataset.is_live and result["data"].get("unit") not in (None, dataset.unit):
        return Evidence(missing="The data have not been analysed on their new clock yet.", stale=stale)
    if (result["settings"].get("range_start") or 0) != (dataset.options.get("range_start") or 0):
        return Evidence(missing="Nothing has been analysed since the change point yet.", stale=stale)
    doubt = doubt_about(dataset, result)
    evidence = Evidence(
        stale=stale or (doubt.words if doubt and doubt.is_age else None),
        flaw=doubt.words if doubt and not doubt.is_age else None,
        failures=result["data"]["failures"],
        last_day=last_evidence(dataset),
    )
    if analysis.outlook is None or result["present"] is None:
        return replace(evidence, missing=_why_no_estimate(dataset, result))
    return replace(
        evidence,
        outlook=analysis.outlook,
        trend=None if result["trend"]["laplace"] is None else result["trend"]["verdict"],
        exact=result["present"].get("exact"),
        rise=threatening_rise(result, dataset.objective),
        length=analysed_length(result),
        track_record=result["track_record"] or (),
    )


def _why_no_estimate(dataset: Dataset, result: AnalysisResult) -> str:
    if analysed_length(result):
        return "There are too few failures for an estimate."
    if result["data"]["end"]:
        return "No testing is logged since the change point."
    if dataset.is_live and dataset.live.left_out.get("undeclared_runs"):
        return "No testing is logged yet. The time of CI reports counts only where they are declared to be system tests."
    return "No testing is logged yet."
