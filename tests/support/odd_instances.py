"""Instances that leave the root, full of what breaks solvers, and their optima by enumeration."""

import math
from decimal import Decimal
from fractions import Fraction

import numba
import numpy as np

from bnbexp import Identical, Knapsack, Uniform, Unrelated, solve
from bnbexp.tuned import turns

_RANGES = [(1, 9), (1, 30), (20, 100), (90, 100), (1, 1000), (10**5, 10**6), (1, 10**10)]
_FAR = 2**61


def odd_numbers(random, count, span):
    """With zeros, duplicates, a common divisor, and some of a very different size."""
    numbers = [random.randint(*span) for _ in range(count)]
    if random.random() < 0.15 and span[1] < 10**9:
        factor = random.randint(2, 12)
        numbers = [factor * number for number in numbers]
    for _ in range(random.choice([0, 0, 1, 2, 4])):
        odd = random.choice([0, 0, 1, random.choice(numbers), random.choice(numbers), 10**11])
        numbers[random.randrange(count)] = odd
    return numbers


def odd_instance(problem, random, most=None):
    """The instance and its optimum. One in five has its numbers divided by a power of ten."""
    span, m = random.choice(_RANGES), random.choice([2, 3, 3, 4, 5])
    divisor = random.choice([1, 1, 1, 1, 1000])

    def shown(numbers):
        return [None if x == _FAR else Decimal(x) / divisor for x in numbers]

    if problem == "knapsack":
        n, m = random.randint(6, most or 15), random.choice([1, m, m, m])
        weights, noise = odd_numbers(random, n, span), odd_numbers(random, n, span)
        kinds = [noise, weights, [w + span[1] // 10 for w in weights]]
        kinds.append([x and w + x // 10 for w, x in zip(weights, noise, strict=True)])
        profits, top = random.choice(kinds), max(1, sum(sorted(weights)[:-2]) // m)
        rooms = [random.choice([random.randint(top // 3, top)] * 9 + [0]) for _ in range(m)]
        rooms = rooms[:1] * m if random.random() < 0.2 else rooms
        best = most_profit(*(np.array(x, np.int64) for x in (profits, weights, rooms)))
        return Knapsack(shown(profits), shown(weights), shown(rooms)), Fraction(best, divisor)
    n = random.randint(6, most or 12)
    lengths = odd_numbers(random, n, span)
    if problem == "unrelated":
        base = random.choice([[0] * n, lengths])
        rows = [[b + t // 3 for t in odd_numbers(random, m, span)] for b in base]
        for row in random.sample(rows, random.choice([0, 0, 3])):
            row[random.randrange(m)] = _FAR
        return Unrelated(map(shown, rows)), Fraction(least_makespan(np.array(rows)), divisor)
    speeds = [random.randint(1, 4 if problem == "uniform" else 1) for _ in range(m)]
    common = math.lcm(*speeds)
    times = np.array([[length * common // speed for speed in speeds] for length in lengths])
    lengths, best = shown(lengths), Fraction(least_makespan(times), common * divisor)
    return Uniform(lengths, speeds) if problem == "uniform" else Identical(lengths, m), best


def check_default_preset(problem, random, **axes):
    """One solve. In half of them the routines go first, or the tree would leave them little."""
    instance, best = odd_instance(problem, random)
    slack, maximise = random.choice([0, 0, 0, 0.001, 0.03]), problem == "knapsack"
    usual = turns._HEAD_START, turns._ROUTINE_SHARE
    turns._HEAD_START, turns._ROUTINE_SHARE = random.choice([usual, (1, 20)])
    try:
        result = solve(instance, **{"alpha": 1 - slack} if maximise else {"epsilon": slack}, **axes)
    finally:
        turns._HEAD_START, turns._ROUTINE_SHARE = usual
    low, high = sorted((result.value, result.bound))
    assert result.status in ("optimal", "tolerance", "guaranteed"), (instance.to_dict(), result)
    assert instance.evaluate(result.assignment) == result.value, instance.to_dict()
    assert low <= float(best) <= high, (instance.to_dict(), result, best)
    assert high - low <= slack * high + 1e-8, (instance.to_dict(), result)
    return result


@numba.njit
def most_profit(profits, weights, rooms):
    """For each set of items: the earliest knapsack, and the least load in it, at which it ends."""
    n, m, best = len(profits), len(rooms), 0
    ends, loads = np.full(1 << n, m), np.zeros(1 << n, np.int64)
    ends[0] = 0
    for items in range(1 << n):
        if ends[items] == m:
            continue
        profit = 0
        for item in range(n):
            if items >> item & 1:
                profit += profits[item]
                continue
            end, load, more = ends[items], loads[items] + weights[item], items | 1 << item
            while end < m and load > rooms[end]:
                end, load = end + 1, weights[item]
            if end < ends[more] or (end == ends[more] and load < loads[more]):
                ends[more], loads[more] = end, load
        best = max(best, profit)
    return best


@numba.njit
def least_makespan(times):
    """For each set of jobs, on more and more machines."""
    n, m = times.shape
    best, loads = np.full(1 << n, _FAR), np.zeros(1 << n, np.int64)
    best[0] = 0
    for machine in range(m):
        for job in range(n):
            for others in range(1 << job):
                loads[others | 1 << job] = min(_FAR, loads[others] + times[job, machine])
        for jobs in range((1 << n) - 1, 0, -1):
            here = jobs
            while here:
                best[jobs] = min(best[jobs], max(loads[here], best[jobs ^ here]))
                here = (here - 1) & jobs
    return best[-1]
