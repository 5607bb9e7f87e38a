"""A Pareto chart and a measured effect, in sentences that need no statistics."""

import math
from dataclasses import dataclass

from django.utils.formats import date_format

from apps.causal.effect import FEWEST_DAYS_AFTER, Effect
from apps.causal.exposure import SOURCES
from apps.causal.models import Exposure
from apps.causal.pareto import Pareto, Weight
from apps.causal.sampling import SampleEstimate
from apps.causal.statistics.rates import LEVEL, Estimate
from apps.causal.statistics.verdict import Reason, Verdict
from apps.core.formatting import MISSING, counted, percent, significant

MOST_NAMED = 4
WEIGHT_NAMES = {Weight.COUNT: "defects", Weight.SEVERITY: "severity points", Weight.FIX_EFFORT: "fix hours"}
CAUTION = "This is an observation, not proof of cause: anything else that changed at the same time would show here too."
_BADGES = {
    Verdict.IMPROVED: ("good", "Improved"),
    Verdict.WORSE: ("bad", "Worse"),
    Verdict.NO_CHANGE: ("neutral", "No detectable change"),
    Verdict.TOO_EARLY: ("unknown", "Too early to tell"),
}
_HEADLINES = {
    Reason.FELL: "The targeted defects have become rarer, and by more than the other defects.",
    Reason.ROSE: "The targeted defects have become more frequent, and by more than the other defects.",
    Reason.GENERAL_FALL: "The targeted defects fell, but not clearly more than the others. Less testing or less "
    "new work could explain it.",
    Reason.GENERAL_RISE: "The targeted defects rose, but not clearly more than the others. More testing or more "
    "new work could explain it.",
    Reason.PICKED_HIGH: "The targeted defects fell, but other bars were about as tall, and a bar that is picked "
    "for its height often falls back this far by itself.",
    Reason.WITHIN_CHANCE: "The rate of the targeted defects has changed no more than chance could explain.",
    Reason.FEW_DEFECTS: "There are too few defects so far to tell a change from chance.",
    Reason.NO_OTHERS: "There are no other defects to compare with, so a change cannot be told from a change in "
    "the amount of testing.",
    Reason.SHORT_PERIOD: f"A verdict needs {FEWEST_DAYS_AFTER} days after the last action was completed.",
    Reason.LOG_ENDED: f"The defect log has no entry from {FEWEST_DAYS_AFTER} days after the actions or later. Silence "
    "is no evidence of improvement: import or log the newer defects.",
    Reason.NO_PERIOD: "There is no period before the actions to compare with: the log, or the first day "
    "that is set, begins later.",
    Reason.NO_ACTIONS: "No preventive action has been completed yet.",
}


@dataclass(frozen=True)
class Answer:
    tone: str
    label: str
    headline: str
    details: list[str]
    notices: list[str]


def pareto_headline(chart: Pareto) -> str:
    what, vital = WEIGHT_NAMES[chart.weight], chart.vital_few
    if not chart.total:
        missing = "a severity" if chart.weight is Weight.SEVERITY else "any fix effort"
        return f"None of these {counted(chart.defects, 'defect')} has {missing} recorded."
    if not vital and chart.defects == 1:
        return f"The only defect has no {chart.by.noun}. Classify it first."
    if not vital:
        total = _amount(chart, chart.total)
        return f"{percent(chart.results[0].share)} of the {total} {what} have no {chart.by.noun}. Classify them first."
    whole = f"the {_amount(chart, chart.classified_total)} {what}"
    if chart.unclassified:
        whole += (
            f" that have a {chart.by.noun}" if chart.weight is Weight.COUNT else " of the classified defects"
        )
    together, names = percent(vital[-1].classified_cumulative_share), [bar.label for bar in vital]
    if len(vital) > MOST_NAMED:
        return (
            f"{names[0]} accounts for {percent(vital[0].classified_share)} of {whole}, "
            f"and the {len(vital)} largest of {len(chart.classified):,} together for {together}."
        )
    subject = f"{', '.join(names[:-1])} and {names[-1]} account" if names[1:] else f"{names[0]} accounts"
    return f"{subject} for {together} of {whole}."


def _amount(chart: Pareto, value: float) -> str:
    return f"{value:,.0f}" if chart.weight is Weight.COUNT else significant(value)


def unclassified_note(chart: Pareto) -> str:
    if not (chart.unclassified and chart.vital_few):
        return ""
    count = chart.unclassified.count
    note = f"Left out for want of a {chart.by.noun}: {counted(count, 'defect')}, {percent(count / chart.defects)} of all."
    return f"{note} The classified ones may not be typical." if count > chart.defects / 2 else note


