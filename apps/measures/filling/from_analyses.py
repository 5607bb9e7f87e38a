"""Measures 3, 20, 21, 27, 28, 30 and 31, from the release's failure data and its stored analysis.

No growth model is fitted here, so a measure shows the same figure as the data set's page."""

from typing import Any

import numpy as np

from apps.calculators.declaring import find
from apps.core.formatting import counted
from apps.measures.filling.evidence import Evidence
from apps.measures.filling.failures import Failures
from apps.measures.filling.filled import Filled, Origin, fills
from apps.measures.formulas.fitted import rising_intensities
from apps.measures.formulas.misfit import growth_misfit
from apps.measures.models import Severities, narrowing_in_words
from apps.reliability.engine.data import FailureData
from apps.reliability.models import Dataset

PROFILE_INTERVALS, RECENT_FAILURES = 20, 10
NO_MODEL_FITS = (
    "None of the single growth models fits these failures. The intensity is the data set's averaged estimate, "
    "so read it with its range."
)


def _record(filled: Filled, evidence: Evidence, source: Failures) -> tuple[Dataset, FailureData] | None:
    dataset, data, page = source.dataset, source.data, evidence.url("reliability:datasets")
    if source.whole is None or not source.whole.stored_data["end"]:
        filled.lack("Log test failures for the release, or add failure data to it.", page)
    elif source.is_narrowed and not source.whole.is_live:
        filled.lack(
            "Uploaded failure data are analysed as a whole. Log the failures as defects, or record this value.",
            source.whole.get_absolute_url(),
        )
    elif dataset is None or data is None or not data.end:
        filled.lack(
            "These severities have no data set yet. SRel makes one when the project tracks them.", page
        )
    elif source.unsorted:  # any of them could belong here
        filled.lack(
            f"Classify {counted(source.unsorted, 'failure')} whose severity or component is unknown.",
            evidence.log_url("defects:list"),
        )
    else:
        filled.units |= {"time units": dataset.units.name, "time unit": dataset.units.singular}
        filled.stale = source.why_stale
        return dataset, data
    return None


def _analysed(filled: Filled, evidence: Evidence, source: Failures) -> Dataset | None:
    if not (record := _record(filled, evidence, source)):
        return None
    if not (source.analysis and source.analysis["present"]):
        waiting = "It needs more failures." if source.analysis else "Its analysis has not finished."
        filled.lack(f"“{record[0]}” has no estimate yet. {waiting}", record[0].get_absolute_url())
        return None
    return record[0]


def _add_intensity(filled: Filled, source: Failures, dataset: Dataset) -> dict[str, float]:
    present, units = source.analysis["present"]["intensity"], dataset.units
    words = f"The analysis of “{dataset}” (90 % range: {units.rate_range(present)})."
    filled.add(Origin(words, dataset.get_absolute_url()), intensity=present["median"] * units.factor)
    models, trend = source.analysis["models"], source.analysis["trend"]["verdict"]
    if all(growth_misfit(model, trend) for model in models if model["intensity"]):
        filled.remarks["note"] = NO_MODEL_FITS
    return {end: (present[end] or 0) * units.factor for end in ("low", "high")}


def _add_initial(filled: Filled, source: Failures, dataset: Dataset) -> None:
    if initial := source.analysis["initial_intensity"]:
        origin = Origin(f"Where the intensity curve of “{dataset}” starts.", dataset.get_absolute_url())
        filled.add(origin, initial_intensity=initial * dataset.units.factor)


def _finite_model(source: Failures, dataset: Dataset) -> tuple[dict[str, Any], Origin] | None:
    """A total means nothing without growth."""
    finite = [
        entry for entry in source.analysis["models"] if entry["status"] == "ok" and entry["total_failures"]
    ]
    if not finite or source.analysis["trend"]["verdict"] != "growth":
        return None
    best = min(
        finite, key=lambda entry: (entry.get("rank") or len(source.analysis["models"]) + 1, entry["aic"])
    )
    words = f"{best['title']}, the best-ranked model of “{dataset}” that has a finite total."
    return best, Origin(words, dataset.get_absolute_url())


def _add_misfit(filled: Filled, model: dict[str, Any]) -> None:
    if misfit := growth_misfit(model, "growth"):
        filled.remarks["misfit"] = misfit


def _add_remaining(filled: Filled, source: Failures, dataset: Dataset, more_than: float = 0) -> None:
    if model := _finite_model(source, dataset):
        remaining = model[0]["total_failures"] - source.analysis["data"]["failures"]
        if remaining > max(more_than, 1e-9):
            filled.add(model[1], remaining=remaining)
            _add_misfit(filled, model[0])


