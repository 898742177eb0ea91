"""An instance with smaller numbers, rounded so that a bound on it holds for the original."""

from bnbexp.core.instance import Assignment, Instance
from bnbexp.knapsack.instance import Knapsack
from bnbexp.scheduling.instance import Scheduling, Unrelated


def coarsened(instance: Instance, limit: int) -> tuple[Instance, int]:
    """No number passes the limit. Times the factor, its objective is the original's scaled one."""
    if isinstance(instance, Knapsack):
        profits, weights, capacities = instance.scaled[:3]
        factor, unit = 1 + max(profits, default=0) // limit, 1 + max(capacities) // limit
        rooms = [capacity // unit for capacity in capacities]
        sizes = [min(weight // unit, max(rooms) + 1) for weight in weights]
        return Knapsack([-(-profit // factor) for profit in profits], sizes, rooms), factor
    assert isinstance(instance, Scheduling)
    times = instance.scaled.sizes // instance.scaled.speeds
    longest = int(times.min(axis=1).sum())  # no optimal schedule has a longer pair
    factor = 1 + longest // limit
    rows = (times.clip(max=longest + factor) // factor).tolist()
    return Unrelated(rows), factor


def repaired(instance: Instance, assignment: Assignment) -> Assignment:
    """A solution of the coarse instance, made feasible: an overfull knapsack sheds its worst."""
    places = list(assignment)
    if isinstance(instance, Knapsack):
        room = list(instance.scaled.capacities)
        for item in instance.ratio_order.tolist():
            if (place := places[item]) is not None:
                fits = instance.scaled.weights[item] <= room[place]
                room[place] -= instance.scaled.weights[item] * fits
                places[item] = place if fits else None
    elif isinstance(instance, Unrelated):
        for job, (place, row) in enumerate(zip(places, instance.scaled.sizes, strict=True)):
            places[job] = int(row.argmin()) if row[place] >= instance.scaled.forbidden else place
    return instance.made_feasible(places)
