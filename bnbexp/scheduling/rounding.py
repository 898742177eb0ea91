"""Ways to give each fractional job one machine."""

from bnbexp.jit.compiler import inlined, kernel
from bnbexp.scheduling.subproblem import Shop, place

_UNREACHED = 2**62


@inlined
def all_to_shortest(shop: Shop) -> None:
    """AS: each fractional job to its fastest machine."""
    for job in shop.fractional[: shop.settings[0].fractional_count]:
        fastest = 0
        for machine in range(len(shop.loads)):
            if shop.times[job, machine] < shop.times[job, fastest]:
                fastest = machine
        place(shop, job, fastest)


@kernel
def best_matching(shop: Shop) -> None:
    """BM: the fractional jobs on distinct machines, with the least makespan.

    This is a bottleneck assignment. Jobs join one by one, each along the augmenting path whose
    highest resulting load is least; the path is found as in Dijkstra's algorithm.
    """
    guest, reach, previous, settled = (
        shop.scratch[0], shop.scratch[1], shop.scratch[2], shop.scratch[3]
    )  # fmt: skip
    m = len(guest)
    for machine in range(m):
        guest[machine] = -1
    for newcomer in shop.fractional[: shop.settings[0].fractional_count]:
        for machine in range(m):
            reach[machine], settled[machine] = _UNREACHED, 0
        job, at = newcomer, -1
        while job >= 0:
            nearest, least = -1, _UNREACHED
            for machine in range(m):
                if not settled[machine]:
                    load = shop.loads[machine] + shop.times[job, machine]
                    if load < reach[machine]:
                        reach[machine], previous[machine] = load, at
                    if reach[machine] < least:
                        nearest, least = machine, reach[machine]
            at, job, settled[nearest] = nearest, guest[nearest], 1
        while previous[at] >= 0:
            guest[at], at = guest[previous[at]], previous[at]
        guest[at] = newcomer
    for machine in range(m):
        if guest[machine] >= 0:
            place(shop, guest[machine], machine)
