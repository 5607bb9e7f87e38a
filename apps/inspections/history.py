"""Each inspection against those before it: control limits, and effort against defect rate."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import median

from apps.inspections.limits import MOST, Limits, density_limits, rate_limits
from apps.inspections.metrics import Figures, figures_of, portion_name
from apps.inspections.models import Inspection
from apps.projects.models import Project

MEASURES = {
    "density": "Defect density",
    "preparation_rate": "Preparation rate",
    "meeting_rate": "Meeting rate",
}
FEWEST_FOR_READINGS = 4
_ADVICE = {
    ("density", "above"): "It found unusually many defects: consider rework and another inspection.",
    ("density", "below"): "It found unusually few defects: check that it was thorough.",
    ("preparation_rate", "above"): "Preparation was unusually fast, so defects may have been missed.",
    ("preparation_rate", "below"): "Preparation was unusually slow: the work may be hard to follow.",
    ("meeting_rate", "above"): "The meeting was unusually fast, so defects may have been missed.",
    ("meeting_rate", "below"): "The meeting was unusually slow: it may have strayed into solutions.",
}


@dataclass(frozen=True)
class Reading:
    key: str
    label: str
    tone: str
    meaning: str


# By (high effort, high defect rate).
READINGS = {
    (True, False): Reading(
        "best", "Best case", "good", "A thorough look found few defects, so the work was probably clean."
    ),
    (True, True): Reading(
        "not-bad", "Not bad", "neutral", "The work had many defects, but a thorough look brought them out."
    ),
    (False, False): Reading(
        "unsure",
        "Unsure",
        "warning",
        "A quick look found few defects: the work was clean, or they were missed.",
    ),
    (False, True): Reading(
        "worst", "Worst case", "bad", "Even a quick look found many defects, so more are likely to remain."
    ),
}


@dataclass(frozen=True)
class Check:
    measure: str
    value: float | None
    limits: Limits | None

    @property
    def label(self) -> str:
        return MEASURES[self.measure]

    @property
    def side(self) -> str | None:
        return self.limits.side(self.value) if self.limits and self.value is not None else None

    @property
    def advice(self) -> str:
        return _ADVICE.get((self.measure, self.side or ""), "")


@dataclass(frozen=True)
class Point:
    figures: Figures
    checks: dict[str, Check]  # by measure

    @property
    def signals(self) -> list[Check]:
        return [check for check in self.checks.values() if check.side]

    @property
    def is_checked(self) -> bool:
        return any(check.limits and check.value is not None for check in self.checks.values())


class History:
    """The inspections of one kind of work product in one unit of size, oldest first."""

    def __init__(self, rows: list[Figures]) -> None:
        self.kind, self.size_unit = rows[0].inspection.kind, rows[0].inspection.size_unit
        self.points: list[Point] = []
        self._densities: list[tuple[int, float]] = []
        self._rates: dict[str, list[float]] = {name: [] for name in MEASURES if name != "density"}
        for row in rows:
            checks = {
                name: Check(name, getattr(row, name), self.limits(name, row.portions)) for name in MEASURES
            }
            self.points.append(Point(row, checks))
            if row.inspection.is_complete and row.portions:
                self._remember(row, row.portions)
        self.completed = [point for point in self.points if point.figures.inspection.is_complete]
        self.timed = [point.figures for point in self.completed if point.figures.effort_density is not None]
        self.medians = self._medians()

    @staticmethod
    def around(inspection: Inspection) -> "History":
        return histories(inspection.project, kind=inspection.kind, size_unit=inspection.size_unit)[0]

    def __str__(self) -> str:
        return f"{Inspection.Kind(self.kind).label}, in {self.size_unit}"

    @property
    def key(self) -> str:
        return f"{self.kind}-{self.size_unit}"

    def unit_of(self, measure: str) -> str:
        if measure == "density":
            return f"defects per {portion_name(self.size_unit)}"
        return f"{self.size_unit} an hour"

    def limits(self, measure: str, portions: float | None) -> Limits | None:
        """For the next inspection, of a work product of this size."""
        if measure == "density":
            return density_limits(self._densities, portions) if portions else None
        return rate_limits(self._rates[measure])

    def present_limits(self) -> dict[str, Limits | None]:
        """For the next inspection, of a work product of the usual size."""
        sizes = [portions for _, portions in self._densities[-MOST:]]
        return {name: self.limits(name, median(sizes) if sizes else None) for name in MEASURES}

    def reading(self, row: Figures) -> Reading | None:
        if self.medians is None or row.effort_density is None or row.density is None:
            return None
        effort, density = self.medians
        return READINGS[row.effort_density >= effort, row.density > density]

    def point_of(self, inspection: Inspection) -> Point:
        return next(point for point in self.points if point.figures.inspection.pk == inspection.pk)

    def _remember(self, row: Figures, portions: float) -> None:
        self._densities.append((row.defects, portions))
        for name, rates in self._rates.items():
            if rate := getattr(row, name):
                rates.append(rate)

    def _medians(self) -> tuple[float, float] | None:
        """Effort and defects for a portion: the lines between the four readings."""
        if len(self.timed) < FEWEST_FOR_READINGS:
            return None
        return (
            median(row.effort_density or 0 for row in self.timed),
            median(row.density or 0 for row in self.timed),
        )


def histories(project: Project, **narrowed_to: str) -> list[History]:
    """The longest first, in three queries."""
    groups = defaultdict(list)
    inspections = project.inspections.filter(**narrowed_to).defer("notes").order_by("held_on", "id")
    for row in figures_of(inspections):
        groups[row.inspection.kind, row.inspection.size_unit].append(row)
    return [History(rows) for rows in sorted(groups.values(), key=len, reverse=True)]
