"""The heaviest set of vertices with no edge inside it. docs/guide/problems.md explains it."""

import itertools

import bnbexp


@bnbexp.problem("stable_set", maximise=True)
class StableSet:
    def __init__(self, weights, edges):
        self.n, self.worths, self.edges = len(weights), weights, edges

    def evaluate(self, solution):
        for u, v in self.edges:
            if solution[u] and solution[v]:
                raise ValueError(f"it has both ends of the edge ({u}, {v})")
        return sum(weight * taken for weight, taken in zip(self.worths, solution, strict=True))

    def program(self):
        return self.worths, [({u: 1, v: 1}, "<=", 1) for u, v in self.edges]

    def round(self, fixed, shares):
        return [int(share == 1) for share in shares]

    def branch(self, fixed, shares):
        fractional = [vertex for vertex, share in enumerate(shares) if 0 < share < 1]
        return max(fractional, key=self.worths.__getitem__)

    def mutate(self, random):
        """For `stress`: add or remove an edge, or change a weight."""
        weights, edges = list(self.worths), {tuple(sorted(edge)) for edge in self.edges}
        u, v = sorted(random.randint(self.n, size=2).tolist())
        if u == v or random.rand() < 0.3:
            weights[u] = int(random.randint(1, 10))
        else:
            edges ^= {(u, v)}
        return StableSet(weights, sorted(edges))


@bnbexp.instance_family("stable_set")
def random_graph(n, m, random, density=0.3):
    edges = [pair for pair in itertools.combinations(range(n), 2) if random.rand() < density]
    return StableSet(random.randint(1, 10, n).tolist(), edges)


@bnbexp.instance_family("stable_set")
def triangles(n, m, random):
    """The LP takes half of every vertex, and so 1.5 from each triangle where 1 is possible."""
    corners = (range(first, first + 3) for first in range(0, n - 2, 3))
    return StableSet(
        [1] * n, [pair for three in corners for pair in itertools.combinations(three, 2)]
    )
