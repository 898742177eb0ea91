"""The paper's knapsack algorithm in plain Python with exact fractions: the compiled one's twin."""

import heapq
import itertools
from fractions import Fraction
from typing import NamedTuple


class Node(NamedTuple):
    free: list
    room: list
    profit: int  # of the fixed items
    depth: int
    bound: Fraction
    value: int
    fractional: list


def relax(profits, weights, free, room, profit, depth):
    """Dantzig's relaxation, and the better of its whole items or one fractional item."""
    free = [item for item in free if weights[item] <= max(room)]
    left, knapsack, shares = list(room), 0, {}
    for item in free:
        rest = Fraction(1)
        while rest and knapsack < len(left):
            fits = Fraction(left[knapsack], weights[item]) if weights[item] else rest
            share = min(rest, fits)
            if share:
                shares.setdefault(item, []).append(share)
            left[knapsack] -= share * weights[item]
            rest -= share
            knapsack += rest > 0
    fractional = [item for item, parts in shares.items() if parts != [1]]
    whole = sum(profits[item] for item, parts in shares.items() if parts == [1])
    bound = profit + sum(profits[item] * sum(parts) for item, parts in shares.items())
    value = profit + max([whole, *(profits[item] for item in fractional)])
    return Node(free, room, profit, depth, bound, value, fractional)


def children(profits, weights, node, branching):
    item = {
        "CE": max(node.fractional, key=profits.__getitem__),
        "PPW": node.fractional[0],
        "K": node.free[0],
    }[branching]
    free = [other for other in node.free if other != item]
    for knapsack, room in enumerate(node.room):
        if weights[item] <= room:
            after = [*node.room[:knapsack], room - weights[item], *node.room[knapsack + 1 :]]
            yield relax(profits, weights, free, after, node.profit + profits[item], node.depth + 1)
    yield relax(profits, weights, free, node.room, node.profit, node.depth + 1)


def search(instance, alpha, selection, branching, ties="newest", child_order="natural", limit=None):
    """Returns nodes, value and bound."""
    profits, weights, alpha = instance.profits, instance.weights, Fraction(str(alpha))
    by_ratio = sorted(
        range(instance.n),
        key=lambda item: (1, -Fraction(profits[item], weights[item])) if weights[item] else (0, 0),
    )
    frontier, bounds, closed = [], [], set()
    stamps = itertools.count(0, -1 if ties == "newest" else 1)
    incumbent, nodes = -1, 1
    new = [relax(profits, weights, by_ratio, list(instance.capacities), 0, 0)]
    while True:
        for node in new:
            incumbent = max(incumbent, node.value)
            if node.bound > incumbent:
                priority = {"HUB": node.bound, "DFS": node.depth, "BFS": -node.depth}[selection]
                stamp = next(stamps)
                heapq.heappush(frontier, (-priority, stamp, node))
                heapq.heappush(bounds, (-node.bound, stamp))
        while bounds and bounds[0][1] in closed:
            heapq.heappop(bounds)
        bound = max(incumbent, -bounds[0][0]) if bounds else incumbent
        if incumbent >= alpha * bound or nodes == limit:
            return nodes, incumbent, bound
        _, stamp, node = heapq.heappop(frontier)
        closed.add(stamp)
        nodes += 1
        new = list(children(profits, weights, node, branching))
        if child_order == "reversed":
            new.reverse()
