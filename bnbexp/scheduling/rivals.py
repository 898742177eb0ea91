"""This module holds what library solvers need for schedules."""

from bnbexp.core.instance import Assignment
from bnbexp.scheduling.instance import Scheduling, Unrelated


def coarsened(instance: Scheduling, limit: int) -> tuple[Unrelated, int]:
    times = instance.scaled.sizes // instance.scaled.speeds
    longest = int(times.min(axis=1).sum())  # no optimal schedule has a longer pair
    factor = 1 + longest // limit
    return Unrelated((times.clip(max=longest + factor) // factor).tolist()), factor


def repaired(instance: Scheduling, assignment: Assignment) -> Assignment:
    """A job on a forbidden machine goes to its fastest."""
    if not isinstance(instance, Unrelated):
        return assignment
    return [
        int(row.argmin()) if row[machine] >= instance.scaled.forbidden else machine
        for machine, row in zip(assignment, instance.scaled.sizes, strict=True)
    ]
