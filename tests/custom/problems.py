"""Users' problems that no example has: one minimises, one has three choices, and may have no
solution."""

import itertools

import bnbexp


@bnbexp.problem("cover", maximise=False)
class Cover:
    """The cheapest vertices that touch every edge. Costs are floats."""

    def __init__(self, costs, edges):
        self.n, self.costs, self.edges = len(costs), costs, edges

    def evaluate(self, solution):
        if not all(solution[u] or solution[v] for u, v in self.edges):
            raise ValueError("an edge is not covered")
        return sum(cost for cost, taken in zip(self.costs, solution, strict=True) if taken)

    def relax(self, fixed):
        if any(fixed[u] == fixed[v] == 0 for u, v in self.edges):
            return None
        return sum(
            cost for cost, taken in zip(self.costs[::-1], fixed[::-1], strict=True) if taken == 1
        ), None

    def program(self):
        return self.costs, [({u: 1, v: 1}, ">=", 1) for u, v in self.edges]

    def round(self, fixed, shares):
        return [int(choice != 0) for choice in fixed]

    def branch(self, fixed, shares):
        return fixed.index(-1)

    def branch_dearest(self, fixed, shares):
        return max((j for j in range(self.n) if fixed[j] < 0), key=self.costs.__getitem__)


@bnbexp.problem("colouring", maximise=True)
class Colouring:
    """Each vertex likes each colour so much, perhaps less than not at all. Neighbours differ."""

    choices = 3

    def __init__(self, likes, edges):
        self.n, self.likes, self.edges = len(likes), likes, edges

    def evaluate(self, solution):
        if any(solution[u] == solution[v] for u, v in self.edges):
            raise ValueError("two neighbours share a colour")
        return sum(like[colour] for like, colour in zip(self.likes, solution, strict=True))

    def program(self):
        objective = {(v, c): self.likes[v][c] for v in range(self.n) for c in range(3)}
        return objective, [
            ({(u, c): 1, (v, c): 1}, "<=", 1) for u, v in self.edges for c in range(3)
        ]

    def round(self, fixed, shares):
        return [row.index(1) for row in shares] if all(1 in row for row in shares) else None

    def branch(self, fixed, shares):
        return fixed.index(-1)


def _edges(n, random, density):
    return [pair for pair in itertools.combinations(range(n), 2) if random.rand() < density]


@bnbexp.instance_family("cover")
def costly(n, m, random):
    return Cover(random.randint(1, 30, n) / 10, _edges(n, random, 0.4))


@bnbexp.instance_family("colouring")
def crowded(n, m, random):
    return Colouring(random.randint(-6, 9, (n, 3)).tolist(), _edges(n, random, 0.6))
