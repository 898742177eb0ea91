"""This module goes from the pattern LP to a packing: take some of its patterns out, and solve for
the rest again.
"""

from typing import NamedTuple

import numpy as np

from bnbexp.tuned.shared.pattern_lp import Columns, PatternLp

_WHOLE = 1e-3  # an amount this near to a whole number
_LUCK, _SHORT_FIRST = 1.3, 1.5  # in a dive: the most by which chance scales an amount; an exponent
_MAX_A_STEP = 500  # patterns, so that a step does not outlast a time limit
_DEBT = 3.0  # times the profit of a pattern; see `_use`


class Pattern(NamedTuple):
    items: list[int]
    kind: int  # of bin


def copy_of(lp: PatternLp) -> PatternLp:
    """Return a copy in which patterns can be used up. It shares the table."""

    def copied(columns: Columns) -> Columns:
        return Columns(columns.rows.copy(), columns.lengths.copy(), columns.profits.copy())

    changing = ("demands", "capacities", "bins", "inverse", "amounts", "multipliers")
    copies = {name: getattr(lp, name).copy() for name in changing}
    return lp._replace(pool=copied(lp.pool), basis=copied(lp.basis), **copies)


def use_patterns(lp: PatternLp, random: np.random.RandomState) -> list[Pattern]:
    """Take a step of a dive, which takes out the patterns that the LP uses whole, and one more.

    That is one of which it uses much. Patterns of few items are preferred, which keeps the light
    items for the end.
    """
    amounts = np.where((lp.basis.profits > 0) & (lp.amounts > _WHOLE), lp.amounts, 0)
    copies = (amounts + _WHOLE).astype(int)
    places = np.repeat(np.arange(len(copies)), copies)[:_MAX_A_STEP]
    wholes = [_use(lp, basic) for basic in places.tolist()]
    promise = np.maximum(0, amounts - copies - _WHOLE) * random.uniform(1, _LUCK, len(amounts))
    promise /= np.maximum(1, lp.basis.lengths - 1) ** _SHORT_FIRST
    promising = np.argsort(-promise, kind="stable")[: np.count_nonzero(promise)]
    one_more = next(filter(None, (_use(lp, basic) for basic in promising.tolist())), None)
    return [pattern for pattern in (*wholes, one_more) if pattern]


def _use(lp: PatternLp, basic: int) -> Pattern | None:
    """Take a bin and its items out of the LP, if they are still to be had.

    Where less than one of the pattern was in the basis, the rest is a *debt*: the column's
    opposite, at so low a profit that the simplex drives it out.
    """
    if lp.basis.lengths[basic] == 0:
        return None
    *items, row = lp.basis.rows[basic, : lp.basis.lengths[basic]].tolist()
    kind = row - len(lp.weights)
    if not lp.bins[kind] or any(lp.demands[item] < items.count(item) for item in set(items)):
        return None
    for item in items:
        lp.demands[item] -= 1
    lp.bins[kind] -= 1
    lp.amounts[basic] -= 1
    if lp.amounts[basic] < 0:
        lp.amounts[basic] *= -1
        lp.inverse[:, basic] *= -1
        lp.basis.lengths[basic] = 0
        lp.basis.profits[basic] *= -_DEBT
    return Pattern(items, kind)
