"""The Rayleigh model of defects found across life-cycle phases.

Phase i lasts from time i to i + 1. By time t a share 1 - exp(-b t²) of the K defects is found, and each phase's
count is Poisson. What the curve leaves for after the last phase before release is the latent defects.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

FEWEST_PHASES = 3
FEWEST_DEFECTS = 20
LEVEL = 0.9
POOR_FIT_BELOW = 0.01
_PEAKS = np.geomspace(0.2, 200, 6000)  # the times of the peak that are tried, 0.1 % apart


class NoFitError(Exception):
    """Says why these counts give no projection."""


@dataclass(frozen=True)
class Fit:
    total: float
    peak: float  # in phases from the start
    expected: list[float]  # in each phase before release
    latent: float
    latent_low: float
    latent_high: float
    level: float
    fits_poorly: bool


def fit(counts: Mapping[int, int], phases: int) -> Fit:
    """`counts` has the observed phases, by their index among the `phases` that come before release."""
    found = np.array(list(counts.values()), dtype=float)
    if np.count_nonzero(found) < FEWEST_PHASES or found.sum() < FEWEST_DEFECTS:
        raise NoFitError(
            f"It needs at least {FEWEST_DEFECTS} defects from {FEWEST_PHASES} finished phases; "
            f"there are {found.sum():,.0f} from {np.count_nonzero(found)}."
        )
    rates = 1 / (2 * _PEAKS**2)
    log_shares = _log_shares(rates, np.array(list(counts)))
    log_observed = special.logsumexp(log_shares, axis=1)
    profile = (
        log_shares - log_observed[:, None]
    ) @ found  # the log-likelihood, with K at its best for each b
    best = int(profile.argmax())
    log_totals = np.log(found.sum()) - log_observed

    expected = np.maximum(np.exp(log_totals[best] + log_shares[best]), 1e-12)
    misfit, freedom = float(((found - expected) ** 2 / expected).sum()), len(found) - 2
    # Phases differ in more than chance, so the interval widens with the scatter about the curve.
    allowed = max(
        special.chdtri(1, 1 - LEVEL), misfit / freedom * special.stdtrit(freedom, (1 + LEVEL) / 2) ** 2
    )
    slack = allowed / 2 - (profile[best] - profile)
    if slack[-1] >= 0 or slack[0] >= 0:
        raise NoFitError(
            "The finished phases show no clear rise and fall yet, so the curve could end anywhere."
        )
    latent = np.exp(log_totals[slack > 0] - rates[slack > 0] * phases**2)
    low, high = _count_factors(slack[slack > 0] / found.sum())
    return Fit(
        total=float(np.exp(log_totals[best])),
        peak=float(_PEAKS[best]),
        expected=np.exp(log_totals[best] + _log_shares(rates[[best]], np.arange(phases))[0]).tolist(),
        latent=float(np.exp(log_totals[best] - rates[best] * phases**2)),
        latent_low=float((latent * low).min()),
        latent_high=float((latent * high).max()),
        level=LEVEL,
        fits_poorly=bool(special.chdtrc(freedom, misfit) < POOR_FIT_BELOW),
    )


def _log_shares(rates: NDArray[np.float64], starts: NDArray[np.int_]) -> NDArray[np.float64]:
    shares: NDArray[np.float64] = np.log(-np.expm1(-np.outer(rates, 2 * starts + 1))) - np.outer(
        rates, starts**2
    )
    return shares


def _count_factors(loss: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The factors r on K that cost this much log-likelihood for each defect: r - 1 - ln r = loss."""
    argument = -np.exp(-1 - np.clip(loss, 1e-8, 500))
    return -special.lambertw(argument, 0).real, -special.lambertw(argument, -1).real
