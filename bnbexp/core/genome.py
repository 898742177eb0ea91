"""This module holds small instances as rows of numbers, which `stress` changes at random."""

import math
from random import Random
from typing import NamedTuple

Rows = tuple[tuple[int, ...], ...]

_TOP = 10**6


class Genome(NamedTuple):
    rows: Rows  # the numbers of each item
    places: tuple[int, ...]  # a number for each place


def random_rows(n: int, width: int, random: Random) -> Rows:
    """Draw a few kinds of item of very different sizes, since hard instances tend
    to repeat items.
    """
    kinds = []
    for _ in range(random.choice([2, 3, n])):
        size = 10 ** random.uniform(0, 4)
        kinds.append(tuple(near(size, 0.5, random) for _ in range(width)))
    return tuple(random.choices(kinds, [random.random() ** 2 for _ in kinds], k=n))


def mutated(genome: Genome, random: Random, largest_place: int | None = _TOP) -> Genome:
    """Copy an item, or change one item, all its equals, or a place, unless the largest is None."""
    rows, places, move = list(genome.rows), list(genome.places), random.random()
    spread, at = random.choice([0.01, 0.1, 0.5, 2]), random.randrange(len(rows))
    if move < 0.2 and largest_place:
        place = random.randrange(len(places))
        places[place] = min(largest_place, near(places[place], spread, random))
    elif move < 0.45:
        rows[at] = random.choice(rows)
    else:
        old, column = rows[at], random.randrange(len(rows[at]) + 1)
        factor = math.exp(random.gauss(0, spread))
        new = tuple(
            near(x * factor, 0, random) if column in (index, len(old)) else x
            for index, x in enumerate(old)
        )
        rows = [
            new if i == at or (row == old and move > 0.7) else row for i, row in enumerate(rows)
        ]
    return Genome(tuple(rows), tuple(places))


def near(number: float, spread: float, random: Random) -> int:
    """The result is rounded at random, so that small numbers move too."""
    return min(_TOP, max(1, int(number * math.exp(random.gauss(0, spread)) + random.random())))
