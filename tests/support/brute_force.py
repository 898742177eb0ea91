"""Optima by enumeration, in exact fractions, sharing nothing with the package."""

from fractions import Fraction

import numpy as np


def exact(number):
    return number if isinstance(number, int) else Fraction(str(number))


def time_matrix(instance):
    if instance.problem == "unrelated":
        return [[exact(time) for time in row] for row in instance.times]
    return [[Fraction(exact(t), exact(s)) for s in instance.speeds] for t in instance.times]


def optimum(instance):
    best = _knapsack(instance) if instance.problem == "knapsack" else _makespan(instance)
    return int(best) if best == int(best) else float(best)


def _knapsack(instance):
    best = {tuple(sorted(map(exact, instance.capacities))): 0}
    for profit, weight in zip(instance.profits, map(exact, instance.weights), strict=True):
        for rooms, total in list(best.items()):
            for k, room in enumerate(rooms):
                if weight <= room:
                    after = tuple(sorted((*rooms[:k], room - weight, *rooms[k + 1 :])))
                    best[after] = max(best.get(after, 0), total + exact(profit))
    return max(best.values())


def bellmans_optimum(profits, weights, capacity):
    """Of one knapsack with whole numbers, by a table of all capacities."""
    most = np.zeros(capacity + 1, int)
    for profit, weight in zip(profits, weights, strict=True):
        if weight <= capacity:
            most[weight:] = np.maximum(most[weight:], most[: capacity + 1 - weight] + profit)
    return most[-1]


def _makespan(instance):
    arrange = (lambda loads: tuple(sorted(loads))) if instance.problem == "identical" else tuple
    reachable = {(0,) * instance.m}
    for row in time_matrix(instance):
        row = [int(time) if time == int(time) else time for time in row]
        reachable = {
            arrange((*loads[:i], loads[i] + time, *loads[i + 1 :]))
            for loads in reachable
            for i, time in enumerate(row)
        }
    return min(map(max, reachable))


def check(instance, result, ratio):
    """The result encloses the optimum, and a finished search keeps its promise."""
    best = optimum(instance)
    assert instance.evaluate(result.assignment) == result.value
    finished = result.status in ("optimal", "tolerance", "guaranteed")
    if instance.problem == "knapsack":
        assert result.value <= best <= result.bound
        assert not finished or result.value >= ratio * result.bound * (1 - 1e-12) - 1e-8
    else:
        assert result.bound <= best <= result.value
        assert not finished or result.value <= ratio * result.bound * (1 + 1e-12) + 1e-8
    if finished and ratio == 1:
        assert (result.status, result.value) == ("optimal", best)
