"""This module holds a node's knapsack problem, as arrays.

Items are numbered by falling profit/weight.
"""

from typing import NamedTuple

from bnbexp.jit.kernels import Flags, Ints, fill, inlined
from bnbexp.jit.records import Record, Rows
from bnbexp.search.state import Exchange

OUT, FREE = -1, -2  # in place of a knapsack's number


class State(Record):
    fixed_profit: int
    last_item: int  # fixed by the child in hand, or -1
    # Of the relaxation
    whole_profit: int  # of the fixed items, and of those that lie whole in one knapsack
    fractional_count: int


class Subproblem(NamedTuple):
    exchange: Exchange
    state: Rows[State]
    profits: Ints
    weights: Ints
    capacities: Ints
    fixed: Ints  # for each item: a knapsack, OUT or FREE
    room: Ints  # what the fixed items leave of each capacity
    free: Flags
    fractional: Ints


@inlined
def enter(node: Subproblem) -> float:
    fill(node.fixed, FREE)
    for knapsack in range(len(node.room)):
        node.room[knapsack] = node.capacities[knapsack]
    node.state[0].fixed_profit, node.state[0].last_item = 0, -1
    for row in range(node.exchange.child[0].depth - 1):
        _put(node, node.exchange.path[row].item, node.exchange.path[row].choice)
    return 0.0


@inlined
def fix(node: Subproblem) -> float:
    """Choice m leaves the item out."""
    state, child = node.state[0], node.exchange.child[0]
    if state.last_item >= 0:
        if node.fixed[state.last_item] >= 0:
            node.room[node.fixed[state.last_item]] += node.weights[state.last_item]
            state.fixed_profit -= node.profits[state.last_item]
        node.fixed[state.last_item], state.last_item = FREE, -1
    if child.choice < len(node.room) and node.weights[child.item] > node.room[child.choice]:
        return 0.0
    _put(node, child.item, child.choice)
    state.last_item = child.item
    return 1.0


@inlined
def _put(node: Subproblem, item: int, choice: int) -> None:
    if choice == len(node.room):
        node.fixed[item] = OUT
    else:
        node.fixed[item] = choice
        node.room[choice] -= node.weights[item]
        node.state[0].fixed_profit += node.profits[item]


@inlined
def roomiest(node: Subproblem) -> int:
    best = 0
    for knapsack in range(len(node.room)):
        if node.room[knapsack] > node.room[best]:
            best = knapsack
    return best


@inlined
def write_fixed(node: Subproblem, solution: Ints) -> None:
    for item in range(len(solution)):
        solution[item] = max(node.fixed[item], OUT)
