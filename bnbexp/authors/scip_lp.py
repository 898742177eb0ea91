"""A node's LP as the authors hand it to SCIP. The vertex turns on every detail of that."""

import functools
from typing import Any, NamedTuple

import numpy as np

from bnbexp.core.baselines import MOST_SECONDS
from bnbexp.errors import RunError
from bnbexp.jit.kernels import Floats, Ints

_BARE = (
    "presolving/maxrounds",
    "presolving/maxrestarts",
    "separating/maxrounds",
    "propagating/maxrounds",
)


class Vertex(NamedTuple):
    """A vertex keeps only the shares that are not 0."""

    value: float
    jobs: Ints
    machines: Ints
    amounts: Floats


def version() -> str:
    scip = _scip(True)
    if not hasattr(scip, "getMajorVersion"):  # the authors' PySCIPOpt 5.1.1
        major, minor = divmod(round(100 * scip.version()), 100)
        return f"{major}.{minor}"
    return f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"


def solve(times: Ints, loads: Ints, makespan: int | None, forbidden: int) -> Vertex:
    """BS gives the makespan, and LR minimises it."""
    (n, m), idle = times.shape, int(loads.argmin())
    all_on_one = max(loads.max(), loads[idle] + times[:, idle].sum())
    if n == 0 or makespan == all_on_one:
        return Vertex(float(all_on_one), np.arange(n), np.full(n, idle), np.ones(n))
    from pyscipopt import quicksum

    scip, rows = _scip(makespan is None), times.tolist()
    if not _can_reuse_a_model():
        scip = _scip.__wrapped__(makespan is None)
    scip.freeProb()
    scip.createProbBasic()
    longest = forbidden - 1 if makespan is None else min(makespan, forbidden - 1)
    x = [[scip.addVar(lb=0, ub=None if time <= longest else 0) for time in row] for row in rows]
    end = scip.addVar(lb=0, obj=1) if makespan is None else None
    for shares in x:
        scip.addCons(quicksum(shares) == 1)
    for machine, load in enumerate(loads.tolist()):
        work = quicksum(row[machine] * shares[machine] for row, shares in zip(rows, x, strict=True))
        scip.addCons(work - end <= -load if makespan is None else work <= makespan - load)
    scip.optimize()
    if scip.getStatus() != "optimal":
        raise RunError(f"SCIP ended with the status {scip.getStatus()}, on a feasible LP")
    best = scip.getBestSol()
    values = np.array([[best[share] for share in shares] for shares in x]).reshape(n, m)
    jobs, machines = np.nonzero(values > 1e-6)
    value = scip.getObjVal() if makespan is None else float(makespan)
    return Vertex(value, jobs, machines, values[jobs, machines])


def _can_reuse_a_model() -> bool:
    """Earlier versions of PySCIPOpt remember the variables of a problem that was freed."""
    import pyscipopt

    return tuple(map(int, pyscipopt.__version__.split(".")[:2])) >= (6, 1)


@functools.cache
def _scip(is_lr: bool) -> Any:
    from pyscipopt import SCIP_PARAMSETTING, Model

    scip = Model()
    scip.hideOutput()
    scip.setParams({"misc/catchctrlc": False, "lp/resolvealgorithm": "p"})
    scip.setParam("limits/time", MOST_SECONDS)
    if not is_lr:
        scip.setParams(dict.fromkeys(_BARE, 0))
        scip.setHeuristics(SCIP_PARAMSETTING.OFF)
    return scip
