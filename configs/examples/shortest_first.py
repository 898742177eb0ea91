"""A poor branching rule, and a family on which it passes Theorem 2's bound on nodes."""

import numpy as np

from bnbexp import Unrelated, branching_rule, instance_family


@branching_rule("unrelated", compile=False)
def shortest(node):
    """Branch on the free job whose shortest time is the least."""
    free = np.flatnonzero(node.free)
    return free[node.shortest[free].argmin()]


@instance_family("unrelated")
def three_long_jobs(n, m, random):
    """Three jobs take 1,000 on every machine, and all the others take 1."""
    return Unrelated([[1000] * m] * 3 + [[1] * m] * (n - 3))
