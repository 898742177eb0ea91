"""This module holds a bound on what the items from any rank on can add to a single knapsack, for
any room.

It is a dynamic program whose states of similar weight are merged. A bucket keeps their least
weight, their greatest profit, and their greatest surplus, which is profit less weight. A packing
from the bucket that fits in a room r is then worth at most min(profit, r + surplus). That is
tight where profits are close to weights.
"""

from collections.abc import Generator

import numpy as np

from bnbexp.jit.kernels import Ints, IntTable, inlined, kernel
from bnbexp.tuned.context import Context

WEIGHT, PROFIT, SURPLUS = range(3)  # the columns of a list of buckets; the first two rise
_BYTES_A_BUCKET = 3 * 8
_LEAST_SHIFT = 6  # a bucket spans at least 2^6 units of weight
_WORK_A_TURN = 1_000_000


def suffix_bounds(
    context: Context, profits: Ints, weights: Ints, capacity: int, most: int, memory: int
) -> Generator[None, None, list[Ints]]:
    """Make, for each rank up to n, buckets that cover the items from that rank on.

    The buckets are as narrow as they can be while there are about `most` of them.

    To stay within the memory, a rank may share the buckets of an earlier one, which cover more.
    """
    n, count, shift, used, work = len(profits), 1, _LEAST_SHIFT, 0, 0
    old, new = np.zeros((2, 2 * most, 3), np.int64)
    bounds = [old[:1].copy()]  # from the last rank backwards
    for rank in range(n - 1, -1, -1):
        weight, profit = int(weights[rank]), int(profits[rank])
        count = context.run(_add_item, old[:count], new, weight, profit, capacity, shift)
        old, new, work = new, old, work + count + 2000
        while count > most:  # an item that cannot fit adds nothing, and so only widens them
            shift += 1
            count = context.run(_add_item, old[:count], new, capacity + 1, 0, capacity, shift)
            old, new, work = new, old, work + count
        if rank == 0 or used + count * _BYTES_A_BUCKET <= memory * (n - rank) // n:
            bounds += [old[:count].copy()] * (n + 1 - rank - len(bounds))
            used += count * _BYTES_A_BUCKET
        if work > _WORK_A_TURN:
            context.count(work)
            work = 0
            yield
    context.count(work)
    return bounds[::-1]


@kernel
def _add_item(
    old: IntTable, new: IntTable, weight: int, profit: int, capacity: int, shift: int
) -> int:
    """Merge the buckets without the item and with it. A bucket spans 2^shift units of weight."""
    without, with_it, count = 0, 0, 0
    fitting = len(old)
    while fitting > 0 and old[fitting - 1, WEIGHT] + weight > capacity:
        fitting -= 1
    while without < len(old) or with_it < fitting:
        if with_it == fitting or (
            without < len(old) and old[without, WEIGHT] <= old[with_it, WEIGHT] + weight
        ):
            least, most, surplus = old[without, WEIGHT], old[without, PROFIT], old[without, SURPLUS]
            without += 1
        else:
            least, most = old[with_it, WEIGHT] + weight, old[with_it, PROFIT] + profit
            surplus = old[with_it, SURPLUS] + profit - weight
            with_it += 1
        last = count - 1
        if count and (least >> shift == new[last, WEIGHT] >> shift or most <= new[last, PROFIT]):
            new[last, PROFIT] = max(new[last, PROFIT], most)
            new[last, SURPLUS] = max(new[last, SURPLUS], surplus)
        else:
            new[count, WEIGHT], new[count, PROFIT], new[count, SURPLUS] = least, most, surplus
            count += 1
    return count


@inlined
def heaviest_fitting(buckets: Ints, room: int, known: int) -> int:
    """Return the last bucket whose least weight fits. It is `known` or an earlier one."""
    while buckets[known, WEIGHT] > room:
        step = 1
        while known >= 2 * step and buckets[known - 2 * step, WEIGHT] > room:
            step *= 2
        known -= step
    return known


@inlined
def most_profit(buckets: Ints, room: int, heaviest: int) -> int:
    bound, bucket = 0, heaviest
    while bucket >= 0 and buckets[bucket, PROFIT] > bound:
        bound = max(bound, min(buckets[bucket, PROFIT], room + buckets[bucket, SURPLUS]))
        bucket -= 1
    return bound


KERNELS = (_add_item,)
