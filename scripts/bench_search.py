"""Nodes a second at knapsack (100, 15): compiled against plain Python, and a plug-in against CE."""

import statistics
import sys
import time
from pathlib import Path
from typing import Any

from bnbexp import branching_rule, solve
from bnbexp.knapsack.generator import generate

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.support import plain_knapsack

NODES = 2000
INSTANCES = [generate(100, 15, seed) for seed in range(3)]


@branching_rule("knapsack")
def copy_of_ce(node: Any) -> int:
    best = node.fractional[0]
    for item in node.fractional:
        if node.profits[item] > node.profits[best]:
            best = item
    return best


def compiled(limit: int, **rules: Any) -> tuple[int, float]:
    results = [solve(i, alpha=0.97, preset="paper", node_limit=limit, **rules) for i in INSTANCES]
    return sum(result.nodes for result in results), sum(result.seconds for result in results)


def main() -> None:
    for selection in ("HUB", "DFS", "BFS"):
        nodes, seconds = min(compiled(NODES, selection=selection) for _ in range(3))
        start = time.perf_counter()
        plain = sum(
            plain_knapsack.search(i, 0.97, selection, "CE", limit=NODES)[0] for i in INSTANCES
        )
        plain_seconds = time.perf_counter() - start
        assert plain == nodes, "the two searches differ"
        print(
            f"{selection} + CE: {nodes / seconds:9,.0f} nodes/s, plain Python "
            f"{nodes / plain_seconds:5,.0f}: {plain_seconds / seconds:,.0f} times"
        )
    pairs = [[compiled(10_000, branching=rule) for rule in ("CE", copy_of_ce)] for _ in range(21)]
    assert all(own[0] == copy[0] for own, copy in pairs), "the copy of CE differs"
    speed = statistics.median(own[1] / copy[1] for own, copy in pairs)
    print(f"A plug-in copy of CE: the same nodes at {speed:.0%} of its speed")


if __name__ == "__main__":
    main()
