from datetime import timedelta

import numpy as np

from apps.planning.models import Objective, Operation, Profile
from apps.planning.services.objectives import save_objective
from apps.planning.services.profiles import save_profile
from apps.projects.models import Release


def make_release(project, name="2.0", planned_in=None, **fields):
    planned_on = None if planned_in is None else project.today() + timedelta(planned_in)
    return Release.objects.create(project=project, name=name, planned_on=planned_on, **fields)


def make_objective(release, failures=1, exposure=10, dataset=None, **fields):
    """One failure in ten hours on the release's live data set, unless told otherwise."""
    objective = Objective(release=release, failures=failures, exposure=exposure, **fields)
    save_objective(objective, dataset, None)
    return objective


def make_profile(project, rates=None, name="Shop", **fields):
    profile = Profile(project=project, name=name, **fields)
    rates = rates or {"Search": 60, "Buy": 30, "Refund": 10}
    save_profile(profile, [Operation(name=name, rate=rate) for name, rate in rates.items()])
    return profile


class KnownOutlook:
    """Stands in for an analysis: in each draw the intensity decays from `intensity` by e in `life`."""

    start, end = 0, 100

    def __init__(self, intensity, life):
        self.intensity, self.life = np.asarray(intensity, dtype=float), life

    def intensities(self, times):
        return self.intensity[:, None] * np.exp((self.end - times) / self.life)

    def time_to(self, objective):
        return self.life * np.log(np.maximum(self.intensity / objective, 1))

    def failures_to(self, objective):
        return self.life * np.maximum(self.intensity - objective, 0)

    def failures_within(self, horizons):
        return -self.life * self.intensity[:, None] * np.expm1(-horizons / self.life)
