"""This module holds the multipliers of the assignment LP in which each machine also takes only so
many jobs.

Where the times are nearly equal, that limit decides the multipliers of the loads. A short
primal-dual interior-point method finds them. It is trusted with no proof: any multipliers give a
valid bound.
"""

from collections.abc import Generator

import numpy as np

from bnbexp.jit.kernels import Floats, Ints
from bnbexp.tuned.context import Context

_MAX_STEPS = 60
_CLOSE_ENOUGH = 0.1  # the duality gap, in units of time
_CENTRING = 0.15  # a step aims at this share of the present gap
_DAMPING = 0.95  # the share of the way to the boundary that a step may go
_EXTRA_PLACE = 1e-3  # on each machine, so that the LP has an interior


def count_lp_multipliers(
    context: Context, times: Ints, places: Ints
) -> Generator[None, None, tuple[Floats, Floats]]:
    """Return each machine's multiplier of its load, and that of its count of jobs.

    The former add up to 1. The LP's rows are the m loads, and then the m counts.
    """
    (n, m), unit = times.shape, max(1.0, times.min(axis=1).mean())
    sizes = times / unit
    shares, reduced_costs = np.full((2, n, m), 1 / m)
    slacks, multipliers = np.full(2 * m, n / m), np.full(2 * m, 1 / m)
    for _ in range(_MAX_STEPS):
        gap = (shares * reduced_costs).sum() + (slacks * multipliers).sum()
        if gap * unit < _CLOSE_ENOUGH:
            break
        try:
            primal, dual = _newton_point(
                sizes, places, (shares, slacks), (reduced_costs, multipliers), gap
            )
        except np.linalg.LinAlgError:
            break
        shares, slacks = _towards((shares, slacks), primal)
        reduced_costs, multipliers = _towards((reduced_costs, multipliers), dual)
        context.count(n * m * (60 + 2 * m) + 300_000)
        yield
    of_loads, of_counts = multipliers[:m], multipliers[m:] * unit
    return of_loads / of_loads.sum(), of_counts / of_loads.sum()


Point = tuple[Floats, Floats]  # a number for each pair, and one for each row


def _newton_point(
    sizes: Floats, places: Ints, primal: Point, dual: Point, gap: float
) -> tuple[Point, Point]:
    """Return where a full step leads.

    The jobs' rows are eliminated, which leaves 2 m + 1 equations.
    """
    (shares, slacks), (reduced_costs, multipliers), (n, m) = primal, dual, sizes.shape
    aim = _CENTRING * gap / (n * m + 2 * m)
    weights, centred = shares / reduced_costs, shares + aim / reduced_costs
    totals = weights.sum(axis=1)
    lacking = (1 - centred.sum(axis=1)) / totals

    def rows(amounts: Floats) -> Floats:
        return np.concatenate([(sizes * amounts).sum(axis=0), amounts.sum(axis=0)])

    by_job, loads = np.hstack([weights * sizes, weights]), np.arange(m)
    matrix = np.zeros((2 * m + 1, 2 * m + 1))
    matrix[:-1, :-1] = np.diag(slacks / multipliers)
    matrix[:-1, :-1] -= np.einsum("ja,jb->ab", by_job / totals[:, None], by_job)  # in one thread
    matrix[np.arange(2 * m), np.tile(loads, 2)] += rows(weights * sizes)
    matrix[np.arange(2 * m), np.tile(loads + m, 2)] += rows(weights)
    matrix[loads, -1] = matrix[-1, loads] = 1  # the makespan; and its multipliers add up to 1
    right = rows(centred + weights * lacking[:, None]) + slacks + aim / multipliers
    right[m:] -= places + _EXTRA_PLACE
    new_multipliers = np.linalg.solve(matrix, np.append(right, 1))[:-1]
    if not np.isfinite(new_multipliers).all():
        raise np.linalg.LinAlgError
    costs = new_multipliers[:m] * sizes + new_multipliers[m:]
    new_costs = costs - (lacking + (weights * costs).sum(axis=1) / totals)[:, None]
    new_slacks = slacks + (aim - slacks * new_multipliers) / multipliers
    return (centred - weights * new_costs, new_slacks), (new_costs, new_multipliers)


def _towards(old: Point, new: Point) -> Point:
    """Move as far as keeps every number positive."""
    fall = max((1 - new[0] / old[0]).max(), (1 - new[1] / old[1]).max())
    length = 1.0 if fall <= _DAMPING else _DAMPING / fall
    return old[0] + length * (new[0] - old[0]), old[1] + length * (new[1] - old[1])
