import itertools
import math
import random

import numpy as np
import pytest
from ortools.linear_solver import pywraplp

from bnbexp import Uniform, Unrelated
from bnbexp.problems import PROBLEMS
from bnbexp.scheduling.unrelated import basis, fallback, simplex
from bnbexp.search.clock import Timer
from tests.support.brute_force import optimum, time_matrix
from tests.support.commands import python
from tests.support.nodes import relax_node

KINDS = {
    "plain": lambda r, n, m: [[r.randint(1, 100) for _ in range(m)] for _ in range(n)],
    "ties and zeros": lambda r, n, m: [[r.randint(0, 3) for _ in range(m)] for _ in range(n)],
    "identical rows": lambda r, n, m: [[r.randint(1, 30) for _ in range(m)]] * n,
    "identical columns": lambda r, n, m: [[r.randint(1, 30)] * m for _ in range(n)],
    "1 to 10^9": lambda r, n, m: [[int(10 ** r.uniform(0, 9)) for _ in range(m)] for _ in range(n)],
}


def random_nodes(kind, count):
    chance = random.Random(kind)
    for _ in range(count):
        n, m = chance.randint(1, chance.choice([6, 25])), chance.randint(1, 6)
        jobs = chance.sample(range(n), chance.choice([0, 1, chance.randint(0, n)]))
        fixings = [(job, chance.randrange(m)) for job in jobs]
        weights = np.array([chance.choice([0, 1, chance.random()]) for _ in range(m - 1)] + [1.0])
        yield KINDS[kind](chance, n, m), fixings, weights / weights.sum()


