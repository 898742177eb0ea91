"""This module holds the two bounds of unrelated machines.

`docs/paper/lp.md` has the mathematics of their LP.
"""

import math
from typing import NamedTuple

import numpy as np

from bnbexp.jit.calls import Call, call
from bnbexp.jit.kernels import Floats, copy_into, inlined
from bnbexp.jit.records import Record, Rows
from bnbexp.scheduling import subproblem
from bnbexp.scheduling.subproblem import NOWHERE, Subproblem
from bnbexp.scheduling.unrelated import basis, simplex
from bnbexp.scheduling.unrelated.basis import Basis
from bnbexp.scheduling.unrelated.simplex import BEYOND, IN_DOUBT, STOPPED, Workspace
from bnbexp.search.built_in import built_in
from bnbexp.search.clock import STOP


class LpState(Record):
    simplex: Call  # compiled on its own, since three steps call it
    fallback: Call
    fallbacks: int
    beyond: float  # for the simplex,
    outcome: int  # and from it
    parent_bound: float
    drops_long_pairs: bool  # those that are too long to beat the incumbent, as BS may
    parent_feasible: bool


class Lp(NamedTuple):
    """Of its LP a node keeps only the multipliers, as its warm start."""

    node: Subproblem
    state: Rows[LpState]
    times: Floats  # [machine, job]
    parent: Basis
    parent_multipliers: Floats
    child: Basis
    work: Workspace


@built_in("LR", "bounding")
def linear_relaxation(lp: Lp) -> float:
    """Minimise T subject to sum_j p_ji x_ji <= T and sum_i x_ji = 1 (the paper, Section 6.2)."""
    cutoff = lp.node.exchange.child[0].cutoff
    if not _set_up_child(lp, cutoff, cutoff):
        return np.ceil(cutoff)
    outcome, value = _solve(lp, cutoff)
    copy_into(lp.node.exchange.warm_start, lp.work.multipliers)
    if outcome == STOPPED or value >= cutoff:
        return np.ceil(cutoff) if outcome == BEYOND else value
    _read_schedule(lp)
    return _with_overheads(lp.node, value)


@built_in("BS", "bounding")
def binary_search(lp: Lp) -> float:
    """Find the least integer T at which the LP with only the pairs p_ji <= T is feasible.

    This is the parametric pruning of Lenstra, Shmoys and Tardos (1990), without their bisection. A
    solution of value L whose longest pair is u shows that max(ceil(L), u) is feasible. If u is the
    larger, only a solution without such long pairs can do better.
    """
    cutoff = lp.node.exchange.child[0].cutoff
    least, first = np.ceil(cutoff), True
    feasible = _set_up_child(lp, cutoff, least - 1)
    while feasible:
        outcome, value = _solve(lp, least - 1)
        if first:
            copy_into(lp.node.exchange.warm_start, lp.work.multipliers)
        if outcome == STOPPED:
            return min(least, value)
        if outcome == BEYOND:
            break
        longest = _longest_share(lp.child, lp.work)
        if max(np.ceil(value), longest) < least:
            least = max(np.ceil(value), longest)
            _read_schedule(lp)
        if longest <= np.ceil(value):
            break
        if outcome == IN_DOUBT:  # GLOP's answer came without an inverse
            basis.start(lp.child, lp.work.multipliers)
        basis.forbid_longer(lp.child, least - 1)
        first, feasible = False, basis.repair(lp.child)
    return least if least >= cutoff else _with_overheads(lp.node, least)


@inlined
def enter_with_basis(lp: Lp) -> float:
    """Rebuild the parent's basis from its multipliers, once for all its children."""
    subproblem.enter(lp.node)
    cutoff = lp.node.exchange.child[0].cutoff
    lp.state[0].parent_feasible = _start(lp, cutoff)
    if lp.state[0].parent_feasible:
        outcome, lp.state[0].parent_bound = _simplex(lp, cutoff)
        copy_into(lp.parent_multipliers, lp.work.multipliers)
        if outcome == IN_DOUBT:
            basis.start(lp.child, lp.node.exchange.warm_start)
        basis.copy(lp.child, lp.parent)
    return 0.0


