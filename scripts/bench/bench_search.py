"""The compiled search against plain Python, and what a user's rules and probes cost."""

import os
import statistics
import sys
import time
from pathlib import Path
from typing import Any

from bnbexp import branching_rule, rounding_rule, solve
from bnbexp.knapsack.problem import KNAPSACK
from bnbexp.scheduling.problem import UNRELATED

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
from tests.support import plain_knapsack

NODES = 2000
INSTANCES = [KNAPSACK.generate(100, 15, seed) for seed in range(3)]


@branching_rule("knapsack")
def copy_of_ce(node: Any) -> int:
    best = node.fractional[0]
    for item in node.fractional:
        if node.profits[item] > node.profits[best]:
            best = item
    return best


plain_ce = branching_rule("knapsack", compile=False)(copy_of_ce.function)


@branching_rule("unrelated")
def probing_mmp(node: Any) -> int:
    """It makes MMP's nodes, and probes the job that it chooses."""
    best = node.fractional[0]
    for job in node.fractional:
        if node.shortest[job] > node.shortest[best]:
            best = job
    node.probe(best)
    return best


@branching_rule("knapsack")
def probing_ce(node: Any) -> int:
    best = node.fractional[0]
    for item in node.fractional:
        if node.profits[item] > node.profits[best]:
            best = item
    node.probe(best)
    return best


@rounding_rule("unrelated")
def copy_of_as(node: Any) -> Any:
    schedule = node.assignment.copy()
    for job in node.fractional:
        schedule[job] = node.times[job].argmin()
    return schedule


def compiled(limit: int, instances: Any = INSTANCES, **rules: Any) -> tuple[int, float]:
    results = [solve(each, preset="paper", node_limit=limit, **rules) for each in instances]
    return sum(result.nodes for result in results), sum(result.seconds for result in results)


def extra_seconds(instance: Any, built_in: str, rule: Any) -> tuple[Any, float, float]:
    """A result of the rule; the seconds that it adds to a search with the same nodes; and those."""
    options = {"preset": "paper", "node_limit": NODES, "trace": True}
    turns = [
        [solve(instance, branching=each, **options) for each in (built_in, rule)] for _ in range(9)
    ]
    assert all(ours.nodes == users.nodes for ours, users in turns), f"{rule.name} differs"
    ours, users = (min(turn[side].seconds for turn in turns) for side in (0, 1))
    return turns[0][1], users - ours, ours


def main() -> None:
    os.environ["BNBEXP_COMPILE"] = "always"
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
    schedules = [UNRELATED.generate(50, 10, seed) for seed in range(3)]
    for name, rule, instances in (("CE", copy_of_ce, INSTANCES), ("AS", copy_of_as, schedules)):
        pairs = [
            [compiled(NODES, instances, **{rule.axis: choice}) for choice in (name, rule)]
            for _ in range(21)
        ]
        assert all(ours[0] == copy[0] for ours, copy in pairs), f"the copy of {name} differs"
        speed = statistics.median(ours[1] / copy[1] for ours, copy in pairs)
        print(f"A plug-in copy of {name}: the same nodes at {speed:.0%} of its speed")
    result, extra, _ = extra_seconds(INSTANCES[0], "CE", plain_ce)
    calls = result.trace.fate.isin(["open", "branched"]).sum()
    print(
        f"With compile=False it adds {1e6 * extra / calls:.1f} µs a call, and is called "
        f"{calls / result.nodes:.1f} times for each node counted"
    )
    for instance, name, rule in (
        (INSTANCES[0], "CE", probing_ce),
        (schedules[0], "MMP", probing_mmp),
    ):
        result, extra, seconds = extra_seconds(instance, name, rule)
        probe, children = extra / result.probes, seconds / result.nodes
        print(
            f"{name}: a probe takes {1e6 * probe:.1f} µs, {probe / children:.2f} times a node's "
            "children"
        )


if __name__ == "__main__":
    main()
