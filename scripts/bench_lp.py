"""The dual simplex against warm-started GLOP and SCIP's LP, on the same child LPs.

The LPs are the children of the first nodes of LLB + LR searches at (50, 10). Each is solved to
optimality, with no cutoff. Our time includes rebuilding each parent's basis. The peers keep one
model and its basis, and only their solve calls for children are timed.
"""

import math
import time
from collections.abc import Callable, Iterator
from typing import Any

import numba
import numpy as np
import pyscipopt
from ortools.linear_solver import pywraplp

from bnbexp import solve
from bnbexp.scheduling import basis, generator, simplex

SEEDS, PARENTS = 5, 60
Fixings = dict[int, int]


def parents_of(instance: Any) -> Iterator[tuple[Fixings, int, np.ndarray]]:
    """Each expanded node's fixed jobs, branching job and multipliers."""
    search = solve(instance, epsilon=0, preset="paper", bounding="LR", node_limit=PARENTS)._search
    nodes = search.tree.nodes
    for index in np.flatnonzero(~nodes["open"][: search.state.opened]):
        fixings, node = {}, index
        while node > 0:
            fixings[int(nodes[node].fixes)], node = int(nodes[node].choice), nodes[node].parent
        yield fixings, int(nodes[index].branch), search.tree.notes[index]


@numba.njit
def replay(allowed: Any, jobs: Any, notes: Any, parent: Any, child: Any, work: Any) -> np.ndarray:
    values = np.empty(notes.shape)
    for index, job in enumerate(jobs):
        for pair in np.ndindex(parent.times.shape):
            parent.times[pair] = allowed[index][pair]
        basis.start(parent, notes[index])
        simplex.solve(parent, work, math.inf)
        for machine in range(notes.shape[1]):
            basis.copy(parent, child)
            basis.forbid_other_machines(child, job, machine)
            basis.repair(child)
            outcome, value = simplex.solve(child, work, math.inf)
            values[index, machine] = value if outcome == simplex.SOLVED else math.nan
    return values


def upper_bounds(shape: tuple[int, int], fixings: Fixings) -> np.ndarray:
    upper = np.ones(shape)
    for job, machine in fixings.items():
        upper[job] = np.arange(shape[1]) == machine
    return upper


def ours(times: np.ndarray, parents: list[Any]) -> tuple[np.ndarray, float]:
    masks = [np.where(upper_bounds(times.shape, p[0]), times, math.nan).T for p in parents]
    data = [np.ascontiguousarray(part) for part in (masks, *list(zip(*parents, strict=True))[1:])]
    arrays = [
        make(*times.shape) for make in (basis.new_basis, basis.new_basis, simplex.new_workspace)
    ]
    replay(*data, *arrays)
    start = time.perf_counter()
    return replay(*data, *arrays).ravel(), time.perf_counter() - start


def glop(times: np.ndarray) -> tuple[Callable[..., None], Callable[[], float]]:
    solver = pywraplp.Solver.CreateSolver("GLOP")
    solver.SetSolverSpecificParametersAsString("use_dual_simplex: true use_preprocessing: false")
    x = np.array([[solver.NumVar(0, 1, "") for _ in row] for row in times])
    makespan = solver.NumVar(0, math.inf, "")
    for row in x:
        solver.Add(solver.Sum(row) == 1)
    for column in (x * times).T:
        solver.Add(solver.Sum(column) <= makespan)
    solver.Minimize(makespan)

    def run() -> float:
        solver.Solve()
        return makespan.solution_value()

    return lambda job, machine, upper: x[job, machine].SetUb(upper), run


def scip(times: np.ndarray) -> tuple[Callable[..., None], Callable[[], float]]:
    (n, m), lp = times.shape, pyscipopt.LP()
    for _ in range(n * m):
        lp.addCol([], 0.0, 0.0, 1.0)
    lp.addCol([], 1.0)
    for job in range(n):
        lp.addRow([(job * m + machine, 1.0) for machine in range(m)], 1.0, 1.0)
    for machine in range(m):
        load = [(job * m + machine, times[job, machine]) for job in range(n)]
        lp.addRow([*load, (n * m, -1.0)], -lp.infinity(), 0.0)
    return lambda job, machine, upper: lp.chgBound(job * m + machine, 0.0, upper), lp.solve


def theirs(
    peer: Callable[..., Any], times: np.ndarray, parents: list[Any]
) -> tuple[list[float], float]:
    (set_upper, run), current = peer(times), np.ones(times.shape)
    values, seconds = [], 0.0
    run()
    for fixings, job, _ in parents:
        for machine in range(times.shape[1]):
            upper = upper_bounds(times.shape, fixings | {job: machine})
            for pair in np.argwhere(upper != current).tolist():
                set_upper(*pair, upper[tuple(pair)])
            current, start = upper, time.perf_counter()
            values.append(run())
            seconds += time.perf_counter() - start
    return values, seconds


def main() -> None:
    seconds, count = dict.fromkeys(("dual simplex", "GLOP", "SCIP's LP"), 0.0), 0
    for seed in range(SEEDS):
        instance = generator.unrelated(50, 10, seed)
        times, parents = np.array(instance.times, float), list(parents_of(instance))
        values, spent = ours(times, parents)
        seconds["dual simplex"] += spent
        count += len(values)
        for name, peer in (("GLOP", glop), ("SCIP's LP", scip)):
            expected, spent = theirs(peer, times, parents)
            np.testing.assert_allclose(values, expected, rtol=1e-6)
            seconds[name] += spent
    print(f"{count:,} child LPs at (50, 10), with equal values from all three")
    for name, spent in seconds.items():
        ratio = spent / seconds["dual simplex"]
        print(f"  {name:13}{spent / count * 1e6:7.1f} µs an LP {ratio:6.0f} x")
    print("A node of LLB + BS + AS, with its m children:")
    for n, m in ((50, 10), (100, 10), (100, 20), (200, 20), (500, 30), (1000, 50)):
        result = solve(generator.unrelated(n, m, 0), epsilon=0, preset="paper", node_limit=200)
        each = result.seconds / result.nodes
        print(f"  ({n}, {m}): {each * 1e3:.3f} ms, {result.lp_fallbacks} fallbacks")


if __name__ == "__main__":
    main()
