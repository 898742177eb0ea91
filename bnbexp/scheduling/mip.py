"""This module holds integer programs for makespan scheduling."""

from bnbexp.core.mip import Mip
from bnbexp.scheduling.instance import Identical, Scheduling


def assignment_model(instance: Scheduling) -> Mip:
    """x[j][i] says that job j runs on machine i; the makespan is an integer variable."""
    mip = Mip(maximise=False)
    x = mip.binary_matrix(instance.n, instance.m)
    scaled = instance.scaled
    times = scaled.times()
    makespan = mip.variable(min(int(times.min(axis=1).sum()), scaled.forbidden))
    mip.objective = [(makespan, 1)]
    mip.equal += [([(v, 1) for v in row], 1) for row in x]
    for i in range(instance.m):
        sizes, speed = (
            (times[:, i], 1) if scaled.whole_times else (scaled.sizes[:, 0], scaled.speeds[i])
        )
        load = []
        for row, size in zip(x, sizes.tolist(), strict=True):
            mip.upper[row[i]] = int(size < scaled.forbidden)
            load.append((row[i], size * mip.upper[row[i]]))
        mip.at_most.append(([*load, (makespan, -int(speed))], 0))
    return mip


def ordered_model(instance: Identical) -> Mip:
    """Return the assignment model less some symmetry: the k-th longest job uses the first k
    machines.
    """
    mip = assignment_model(instance)
    by_length = (-instance.scaled.sizes[:, 0]).argsort(kind="stable").tolist()
    for rank, job in enumerate(by_length):
        for machine in range(rank + 1, instance.m):
            mip.upper[job * instance.m + machine] = 0
    return mip
