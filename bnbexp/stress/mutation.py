"""Small instances as rows of numbers, and random changes to them."""

import math
from random import Random
from typing import NamedTuple

from bnbexp.core.instance import Instance
from bnbexp.problems import instance_from

_TOP = 10**6


class Genome(NamedTuple):
    rows: tuple[tuple[int, ...], ...]  # an item's profit and weight, or a job's times
    places: tuple[int, ...]  # capacities or speeds

    def instance(self, problem: str) -> Instance:
        first = [row[0] for row in self.rows]
        data = {
            "knapsack": {
                "profits": first,
                "weights": [row[-1] for row in self.rows],
                "capacities": self.places,
            },
            "unrelated": {"times": self.rows},
            "uniform": {"times": first, "speeds": self.places},
            "identical": {"times": first, "machines": len(self.places)},
        }
        return instance_from(problem, data[problem])  # type: ignore[arg-type]


def random_genome(problem: str, n: int, m: int, random: Random) -> Genome:
    """A few kinds of item, of very different sizes: hard instances tend to repeat themselves."""
    width, kinds = {"knapsack": 2, "unrelated": m}.get(problem, 1), []
    for _ in range(random.choice([2, 3, n])):
        size = 10 ** random.uniform(0, 4)
        kinds.append(tuple(_near(size, 0.5, random) for _ in range(width)))
    rows = tuple(random.choices(kinds, [random.random() ** 2 for _ in kinds], k=n))
    total = sum(row[-1] for row in rows) / m
    if problem == "knapsack":
        return Genome(rows, tuple(_near(total * random.random(), 0, random) for _ in range(m)))
    return Genome(rows, tuple(random.randint(1, 4) for _ in range(m)))


def mutated(problem: str, genome: Genome, random: Random) -> Genome:
    """Copy an item, or change one item, all its equals, or a capacity or speed."""
    rows, places, move = list(genome.rows), list(genome.places), random.random()
    spread, at = random.choice([0.01, 0.1, 0.5, 2]), random.randrange(len(rows))
    if move < 0.2 and problem in ("knapsack", "uniform"):
        place = random.randrange(len(places))
        places[place] = _near(places[place], spread, random)
        places[place] = min(places[place], 6) if problem == "uniform" else places[place]
    elif move < 0.45:
        rows[at] = random.choice(rows)
    else:
        old, column = rows[at], random.randrange(len(rows[at]) + 1)
        factor = math.exp(random.gauss(0, spread))
        new = tuple(
            _near(x * factor, 0, random) if column in (index, len(old)) else x
            for index, x in enumerate(old)
        )
        rows = [
            new if i == at or (row == old and move > 0.7) else row for i, row in enumerate(rows)
        ]
    return Genome(tuple(rows), tuple(places))


def _near(number: float, spread: float, random: Random) -> int:
    """Rounded at random, so that small numbers move too."""
    return min(_TOP, max(1, int(number * math.exp(random.gauss(0, spread)) + random.random())))
