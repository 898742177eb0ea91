"""This module holds Theorem 1, and the steps of its proof.

`docs/paper/theorems.md` proves the sharpened limits.
"""

import functools
import math

from bnbexp.core.numbers import exact
from bnbexp.core.theory import COMMON_FACTS, Case, Fact, Seen, Theorem, Theory, at_most
from bnbexp.knapsack.traps import TRAPS

_ON_THE_PIVOT = {"branching": ("CE", "PPW")}
_HUB_CE = {"selection": ("HUB",), "branching": ("CE",), "rounding": ("MT",)}


def _left_turns(case: Case) -> float:
    m, alpha = case.m, case.tolerance
    return math.log10(1 + max(m * alpha / (1 - alpha) ** 2, (m + 1) / (1 - alpha)))


def _most_left_turns(case: Case) -> int:
    """Return the largest whole number below 1 + m alpha / (1 - alpha)."""
    return math.ceil(case.m * exact(case.tolerance) / (1 - exact(case.tolerance)))


@functools.cache
def _paths(n: int, m: int, turns: int) -> float:
    """Nodes at depth d with l left turns number at most C(d, l) m^l. Sum over d, and over l."""
    term = total = n + 1
    for k in range(1, min(n, turns, 2000) + 1):  # past that, it is far beyond any run's reach
        term = term * m * (n + 1 - k) // (k + 1)
        total += term
    return math.log10(total)


def _fixed_profit(node: Seen) -> int:
    return sum(node.worths[item] for item, knapsack in node.fixings if knapsack < node.m)


def _proposition_1(node: Seen) -> bool:
    fixed = _fixed_profit(node)
    return at_most(node.bound - fixed, (node.m + 1) * (node.value - fixed))


def _lemma_1(node: Seen) -> bool | None:
    if node.branch is None:
        return None
    share = (node.bound - _fixed_profit(node)) / (node.m + 1)
    return at_most(min(share, (node.bound - node.value) / node.m), node.worths[node.branch])


def _lemma_3(node: Seen) -> bool | None:
    """Its f is x / (1 + x), where x is the fixed profit over the sub-problem's bound."""
    left_turns = sum(knapsack < node.m for _, knapsack in node.fixings)
    if not left_turns:
        return None
    fixed, share = _fixed_profit(node), min(1 / (node.m + 1), (1 - node.tolerance) / node.m)
    return at_most(left_turns * share * (node.bound - fixed), fixed)


def _lemma_9(node: Seen) -> bool | None:
    """It takes for granted that an item stays free, where the search drops one that cannot fit."""
    if node.m > 1 or node.branch is None or node.parent is None:
        return None
    item, choice = node.fixings[-1]
    if choice == node.m:
        return node.branch > item
    return node.branch < item if node.details[:item] == node.parent.details[:item] else None


THEORY = Theory(
    theorems=(
        Theorem("Theorem 1", _HUB_CE, "left_turns", _left_turns),
        Theorem(
            "Theorem 1, sharpened",
            _HUB_CE,
            "left_turns",
            lambda case: math.log10(_most_left_turns(case)),
        ),
        Theorem(
            "Theorem 1, sharpened",
            _HUB_CE,
            "nodes",
            lambda case: _paths(case.n, case.m, _most_left_turns(case)),
        ),
    ),
    facts=(
        *COMMON_FACTS,
        Fact("Proposition 1: MT has 1 / (m + 1) of the bound", {}, _proposition_1),
        Fact("Lemma 1: CE's item covers its share of the gap", {"branching": ("CE",)}, _lemma_1),
        Fact("Lemma 3: each left turn fixes its share of the bound", _HUB_CE, _lemma_3),
        Fact("Lemma 9: the pivots lie on both sides of their parent's", _ON_THE_PIVOT, _lemma_9),
    ),
    worths=lambda node: node.profits.tolist(),
    fractional=lambda node: node.fractional[: node.state[0].fractional_count].tolist(),
    details=lambda data, node: data.free.tolist(),
    traps=TRAPS,
)
