"""The LP of uniform machines, which needs no simplex.

A job that is allowed on a machine is allowed on every faster one. So pouring the jobs, longest
first, through the machines, fastest first, succeeds whenever the LP is feasible.
"""

from typing import NamedTuple

from bnbexp.jit.compiler import Ints, inlined, kernel
from bnbexp.scheduling.subproblem import NOWHERE, Shop, highest


class Pour(NamedTuple):
    work: Ints  # for each job, longest first: its time on a machine times that machine's speed
    speeds: Ints
    by_speed: Ints  # the machines, fastest first
    home: Ints  # for each fractional job, a machine of its own that holds a part of it
    second: Ints  # for each fractional job, the next machine that does
    last: Ints  # and the last


@kernel
def least_makespan(shop: Shop, pour: Pour, cutoff: float) -> int:
    """The least integer T at which the LP is feasible, with its schedule; or the cutoff."""
    total, speed, longest = 0, 0, 0
    for job, work in enumerate(pour.work):
        total += work
        longest = max(longest, shop.times[job, pour.by_speed[0]])
    for machine in pour.by_speed:
        speed += pour.speeds[machine]
    low = max(highest(shop.overheads), longest, -(-total // speed))
    if low >= cutoff or _fits(shop, pour, low):
        return low
    # At this T every job is allowed everywhere.
    high = int(min(cutoff, shop.times[0, pour.by_speed[-1]]))
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if _fits(shop, pour, middle) else (middle, high)
    if high < cutoff:
        _fits(shop, pour, high)
    return high


@kernel
def _fits(shop: Shop, pour: Pour, makespan: int) -> bool:
    """Pour at a makespan that leaves room for all the work; False if a job is not allowed."""
    rank, machine, room = -1, pour.by_speed[0], 0
    for job, work in enumerate(pour.work):
        if not shop.free[job]:
            shop.machine[job] = shop.fixed[job]
            continue
        parts = 0
        while work > room:
            if room > 0:
                work, parts = work - room, parts + 1
                if parts == 1:
                    pour.home[job] = machine
                elif parts == 2:
                    pour.second[job] = machine
            rank += 1
            machine = pour.by_speed[rank]
            room = (makespan - shop.overheads[machine]) * pour.speeds[machine]
        if shop.times[job, machine] > makespan:
            return False
        room -= work
        shop.machine[job], pour.last[job] = NOWHERE if parts else machine, machine
        if parts == 1:
            pour.second[job] = machine
    return True


@inlined
def split_longest(shop: Shop, pour: Pour, makespan: int) -> None:
    """The paper's longest-job lemma: make the longest free job fractional, keeping every load.

    It trades as much work with the first fractional job as that job has on one other machine.
    The lemma overlooks that the longest job may not be allowed there; then nothing changes.
    """
    longest, partner = -1, -1
    for job in range(len(shop.free)):
        if longest < 0 and shop.free[job]:
            longest = job
        if shop.machine[job] == NOWHERE:
            partner = job
            break
    if partner < 0 or partner == longest:
        return
    own = shop.machine[longest]
    shared = pour.home[partner] == own
    other = pour.second[partner] if shared else pour.home[partner]
    if shop.times[longest, other] <= makespan:
        shop.machine[longest] = NOWHERE
        if shared and other == pour.last[partner]:
            shop.machine[partner], pour.home[longest] = own, own
        else:
            pour.home[partner], pour.home[longest] = own, other