def sample_headline(estimate: SampleEstimate) -> str:
    if not estimate.results:
        return "The shares appear once a sampled defect is classified."
    first, *others = estimate.results
    headline = (
        f"{first.label} has about {percent(first.share.value)} of the {counted(estimate.total, 'defect')} "
        f"({percent(LEVEL)} range: {percent(first.share.low)} to {percent(first.share.high)})."
    )
    if others and others[0].share.high >= first.share.low:
        return f"{headline} The sample cannot yet tell it from {others[0].label}."
    return headline


def with_interval(estimate: Estimate | None, scale: float = 1) -> str:
    if estimate is None:
        return MISSING
    value, low, high = (significant(scale * part) for part in (estimate.value, estimate.low, estimate.high))
    if math.isinf(estimate.high):
        return f"at least {low}"
    return f"{value} ({low} to {high})"


def per_unit(effect: Effect) -> tuple[int, str]:
    """Rates read best for 1, 10, 100 ... units, whichever brings the targeted rate before to one or more."""
    rate = effect.before and effect.before.targeted.rate
    scale = 10 ** max(0, -math.floor(math.log10(rate.value))) if rate and rate.value else 1
    if scale == 1 and effect.exposure not in (Exposure.SIZE, Exposure.ENTERED):
        return 1, f"per {effect.unit.removesuffix('s')}"
    return scale, f"per {effect.unit}" if scale == 1 else f"per {scale:,} {effect.unit}"


def effect_answer(effect: Effect) -> Answer:
    return Answer(*_BADGES[effect.verdict], _headline(effect), _details(effect), _notices(effect))


def _headline(effect: Effect) -> str:
    if effect.reason is Reason.ACTIONS_PENDING:
        return f"{counted(effect.actions_pending, 'preventive action is', 'preventive actions are')} still to be done."
    if effect.reason is Reason.NO_EXPOSURE:
        if effect.exposure is Exposure.ENTERED:
            return "Your own figures need both periods to be set, and the period after to be over and logged."
        side = "after" if effect.before and effect.before.exposure else "before"
        return f"No {effect.exposure.label.lower()} is logged for the period {side} the actions."
    return effect.problem or _HEADLINES[effect.reason]


def _details(effect: Effect) -> list[str]:
    if not (effect.before and effect.after):
        return []
    scale, per = per_unit(effect)
    groups = (
        ("Targeted", effect.before.targeted.rate, effect.after.targeted.rate, effect.rate_ratio),
        ("Other", effect.before.others.rate, effect.after.others.rate, effect.others_rate_ratio),
    )
    return [
        f"{name} defects went from {significant(scale * before.value)} to {significant(scale * after.value)} {per}"
        + (f": {_change(ratio)}." if ratio and math.isfinite(ratio.high) else ".")
        for name, before, after, ratio in groups
        if before and after
    ]


def _change(ratio: Estimate) -> str:
    def relative(value: float) -> str:
        change = significant(100 * abs(value - 1), 2 if value > 0.1 else 3)
        return f"{change}\N{NO-BREAK SPACE}% {'lower' if value < 1 else 'higher'}"

    return (
        f"{relative(ratio.value)} ({percent(LEVEL)} range: {relative(ratio.low)} to {relative(ratio.high)})"
    )


def _notices(effect: Effect) -> list[str]:
    notices = []
    if effect.log_ends_on:
        notices.append(
            f"The defect log ends on {date_format(effect.log_ends_on)}, so the days since then do not count."
        )
    if effect.follow_ups:
        notices.append(_follow_up_notice(effect))
    if effect.verdict is Verdict.IMPROVED and effect.others_rate_ratio and effect.others_rate_ratio.low > 1:
        notices.append(
            "The other defects rose. Check that the targeted ones are not now classified as something else."
        )
    if effect.before and effect.after and (effect.before.unclassified or effect.after.unclassified):
        notices.append(
            f"Unclassified defects are in neither group: {effect.before.unclassified:,} before and "
            f"{effect.after.unclassified:,} after."
        )
    if effect.undated_defects:
        notices.append(f"Left out for want of a date found: {counted(effect.undated_defects, 'defect')}.")
    if effect.exposure_gaps:
        notices.append(
            f"The exposure is understated: a figure or a date is missing in {effect.exposure_gaps:,} of "
            f"the {SOURCES[effect.exposure].entries_name}."
        )
    return notices


def _follow_up_notice(effect: Effect) -> str:
    notice = f"The verdict is on the first actions; {counted(len(effect.follow_ups), 'follow-up action')} came later."
    first = min((action.completed_on for action in effect.follow_ups if action.completed_on), default=None)
    if first and effect.after and first < effect.after.period.last:
        return f"{notice} From {date_format(first)} on, the period after includes the effect of following up."
    return notice
