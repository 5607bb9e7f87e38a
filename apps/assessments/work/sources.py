"""What each part of a project's records has to say about the unit's practice."""

from datetime import date

from django.db.models import Count, Max, Min, QuerySet
from django.utils.formats import date_format

from apps.assessments.work.declaring import Fact, pooled_source, source
from apps.causal.summaries import analysis_summaries
from apps.causal.wording import CAUTION
from apps.core.formatting import counted, percent, significant
from apps.core.units import with_unit
from apps.defects.metrics.summary import summarise as summarise_defects
from apps.defects.models import Severity
from apps.inspections.history import histories
from apps.inspections.metrics import summarise
from apps.inspections.models import Inspection
from apps.measures.organisation import wording as baseline_wording
from apps.measures.organisation.baselines import baselines as baselines_across
from apps.measures.queries import Reading, readings, tracked_measures
from apps.planning.standing import objective_standings
from apps.projects.models import Project
from apps.quality.scoring import BEST
from apps.testruns import queries as testing
from apps.testruns.models import TestRun

LATEST = 5  # of records that are described one by one
MOST_MEASURES = 12


@source("Inspections", areas="PR", route="inspections:inspections")
def inspections(project: Project) -> list[Fact]:
    if not (facts := _logged(project.inspections.all(), "inspection", "held_on")):
        return []
    done = summarise(project.inspections.all())
    if done.inspections:
        found = f"{counted(done.defects, 'defect')}, {done.major_defects:,} of them rated major or critical"
        facts.append(Fact("Completed", f"{done.inspections:,}, which found {found}"))
    if done.timed:
        facts.append(
            Fact(
                "Effort",
                f"{with_unit(significant(done.effort_hours), 'hours')} over {counted(len(done.timed), 'timed inspection')}",
            )
        )
    return facts


@source("Test runs", areas="PE", route="testruns:runs")
def test_runs(project: Project) -> list[Fact]:
    runs = testing.testing(project.test_runs.all())
    if not (facts := _logged(runs, "run", "ran_on")):
        return []
    if exposure := testing.exposure_by_unit(runs):
        facts.append(
            Fact(
                "Tested for",
                ", ".join(with_unit(significant(total), unit) for unit, total in exposure.items()),
            )
        )
    if rate := testing.pass_rate_of(runs):
        week = f"in the week to {date_format(rate.until)}"
        facts.append(Fact("Pass rate", f"{percent(rate.share)} of {counted(rate.cases_run, 'case')} {week}"))
    if run := testing.latest_coverage_of(runs.filter(component=None)):
        facts.append(Fact("Line coverage", f"{percent(run.line_coverage)} on {date_format(run.ran_on)}"))
    return facts


@source("Control limits", areas="QP QM", route="inspections:inspections")
def control_limits(project: Project) -> list[Fact]:
    facts = []
    for history in histories(project):
        text = f"No limits yet, after {counted(len(history.completed), 'completed inspection')}"
        if limits := history.present_limits()["density"]:
            checked = [point for point in history.completed if point.is_checked]
            text = (
                f"{significant(limits.low)} to {significant(limits.high)} {history.unit_of('density')}"
                f"{' (provisional)' if limits.is_provisional else ''}. Outside a limit on density or rate: "
                f"{sum(bool(point.signals) for point in checked):,} of {len(checked):,} checked."
            )
        facts.append(Fact(str(history), text))
    return facts


@source("Reliability objectives", areas="QP QM", route="planning:overview")
def objectives(project: Project) -> list[Fact]:
    return [
        Fact(f"Release {release}", f"{standing.objective}. {standing.badge[1]}.")
        for release in project.releases.filter(objectives__isnull=False).distinct()[:LATEST]
        for standing in objective_standings(release)
    ]


@source("Measures", areas="QP QM", route="measures:overview")
def measures(project: Project) -> list[Fact]:
    """Those with a target come first, for the release that shipped last or else the one planned last."""
    if not (tracked := sorted(tracked_measures(project), key=lambda measure: not measure.has_target)):
        return []
    targets = sum(measure.has_target for measure in tracked)
    facts = [Fact("Tracked", f"{counted(len(tracked), 'measure')}, {targets:,} with a target")]
    shipped = project.releases.filter(released_on__isnull=False).order_by("released_on")
    if release := shipped.last() or project.releases.first():
        facts += [
            Fact(f"{r.tracked} in {release}", _in_words(r))
            for r in readings(release, tracked[:MOST_MEASURES])
        ]
    return facts


