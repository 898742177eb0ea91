"""The steps of a primal simplex that keeps its basis's inverse whole. Both pattern LPs use them.

`inverse[row]` is the column of the inverse that belongs to a row of the LP, so that a sparse column
is transformed by adding a few arrays.
"""

import numpy as np

from bnbexp.jit.kernels import Floats, inlined, kernel

UNBOUNDED = -1
_LEAST_PIVOT, _LEAST_ENTRY = 1e-7, 1e-12


@inlined
def add_multiple(target: Floats, source: Floats, factor: float) -> None:
    for index in range(len(target)):
        target[index] += factor * source[index]


@kernel
def write_duals(inverse: Floats, costs: Floats, duals: Floats) -> None:
    """From the costs of the basic columns."""
    for row in range(len(duals)):
        dual = 0.0
        for basic in range(len(costs)):
            dual += inverse[row, basic] * costs[basic]
        duals[row] = dual


@kernel
def pivot(
    inverse: Floats, amounts: Floats, duals: Floats, change: Floats, gain: float
) -> tuple[int, int]:
    """Let a column enter. Returns its place, and the work.

    `change` is the inverse times the column, and `gain` its cost less the duals of its rows.
    """
    rows, leaving, step = len(amounts), UNBOUNDED, np.inf
    for basic in range(rows):
        if change[basic] > _LEAST_PIVOT and amounts[basic] < step * change[basic]:
            leaving, step = basic, amounts[basic] / change[basic]
    work = 10 * rows
    if leaving == UNBOUNDED:
        return leaving, work
    for row in range(rows):
        entry = inverse[row, leaving] / change[leaving]
        if abs(entry) > _LEAST_ENTRY:
            add_multiple(inverse[row], change, -entry)
            duals[row] += gain * entry
            work += rows // 4
        inverse[row, leaving] = entry if abs(entry) > _LEAST_ENTRY else 0.0
    for basic in range(rows):
        amounts[basic] = max(0.0, amounts[basic] - step * change[basic])
    amounts[leaving] = step
    return leaving, work