def library_lp(times, fixings, cap=math.inf):
    """The least makespan with the pairs p <= cap, by GLOP; infinite if a job has none."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    solver.SetSolverSpecificParametersAsString(
        "change_status_to_imprecise: false use_preprocessing: false "
        "primal_feasibility_tolerance: 1e-13 dual_feasibility_tolerance: 1e-13"
    )
    makespan, fixed = solver.NumVar(0, math.inf, ""), dict(fixings)
    loads = [solver.Add(-makespan <= 0) for _ in times[0]]
    for job, row in enumerate(times):
        pairs = [i for i, time in enumerate(row) if time <= cap and fixed.get(job, i) == i]
        if not pairs:
            return math.inf
        whole = solver.Constraint(1, 1)
        for machine in pairs:
            share = solver.NumVar(0, math.inf, "")
            whole.SetCoefficient(share, 1)
            loads[machine].SetCoefficient(share, row[machine])
    solver.Minimize(makespan)
    assert solver.Solve() == solver.OPTIMAL
    return makespan.solution_value()


def bisection(times, fixings):
    low, high = -1, sum(map(max, times))
    while high - low > 1:
        middle = (low + high) // 2
        feasible = library_lp(times, fixings, middle) <= middle * (1 + 1e-12) + 3e-8
        low, high = (low, middle) if feasible else (middle, high)
    return high


@pytest.mark.parametrize("kind", KINDS)
def test_lr_equals_a_library_solver(kind):
    fallbacks = 0
    for times, fixings, multipliers in random_nodes(kind, 600):
        node = relax_node(Unrelated(times), fixings, multipliers, bounding="LR")
        assert node.bound == pytest.approx(library_lp(times, fixings), rel=1e-9, abs=1e-6)
        assert len(node.fractional) <= len(times[0])
        assert all(node.schedule[job] == machine for job, machine in fixings)
        fallbacks += node.fallbacks
    assert fallbacks <= 12  # or this would compare the library with itself


@pytest.mark.parametrize("kind", KINDS)
def test_bs_equals_a_literal_bisection(kind):
    for times, fixings, multipliers in random_nodes(kind, 400):
        node = relax_node(Unrelated(times), fixings, multipliers, bounding="BS")
        assert node.bound == bisection(times, fixings)
        assert len(node.fractional) <= len(times[0])


def makespan(times, schedule):
    return max(
        sum(row[i] for row, machine in zip(times, schedule, strict=True) if machine == i)
        for i in range(len(times[0]))
    )


@pytest.mark.parametrize("kind", KINDS)
def test_bm_is_the_best_matching_and_as_the_fastest_machine(kind):
    matched = 0
    for times, fixings, multipliers in random_nodes(kind, 300):
        node = relax_node(Unrelated(times), fixings, multipliers, bounding="LR", rounding="BM")
        options = []
        for machines in itertools.permutations(range(len(times[0])), len(node.fractional)):
            moved = dict(zip(node.fractional, machines, strict=True))
            options.append(makespan(times, [moved.get(*pair) for pair in enumerate(node.schedule)]))
        assert makespan(times, node.schedule) == min(options)
        assert len({node.schedule[job] for job in node.fractional}) == len(node.fractional)
        matched += len(node.fractional) > 1
        node = relax_node(Unrelated(times), fixings, multipliers, rounding="AS")
        assert all(times[job][node.schedule[job]] == min(times[job]) for job in node.fractional)
    assert matched >= 10


def test_the_greedy_pour_gives_the_t_of_the_simplex():
    chance = random.Random(0)
    for _ in range(1500):
        n, m, top = chance.randint(1, 10), chance.randint(1, 5), chance.choice([3, 30])
        speeds = [chance.choice([1, 1, 2, 3, 6]) for _ in range(m)]
        instance = Uniform([6 * chance.randint(0, top) for _ in range(n)], speeds)
        jobs = chance.sample(range(n), chance.randint(0, n // 2))
        fixings = [(job, chance.randrange(m)) for job in jobs]
        times = [[int(time) for time in row] for row in time_matrix(instance)]
        lst, best = (relax_node(instance, fixings, np.zeros(0), rounding=r) for r in ("LST", "BM"))
        assert lst.bound == relax_node(Unrelated(times), fixings, bounding="BS").bound
        assert len({lst.schedule[job] for job in lst.fractional}) == len(lst.fractional) <= m
        assert makespan(times, best.schedule) <= makespan(times, lst.schedule) <= 2 * lst.bound


def test_the_exchange_splits_the_longest_job_where_it_may_be_split():
    assert 0 in relax_node(Uniform([5, 4, 4, 3], [1, 1]), []).fractional
    # Here T = 5 allows the longest job on the fast machine only, which the lemma overlooks.
    node = relax_node(Uniform([8, 4, 2], [2, 1]), [])
    assert (node.bound, node.fractional) == (5, [1])


def test_the_fallback_writes_a_solution_and_multipliers_that_prove_it():
    times = KINDS["plain"](random.Random(1), 12, 4)
    lp, work = basis.new_basis(12, 4), simplex.new_workspace(12, 4, Timer().clock)
    lp.times[:] = np.transpose(times)
    lp.times[1:, 0] = math.nan
    fallback.solve_with_glop(lp, work, Timer())
    shares = np.eye(4)[lp.key]
    for job, machine, value in zip(lp.job[1:], lp.machine[1:], work.values[1:], strict=True):
        if job >= 0:
            shares[job, [machine, lp.key[job]]] += value, -value
    assert shares[0].tolist() == [1, 0, 0, 0] and shares.min() >= 0
    assert (shares * times).sum(axis=0).max() == pytest.approx(simplex.dual_bound(lp, work))


@pytest.mark.parametrize(
    "patch",
    [
        "simplex.solve = lambda *_: (simplex.IN_DOUBT, 0.0)",
        "simplex._leaving = lambda b, w, _, rule=simplex._leaving: (rule(b, w, True)[0], 0.0)",
    ],
    ids=["GLOP throughout", "Bland's rule throughout"],
)
def test_the_safety_nets_alone_find_the_optimum(patch):
    """They are too rare to meet by chance, so they are forced, with the JIT off."""
    sizes = [(8, 3, seed) for seed in range(4)]
    program = (
        "import bnbexp; from bnbexp.problems import PROBLEMS\n"
        f"from bnbexp.scheduling.unrelated import simplex; {patch}\n"
        f"for size in {sizes}:\n"
        "  for bounding in 'BS', 'LR':\n"
        "    instance = PROBLEMS['unrelated'].generate(*size)\n"
        "    r = bnbexp.solve(instance, epsilon=0, preset='paper', bounding=bounding)\n"
        "    print(r.value, r.bound, r.lp_fallbacks > 0)"
    )
    optima = [optimum(PROBLEMS["unrelated"].generate(*size)) for size in sizes for _ in range(2)]
    assert python(program, jit=False) == [f"{best} {best} {'DOUBT' in patch}" for best in optima]
