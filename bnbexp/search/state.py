"""This module holds the records of a search that never move, and so can be shared with a problem's
steps.

The loop minimises: a maximising problem reports its bounds and values negated, as *costs*.
"""

import math
from typing import NamedTuple

from bnbexp.jit.kernels import Floats, Ints
from bnbexp.jit.records import Record, Rows
from bnbexp.search.clock import Clock


class Child(Record):
    """This is the child in hand: the item that its parent branches on, and a choice
    for that item.
    """

    item: int  # -1 at the root
    choice: int
    depth: int
    left_turns: int
    order: int  # its number, should it be opened
    parent: int  # the number of its parent, or -1
    parent_bound: float = -math.inf
    sign: float  # -1 if the problem maximises
    relaxed: float = -math.inf  # the relaxation's own bound
    bound: float = -math.inf  # the best of that, its parent's and any other
    value: float = math.inf  # of its rounded solution
    strays: bool  # that solution, from a user's rule, moves a fixed item
    incumbent: float = math.inf
    cutoff: float = math.inf  # a bound from here up means that the child is not opened
    stopping_value: float = -math.inf  # a solution this good is within tolerance of its bound
    nodes: int  # so far; it also seeds whatever is random


class Fixing(Record):
    item: int
    choice: int
    node: int


class Exchange(NamedTuple):
    """This holds what the loop and the problem share."""

    child: Rows[Child]
    clock: Rows[Clock]
    path: Rows[Fixing]  # a row for each ancestor of the child but the root
    best: Ints  # the incumbent: each item's place, or -1
    warm_start: Floats  # kept for a child that is opened, and given back when it is entered
    profile: Ints
    radii: (
        Ints  # within which two profiles count as one, by coordinate; empty if they must be equal
    )


class Settings(Record):
    factor: float = 1.0  # alpha, or 1 + epsilon
    slack: float = 1e-9  # makes 97 >= 0.97 * 100 true in floats, where values are whole
    width: int  # choices for an item
    left_choices: int  # the choices below this one are left turns
    ties: int  # 1 for the newest node, -1 for the oldest, 0 for a random one
    tie_seed: int
    reverse: bool
    early_pruning: bool  # the cutoff is the stopping bound, not the incumbent
    has_sound_profiles: bool  # a held node's stand-in is at most 1 + epsilon times worse
    child_work: int  # what a child counts on the clock
    node_limit: int
    work_limit: int  # the slice ends when the clock has counted this much


class Progress(Record):
    """A new one has the root still to make, and so proves nothing."""

    stopping_bound: float = math.inf  # a bound from here up is within tolerance of the incumbent
    dual_bound: float = -math.inf  # on the whole problem; `certificate.py` alone writes it
    parent: int = -1
    entered: int = -1  # the node whose path the problem holds,
    entered_depth: int  # and its depth
    children_left: int = 1
    returning: int  # this many of the first suspended children wait to be tried again
    first_keyed: int  # nodes before this one have no profile, or one under another epsilon
    rehash: bool
    failed: int  # the step that gave NaN
    # The history is told of a new incumbent, and from this node count on of a new bound.
    next_sample: int
    sampled_incumbent: float = math.nan
    sampled_bound: float = math.nan
    # Entries in use
    opened: int
    frontier_size: int
    bounds_size: int
    suspended_size: int


class Metrics(Record):
    nodes: int = 1
    depth: int
    left_turns: int
    held: int
    made: int  # children, the pruned ones too
    found_at: int  # the node count at which the incumbent was found


class Ledger(NamedTuple):
    """A tree begins with these fields, and so serves wherever a ledger does."""

    settings: Rows[Settings]
    progress: Rows[Progress]
    metrics: Rows[Metrics]
    exchange: Exchange
