"""The Dantzig bound and the Martello-Toth rounding of its solution."""

from bnbexp.jit.compiler import Ints, inlined
from bnbexp.knapsack.subproblem import FREE, OUT, Packing


@inlined
def mark_free(packing: Packing) -> int:
    """Drop the items heavier than the largest residual capacity; return that knapsack."""
    roomiest = 0
    for knapsack in range(len(packing.room)):
        if packing.room[knapsack] > packing.room[roomiest]:
            roomiest = knapsack
    largest = packing.room[roomiest]
    for item in range(len(packing.free)):
        packing.free[item] = (packing.fixed[item] == FREE) & (packing.weights[item] <= largest)
    return roomiest


@inlined
def pour(packing: Packing, room: Ints, write: bool) -> tuple[float, int]:
    """Pour the free items, in ratio order, through the knapsacks in their order.

    Returns the profit of all that went in and of the items that lie whole, the fixed ones included
    in both. Lists the fractional items and, if asked, writes the whole ones to `rounded`.
    """
    settings = packing.settings[0]
    whole, split, part, count = settings.fixed_profit, 0, 0.0, 0
    knapsack, left, beyond = 0, room[0], -room[0]
    for capacity in room:
        beyond += capacity
    for item in range(len(packing.free)):
        if not packing.free[item]:
            continue
        weight = packing.weights[item]
        if weight > left:
            if left + beyond == 0:
                break
            if weight > left + beyond:
                quotient, part = _share(packing.profits[item], left + beyond, weight)
                split += quotient
                packing.fractional[count], count = item, count + 1
                break
            before = 0  # how much of the item lies in earlier knapsacks
            while weight > before + left:
                before, knapsack = before + left, knapsack + 1
                left, beyond = room[knapsack], beyond - room[knapsack]
            if before:
                left -= weight - before
                split += packing.profits[item]
                packing.fractional[count], count = item, count + 1
                continue
        left -= weight
        whole += packing.profits[item]
        if write:
            packing.rounded[item] = knapsack
    settings.fractional_count = count
    return (whole + split) + part, whole


@inlined
def _share(profit: int, poured: int, weight: int) -> tuple[int, float]:
    """profit * poured / weight as an integer and a proper fraction, so equal bounds are equal.

    The numbers have up to 40 bits, so the product is formed in two halves.
    """
    high, rest = divmod((profit >> 20) * poured, weight)
    low, rest = divmod((rest << 20) + (profit & 0xFFFFF) * poured, weight)
    return (high << 20) + low, rest / weight


@inlined
def best_alone(packing: Packing) -> tuple[int, int]:
    """The most profitable fractional item (-1 if none), and its profit with the fixed items."""
    best, profit = -1, 0
    for item in packing.fractional[: packing.settings[0].fractional_count]:
        if packing.profits[item] > profit:
            best, profit = item, packing.profits[item]
    return best, packing.settings[0].fixed_profit + profit


@inlined
def start_rounding(packing: Packing) -> None:
    """Let `rounded` hold the fixed items only."""
    for item in range(len(packing.fixed)):
        packing.rounded[item] = max(packing.fixed[item], OUT)
