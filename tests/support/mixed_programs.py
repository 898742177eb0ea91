"""Programs with continuous variables, whose value for a solution is known in closed form."""

import itertools
from fractions import Fraction

import bnbexp


@bnbexp.problem("mixed", maximise=False)
class Mixed:
    """constant + costs x + 2 S + T, where T >= (a x + b) / speed for each line, and S >= T - cap.

    T and S are continuous. Without a cap there is no S, and T is alone in its rows.
    """

    def __init__(self, costs, lines, low, high, cap, constant):
        self.n, self.costs, self.lines, self.cap = len(costs), costs, lines, cap
        self.continuous, self.constant = {"T": (low, high), "S": (0, high - low)}, constant

    def evaluate(self, solution):
        def times(numbers):
            return sum(Fraction(a) * x for a, x in zip(numbers, solution, strict=True))

        low, high = self.continuous["T"]
        top = max(Fraction(low), *((times(a) + Fraction(b)) / s for a, b, s in self.lines))
        if top > high:
            raise ValueError("too high")
        over = 0 if self.cap is None else max(0, top - Fraction(self.cap))
        return float(self.constant + times(self.costs) + 2 * over + top)

    def program(self):
        rows = [({**dict(enumerate(a)), "T": -speed}, "<=", -b) for a, b, speed in self.lines]
        objective = {**dict(enumerate(self.costs)), "T": 1}
        if self.cap is not None:
            objective["S"] = 2
            rows.append(({"S": 1, "T": -1}, ">=", -self.cap))
        return objective, rows, self.constant

    def round(self, fixed, shares):
        return None

    def branch(self, fixed, shares):
        return fixed.index(-1)


def mixed_program(random):
    """With its optimum, or None."""
    n, scale = random.randint(1, 6), random.choice([1, 1, 1, 10**9, 2.0**-30, 0.37])

    def number(low, high):
        return scale * (random.uniform(low, high) if scale == 0.37 else random.randint(low, high))

    lines = [
        ([number(-20, 20) for _ in range(n)], number(-9, 9), random.choice([1, 1, 3, 7]))
        for _ in range(random.randint(1, 3))
    ]
    low, high = number(-60, -5), scale * random.choice([0.3, 90])
    cap = random.choice([None, number(-5, 5)])
    program = Mixed([number(-9, 9) for _ in range(n)], lines, low, high, cap, 200 * scale)
    values = []
    for solution in itertools.product((0, 1), repeat=n):
        try:
            values.append(program.evaluate(solution))
        except ValueError:
            continue
    return program, min(values, default=None)
