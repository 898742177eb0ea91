"""Three standard rules of integer programming, for unrelated machines.

docs/guide/rules.md explains them.
"""

import math
from collections import defaultdict

import numpy as np

from bnbexp import branching_rule, selection_rule


@branching_rule("unrelated")
def strong(node):
    """Strong branching: the fractional job whose weakest child has the highest bound."""
    best, highest = node.fractional[0], -math.inf
    for job in node.fractional:
        weakest = node.probe(job).min()
        if weakest > highest:
            best, highest = job, weakest
    return best


@branching_rule("unrelated", compile=False)
class Pseudo:
    """Pseudo-costs: how far a job raised the bound before stands in for probing it again.

    A job is probed until it has been seen `reliable` times (Achterberg, Koch and Martin 2005).
    """

    def __init__(self, reliable=2):
        self.reliable, self.gains = reliable, defaultdict(list)

    def __call__(self, node):
        for job in node.fractional:
            if len(self.gains[job]) < self.reliable:
                self.gains[job].append(node.probe(job).min() - node.bound)
        if node.depth > 0:  # this node shows what its parent's branching gained
            self.gains[node.last_item].append(node.bound - node.parent_bound)
        return max(node.fractional, key=lambda job: (np.mean(self.gains[job]), node.shortest[job]))


@selection_rule(compile=False)
class Diving:
    """Best-first search, which after `every` opened nodes follows one path to its end."""

    def __init__(self, every=50):
        self.every, self.diver, self.next_dive = every, -1, 0

    def __call__(self, node):
        if node.parent == self.diver or node.order >= self.next_dive:
            self.diver, self.next_dive = node.order, node.order + self.every
            return math.inf
        return -node.bound