@source("Quality evaluations", areas="QP QM", route="quality:evaluations")
def evaluations(project: Project) -> list[Fact]:
    """Only a finalised one shows a score."""
    if not (count := project.quality_evaluations.count()):
        return []
    final = project.quality_evaluations.filter(finalised_at__isnull=False).order_by("-finalised_at")
    return [
        Fact("Logged", f"{counted(count, 'evaluation')}, {final.count():,} finalised"),
        *(
            Fact(
                f"Release {row}",
                f"{significant(row.score)} out of {BEST}, with {percent(row.coverage)} coverage",
            )
            for row in final[:LATEST]
        ),
    ]


@source("Causal analyses", areas="DP", route="causal:analyses")
def causal_analyses(project: Project) -> list[Fact]:
    if not (summaries := analysis_summaries(project)):
        return []
    done, planned = sum(s.actions_done for s in summaries), sum(len(s.actions) for s in summaries)
    held = counted(len(summaries), "analysis", "analyses")
    return [
        Fact("Logged", f"{held}, with {done:,} of {counted(planned, 'preventive action')} done"),
        *(
            Fact(s.answer.label, " ".join([f"“{s.analysis}”.", s.answer.headline, *s.answer.details]))
            for s in summaries[:LATEST]
        ),
        Fact("Caution", CAUTION),
    ]


@pooled_source("Process baselines", areas="QP QM PC", route="measures:baselines")
def baselines(projects: list[Project]) -> list[Fact]:
    drawn = baselines_across(projects)
    if not any(baseline.releases for baseline in drawn):
        return []
    facts = []
    for baseline in drawn:
        signals = [f"{s.name} ({s.where})." for s in baseline_wording.named_signals(baseline)[-LATEST:]]
        facts.append(Fact(baseline.figure.label, " ".join([baseline_wording.summary(baseline), *signals])))
    return facts


@source("Defects", route="defects:list")
def defects(project: Project) -> list[Fact]:
    rows = project.defects.counted()
    if not (log := summarise_defects(rows)).total:
        return []
    serious = log.open_by_level[Severity.Level.CRITICAL] + log.open_by_level[Severity.Level.MAJOR]
    still_open = f"{log.open:,}, of which {serious:,} critical or major"
    if log.open_without_severity:
        still_open += f" and {log.open_without_severity:,} without a severity"
    filled = rows.aggregate(type=Count("type"), cause=Count("cause"), phase=Count("phase_found"))
    return [
        Fact("Logged", counted(log.total, "defect")),
        Fact("Open", still_open),
        Fact("Classified", ", ".join(f"{percent(n / log.total)} by {name}" for name, n in filled.items())),
    ]


@source("Releases", route="projects:releases")
def releases(project: Project) -> list[Fact]:
    if not (rows := list(project.releases.all())):
        return []
    planned, sized = sum(bool(r.planned_on) for r in rows), sum(bool(r.size) for r in rows)
    slips = [
        Fact(f"Release {r}", _against_plan((r.released_on - r.planned_on).days))
        for r in rows
        if r.released_on and r.planned_on and not r.released_on_is_estimate
    ]
    logged = f"{counted(len(rows), 'release')}, {planned:,} with a planned date and {sized:,} with a size"
    return [Fact("Logged", logged), *slips[:LATEST]]


def _against_plan(days_late: int) -> str:
    if not days_late:
        return "Shipped on its planned date"
    return (
        f"Shipped {counted(abs(days_late), 'day')} {'after' if days_late > 0 else 'before'} its planned date"
    )


def _in_words(reading: Reading) -> str:
    if reading.is_missing:
        return f"{reading.status_label}."
    interval = f" ({reading.interval_text})" if reading.interval_text else ""
    target = f", against a target of {reading.tracked.target_text}" if reading.tracked.has_target else ""
    return f"{reading.text}{interval}{target}. {reading.status_label}."


def _logged(rows: QuerySet[Inspection] | QuerySet[TestRun], noun: str, date_field: str) -> list[Fact]:
    """How many there are, over what time, and of which kinds."""
    by_kind = rows.order_by().values("kind")
    totals = by_kind.annotate(count=Count("pk"), first=Min(date_field), last=Max(date_field))
    kinds = list(totals.order_by("-count", "kind"))
    if not kinds:
        return []
    first: date = min(kind["first"] for kind in kinds)
    last: date = max(kind["last"] for kind in kinds)
    period = (
        f"on {date_format(first)}" if first == last else f"from {date_format(first)} to {date_format(last)}"
    )
    return [
        Fact("Logged", f"{counted(sum(kind['count'] for kind in kinds), noun)} {period}"),
        Fact("By kind", ", ".join(f"{kind['count']:,} {kind['kind']}" for kind in kinds)),
    ]
