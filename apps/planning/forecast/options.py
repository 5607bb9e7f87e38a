"""What a manager can do about a late release: add resources, ship less, ask for less, or take longer."""

from collections import Counter
from collections.abc import Iterator
from urllib.parse import urlencode

import numpy as np
from django.urls import reverse

from apps.core.formatting import counted, significant
from apps.defects.models import Defect
from apps.planning.forecast.forecaster import Forecaster
from apps.planning.forecast.results import ON_TIME, Forecast, Option, WhatIf
from apps.planning.formulas.working_calendar import days_from
from apps.projects.models import Phase, Release

_Change = tuple[str, str, WhatIf]
_RECENT_FAILURES, _COMPONENTS_OFFERED, _SMALLEST_SHARE = 40, 2, 0.1
_NOT_FAILURES = (Defect.HowFound.INSPECTION, Defect.HowFound.ANALYSIS)


def options(forecaster: Forecaster, planned: Forecast) -> list[Option]:
    """Empty unless the release is late. One that would not help is still listed, since that is worth knowing."""
    if not planned.is_late or planned.is_reached:
        return []
    release = forecaster.release
    page = reverse("planning:forecast", args=[release.project.slug, release.pk])
    aim = {"ratio": f"{forecaster.ratio:g}"}
    changes = (
        *_more_resources(forecaster.levers),
        *_less_scope(forecaster.release),
        *_laxer(),
        *_later(forecaster),
    )
    return [
        Option(
            kind, label, change, forecaster.forecast(change), f"{page}?{urlencode(aim | change.as_query())}"
        )
        for kind, label, change in changes
    ]


def _more_resources(levers: dict[str, float]) -> Iterator[_Change]:
    counts = {name: count for name, count in levers.items() if name != "speed"}
    for name, count in counts.items():
        more = max(1, round(count / 2))
        label = f"Add {counted(more, name.removesuffix('s'))}, making {significant(count + more)}"
        yield name, label, _with({name: count + more})
    if counts:
        *others, last = counts
        names = f"{', '.join(others)} and {last}" if others else last
        yield "team", f"Double the {names}", _with({name: 2 * count for name, count in counts.items()})
    else:
        yield "speed", "Test 50 % more each day", WhatIf(speed=1.5)
        yield "speed", "Test twice as much each day", WhatIf(speed=2)


def _with(counts: dict[str, float]) -> WhatIf:
    return WhatIf(
        testers=counts.get("testers"), fixers=counts.get("fixers"), computers=counts.get("computers")
    )


def _less_scope(release: Release) -> Iterator[_Change]:
    """Without a component the rest fails less often by that component's share, which is the same as allowing
    so much more of the whole."""
    failures = release.defects.counted().exclude(found_at=None).exclude(how_found__in=_NOT_FAILURES)
    failures = failures.exclude(phase_found__stage=Phase.Stage.DEVELOPMENT)
    latest = failures.filter(project=release.project_id).order_by(
        "-found_at"
    )  # the project's index has that order
    names = list(latest.values_list("component__name", flat=True)[:_RECENT_FAILURES])
    for name, count in Counter(filter(None, names)).most_common(_COMPONENTS_OFFERED):
        if _SMALLEST_SHARE <= (share := count / len(names)) < 1:
            label = f"Defer {name}, which had {count} of the last {len(names)} failures"
            yield "component", label, WhatIf(objective_factor=round(1 / (1 - share), 3))


def _laxer() -> Iterator[_Change]:
    yield "objective", "Allow 50 % more failures", WhatIf(objective_factor=1.5)
    yield "objective", "Allow twice the failures", WhatIf(objective_factor=2)


def _later(forecaster: Forecaster) -> Iterator[_Change]:
    days, _ = forecaster.days()
    planned = forecaster.release.planned_on
    for point in np.unique(np.quantile(days, [0.5, ON_TIME], method="inverted_cdf")):
        if (day := days_from(forecaster.today, point)) and planned and day > planned:
            yield "deadline", f"Move the date to {day.day} {day:%b %Y}", WhatIf(deadline=day)
