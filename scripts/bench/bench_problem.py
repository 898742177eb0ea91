"""Nodes a second on a user's problem with cheap methods, beside pybnb with the same methods.

It needs `pip install pybnb`. A node here is a child that is made and bounded.
"""

import os
import statistics
import time

import numpy as np
import pybnb

import bnbexp

TURNS = 7


@bnbexp.problem("cheap", maximise=True)
class Cheap:
    """A knapsack whose bound is the profit of all items that are not left out."""

    def __init__(self, profits, weights, capacity):
        self.n, self.profits, self.weights, self.capacity = len(profits), profits, weights, capacity
        self.relaxed = 0

    def evaluate(self, solution):
        if sum(w for w, x in zip(self.weights, solution, strict=True) if x) > self.capacity:
            raise ValueError("overfull")
        return sum(p for p, x in zip(self.profits, solution, strict=True) if x)

    def relax(self, fixed):
        self.relaxed += 1
        if sum(w for w, x in zip(self.weights, fixed, strict=True) if x == 1) > self.capacity:
            return None
        return sum(p for p, x in zip(self.profits, fixed, strict=True) if x), None

    def round(self, fixed, shares):
        return [int(x == 1) for x in fixed]

    def branch(self, fixed, shares):
        return fixed.index(-1)


class ForPybnb(pybnb.Problem):
    def __init__(self, problem):
        self.problem, self.fixed, self.relaxation = problem, [-1] * problem.n, None

    def sense(self):
        return pybnb.maximize

    def bound(self):
        self.relaxation = self.problem.relax(self.fixed)
        return self.relaxation[0] if self.relaxation else self.infeasible_objective()

    def objective(self):
        return self.problem.evaluate(self.problem.round(self.fixed, None))

    def save_state(self, node):
        node.state = self.fixed

    def load_state(self, node):
        self.fixed = node.state

    def branch(self):
        if -1 in self.fixed:
            item = self.problem.branch(self.fixed, None)
            for choice in (1, 0):
                child = pybnb.Node()
                child.state = [*self.fixed[:item], choice, *self.fixed[item + 1 :]]
                yield child


def pace(problem, solve):
    """Nodes a second, and the optimum."""
    problem.relaxed, start = 0, time.perf_counter()
    value = solve()
    return problem.relaxed / (time.perf_counter() - start), value


def main() -> None:
    os.environ["BNBEXP_COMPILE"] = "always"
    profits, weights = np.random.RandomState(0).randint(1, 100, (2, 19)).tolist()
    problem = Cheap(profits, weights, sum(weights) // 2)
    for ours, theirs in (("HUB", "bound"), ("DFS", "depth"), ("BFS", "breadth")):

        def by_us(selection=ours):
            return bnbexp.solve(problem, alpha=1, selection=selection).value

        def by_pybnb(strategy=theirs):
            return pybnb.solve(
                ForPybnb(problem), comm=None, log=None, queue_strategy=strategy
            ).objective

        by_us()  # to compile the loop
        turns = [(pace(problem, by_us), pace(problem, by_pybnb)) for _ in range(TURNS)]
        assert all(one[1] == other[1] for one, other in turns), "the optima differ"
        paces = [statistics.median(turn[side][0] for turn in turns) for side in (0, 1)]
        print(
            f"{ours}: {paces[0]:,.0f} nodes/s, pybnb {paces[1]:,.0f}: {paces[0] / paces[1]:.2f} "
            "times"
        )


if __name__ == "__main__":
    main()
