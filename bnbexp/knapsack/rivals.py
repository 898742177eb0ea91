"""This module holds what library solvers need for knapsacks, and the one that is made for them."""

import time

from bnbexp.core import memory
from bnbexp.core.baselines import MOST_SECONDS, Outcome
from bnbexp.core.instance import Assignment
from bnbexp.core.status import Limits, Status
from bnbexp.knapsack.greedy import greedy
from bnbexp.knapsack.instance import Knapsack


def coarsened(instance: Knapsack, limit: int) -> tuple[Knapsack, int]:
    profits, weights, capacities = instance.scaled[:3]
    factor, unit = 1 + max(profits, default=0) // limit, 1 + max(capacities) // limit
    rooms = [capacity // unit for capacity in capacities]
    sizes = [min(weight // unit, max(rooms) + 1) for weight in weights]
    return Knapsack([-(-profit // factor) for profit in profits], sizes, rooms), factor


def repaired(instance: Knapsack, assignment: Assignment) -> Assignment:
    """An overfull knapsack sheds its worst items."""
    places, room = list(assignment), list(instance.scaled.capacities)
    for item in instance.ratio_order.tolist():
        if (place := places[item]) is None:
            continue
        if instance.scaled.weights[item] <= room[place]:
            room[place] -= instance.scaled.weights[item]
        else:
            places[item] = None
    return instance.made_feasible(places)


def ortools_knapsack(instance: Knapsack, tolerance: float, limits: Limits) -> Outcome:
    """Run OR-Tools' branch-and-bound for one knapsack.

    It knows no tolerance and gives no bound, so it gets Dantzig's.
    """
    from ortools.algorithms.python.knapsack_solver import KnapsackSolver, SolverType

    profits, weights, capacities = instance.scaled[:3]
    library = KnapsackSolver(SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER, "")
    library.set_time_limit(limits.seconds or MOST_SECONDS)
    start = time.perf_counter()
    library.init(profits, [weights], capacities)
    try:
        with memory.capped(limits.memory_mb):
            value, status = library.solve(), Status.TIME_LIMIT
    except MemoryError:
        value, status = None, Status.MEMORY_LIMIT
    seconds = time.perf_counter() - start
    assignment = [0 if library.best_solution_contains(j) else None for j in range(instance.n)]
    # It multiplies profits by weights, and can vouch for nothing where that overflows.
    is_safe = sum(profits) * max([1, *weights, *capacities]) < 2**62
    proved = value is not None and library.is_solution_optimal()
    bound = value if value is not None and proved and is_safe else greedy(instance)[1]
    status = Status.PRECISION_LIMIT if proved else status
    return Outcome(assignment, bound, 1, seconds, status)
