"""How often a release fails now, and how often those before it did when they shipped."""

from dataclasses import dataclass
from functools import cached_property

from apps.core.errors import InputError
from apps.core.formatting import significant
from apps.defects.blocking import ReleaseScope
from apps.planning.evidence import data_units_in, evidence_in
from apps.planning.formulas.estimates import Estimate
from apps.planning.models import Plan
from apps.planning.standing import release_dataset
from apps.planning.words import natural_span, rate_in_words
from apps.projects.models import Release
from apps.reliability.units import UNNAMED, Units

RELEASES_COMPARED = 5


@dataclass(frozen=True)
class Rate:
    release: Release
    unit: str
    intensity: Estimate  # allowing for unreported failures
    failures: int
    flaw: str | None = None  # why the figure may be too low

    def in_words(self, span: float) -> str:
        range_ = self.intensity.times(span).range_in_words(lambda value: significant(value, 2))
        return f"{rate_in_words(self.intensity.value or 0, span, Units(self.unit))} (90\N{NO-BREAK SPACE}% range: {range_})"


def rate_of(release: Release, unit: str | None = None) -> Rate | None:
    """Of all failures; by default in the unit of its own data. None without an estimate in that unit."""
    dataset = release_dataset(release)
    evidence = evidence_in(dataset, check_if_behind=False) if dataset else None
    if dataset is None or evidence is None or evidence.outlook is None:
        return None
    unit = unit or dataset.units.name or UNNAMED
    try:
        factor = data_units_in(unit, dataset) / (1 - Plan.of(release).unreported_share)
    except InputError:
        return None
    return Rate(
        release, unit, Estimate.of(evidence.outlook.intensity * factor), evidence.failures or 0, evidence.flaw
    )


class Rates:
    """All in one unit: that of the release's own data or, before it has any, of the last release's."""

    def __init__(self, release: Release) -> None:
        self.release, self.present = release, rate_of(release)

    @cached_property
    def earlier(self) -> list[Rate]:
        rates: list[Rate] = []
        for release in ReleaseScope(self.release).shipped_before[:RELEASES_COMPARED]:
            release.project, first = self.release.project, self.present or next(iter(rates), None)
            if rate := rate_of(release, first.unit if first else None):
                rates.append(rate)
        return rates

    def rows(self) -> list[tuple[Rate, str]]:
        rates = [*filter(None, [self.present]), *self.earlier]
        span = natural_span(rates[0].intensity.value or 0) if rates else 1
        return [(rate, rate.in_words(span)) for rate in rates]

    def like_the_last(self) -> dict[str, float | str]:
        """An objective's terms for "no worse than the last release"."""
        if not self.earlier:
            raise InputError(
                "No earlier release has shipped with failure data in this release's unit.",
                field="like_last_release",
            )
        last = self.earlier[0]
        span = natural_span(last.intensity.value or 0)
        failures = float(f"{(last.intensity.value or 0) * span:.3g}")
        return {"stated_as": "intensity", "unit": last.unit, "failures": failures, "exposure": span}
