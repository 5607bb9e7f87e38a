"""Markov chains, for the measures that need them."""

from typing import TYPE_CHECKING

from apps.core.errors import InputError
from apps.core.formatting import significant
from apps.measures.formulas.common import SUM_TOLERANCE
from apps.measures.formulas.graphs import reachable

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Array = NDArray[np.float64]

STEPS = 50
MOST_EVENTS = 1e9  # rate × time; beyond it, rounding in the matrix exponential reaches the result


def routing_matrix(rows: list[list[float]], size: int, field: str, noun: str) -> "Array":
    """Transition probabilities from the first state on. What a row lacks of 1 is the chance of leaving."""
    import numpy as np

    if len(rows) != size:
        raise InputError(f"Enter a row and a column for each of the {size} {noun}s.", field=field)
    matrix = np.array(rows, dtype=float)
    sums = matrix.sum(axis=1)
    for number, total in enumerate(sums, 1):
        if total > 1 + SUM_TOLERANCE + 1e-12:
            raise InputError(
                f"Row {number} sums to {significant(total, 6)}, which is more than 1.", field=field
            )
    leaks = sums < 1 - 1e-9
    matrix[~leaks] /= sums[~leaks, None]
    before = {str(state): [str(other) for other in np.flatnonzero(matrix[:, state])] for state in range(size)}
    can_leave = reachable(map(str, np.flatnonzero(leaks)), before)
    for state in range(size):
        if str(state) not in can_leave:
            raise InputError(f"From {noun} {state + 1} there is no way to the end.", field=field)
    return matrix


def visits(transitions: "Array") -> "Array":
    """(I − Q)⁻¹: from each state, the expected visits to each."""
    import numpy as np

    try:
        return np.asarray(np.linalg.inv(np.eye(len(transitions)) - transitions), dtype=float)
    except np.linalg.LinAlgError as error:
        raise FloatingPointError from error


def evolve(generator: "Array", start: "Array", time: float, field: str) -> "Array":
    """The state probabilities at STEPS + 1 even moments from 0 to `time`, a row for each."""
    import numpy as np
    from scipy.linalg import expm

    if np.abs(generator).max() * time > MOST_EVENTS:
        raise InputError("This is over a billion times the shortest mean time in the model.", field=field)
    step, states = expm(generator * (time / STEPS)), [start]
    for _ in range(STEPS):
        states.append(states[-1] @ step)
    return np.maximum(states, 0)