@inlined
def run_simplex(lp: Lp) -> float:
    lp.state[0].outcome, bound = simplex.solve(lp.child, lp.work, lp.state[0].beyond)
    return bound


@inlined
def _simplex(lp: Lp, beyond: float) -> tuple[int, float]:
    lp.state[0].beyond = beyond
    bound = call(lp.state[0].simplex)
    return lp.state[0].outcome, bound


@inlined
def _reduced_cost(lp: Lp, job: int, machine: int) -> float:
    """Return what fixing the pair adds to the bound that the parent's multipliers give."""
    cheapest, weight = math.inf, 0.0
    for other, y in enumerate(lp.parent_multipliers):
        cost, weight = y * lp.parent.times[other, job], weight + y
        cheapest = cost if cost < cheapest else cheapest
    return (lp.parent_multipliers[machine] * lp.parent.times[machine, job] - cheapest) / weight


@inlined
def _set_up_child(lp: Lp, cutoff: float, beyond: float) -> bool:
    """Return False if the child plainly cannot beat the cutoff."""
    child = lp.node.exchange.child[0]
    if child.item < 0:
        return _start(lp, cutoff)
    if not lp.state[0].parent_feasible or lp.node.overheads[child.choice] >= cutoff:
        return False
    at_least = lp.state[0].parent_bound + _reduced_cost(lp, child.item, child.choice)
    if at_least > beyond * (1 + 1e-9) + 1e-5:
        return False
    basis.copy(lp.parent, lp.child)
    basis.forbid_other_machines(lp.child, child.item, child.choice)
    return basis.repair(lp.child)


@inlined
def _start(lp: Lp, cutoff: float) -> bool:
    for machine in range(len(lp.times)):
        copy_into(lp.child.times[machine], lp.times[machine])
    for job in range(len(lp.node.free)):
        if not lp.node.free[job]:
            basis.forbid_other_machines(lp.child, job, lp.node.fixed[job])
    if lp.state[0].drops_long_pairs:
        basis.forbid_longer(lp.child, np.ceil(cutoff) - 1)
    return basis.start(lp.child, lp.node.exchange.warm_start)


@inlined
def _solve(lp: Lp, beyond: float) -> tuple[int, float]:
    outcome, value = _simplex(lp, beyond)
    if outcome == IN_DOUBT:
        lp.state[0].fallbacks += 1
        if call(lp.state[0].fallback) != 1:
            lp.work.clock[0].command = STOP
            return STOPPED, -math.inf
        value = simplex.dual_bound(lp.child, lp.work)
    return BEYOND if value > beyond else outcome, value


@inlined
def _with_overheads(node: Subproblem, bound: float) -> float:
    """A huge LP bound is rounded down for safety, but the fixed jobs' loads are exact."""
    subproblem.tally(node)
    return max(bound, subproblem.makespan(node, node.overheads))


@inlined
def _longest_share(lp: Basis, work: Workspace) -> float:
    """Return the longest pair of a split job. A whole job is no longer than the makespan anyway."""
    longest = 0.0
    for row in range(1, len(lp.job)):
        job = lp.job[row]
        if job >= 0 and work.values[row] > 0:
            longest = max(longest, lp.times[lp.machine[row], job])
            if simplex.key_share(lp, work, job) > 0:
                longest = max(longest, lp.times[lp.key[job], job])
    return longest


@inlined
def _read_schedule(lp: Lp) -> None:
    node, solved, work = lp.node, lp.child, lp.work
    copy_into(node.machine, solved.key)
    node.state[0].part_count = 0
    for row in range(1, len(solved.job)):
        job = solved.job[row]
        if job >= 0 and work.values[row] > 0:
            node.home[job] = solved.key[job]
            only = (
                node.machine[job] == solved.key[job] and simplex.key_share(solved, work, job) <= 0
            )
            node.machine[job] = solved.machine[row] if only else NOWHERE
            subproblem.add_part(node, job, solved.machine[row], work.values[row])
