"""Unrelated machines on the search loop."""

import ctypes
import math
from typing import NamedTuple

import numpy as np

from bnbexp.core.problem import Model, Variant
from bnbexp.jit.compiler import (
    Callback,
    Floats,
    Ints,
    Records,
    call_for_index,
    inlined,
    kernel,
    record,
    spliced,
)
from bnbexp.scheduling import rounding
from bnbexp.scheduling import subproblem as shop
from bnbexp.scheduling.instance import Unrelated
from bnbexp.scheduling.subproblem import NOWHERE, Shop
from bnbexp.scheduling.tuned.local_search import improve
from bnbexp.scheduling.tuned.machine_knapsacks import refutes
from bnbexp.scheduling.unrelated import basis, simplex
from bnbexp.scheduling.unrelated.basis import Basis
from bnbexp.scheduling.unrelated.fallback import solve_with_glop
from bnbexp.scheduling.unrelated.simplex import BEYOND, IN_DOUBT, Workspace
from bnbexp.search.loop import advance
from bnbexp.search.operations import Request, choose, enter, relax
from bnbexp.search.tree import Tree

SETTINGS = record(
    binary_search=np.bool_,
    fallback=np.int64,  # the address of a `Callback`
    fallbacks=np.int64,
    parent_feasible=np.bool_,
)


class Machines(NamedTuple):
    settings: Records
    shop: Shop
    best: Ints
    times: Floats  # [machine, job]
    parent: Basis
    child: Basis
    work: Workspace
    note: Floats  # the child's multipliers: all that a node keeps of its LP


def build(instance: Unrelated, variant: Variant) -> Model:
    n, m = instance.n, instance.m
    settings = np.zeros(1, SETTINGS)
    child, work = basis.new_basis(n, m), simplex.new_workspace(n, m)

    @Callback
    def fallback(_: int) -> int:
        solve_with_glop(child, work)
        return 0

    settings[0].binary_search = variant["bounding"] == "BS"
    settings[0].fallback = ctypes.cast(fallback, ctypes.c_void_p).value
    machines = Machines(
        settings,
        shop.new_shop(instance._matrix, variant),
        best=np.empty(n, np.int64),
        times=instance._matrix.T.astype(np.float64, order="C"),
        parent=basis.new_basis(n, m),
        child=child,
        work=work,
        note=np.full(m, 1 / m),
    )
    return Model(
        machines,
        _advance,
        shop.view(machines.shop),
        width=m,
        order=list(range(n)),
        note_width=m,
        polish=_polish if variant["local_search"] == "on" else None,
        tighten=_tighten if variant["machine_knapsacks"] == "on" else None,
        fallbacks=lambda: int(settings[0].fallbacks),
        keep_alive=fallback,
    )


def _advance(machines: Machines, tree: Tree, steps: int) -> int:
    return advance(machines, tree, steps)


@enter.register(Machines)
def _enter(machines: Machines, nodes: Records, node: int, note: Floats, cutoff: float) -> None:
    """Rebuild the node's basis from its multipliers, once for all its children."""
    shop.follow_path(machines.shop, nodes, node)
    feasible = _start(machines, note, cutoff)
    if feasible:
        outcome, _ = simplex.solve(machines.child, machines.work, cutoff)
        if outcome == IN_DOUBT:
            basis.start(machines.child, note)
        basis.copy(machines.child, machines.parent)
    machines.settings[0].parent_feasible = feasible


@relax.register(Machines)
def _relax(
    machines: Machines, job: int, machine: int, incumbent: float, cutoff: float
) -> tuple[float, float]:
    lp, work = machines.child, machines.shop
    if job < 0:
        _start(machines, machines.note, cutoff)
    else:
        shop.move_to_child(work, job, machine)
        if not machines.settings[0].parent_feasible or work.overheads[machine] >= cutoff:
            return np.ceil(cutoff), math.inf
        basis.copy(machines.parent, lp)
        basis.forbid_other_machines(lp, job, machine)
        if not basis.repair(lp):
            return np.ceil(cutoff), math.inf
    bound = _bound(machines, cutoff)
    if bound >= cutoff:
        return bound, math.inf
    shop.tally(work)
    if work.settings[0].best_matching:
        rounding.best_matching(work)
    else:
        rounding.all_to_shortest(work)
    return max(bound, shop.highest(work.overheads)), shop.offer(work, machines.best, incumbent)


