"""The multiple of its objectives that a release's dates are for: 1, unless an app above asks for a margin."""

from collections.abc import Callable

from apps.projects.models import Release

AimSource = Callable[[Release], float]
_SOURCES: list[AimSource] = []


def follow_aim(source: AimSource) -> None:
    _SOURCES.append(source)


def aim_of(release: Release) -> float:
    return _SOURCES[-1](release) if _SOURCES else 1
