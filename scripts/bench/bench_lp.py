"""The dual simplex against warm-started GLOP and SCIP's LP, on the same child LPs.

The LPs are the children of the first nodes of LLB + LR searches at (50, 10). They are solved to
optimality, and again as a search solves them: each solver may stop once it passes the incumbent.
Our time includes rebuilding each parent's basis. The peers keep one model and its basis, and only
their solve calls for children are timed. Each solver's best of three tries counts.
"""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numba
import numpy as np
import pyscipopt
from ortools.linear_solver import pywraplp

from bnbexp import solve
from bnbexp.jit.compiler import prepared_numba
from bnbexp.problems import PROBLEMS
from bnbexp.scheduling.unrelated import basis, simplex
from bnbexp.search.clock import Timer

SEEDS, PARENTS = 5, 60
timer = Timer()
prepared_numba()
Fixings = dict[int, int]


def first_nodes(instance: Any) -> tuple[float, list[tuple[Fixings, int, np.ndarray]]]:
    """The incumbent, and each expanded node's fixed jobs, branching job and multipliers."""
    result = solve(instance, epsilon=0, preset="paper", bounding="LR", node_limit=PARENTS)
    tree, parents = result.search.tree, []
    for index in np.flatnonzero(~tree.nodes["open"][: result.search.progress.opened]):
        fixings, node = {}, tree.nodes[index]
        while node.parent >= 0:
            fixings[int(node.fixes)], node = int(node.choice), tree.nodes[node.parent]
        parents.append((fixings, int(tree.nodes[index].branch), tree.warm_starts[index]))
    return result.value, parents


@numba.njit(_nrt=False)  # as the search is compiled
def replay(data: Any, cutoff: float, parent: Any, child: Any, work: Any, values: Any) -> None:
    allowed, jobs, notes = data
    for index, job in enumerate(jobs):
        for pair in np.ndindex(parent.times.shape):
            parent.times[pair] = allowed[index][pair]
        basis.start(parent, notes[index])
        simplex.solve(parent, work, cutoff)
        for machine in range(notes.shape[1]):
            basis.copy(parent, child)
            basis.forbid_other_machines(child, job, machine)
            basis.repair(child)
            outcome, value = simplex.solve(child, work, cutoff)
            values[index, machine] = math.nan if outcome == simplex.IN_DOUBT else value


def upper_bounds(shape: tuple[int, int], fixings: Fixings) -> np.ndarray:
    upper = np.ones(shape)
    for job, machine in fixings.items():
        upper[job] = np.arange(shape[1]) == machine
    return upper


def ours(times: np.ndarray, parents: list[Any], cutoff: float) -> tuple[Any, float]:
    fixings, jobs, notes = zip(*parents, strict=True)
    masks = [np.where(upper_bounds(times.shape, fixed), times, math.nan).T for fixed in fixings]
    data = tuple(map(np.ascontiguousarray, (masks, jobs, notes)))
    arrays = [basis.new_basis(*times.shape) for _ in range(2)]
    values, work = np.empty(np.shape(notes)), simplex.new_workspace(*times.shape, timer.clock)
    replay(data, cutoff, *arrays, work, values)  # compiles
    start = time.perf_counter()
    replay(data, cutoff, *arrays, work, values)
    return values.ravel(), time.perf_counter() - start


def glop(times: np.ndarray, cutoff: float) -> tuple[Callable[..., None], Callable[[], float]]:
    solver = pywraplp.Solver.CreateSolver("GLOP")
    settings = f"use_dual_simplex: true use_preprocessing: false objective_upper_limit: {cutoff}"
    solver.SetSolverSpecificParametersAsString(settings)
    x = np.array([[solver.NumVar(0, 1, "") for _ in row] for row in times])
    makespan = solver.NumVar(0, math.inf, "")
    for row in x:
        solver.Add(solver.Sum(row) == 1)
    for column in (x * times).T:
        solver.Add(solver.Sum(column) <= makespan)
    solver.Minimize(makespan)

    def run() -> float:
        return makespan.solution_value() if solver.Solve() == solver.OPTIMAL else cutoff

    return lambda job, machine, upper: x[job, machine].SetUb(upper), run


def scip(times: np.ndarray, cutoff: float) -> tuple[Callable[..., None], Callable[[], float]]:
    (n, m), lp = times.shape, pyscipopt.LP()
    for _ in range(n * m):
        lp.addCol([], 0.0, 0.0, 1.0)
    lp.addCol([], 1.0)
    for job in range(n):
        lp.addRow([(job * m + machine, 1.0) for machine in range(m)], 1.0, 1.0)
    for machine in range(m):
        load = [(job * m + machine, times[job, machine]) for job in range(n)]
        lp.addRow([*load, (n * m, -1.0)], -lp.infinity(), 0.0)
    lp.setRealParam(pyscipopt.SCIP_LPPARAM.OBJLIM, min(cutoff, lp.infinity()))
    return lambda job, machine, upper: lp.chgBound(job * m + machine, 0.0, upper), lp.solve


def theirs(peer: Any, times: np.ndarray, parents: list[Any], cutoff: float) -> tuple[Any, float]:
    (set_upper, run), current = peer(times, cutoff), np.ones(times.shape)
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


def race(with_cutoff: bool) -> None:
    solvers = {
        "dual simplex": ours,
        "GLOP": partial(theirs, glop),
        "SCIP's LP": partial(theirs, scip),
    }
    seconds, count = dict.fromkeys(solvers, 0.0), 0
    for seed in range(SEEDS):
        instance = PROBLEMS["unrelated"].generate(50, 10, seed)
        incumbent, parents = first_nodes(instance)
        cutoff, answers = float(incumbent) if with_cutoff else math.inf, []
        for name, solver in solvers.items():
            tries = [solver(np.array(instance.times, float), parents, cutoff) for _ in range(3)]
            values, spent = min(tries, key=lambda outcome: outcome[1])
            answers.append(np.minimum(values, cutoff))
            np.testing.assert_allclose(answers[-1], answers[0], rtol=1e-6)
            seconds[name] += spent
        count += len(values)
    how = "up to the incumbent" if with_cutoff else "to optimality"
    print(f"{count:,} child LPs at (50, 10), {how}; all three agree")
    for name, spent in seconds.items():
        ratio = spent / seconds["dual simplex"]
        print(f"  {name:13}{spent / count * 1e6:7.1f} µs an LP {ratio:6.0f} x")


def main() -> None:
    race(with_cutoff=False)
    race(with_cutoff=True)
    print("A node of LLB + BS + AS, with its m children:")
    for n, m in ((50, 10), (100, 10), (100, 20), (200, 20), (500, 30), (1000, 50)):
        result = solve(
            PROBLEMS["unrelated"].generate(n, m, 0), epsilon=0, preset="paper", node_limit=200
        )
        each = result.seconds / result.nodes
        print(f"  ({n}, {m}): {each * 1e3:.3f} ms, {result.lp_fallbacks} fallbacks")


if __name__ == "__main__":
    main()
