"""A rule for each axis, and a family. `own-rules.yaml` runs them; see docs/guide/rules.md."""

import numpy as np

from bnbexp import (
    Knapsack,
    bounding_rule,
    branching_rule,
    instance_family,
    rounding_rule,
    selection_rule,
)


@selection_rule
def midway(node):
    """Halfway between a node's bound and its rounded solution; the highest comes first."""
    return (node.bound + node.value) / 2


@branching_rule("knapsack")
def heaviest(node):
    best = node.fractional[0]
    for item in node.fractional:
        if node.weights[item] > node.weights[best]:
            best = item
    return best


@bounding_rule("knapsack")
def u2(node):
    """Martello and Toth's U2 on the merged knapsack: the critical item is either out or in."""
    items, profits, weights = np.flatnonzero(node.free), node.profits, node.weights
    room, profit, rank = node.capacities.sum(), node.fixed_profit, 0
    while rank < len(items) and weights[items[rank]] <= room:
        room, profit, rank = room - weights[items[rank]], profit + profits[items[rank]], rank + 1
    if rank == len(items):
        return node.bound
    critical, before = items[rank], items[rank - 1]  # the first free item fits, so rank > 0
    left_out = put_in = float(profit)
    if rank + 1 < len(items):  # fill the room at the next item's ratio
        left_out += room * (profits[items[rank + 1]] / weights[items[rank + 1]])
    if weights[before]:  # make room at the previous item's ratio
        ratio = profits[before] / weights[before]
        put_in += profits[critical] - (weights[critical] - room) * ratio
    return np.floor(max(left_out, put_in) + 1e-3)  # profits are whole; allow for float error


@rounding_rule("knapsack")
def fill_up(node):
    """Keep the whole items, and put every other one into the first knapsack with room for it."""
    packing, room = node.assignment.copy(), node.capacities.copy()
    for item in np.flatnonzero(node.free):
        if packing[item] >= 0:
            room[packing[item]] -= node.weights[item]
    for item in np.flatnonzero(node.free):
        for knapsack in range(len(room)):
            if packing[item] < 0 and node.weights[item] <= room[knapsack]:
                packing[item] = knapsack
                room[knapsack] -= node.weights[item]
    return packing


@instance_family("knapsack")
def noisy(n, m, random, noise=10):
    """Profits follow the weights, give or take the noise. Equal knapsacks hold half the weight."""
    weights = random.randint(10, 101, n)
    profits = np.maximum(1, weights + random.randint(-noise, noise + 1, n))
    return Knapsack(profits, weights, [weights.sum() // (2 * m)] * m)
