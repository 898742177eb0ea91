"""The paper's algorithm for unrelated machines, LLB + MMP + LR + AS, as a problem of one's own."""

import bnbexp


@bnbexp.problem("makespan", maximise=False)
class Makespan:
    """An item is a job, and its choice is a machine."""

    def __init__(self, times):
        self.times, self.n = times, len(times)
        self.m = self.choices = len(times[0])
        self.continuous = {"T": (0, sum(map(max, times)))}

    def evaluate(self, solution):
        loads = [0] * self.m
        for job, machine in enumerate(solution):
            loads[machine] += self.times[job][machine]
        return max(loads)

    def program(self):
        """LR: minimise T, where no machine's load is above T."""
        rows = []
        for machine in range(self.m):
            load = {(job, machine): self.times[job][machine] for job in range(self.n)}
            rows.append(({**load, "T": -1}, "<=", 0))
        return {"T": 1}, rows

    def by_machine(self, shares):
        """With two choices, an item's share is one number: that of the choice 1."""
        return [[1 - share, share] for share in shares] if self.m == 2 else shares

    def round(self, fixed, shares):
        """AS: a whole job stays where it is, and a split one goes to its fastest machine."""
        return [
            parts.index(1) if 1 in parts else times.index(min(times))
            for parts, times in zip(self.by_machine(shares), self.times, strict=True)
        ]

    def branch(self, fixed, shares):
        """MMP: the split job whose shortest time is longest."""
        split = [job for job, parts in enumerate(self.by_machine(shares)) if 1 not in parts]
        return max(split, key=lambda job: min(self.times[job]))


@bnbexp.instance_family("makespan")
def random_times(n, m, random):
    return Makespan(random.randint(1, 101, (n, m)).tolist())
