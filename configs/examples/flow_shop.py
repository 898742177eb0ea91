"""The permutation flow shop: every job passes the machines in one order, and none overtakes."""

import bnbexp


@bnbexp.problem("flow_shop", maximise=False)
class FlowShop:
    """An item is a position in the sequence, and its choice is a job. They are fixed in order."""

    def __init__(self, times):
        self.times, self.m = times, len(times[0])
        self.n = self.choices = len(times)
        self.longest_load = max(map(sum, zip(*times, strict=True)))

    @classmethod
    def read(cls, text):
        """n and m, and then a line of n times for each machine."""
        n, m, *times = map(int, text.split())
        if len(times) != n * m:
            raise ValueError(f"there are {len(times)} times, not {n} * {m}")
        return cls([times[job::n] for job in range(n)])

    def ends(self, sequence):
        """When each machine is done with these jobs."""
        ends = [0] * self.m
        for job in sequence:
            ready = 0
            for machine, time in enumerate(self.times[job]):
                ready = ends[machine] = max(ready, ends[machine]) + time
        return ends

    def evaluate(self, solution):
        if len(set(solution)) < self.n:
            raise ValueError("a job comes twice")
        return self.ends(solution)[-1]

    def allowed(self, fixed, item):
        return [job for job in range(self.n) if job not in fixed]

    def relax(self, fixed):
        """Each machine must still do the other jobs, and the last of them must go on."""
        ends = self.ends(job for job in fixed if job >= 0)
        rest = [self.times[job] for job in self.allowed(fixed, None)]
        for machine in range(self.m):
            ends[machine] += sum(times[machine] for times in rest)
            ends[machine] += min((sum(times[machine + 1 :]) for times in rest), default=0)
        return max(ends), None

    def round(self, fixed, shares):
        """The other jobs follow, first those that are quick at the start and slow at the end."""
        rest = self.allowed(fixed, None)
        rest.sort(key=lambda job: self.times[job][0] - self.times[job][-1])
        return [job for job in fixed if job >= 0] + rest

    def branch(self, fixed, shares):
        return fixed.index(-1)

    def profile(self, fixed, epsilon):
        """The same jobs, done at nearly the same times: SIM's cells, of side epsilon / n."""
        sequence = [job for job in fixed if job >= 0]
        side = max(1, epsilon * self.longest_load / self.n)
        return frozenset(sequence), tuple(end // side for end in self.ends(sequence))


@bnbexp.instance_family("flow_shop")
def random_shop(n, m, random):
    return FlowShop(random.randint(1, 100, (n, m)).tolist())
