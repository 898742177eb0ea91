"""This module holds the Dantzig bound with each residual capacity lowered to what some free items
add up to.
"""

import math

import numpy as np

from bnbexp.jit.calls import Step
from bnbexp.jit.kernels import Ints, allocating, inlined
from bnbexp.knapsack.bounding import greedy_lp
from bnbexp.knapsack.subproblem import Subproblem, roomiest
from bnbexp.search.clock import must_stop
from bnbexp.search.model import Model
from bnbexp.tuned.tuning import Tuning

_MAX_WORK = 1_000_000  # items times words; past it, the bound is not tried
_BITS = 32  # in a word of the set of sums, so that a shifted word fits in 64


def attach(model: Model, tuning: Tuning) -> None:
    is_whole = model.variant["integer_bounds"] == "on"
    tuning.tighten = Step(whole_subset_sum_bound if is_whole else subset_sum_bound, model.data)


@allocating
def whole_subset_sum_bound(node: Subproblem) -> float:
    return np.ceil(subset_sum_bound(node))


@allocating
def subset_sum_bound(node: Subproblem) -> float:
    length = node.room[roomiest(node)] // _BITS + 1
    if length > _MAX_WORK // (1 + len(node.free)):
        return -math.inf
    sums = np.zeros(length, np.int64)
    sums[0], room, filled = 1, node.room.copy(), 0
    for item in range(len(node.free)):
        if node.free[item]:
            must_stop(node.exchange.clock[0], length)
            words, bits = divmod(node.weights[item], _BITS)
            for word in range(len(sums) - 1, words - 1, -1):
                carried = sums[word - words - 1] >> (_BITS - bits) if word > words else 0
                sums[word] |= ((sums[word - words] << bits) & (2**_BITS - 1)) | carried
            while _has(sums, room[filled]):
                filled += 1
                if filled == len(room):  # every capacity can be met exactly
                    return -math.inf
    for knapsack in range(len(room)):
        while not _has(sums, room[knapsack]):
            room[knapsack] -= 1
    must_stop(node.exchange.clock[0], len(room))
    return -greedy_lp(node, room, room.copy(), room[:0])[0]


@inlined
def _has(sums: Ints, total: int) -> bool:
    return (sums[total // _BITS] >> (total % _BITS)) & 1 == 1
