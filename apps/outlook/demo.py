"""Patches of the simulated product's shipped releases, so that it has enough of them to forecast escapes."""

from datetime import timedelta

from apps.projects.demo import Demo
from apps.projects.models import Release
from apps.projects.services import save_row

_PATCHES = {
    "1.0.1": ("1.0", 21),
    "1.0.2": ("1.0", 56),
    "1.1.1": ("1.1", 28),
}  # the release, and the days after it


def load(demo: Demo) -> None:
    for name, (of, days) in _PATCHES.items():
        base = demo.releases[of]
        assert base.released_on
        shipped = base.released_on + timedelta(days)
        patch = Release(
            project=demo.simulated, name=name, released_on=shipped, description="A simulated patch."
        )
        save_row(patch)
        patch.affecting_defects.set(base.defects.filter(found_at__date__gt=shipped))
