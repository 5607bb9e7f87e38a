"""A system's failure intensity from those of its parts."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from apps.core.errors import InputError
from apps.core.formatting import significant

Array = NDArray[np.float64]
SHARE_TOLERANCE = 0.005  # three thirds, typed as 0.333


def check_shares(shares: Sequence[float], field: str | None = None) -> None:
    if abs((total := math.fsum(shares)) - 1) > SHARE_TOLERANCE:
        raise InputError(f"The shares add up to {significant(total, 4)}; they must add up to 1.", field=field)


def paired(draws: Sequence[Array]) -> Array:
    """A row for each quantity and a column for each joint draw, taking the quantities as independent.

    The first keeps its order. The rest are shuffled, since analyses with one seed share random numbers.
    """
    count = max(len(row) for row in draws)
    rng = np.random.default_rng(0)
    rows = [np.resize(row, count) for row in draws]
    return np.array([rows[0], *(rng.permutation(row) for row in rows[1:])])


def system_intensity(intensities: Sequence[Array], weights: Sequence[float]) -> Array:
    """Draws of the sum of w_i lambda_i. Components in series have weight 1, and an operation group its
    share of the use."""
    return np.asarray(np.asarray(weights, dtype=float) @ paired(intensities), dtype=float)