def _add_failures(filled: Filled, source: Failures, dataset: Dataset) -> None:
    origin = Origin(f"The failures analysed in “{dataset}”.", dataset.get_absolute_url())
    filled.add(origin, failures=source.analysis["data"]["failures"])


@fills(3)
def failure_profile(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    source = evidence.failures(severities)
    if not (record := _record(filled, evidence, source)):
        return
    dataset, data = record
    ends = np.linspace(0, data.end, PROFILE_INTERVALS + 1)[1:]
    if data.kind == "counts":  # its own intervals cannot be cut, only joined
        ends = data.at[
            np.unique(np.linspace(0, data.at.size - 1, min(data.at.size, 200)).round().astype(int))
        ]
    so_far = np.append(0, data.counts.cumsum())[np.searchsorted(data.at, ends, side="right")]
    name = f"“{dataset}”{narrowing_in_words(severities, source.component) if source.component else ''}"
    words = f"{name}, in {counted(ends.size, 'interval')}, measured in {dataset.units.name}."
    filled.add(
        Origin(words, dataset.get_absolute_url()),
        failures=np.diff(so_far, prepend=0).astype(int).tolist(),
        lengths=(np.diff(ends, prepend=0) / dataset.units.factor).tolist(),
    )


@fills(20)
def time_to_next_faults(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    source = evidence.failures(severities)
    if dataset := _analysed(filled, evidence, source):
        _add_intensity(filled, source, dataset)
        # With fewer faults left than are asked for, the measure gives its lower limit.
        _add_remaining(filled, source, dataset, more_than=find("ieee-20").input("next_faults").default)


@fills(21)
def purity(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    source = evidence.failures(severities)
    if not (dataset := _analysed(filled, evidence, source)):
        return
    if source.analysis["trend"]["verdict"] == "decay" and (rising := rising_intensities(dataset.data)):
        words = f"A rising curve through “{dataset}”, whose failures are becoming more frequent."
        initial, present = (rate * dataset.units.factor for rate in rising)
        filled.add(Origin(words, dataset.get_absolute_url()), initial_intensity=initial, intensity=present)
    else:
        _add_initial(filled, source, dataset)
        _add_intensity(filled, source, dataset)


@fills(27)
def residual_faults(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    source = evidence.failures(severities)
    if not (dataset := _analysed(filled, evidence, source)):
        return
    if not (model := _finite_model(source, dataset)):
        filled.lack(
            f"“{dataset}” shows too little growth to put a number on the faults.", dataset.get_absolute_url()
        )
        return
    filled.add(model[1], total=max(model[0]["total_failures"], source.analysis["data"]["failures"]))
    _add_failures(filled, source, dataset)
    _add_misfit(filled, model[0])
    estimate = (model[0].get("estimates") or {}).get("remaining_failures", {})
    filled.bounds = {end: estimate.get(end) for end in ("low", "high")}


@fills(28)
def failure_analysis(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    source = evidence.failures(severities)
    if not (dataset := _analysed(filled, evidence, source)):
        return
    intensity = _add_intensity(filled, source, dataset)
    filled.bounds = {
        end: 1 / intensity[other] if intensity[other] else None
        for end, other in (("low", "high"), ("high", "low"))
    }
    _add_initial(filled, source, dataset)
    _add_remaining(filled, source, dataset)
    _add_failures(filled, source, dataset)
    # The objective is left out: the data set's own forecast says better when it will be met.


@fills(30)
def mean_time_to_failure(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    source = evidence.failures(severities)
    if not (record := _record(filled, evidence, source)):
        return
    dataset, data = record
    page, factor = dataset.get_absolute_url(), dataset.units.factor
    from_here_on = data.counts[::-1].cumsum()[::-1]
    starts = data.at if data.kind == "times" else np.append(0, data.at[:-1])
    enough = np.flatnonzero((from_here_on >= RECENT_FAILURES) & (starts < data.end))
    failures, start = (
        (int(from_here_on[enough[-1]]), float(starts[enough[-1]])) if enough.size else (data.failures, 0)
    )
    words = f"The latest {counted(failures, 'failure')} of “{dataset}”, since older ones came before today's fixes."
    ended = "at-failure" if enough.size and data.kind == "times" else "at-time"
    origin = Origin(words if enough.size else f"All of “{dataset}”.", page)
    filled.add(origin, failures=failures, time=(data.end - start) / factor, ended=ended)
    if dataset.objective:
        filled.add(
            Origin(f"1 / the objective of “{dataset}”.", page), required=1 / dataset.objective / factor
        )


@fills(31)
def failure_rate(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    source = evidence.failures(severities)
    if dataset := _analysed(filled, evidence, source):
        filled.bounds = {end: bound or None for end, bound in _add_intensity(filled, source, dataset).items()}
