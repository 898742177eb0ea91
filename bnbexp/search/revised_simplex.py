"""The pivot of a primal simplex that keeps its basis's inverse whole. Both pattern LPs use it."""

import numpy as np

from bnbexp.jit.kernels import Floats, kernel

UNBOUNDED = -1
_LEAST_PIVOT, _LEAST_ENTRY = 1e-7, 1e-12


@kernel
def pivot(inverse: Floats, amounts: Floats, change: Floats) -> int:
    """Let a column enter, of which `change` is the inverse times it. Returns its place."""
    rows, leaving, step = len(amounts), UNBOUNDED, np.inf
    for basic in range(rows):
        if change[basic] > _LEAST_PIVOT and amounts[basic] / change[basic] < step:
            leaving, step = basic, amounts[basic] / change[basic]
    if leaving == UNBOUNDED:
        return leaving
    pivot_row = inverse[leaving]
    for row in range(rows):
        pivot_row[row] /= change[leaving]
    for basic in range(rows):
        factor, other_row = change[basic], inverse[basic]
        if basic != leaving and abs(factor) > _LEAST_ENTRY:
            amounts[basic] = max(0.0, amounts[basic] - step * factor)
            for row in range(rows):
                other_row[row] -= factor * pivot_row[row]
    amounts[leaving] = step
    return leaving
