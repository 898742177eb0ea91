"""Has the compiled loop relax one chosen node of a scheduling instance."""

import math
from typing import NamedTuple

from bnbexp.api import start_search
from bnbexp.jit.records import as_array


class Relaxed(NamedTuple):
    bound: float
    fractional: list
    schedule: list  # rounded
    fallbacks: int


def relax_node(instance, fixings, multipliers=None, **axes):
    """`fixings` are (job, machine) pairs. The last makes a child of the node with the others."""
    search = start_search(instance, "paper", {"profiles": "NONE", **axes}).link()
    progress, nodes, order = (
        search.progress,
        search.tree.nodes,
        search.model.numbering.order.tolist(),
    )
    search.settings.factor, search.settings.node_limit, search.settings.work_limit = 1, 10, 1
    progress.stopping_bound = search.child.cutoff = math.inf
    as_array(nodes)["left_turns"] = 0
    for depth, (job, machine) in enumerate(fixings):
        parent, child = nodes[depth], nodes[depth + 1]
        parent.bound, parent.branch, parent.depth = -math.inf, order.index(job), depth
        child.parent, child.fixes, child.choice = depth, order.index(job), machine
        progress.parent, progress.opened = depth, depth + 1
        progress.children_left = instance.m - machine
        search.tree.warm_starts[depth] = 1 / instance.m if multipliers is None else multipliers
    search._loop(search.tree)
    node = search.model.data
    fractional = [order[job] for job in node.fractional[: node.state[0].fractional_count]]
    schedule = [int(node.machine[order.index(job)]) for job in range(instance.n)]
    fallbacks = search.model.reporting.values(search.tree).get("lp_fallbacks", 0)
    return Relaxed(search.child.bound, fractional, schedule, fallbacks)
