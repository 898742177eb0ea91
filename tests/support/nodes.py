"""Has the compiled loop relax one chosen node of a scheduling instance."""

import math
from typing import NamedTuple

from bnbexp.api import start_search


class Relaxed(NamedTuple):
    bound: float
    fractional: list
    schedule: list  # rounded
    fallbacks: int


def relax_node(instance, fixings, multipliers=None, **axes):
    """`fixings` are (job, machine) pairs. The last makes a child of the node with the others."""
    search = start_search(instance, "paper", {"profiles": "NONE", **axes})
    state, nodes, order = search.state, search.tree.nodes, search.model.order
    state.factor, state.target, state.node_limit = 1, math.inf, 10
    for depth, (job, machine) in enumerate(fixings):
        nodes[depth].bound, nodes[depth].branch = -math.inf, order.index(job)
        nodes[depth].depth = nodes[depth].left_turns = 0
        child = nodes[depth + 1]
        child.parent, child.fixes, child.choice = depth, order.index(job), machine
        state.parent, state.opened, state.children_left = depth, depth + 1, instance.m - machine
        search.tree.notes[depth] = 1 / instance.m if multipliers is None else multipliers
    search._advance(search.model.arrays, search.tree, 1)
    shop = search.model.arrays.shop
    fractional = [order[job] for job in shop.fractional[: shop.settings[0].fractional_count]]
    schedule = [int(shop.machine[order.index(job)]) for job in range(instance.n)]
    return Relaxed(nodes[len(fixings)].bound, fractional, schedule, search.model.fallbacks())
