"""Did the targeted defects become rarer once the actions were completed?"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta

from django.db.models import Count, Min, Q, QuerySet, Sum

from apps.actions.models import Action, Status
from apps.causal.exposure import SOURCES, Ledger, Period, unit_of
from apps.causal.models import CausalAnalysis, Exposure
from apps.causal.statistics import rates
from apps.causal.statistics.rates import Counts, Estimate, RateRatio, RelativeRatio
from apps.causal.statistics.verdict import Reason, Verdict, judge, possible_choices
from apps.causal.targets import comparable_defects
from apps.core.errors import InputError
from apps.defects.models import Defect
from apps.projects.models import Project

USUAL_DAYS_BEFORE = 365
FEWEST_DAYS_AFTER = 14  # defects arrive in bursts, so a few quiet days mean nothing
MAX_SILENT_DAYS = 14  # a log that has been silent for longer may no longer be kept
DAY = timedelta(1)


@dataclass(frozen=True)
class Tally:
    """One group of defects in one period."""

    defects: int
    with_fix_effort: int
    rework_hours: float | None  # None if there are defects and none has its fix effort
    rate: Estimate | None
    rework_rate: float | None  # defects without a fix effort count as the average of those with one


@dataclass(frozen=True)
class Span:
    period: Period
    exposure: float | None
    targeted: Tally
    others: Tally
    unclassified: int  # in neither group
    bars: dict[int | None, int]


@dataclass
class Effect:
    exposure: Exposure
    unit: str
    verdict: Verdict = Verdict.TOO_EARLY
    reason: Reason = Reason.NO_ACTIONS
    problem: str = ""
    actions_pending: int = 0
    follow_ups: list[Action] = field(default_factory=list)
    log_ends_on: date | None = None  # where that cuts the period after short
    before: Span | None = None
    after: Span | None = None
    rate_ratio: Estimate | None = None
    others_rate_ratio: Estimate | None = None
    relative_ratio: Estimate | None = None
    undated_defects: int = 0
    exposure_gaps: int = 0
    counted: QuerySet[Defect] | None = field(default=None, repr=False)


def measure_effect(
    analysis: CausalAnalysis, exposure: str | None = None, actions: Sequence[Action] | None = None
) -> Effect:
    """Before ends when the first action was completed, and after begins when the last one was."""
    kind = Exposure(exposure or analysis.exposure)
    effect = Effect(kind, unit_of(analysis, kind))
    actions, effect.follow_ups = split_follow_ups(
        analysis.project, list(analysis.actions.all()) if actions is None else actions
    )
    completions = [action.completed_on for action in actions if action.completed_on]
    effect.actions_pending = sum(action.is_pending for action in actions)
    if effect.actions_pending:
        effect.reason = Reason.ACTIONS_PENDING
    elif completions:
        try:
            defects = comparable_defects(analysis).exclude(how_found__in=SOURCES[kind].not_found_by)
        except InputError as error:
            effect.reason, effect.problem = Reason.BROKEN_TARGET, error.message
        else:
            _compare(effect, analysis, defects.order_by(), min(completions), max(completions))
    return effect


def split_follow_ups(project: Project, actions: Sequence[Action]) -> tuple[list[Action], list[Action]]:
    """The first actions, and those that came only once the first had been over for long enough to be judged."""
    first: list[Action] = []
    later: list[Action] = []
    for action in sorted(actions, key=lambda action: action.pk):
        if action.status == Status.DROPPED:
            continue
        began = min(action.created_at.astimezone(project.zone).date(), action.completed_on or date.max)
        quiet_days = ((began - (other.completed_on or date.max)).days for other in first)
        (later if min(quiet_days, default=0) >= FEWEST_DAYS_AFTER else first).append(action)
    return first, later


def last_logged_day(project: Project) -> date:
    """Up to which day the log can be taken as complete. An import knows nothing after its newest defect."""
    dated = Defect.objects.in_project(project).exclude(found_at=None).order_by("-found_at")
    today = project.today()
    for found_at, tracker_key in dated.values_list("found_at", "external_key")[:1]:
        day = found_at.astimezone(project.zone).date() if found_at else today
        if tracker_key or (today - day).days > MAX_SILENT_DAYS:
            return min(day, today)
    return today


def found_in(project: Project, period: Period) -> Q:
    start, end = (datetime.combine(day, time.min, project.zone) for day in (period.first, period.last + DAY))
    return Q(found_at__gte=start, found_at__lt=end)


def _compare(
    effect: Effect, analysis: CausalAnalysis, defects: QuerySet[Defect], first_done: date, last_done: date
) -> None:
    project, entries = analysis.project, SOURCES[effect.exposure].entries
    ledger = Ledger(list(entries(project)) if entries else [])
    log = defects.aggregate(first=Min("found_at"), undated=Count("pk", filter=Q(found_at=None)))
    starts = (
        first_done - timedelta(USUAL_DAYS_BEFORE),
        log["first"] and log["first"].astimezone(project.zone).date(),
        ledger.first_day if ledger.first_day and ledger.first_day < first_done else None,
    )
    before = Period(analysis.before_from or max(filter(None, starts)), first_done - DAY)
    wanted = Period(last_done + DAY, min(analysis.after_until or date.max, project.today()))
    after = Period(wanted.first, min(wanted.last, last_logged_day(project)))
    effect.log_ends_on = after.last if after != wanted else None
    effect.undated_defects = log["undated"]
    if not before.days:
        effect.reason = Reason.NO_PERIOD
        return
    if after.days < FEWEST_DAYS_AFTER <= wanted.days:
        effect.reason = Reason.LOG_ENDED
        return
    if not after.days:
        effect.reason = Reason.SHORT_PERIOD
        return
    amounts: tuple[float | None, float | None] = (ledger.total(before), ledger.total(after))
    if effect.exposure is Exposure.DAYS:
        amounts = (before.days, after.days)
    elif effect.exposure is Exposure.ENTERED:
        # A figure for a whole period cannot be set against the defects of a part of it.
        is_over = wanted.last == analysis.after_until and wanted.days - after.days <= MAX_SILENT_DAYS
        whole = analysis.before_from and is_over
        amounts = (analysis.exposure_before, analysis.exposure_after) if whole else (None, None)
    effect.counted, effect.exposure_gaps = defects, ledger.gaps(before, after)
    effect.before = _span(analysis, defects, before, amounts[0])
    effect.after = _span(analysis, defects, after, amounts[1])
    _conclude(effect, effect.before, effect.after, analysis.targets)


def _conclude(effect: Effect, before: Span, after: Span, targets: list[int | None]) -> None:
    targeted = Counts(before.targeted.defects, after.targeted.defects)
    others = Counts(before.others.defects, after.others.defects)
    effect.relative_ratio = RelativeRatio(targeted, others).estimate()
    if not (before.exposure and after.exposure):
        effect.reason = Reason.NO_EXPOSURE
        return
    growth = after.exposure / before.exposure
    effect.rate_ratio = RateRatio(targeted, growth).estimate()
    effect.others_rate_ratio = RateRatio(others, growth).estimate()
    if after.period.days < FEWEST_DAYS_AFTER:
        effect.reason = Reason.SHORT_PERIOD
        return
    choices = possible_choices(
        [count for category, count in before.bars.items() if category in targets],
        [count for category, count in before.bars.items() if category not in targets],
    )
    effect.verdict, effect.reason = judge(targeted, others, growth, choices)


def _span(
    analysis: CausalAnalysis, defects: QuerySet[Defect], period: Period, exposure: float | None
) -> Span:
    """Unclassified defects join neither group. Were they among the others, a team that merely stopped
    classifying would seem to have succeeded."""
    rows = defects.filter(found_in(analysis.project, period)).values_list(analysis.by)
    sums = {row[0]: row[1:] for row in rows.annotate(Count("pk"), Count("fix_hours"), Sum("fix_hours"))}
    unclassified = 0 if None in analysis.targets else sums.pop(None, [0])[0]
    targeted = _tally([row for category, row in sums.items() if category in analysis.targets], exposure)
    others = _tally([row for category, row in sums.items() if category not in analysis.targets], exposure)
    bars = {category: row[0] for category, row in sums.items()}
    return Span(period, exposure, targeted, others, unclassified, bars)


def _tally(rows: list[tuple[int, int, float | None]], exposure: float | None) -> Tally:
    count, timed = sum(row[0] for row in rows), sum(row[1] for row in rows)
    hours = sum(row[2] or 0 for row in rows) if timed or not count else None
    if not exposure:
        return Tally(count, timed, hours, None, None)
    rework_rate = None if hours is None else hours * count / max(timed, 1) / exposure
    return Tally(count, timed, hours, rates.rate(count, exposure), rework_rate)