@choose.register(Machines)
def _choose(machines: Machines, rule: int, note: Floats) -> int:
    for machine in range(len(note)):
        note[machine] = machines.note[machine]
    return shop.branch(machines.shop, rule)


def _polish(request: Request) -> float:
    machines = request.problem
    return improve(machines.shop, machines.note, machines.best, request)


def _tighten(request: Request) -> float:
    machines, makespan = request.problem, np.ceil(request.cutoff) - 1
    iterations = 30 if request.nodes > 1 else 100
    refuted = refutes(machines.shop, machines.note, int(makespan), iterations)
    return makespan + 1 if refuted else 0.0


@kernel
def _start(machines: Machines, multipliers: Floats, cutoff: float) -> bool:
    lp, (m, n) = machines.child, machines.times.shape
    for machine in range(m):
        for job in range(n):
            lp.times[machine, job] = machines.times[machine, job]
    for job in range(n):
        if not machines.shop.free[job]:
            basis.forbid_other_machines(lp, job, machines.shop.fixed[job])
    if machines.settings[0].binary_search:
        basis.forbid_longer(lp, np.ceil(cutoff) - 1)
    return basis.start(lp, multipliers)


@spliced
def _bound(machines: Machines, cutoff: float) -> float:
    """LR, or BS: the least integer T at which the LP with the pairs p <= T is feasible.

    BS needs no bisection. A solution of value L whose longest pair is u shows that max(ceil(L), u)
    is feasible. If u is the larger, only a solution without such long pairs can do better.
    """
    lp, binary_search = machines.child, machines.settings[0].binary_search
    least, first = np.ceil(cutoff), True
    while True:
        outcome, value = _solve(machines, least - 1 if binary_search else cutoff)
        if first:
            for machine in range(len(machines.note)):
                machines.note[machine] = machines.work.multipliers[machine]
        if outcome == BEYOND:
            return least
        longest = _longest_share(lp, machines.work)
        candidate = max(np.ceil(value), longest) if binary_search else value
        if candidate < least:
            least = candidate
            _read_schedule(lp, machines.work, machines.shop.machine)
        if not binary_search or longest <= np.ceil(value):
            return least
        if outcome == IN_DOUBT:  # GLOP's answer came without an inverse
            basis.start(lp, machines.work.multipliers)
        basis.forbid_longer(lp, least - 1)
        if not basis.repair(lp):
            return least
        first = False


@spliced
def _solve(machines: Machines, beyond: float) -> tuple[int, float]:
    outcome, value = simplex.solve(machines.child, machines.work, beyond)
    if outcome == IN_DOUBT:
        machines.settings[0].fallbacks += 1
        call_for_index(machines.settings[0].fallback, outcome)
        value = simplex.dual_bound(machines.child, machines.work)
    return BEYOND if value > beyond else outcome, value


@inlined
def _longest_share(lp: Basis, work: Workspace) -> float:
    """The longest pair of a split job. A whole job is no longer than the makespan anyway."""
    longest = 0.0
    for row in range(1, len(lp.job)):
        job = lp.job[row]
        if job >= 0 and work.values[row] > 0:
            longest = max(longest, lp.times[lp.machine[row], job])
            if simplex.key_share(lp, work, job) > 0:
                longest = max(longest, lp.times[lp.key[job], job])
    return longest


@inlined
def _read_schedule(lp: Basis, work: Workspace, schedule: Ints) -> None:
    for job in range(len(schedule)):
        schedule[job] = lp.key[job]
    for row in range(1, len(lp.job)):
        job = lp.job[row]
        if job >= 0 and work.values[row] > 0:
            only = schedule[job] == lp.key[job] and simplex.key_share(lp, work, job) <= 0
            schedule[job] = lp.machine[row] if only else NOWHERE
