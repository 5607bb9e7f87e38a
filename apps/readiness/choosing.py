"""Which gates a release has, and with what thresholds."""

import math
from collections.abc import Mapping
from operator import attrgetter

from django.db import transaction

from apps.core.errors import InputError
from apps.projects.models import Release
from apps.projects.signals import announce
from apps.readiness.gates import GATES, Gate
from apps.readiness.gates.quality import measure_gates
from apps.readiness.gates.reliability import RATIO_GATE
from apps.readiness.models import GateSettings

Thresholds = dict[str, float | None]
_SMALLEST_AIM = 0.001


def stored_thresholds(release: Release) -> Thresholds | None:
    return GateSettings.objects.filter(release=release).values_list("thresholds", flat=True).first()


def thresholds_of(release: Release) -> Thresholds:
    stored = stored_thresholds(release)
    if stored is not None:
        return stored
    defaults = (gate for gate in GATES.values() if gate.by_default(release.project))
    return {gate.key: gate.limit.default if gate.limit else None for gate in defaults}


def aim_under(thresholds: Thresholds) -> float:
    """The multiple of its objectives that the intensity must come down to."""
    ratio = thresholds.get(RATIO_GATE)
    return 1 if ratio is None else max(ratio, _SMALLEST_AIM)


def offered_gates(release: Release, chosen: Thresholds) -> list[Gate]:
    return sorted([*GATES.values(), *measure_gates(release.project, chosen)], key=attrgetter("order"))


@transaction.atomic
def choose_gates(release: Release, wanted: Mapping[str, float | None]) -> None:
    """A gate that takes a number, and is given none, gets its default."""
    if not wanted:
        raise InputError("Keep at least one gate: without any, nothing could say that a release is ready.")
    offered = {gate.key: gate for gate in offered_gates(release, thresholds_of(release))}
    for key in set(wanted) - set(offered):
        raise InputError(f"There is no gate “{key[:80]}”. The gates are {', '.join(offered)}.", field="gates")
    thresholds = {key: _checked(offered[key], threshold) for key, threshold in wanted.items()}
    GateSettings.objects.update_or_create(release=release, defaults={"thresholds": thresholds})
    announce(GateSettings, release.project_id)


def inherit_gates(releases: list[Release]) -> None:
    """Each new release takes over the gates of the nearest one before it for which a manager chose any."""
    chosen = GateSettings.objects.filter(release__project=releases[0].project_id).select_related("release")
    earlier = list(chosen.order_by("-release__position"))
    for release in Release.objects.filter(pk__in=[new.pk for new in releases]).under_way():
        if source := next((row for row in earlier if not row.release.is_after(release)), None):
            GateSettings.objects.get_or_create(release=release, defaults={"thresholds": source.thresholds})


def restore_default_gates(release: Release) -> None:
    GateSettings.objects.filter(release=release).delete()
    announce(GateSettings, release.project_id)


def _checked(gate: Gate, threshold: float | None) -> float | None:
    if threshold is None:
        return gate.limit.default if gate.limit else None
    if gate.limit is None:
        raise InputError(f"“{gate.title}” takes no number.", field=gate.key)
    if not (math.isfinite(threshold) and 0 <= threshold <= gate.limit.largest):
        raise InputError(
            f"“{gate.title}” takes a number from 0 to {gate.limit.largest:,.0f}.", field=gate.key
        )
    if gate.limit.kind(threshold) != threshold:
        raise InputError(f"“{gate.title}” takes a whole number.", field=gate.key)
    return threshold
