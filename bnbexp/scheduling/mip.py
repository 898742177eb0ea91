"""Integer programs for makespan scheduling."""

from bnbexp.core.mip import Mip
from bnbexp.scheduling.instance import Identical, Scheduling


def assignment_model(instance: Scheduling) -> Mip:
    """x[j][i] says that job j runs on machine i; the makespan is an integer variable."""
    mip = Mip(maximise=False)
    x = mip.binary_matrix(instance.n, instance.m)
    times = instance.scaled.times().tolist()
    makespan = mip.variable(sum(min(row) for row in times))
    mip.objective = [(makespan, 1)]
    mip.equal += [([(v, 1) for v in row], 1) for row in x]
    for i in range(instance.m):
        load = [(x[j][i], row[i]) for j, row in enumerate(times)]
        mip.at_most.append(([*load, (makespan, -1)], 0))
    return mip


def ordered_model(instance: Identical) -> Mip:
    """The assignment model less some symmetry: the k-th longest job uses the first k machines."""
    mip = assignment_model(instance)
    by_length = (-instance.scaled.sizes[:, 0]).argsort(kind="stable").tolist()
    for rank, job in enumerate(by_length):
        for machine in range(rank + 1, instance.m):
            mip.upper[job * instance.m + machine] = 0
    return mip
