"""Where defects enter and where they are caught: the matrix, removal efficiency and the Rayleigh projection."""

from collections import Counter
from dataclasses import dataclass

from django.db.models import Count, Sum

from apps.defects.metrics import rayleigh
from apps.defects.models import DefectQuerySet
from apps.projects.models import Phase, Project, Release


@dataclass(frozen=True)
class PhaseFigures:
    phase: int
    name: str
    reached: bool  # defects have been looked for in it
    found: int
    found_by_origin: list[int]  # by the phase injected, in the order of the phases
    found_of_unknown_origin: int
    injected: int
    present: int  # of the defects with both phases known: in the product during this phase
    removed: int  # of those
    efficiency: float | None
    cumulative_efficiency: float | None
    mean_fix_hours: float | None


@dataclass(frozen=True)
class PhaseReport:
    phases: list[PhaseFigures]
    total: int
    without_phase_found: int
    without_phase_injected: int  # of those with a phase found
    found_before_injected: int
    efficiency_before_release: float | None
    rayleigh: rayleigh.Fit | None
    no_rayleigh_reason: str | None


def phase_report(project: Project, defects: DefectQuerySet, release: Release | None = None) -> PhaseReport:
    """Give `release` where the defects are that release's: its dates say which phases are over."""
    phases = list(project.phases.all())
    tally = _Tally(defects, phases)
    in_field = next((i for i, phase in enumerate(phases) if phase.stage == Phase.Stage.FIELD), len(phases))
    finished, reached = _progress(project, release, phases, tally.found, in_field)
    figures = [tally.figures(i, phase, reached) for i, phase in enumerate(phases)]
    try:
        fit, reason = _project_latent(tally, min(finished, in_field), in_field), None
    except rayleigh.NoFitError as error:
        fit, reason = None, str(error)
    return PhaseReport(
        phases=figures,
        total=tally.cells.total(),
        without_phase_found=tally.cells.total() - sum(tally.found),
        without_phase_injected=sum(row.found_of_unknown_origin for row in figures),
        found_before_injected=sum(sum(row.found_by_origin[i + 1 :]) for i, row in enumerate(figures)),
        efficiency_before_release=figures[in_field - 1].cumulative_efficiency if in_field else None,
        rayleigh=fit,
        no_rayleigh_reason=reason,
    )


class _Tally:
    def __init__(self, defects: DefectQuerySet, phases: list[Phase]) -> None:
        index = {phase.pk: i for i, phase in enumerate(phases)}
        self.cells: Counter[tuple[int | None, int | None]] = Counter()  # by phase injected and phase found
        self.timed: Counter[int | None] = Counter()
        self.hours = [0.0] * len(phases)
        self.releases: set[int | None] = set()
        groups = defects.order_by().values_list("phase_injected", "phase_found", "release")
        for injected, found, release, count, timed, hours in groups.annotate(
            count=Count("*"), timed=Count("fix_hours"), hours=Sum("fix_hours")
        ):
            self.cells[index.get(injected), index.get(found)] += count
            if found in index:
                self.releases.add(release)
                self.timed[index[found]] += timed
                self.hours[index[found]] += hours or 0
        self.order = range(len(phases))
        self.found = [sum(self.cells[origin, i] for origin in (*self.order, None)) for i in self.order]

    def figures(self, i: int, phase: Phase, reached: int) -> PhaseFigures:
        removed = sum(self.cells[origin, i] for origin in self.order[: i + 1])
        present = sum(self.cells[origin, later] for origin in self.order[: i + 1] for later in self.order[i:])
        # Escapes show only in a later phase. Until there is one, any phase would seem to have caught everything.
        checked = i + 1 < reached and any(self.found)
        return PhaseFigures(
            phase=phase.pk,
            name=phase.name,
            reached=i < reached,
            found=self.found[i],
            found_by_origin=[self.cells[origin, i] for origin in self.order],
            found_of_unknown_origin=self.cells[None, i],
            injected=sum(self.cells[i, later] for later in self.order),
            present=present,
            removed=removed,
            efficiency=removed / present if checked and present else None,
            cumulative_efficiency=sum(self.found[: i + 1]) / sum(self.found) if checked else None,
            mean_fix_hours=self.hours[i] / self.timed[i] if self.timed[i] else None,
        )


def _progress(
    project: Project, release: Release | None, phases: list[Phase], found: list[int], in_field: int
) -> tuple[int, int]:
    """How many phases are finished, and how many have been reached. A phase is finished once the release has
    shipped or its own end date has passed, or, where it has no end date, once a later phase has found defects."""
    reached = max((i + 1 for i, count in enumerate(found) if count), default=0)
    if release and release.released_on and release.released_on <= project.today():
        return in_field, max(reached, in_field)
    ends = dict(release.schedule.values_list("phase", "ends_on")) if release else {}
    finished = 0
    for phase in phases:
        end = ends.get(phase.pk)
        if not (end < project.today() if end else finished + 1 < reached):
            break
        finished += 1
    return finished, max(reached, finished)


def _project_latent(tally: _Tally, finished: int, phases: int) -> rayleigh.Fit:
    if len(tally.releases) > 1:
        raise rayleigh.NoFitError("It follows one release through its phases. Choose a release.")
    # A team that logs nothing before testing has no count for those phases, which is not a count of zero.
    first = next((i for i, count in enumerate(tally.found) if count), 0)
    return rayleigh.fit({i: tally.found[i] for i in range(first, finished)}, phases)
