"""Why a data set's result may hold a release back but not let it through. Every page and gate asks here."""

from dataclasses import dataclass
from datetime import date

from apps.core.ages import FRESH_FOR_DAYS, dated, day_in_words
from apps.core.formatting import counted
from apps.reliability.answer import rise_in_words
from apps.reliability.engine.results import AnalysisResult, Rise
from apps.reliability.live.building import MAY_BELONG
from apps.reliability.live.queries import recency_of, timeline_of
from apps.reliability.models import Dataset, LiveDataset
from apps.reliability.units import Units

LARGEST_SHARE_LEFT_OUT = 0.1
_LARGEST_SHARE_LEFT_OUT_LATELY = 0.25
_LATE_WRITE_UPS = 2  # more than these after the last run suggest testing that nobody logged


@dataclass(frozen=True)
class Doubt:
    words: str
    is_age: bool = False  # more recent evidence would remove it

    @property
    def label(self) -> str:
        return "Out of date" if self.is_age else "In doubt"


def doubt_about(dataset: Dataset, result: AnalysisResult, *, ages: bool = True) -> Doubt | None:
    """For a result that is level with its data."""
    if ages and (words := _why_old(dataset)):
        return Doubt(words, is_age=True)
    if "rise" not in result:
        return Doubt(
            "An earlier version of SRel made this result, which has yet to be made again.", is_age=True
        )
    if dataset.is_live and (words := _why_incomplete(dataset, result["data"]["failures"])):
        return Doubt(words)
    if (end := dataset.options.get("range_end")) and end < dataset.stored_data["end"]:
        return Doubt("The analysis is set to stop before the end of the data.", is_age=True)
    if rise := threatening_rise(result, dataset.objective):
        units = Units.for_data(dataset.unit, result["data"]["end"])
        return Doubt(rise_in_words(rise, units, day_of_rise(rise, dataset)))
    return None


def judged_on(dataset: Dataset) -> date:
    """The day on which its evidence must be fresh: today, or the day on which its release shipped."""
    is_of_testing = not dataset.is_live or dataset.live.source == LiveDataset.Source.TEST
    shipped = dataset.release.released_on if dataset.release and is_of_testing else None
    return min(dataset.project.today(), shipped or date.max)


def last_evidence(dataset: Dataset) -> date | None:
    if not dataset.is_live:
        return dataset.data_changed_at.astimezone(dataset.project.zone).date()
    recency = recency_of(dataset)
    return recency.last_sign if recency else None


def threatening_rise(result: AnalysisResult, objective: float | None) -> Rise | None:
    """A sudden rise to a rate that the objective does not allow."""
    rise = result.get("rise")
    return rise if rise and objective and rise["failures"] / rise["length"] > objective else None


def day_of_rise(rise: Rise, dataset: Dataset) -> date | None:
    timeline = timeline_of(dataset)
    return timeline.day_at(rise["start"]) if timeline and timeline.days.size else None


def _why_old(dataset: Dataset) -> str | None:
    today, day, last = dataset.project.today(), judged_on(dataset), last_evidence(dataset)
    if not dataset.is_live:
        is_old = last and (day - last).days > FRESH_FOR_DAYS and dataset.release_objectives.exists()
        return f"Its failure data were last entered {dated(last, today)}." if last and is_old else None
    recency = recency_of(dataset)
    if recency is None:
        return "The data set has yet to be refreshed since SRel was upgraded."
    if last is None or recency.tested_until is None:
        return None
    if (day - last).days > FRESH_FOR_DAYS:
        return f"The last sign of testing was {dated(last, today)}."
    if recency.is_paused:
        return (
            f"The last sign of testing was {dated(last, today)}, and silence alone does not show that failures "
            "have stopped. If testing goes on, log its runs."
        )
    if (day - recency.tested_until).days > FRESH_FOR_DAYS:
        return f"There has been very little testing since {day_in_words(recency.tested_until)}."
    return None


def _why_incomplete(dataset: Dataset, failures: int) -> str | None:
    recency, left_out = (
        recency_of(dataset),
        sum(dataset.live.left_out.get(reason, 0) for reason in MAY_BELONG),
    )
    if left_out > LARGEST_SHARE_LEFT_OUT * failures:
        return f"The data leave out {counted(left_out, 'failure')} that may belong in them."
    if recency and recency.left_out_lately > max(1, _LARGEST_SHARE_LEFT_OUT_LATELY * recency.held_lately):
        return f"The data leave out {counted(recency.left_out_lately, 'recent failure')} that may belong in them."
    if recency and recency.after_last_run > _LATE_WRITE_UPS:
        return f"{recency.after_last_run:,} failures were found after the last logged run. Log the runs that found them."
    if recency and not recency.has_own_testing:
        return "All of this evidence is pooled from earlier releases: none of the testing is this one's."
    return None
