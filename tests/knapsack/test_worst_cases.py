import pytest

from bnbexp import solve
from bnbexp.knapsack.problem import KNAPSACK


@pytest.mark.parametrize(
    ("family", "m", "rival", "ours", "theirs"),
    [
        ("dfs_trap", 1, {"selection": "DFS"}, (10, 10), 592),
        ("bfs_trap", 1, {"selection": "BFS"}, (8, 1000), 93),
        ("k_trap", 1, {"branching": "K"}, (3, 3), 768),
        ("ppw_trap", 2, {"branching": "PPW"}, (3, 3), 2976),
    ],
)
def test_a_trap_catches_its_rule_and_not_the_papers(family, m, rival, ours, theirs):
    small, large = (KNAPSACK.generate(n, m, 0, family) for n in (8, 1000))
    assert tuple(solve(each, preset="paper").nodes for each in (small, large)) == ours
    assert solve(small, preset="paper", **rival).nodes == theirs
    assert solve(large, preset="paper", node_limit=5000, **rival).status == "node_limit"


def test_random_ties_follow_their_seed():
    instance = KNAPSACK.generate(50, 10, 0)
    seeds = ("random", "random-1", "random-2", "random")
    nodes = [solve(instance, preset="paper", ties=ties, node_limit=10**5).nodes for ties in seeds]
    assert nodes[0] == nodes[-1] and len(set(nodes)) == 3
