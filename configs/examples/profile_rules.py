"""Two profile rules, and a family for each. docs/paper/open-question.md proves what they do."""

import numpy as np

from bnbexp import Unrelated, instance_family, profile_rule


@profile_rule("unrelated", promise=lambda epsilon: (1 + epsilon) ** 2)
def big_jobs(node):
    """With LJ, this is an FPTAS. Its cells depend on the number of big jobs, and not on n."""
    share = node.tolerance * node.root_bound
    count = max(1, (node.shortest > share / len(node.loads)).sum())
    return tuple(node.loads // (share / count)) if share else None


@profile_rule("unrelated")
def same_jobs(node):
    """Merge the nodes that fix the same jobs and have nearly the same loads."""
    share = node.tolerance * node.root_bound
    return (node.free.tobytes(), *(node.loads // share)) if share else None


@instance_family("unrelated")
def big_and_unit_jobs(n, m, random):
    """Thirteen jobs are long and take nearly the same time everywhere. The others take 1."""
    big = random.randint(9_000_000, 9_990_000, (13, 1)) + random.randint(0, 10_000, (13, m))
    return Unrelated(np.vstack([big, np.ones((n - 13, m), int)]))


@instance_family("unrelated")
def wandering_pivot(n, m, random):
    """The LP's split job leads to 2^k different sets of fixed jobs, where n = 3k + 1."""
    if m != 2 or n % 3 != 1 or n < 4:
        raise ValueError("this family needs m = 2, and n = 3k + 1 with k from 1 up")
    k = n // 3
    y = k * (k + 1) // 2 + 1
    works = [y] * k + [work for i in range(1, k + 1) for work in (y - i, i)] + [1]
    scale = 8 * n * sum(works)
    return Unrelated([[scale * work, (scale + n - r) * work] for r, work in enumerate(works)])
