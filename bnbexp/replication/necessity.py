"""This module shows which rules each theorem needs. `docs/paper/necessity.md` has the proofs."""

from enum import StrEnum
from typing import NamedTuple

import pandas as pd


class Outcome(StrEnum):
    SURVIVES = "survives"
    LOST = "lost"
    SEEMS_LOST = "seems lost"  # the count is measured, and not proved for all sizes


class Swap(NamedTuple):
    theorem: int
    rule: str
    rival: str
    outcome: Outcome
    why: str  # where the guarantee is lost: the family, and its nodes


SURVIVES, LOST, SEEMS_LOST = Outcome
SWAPS = [
    Swap(1, "HUB", "DFS", LOST, "dfs_trap: at least C(n, ⌊n/2⌋)"),
    Swap(1, "HUB", "BFS", LOST, "bfs_trap: at least C(2⌊n/2⌋ − 4, ⌊n/2⌋ − 2)"),
    Swap(1, "CE", "PPW", LOST, "ppw_trap: at least 3^⌊n/2⌋"),
    Swap(1, "CE", "K", LOST, "k_trap: 3 × 2^n"),
    Swap(2, "LLB", "DFS", LOST, "spill_trap: at least C(n + 1, ⌈n/4⌉)"),
    Swap(2, "LLB", "BFS", SURVIVES, "the paper’s Proposition 3"),
    Swap(2, "MMP", "LJ", SURVIVES, "free jobs shrink with depth"),
    Swap(2, "BS", "LR", SURVIVES, "the same proof"),
    Swap(2, "AS", "BM", LOST, "bm_trap: at least C(n − 5, (n − 5)/2)"),
    Swap(3, "LLB", "DFS, BFS", SURVIVES, "only profiles are counted"),
    Swap(3, "LJ", "MMP", LOST, "ten jobs on which the ratio fails"),
    Swap(3, "LST", "BM, LS", SURVIVES, "the root is within a factor 2"),
    Swap(3, "NEAR", "SIM", SURVIVES, "the paper counts these cells"),
    Swap(3, "NEAR", "EQ", LOST, "eq_trap: C(n, (n − 1)/2) + 1"),
    Swap(3, "NEAR", "NONE", LOST, "equal_jobs: C(n + 1, (n + 1)/2)"),
    Swap(4, "LLB", "DFS", SEEMS_LOST, "small_jobs_trap: at least ⌊6(n − 7)/7⌋ up to n = 1,007"),
    Swap(4, "LLB, LST", "DFS with LS", SURVIVES, "no small job is branched on"),
    Swap(4, "LLB", "BFS", SURVIVES, "it stops at the small jobs"),
    Swap(4, "LJ", "MMP", SURVIVES, "both choose the same job"),
    Swap(4, "LST", "BM, LS", SURVIVES, "each adds at most one job"),
    Swap(4, "EQ", "NEAR, SIM", LOST, "equal_jobs: 2^m + 1"),
    Swap(4, "EQ", "NONE", LOST, "equal_jobs: more than m!"),
]
PROBLEMS = {
    1: "multiple knapsack",
    2: "unrelated machines",
    3: "uniform machines",
    4: "identical machines",
}


def study_of(theorem: int) -> str:
    return f"growth-theorem-{theorem}"


def table() -> pd.DataFrame:
    rows = [(str(s.theorem), s.rule, s.rival, s.outcome.value, s.why) for s in SWAPS]
    return pd.DataFrame(rows, columns=["Theorem", "rule", "swapped for", "guarantee", "why"])


def count(outcome: Outcome) -> int:
    """Count the swaps with this outcome. A row that names two rivals counts twice."""
    return sum(len(swap.rival.split(", ")) for swap in SWAPS if swap.outcome == outcome)
