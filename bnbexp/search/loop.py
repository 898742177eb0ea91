"""The branch-and-bound loop, for every problem. It minimises, and makes one child a step."""

import math
from typing import Any

from bnbexp.core.rules import Node
from bnbexp.jit.compiler import Records, call_for_float, inlined, spliced
from bnbexp.search import heap
from bnbexp.search.operations import Request, choose, enter, profile, relax
from bnbexp.search.profile_table import claim
from bnbexp.search.tree import Tree

PAUSED, FINISHED, NODE_LIMIT, FULL, BAD_BRANCHING, BAD_SELECTION = range(6)
_POLISH_SPACING = 8  # the node count grows by an eighth between two local searches


@spliced
def advance(problem: Any, tree: Tree, steps: int) -> int:
    """Go on for at most `steps` children, and say why the loop stopped."""
    state = tree.state[0]
    _restore_cells(tree)
    for _ in range(steps):
        if _is_full(tree):
            return FULL
        if state.children_left:
            choice = state.width - state.children_left
            choice = state.width - 1 - choice if state.reverse else choice
            state.children_left -= 1
        elif state.returning:
            choice = _take_back(tree)
        elif _lowest_open_bound(tree) >= state.target:
            return FINISHED
        elif state.nodes >= state.node_limit:
            return NODE_LIMIT
        else:
            _select(tree)
            continue
        outcome = _make_child(problem, tree, choice)
        if outcome != PAUSED:
            return outcome
    return PAUSED


@inlined
def _select(tree: Tree) -> None:
    state = tree.state[0]
    node = abs(tree.frontier[0].rank)
    heap.pop(tree.frontier, state.frontier_size)
    state.frontier_size -= 1
    selected = tree.nodes[node]
    selected.open = False
    if state.early_pruning and selected.bound >= state.target:
        _set_aside(tree, selected.parent, selected.choice, selected.bound, False)
    else:
        state.parent, state.children_left = node, state.width
        state.nodes += 1


@spliced
def _make_child(problem: Any, tree: Tree, choice: int) -> int:
    """Relax and round a child of `state.parent`; then drop it, set it aside or open it."""
    state, child = tree.state[0], tree.nodes[tree.state[0].opened]
    _link(tree, child, choice)
    if state.entered != state.parent:
        enter(problem, tree.nodes, state.parent, tree.notes[state.parent], _cutoff(state))
        state.entered = state.parent
    bound, value = relax(problem, child.fixes, choice, state.incumbent, _cutoff(state))
    if bound == math.inf:
        return PAUSED
    child.bound = max(child.bound, bound)
    state.depth = max(state.depth, child.depth)
    state.left_turns = max(state.left_turns, child.left_turns)
    _offer(state, value)
    if state.polish and state.nodes >= state.next_polish and child.bound < state.target:
        state.next_polish = state.nodes + 1 + state.nodes // _POLISH_SPACING
        _offer(state, call_for_float(state.polish, _request(problem, state, child)))
    if state.tighten and child.bound < state.target:
        bound = call_for_float(state.tighten, _request(problem, state, child))
        child.bound = max(child.bound, bound)
    if child.bound >= state.incumbent:
        return PAUSED
    if child.parent >= 0:
        within = state.early_pruning and child.bound >= state.target
        if within or _is_held(problem, tree):
            _set_aside(tree, child.parent, choice, child.bound, not within)
            return PAUSED
    child.branch = choose(problem, state.branching, tree.notes[state.opened])
    return _open(tree, value) if child.branch >= 0 else BAD_BRANCHING


@inlined
def _link(tree: Tree, child: Records, choice: int) -> None:
    state = tree.state[0]
    child.parent, child.choice = state.parent, choice
    if state.parent < 0:
        child.fixes, child.bound, child.depth, child.left_turns = -1, -math.inf, 0, 0
    else:
        parent = tree.nodes[state.parent]
        child.fixes, child.bound, child.depth = parent.branch, parent.bound, parent.depth + 1
        child.left_turns = parent.left_turns + (choice < state.left_choices)


@inlined
def _open(tree: Tree, value: float) -> int:
    state = tree.state[0]
    node, child = state.opened, tree.nodes[state.opened]
    depth, left_turns = child.depth + 0, child.left_turns + 0  # widened to a rule's 64 bits
    view = Node(state.sign * child.bound, state.sign * value, depth, left_turns, node)
    priority = call_for_float(state.selection, view)
    if math.isnan(priority):
        return BAD_SELECTION
    child.open = True
    heap.push(tree.frontier, state.frontier_size, priority, state.ties * node)
    state.frontier_size += 1
    if len(tree.bounds):
        heap.push(tree.bounds, state.bounds_size, -child.bound, node)
        state.bounds_size += 1
    state.opened += 1
    return PAUSED


@inlined
def _cutoff(state: Records) -> float:
    return state.target if state.early_pruning else state.incumbent


@inlined
def _request(problem: Any, state: Records, child: Records) -> Request:
    goal = child.bound * state.factor + 1e-9
    return Request(problem, state.incumbent, _cutoff(state), goal, state.nodes)


@inlined
def _offer(state: Records, value: float) -> None:
    if value < state.incumbent:
        state.incumbent, state.target = value, target(value, state.factor)
        state.found_at = state.nodes


@inlined
def target(incumbent: float, factor: float) -> float:
    """The least bound that stops the search. The slack makes 97 >= 0.97 * 100 true in floats."""
    return incumbent if factor == 1 else (incumbent - 1e-9) / factor


@inlined
def _lowest_open_bound(tree: Tree) -> float:
    state = tree.state[0]
    if state.frontier_size == 0:
        return math.inf
    if len(tree.bounds) == 0:
        return tree.nodes[abs(tree.frontier[0].rank)].bound
    while not tree.nodes[tree.bounds[0].rank].open:
        heap.pop(tree.bounds, state.bounds_size)
        state.bounds_size -= 1
    return -tree.bounds[0].key


@inlined
def _is_full(tree: Tree) -> bool:
    state = tree.state[0]
    return state.opened == len(tree.nodes) or state.aside_size == len(tree.aside)


@inlined
def _is_held(problem: Any, tree: Tree) -> bool:
    if len(tree.slots) == 0:
        return False
    state = tree.state[0]
    key = tree.keys[state.opened]
    key[0] = tree.nodes[state.opened].depth if profile(problem, key[1:]) else -1
    return key[0] >= 0 and not claim(tree.keys, tree.slots, state.opened)


@inlined
def _restore_cells(tree: Tree) -> None:
    """Fill the table of profiles again after it has grown."""
    state = tree.state[0]
    if state.rehash:
        for node in range(state.first_keyed, state.opened):
            if tree.keys[node, 0] >= 0:
                claim(tree.keys, tree.slots, node)
        state.rehash = False


@inlined
def _set_aside(tree: Tree, parent: int, choice: int, bound: float, held: bool) -> None:
    state = tree.state[0]
    entry = tree.aside[state.aside_size]
    entry.parent, entry.choice, entry.bound, entry.held = parent, choice, bound, held
    state.aside_size += 1
    state.held += held


@inlined
def _take_back(tree: Tree) -> int:
    """Make the next returning child's parent the current one, and return that child's choice."""
    state = tree.state[0]
    state.returning -= 1
    state.aside_size -= 1
    state.parent, choice = tree.aside[state.returning].parent, tree.aside[state.returning].choice
    tree.aside[state.returning] = tree.aside[state.aside_size]
    return choice
