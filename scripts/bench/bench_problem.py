"""The speed of a user's problem, beside what one would use otherwise.

`program`: the shipped makespan example, with our LP and with `scipy.optimize.linprog`.
`loop`: nodes a second with cheap methods, beside pybnb with the same ones. It needs
`pip install pybnb`. A node here is a child that is made and bounded.
"""

import argparse
import os
import runpy
import statistics
import time
from pathlib import Path

import numpy as np
from scipy import optimize, sparse

import bnbexp

TURNS = 7
EXAMPLES = Path(__file__).resolve().parents[2] / "configs" / "examples"
Makespan = runpy.run_path(str(EXAMPLES / "makespan.py"))["Makespan"]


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


def pace(problem, solve):
    """Nodes a second, and the optimum."""
    problem.relaxed, start = 0, time.perf_counter()
    value = solve()
    return problem.relaxed / (time.perf_counter() - start), value


def loop() -> None:
    import pybnb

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


@bnbexp.problem("makespan_by_scipy", maximise=False)
class ByScipy(Makespan):
    """The matrices are made once, and a node changes only the variables' ranges."""

    def __init__(self, times):
        super().__init__(times)
        n, m = self.n, self.m
        loads = sparse.hstack([sparse.diags(np.array(job, float)) for job in times])
        self.lp = {
            "c": np.r_[np.zeros(n * m), 1],
            "A_ub": sparse.hstack([loads, -np.ones((m, 1))]).tocsc(),
            "b_ub": np.zeros(m),
            "A_eq": sparse.hstack(
                [sparse.kron(sparse.eye(n), np.ones(m)), np.zeros((n, 1))]
            ).tocsc(),
            "b_eq": np.ones(n),
        }

    def relax(self, fixed):
        low = np.r_[(np.array(fixed)[:, None] == np.arange(self.m)).ravel(), 0]
        found = optimize.linprog(**self.lp, bounds=np.c_[low, np.full(len(low), np.inf)])
        return found.fun, found.x[:-1].round(9).reshape(self.n, self.m).tolist()


def program() -> None:
    for n, m in ((12, 3), (20, 4), (30, 5), (50, 10)):
        seconds, nodes = [0.0, 0.0], [0, 0]
        for seed in range(4):
            times = np.random.RandomState(seed).randint(1, 101, (n, m)).tolist()
            for side, kind in enumerate((Makespan, ByScipy)):
                turns = [bnbexp.solve(kind(times), node_limit=60) for _ in range(3)]
                seconds[side] += min(result.seconds for result in turns)
                nodes[side] += turns[0].nodes
        print(
            f"({n}, {m}): {seconds[1] / seconds[0]:.1f} times as fast as with linprog "
            f"({seconds[0]:.3f} s for {nodes[0]} nodes, and {seconds[1]:.3f} s for {nodes[1]})"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", nargs="?", choices=["program", "loop"], default="program")
    os.environ["BNBEXP_COMPILE"] = "always"
    {"program": program, "loop": loop}[parser.parse_args().benchmark]()


if __name__ == "__main__":
    main()
