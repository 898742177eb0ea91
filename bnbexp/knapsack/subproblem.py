"""The arrays of a knapsack search. Items are numbered by falling profit/weight."""

from typing import NamedTuple

import numpy as np

from bnbexp.jit.compiler import Flags, Ints, Records, record

OUT, FREE = -1, -2  # in place of a knapsack's number

SETTINGS = record(
    integer_bounds=np.bool_,
    symmetry=np.bool_,
    fixed_profit=np.int64,
    last_item=np.int64,  # fixed by the child that was relaxed last, or -1
    fractional_count=np.int64,
)


class Packing(NamedTuple):
    settings: Records
    profits: Ints
    weights: Ints
    capacities: Ints
    fixed: Ints  # for each item: a knapsack, OUT or FREE
    room: Ints  # what the fixed items leave of each capacity
    free: Flags
    fractional: Ints
    rounded: Ints  # for each item: a knapsack or OUT
    best: Ints
