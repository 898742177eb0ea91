"""This module holds integer programs for the multiple knapsack problem."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from bnbexp.core.instance import Assignment
from bnbexp.core.mip import Mip, Terms, in_time
from bnbexp.knapsack.instance import Knapsack

Arc = tuple[int, int, int]  # (from fill level, to fill level, weight of the item; 0 for waste)


def assignment_model(instance: Knapsack) -> Mip:
    """Return the paper's program (1): x[j][i] says that item j lies in knapsack i."""
    mip = Mip(maximise=True)
    x = mip.binary_matrix(instance.n, instance.m)
    mip.objective = [(v, p) for row, p in zip(x, instance.scaled.profits, strict=True) for v in row]
    mip.at_most += [([(v, 1) for v in row], 1) for row in x]
    for i, capacity in enumerate(instance.scaled.capacities):
        mip.at_most.append(
            ([(x[j][i], w) for j, w in enumerate(instance.scaled.weights)], capacity)
        )
    return mip


def strongest_model(instance: Knapsack) -> Mip:
    """Return the arc-flow model where it is not much larger than the assignment model."""
    arcs = max(instance.scaled.capacities) * len(set(instance.scaled.weights))
    small = 0 < arcs <= 4 * instance.n * instance.m
    return arc_flow_model(instance) if small else assignment_model(instance)


def arc_flow_model(instance: Knapsack) -> Mip:
    """Each knapsack is a path from fill level 0 to its capacity; an arc is an item or waste.

    The model has no symmetry between knapsacks and a far tighter relaxation.
    """
    mip = Mip(maximise=True)
    packed = [mip.variable() for _ in range(instance.n)]
    flow = {arc: mip.variable(instance.m) for arc in in_time(_arcs(instance))}
    mip.objective = list(zip(packed, instance.scaled.profits, strict=True))

    inflow: dict[int, Terms] = defaultdict(list)
    unserved: dict[int, Terms] = defaultdict(list)
    for (tail, head, weight), variable in in_time(flow.items()):
        inflow[head].append((variable, 1))
        inflow[tail].append((variable, -1))
        unserved[weight].append((variable, -1))
    for variable, weight in zip(packed, instance.scaled.weights, strict=True):
        unserved[weight].append((variable, 1))
    ending = Counter(instance.scaled.capacities)
    mip.equal += [(terms, ending[level]) for level, terms in inflow.items() if level > 0]
    mip.at_most += [(terms, 0) for weight, terms in unserved.items() if weight > 0]

    def decode(values: Sequence[int]) -> Assignment:
        items = [j for j, variable in enumerate(packed) if values[variable]]
        return _follow_paths(instance, items, {arc: values[v] for arc, v in flow.items()})

    mip.decode = decode
    return mip


def _arcs(instance: Knapsack) -> list[Arc]:
    """Items enter a knapsack heaviest first, so an arc starts only where heavier ones can end."""
    top = max(instance.scaled.capacities)
    arcs = {(level, level + 1, 0) for level in range(top)}
    reached = {0}
    copies = Counter(filter(None, instance.scaled.weights))
    for weight in in_time(sorted(copies, reverse=True)):
        tails = set(reached)
        for _ in range(min(copies[weight], top // weight)):
            heads = {tail + weight for tail in tails if tail + weight <= top}
            arcs.update((head - weight, head, weight) for head in heads)
            tails = heads - reached  # the others have their arc of this weight already
            reached |= heads
    return sorted(arcs)


def _follow_paths(instance: Knapsack, items: list[int], flow: dict[Arc, int]) -> Assignment:
    assignment: list[int | None] = [None] * instance.n
    waiting = defaultdict(list)
    for j in items:
        waiting[instance.scaled.weights[j]].append(j)
    for j in waiting.pop(0, []):
        assignment[j] = 0
    arriving: dict[int, list[Arc]] = defaultdict(list)
    for arc, units in reversed(flow.items()):
        arriving[arc[1]] += [arc] * units
    for knapsack, level in enumerate(instance.scaled.capacities):
        while level > 0:
            level, _, weight = arriving[level].pop()
            if waiting[weight]:
                assignment[waiting[weight].pop()] = knapsack
    return assignment
