"""The Dantzig bound with each residual capacity lowered to what some free items add up to."""

import math

import numpy as np

from bnbexp.jit.compiler import Ints, inlined
from bnbexp.knapsack import bounding as dantzig
from bnbexp.search.operations import Request

_MAX_WORK = 1_000_000  # items times words; past it, the bound is not tried
_BITS = 32  # in a word of the set of sums, so that a shifted word fits in 64


def subset_sum_bound(request: Request) -> float:
    packing = request.problem
    length = packing.room.max() // _BITS + 1
    if length * len(packing.free) > _MAX_WORK:
        return -math.inf
    sums = np.zeros(length, np.int64)
    sums[0], room, filled = 1, packing.room.copy(), 0
    for item in range(len(packing.free)):
        if packing.free[item]:
            words, bits = divmod(packing.weights[item], _BITS)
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
    # The pour lists fractional items, and those of the true capacities are still needed.
    fractional, count = packing.fractional.copy(), packing.settings[0].fractional_count
    bound, _ = dantzig.pour(packing, room, False)
    packing.settings[0].fractional_count = count
    for index in range(count):
        packing.fractional[index] = fractional[index]
    return -(np.floor(bound) if packing.settings[0].integer_bounds else bound)


@inlined
def _has(sums: Ints, total: int) -> bool:
    return (sums[total // _BITS] >> (total % _BITS)) & 1 == 1
