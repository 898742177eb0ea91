"""Integer programs on which floats fail, and their optima by exact enumeration."""

import itertools
from fractions import Fraction

import bnbexp
from bnbexp.core.status import Limits
from bnbexp.custom.declare import as_instance
from bnbexp.problems import PROBLEMS
from bnbexp.solvers import truth
from bnbexp.solvers.baselines import run_baseline


class _Program:
    """Its rounding and branching count on an exact LP, as a user's would."""

    def __init__(self, objective, rows):
        self.n, self.objective, self.rows = len(objective), objective, rows

    def evaluate(self, solution):
        for numbers, sense, side in self.rows:
            excess = sum(a * x for a, x in zip(numbers, solution, strict=True)) - side
            if (excess > 0 and sense != ">=") or (excess < 0 and sense != "<="):
                raise ValueError("a row is broken")
        return sum(c * x for c, x in zip(self.objective, solution, strict=True))

    def program(self):
        return self.objective, self.rows

    def round(self, fixed, shares):
        return None if any(share % 1 for share in shares) else [int(share) for share in shares]

    def branch(self, fixed, shares):
        return next(j for j, share in enumerate(shares) if share % 1)


Most = bnbexp.problem("most", maximise=True)(type("Most", (_Program,), {}))
Least = bnbexp.problem("least", maximise=False)(type("Least", (_Program,), {}))


def _row(random, n, planted):
    big = 10 ** random.choice([6, 7, 8, 8, 10, 12, 15])
    numbers = random.choice(
        [
            [big + random.randint(0, 20) for _ in range(n)],
            [big + random.randint(0, 20) for _ in range(n)],
            [random.choice([-big, big, -1, 0, 1, 2]) for _ in range(n)],
            [random.randint(1, big) for _ in range(n)],
            [random.randint(-9, 9) for _ in range(n)],
            [0.5 + random.randint(0, 9) / 2 ** random.choice([22, 40]) for _ in range(n)],
        ]
    )
    sense = random.choice(["<=", "<=", "<=", ">=", ">=", "=="])
    side = sum(a * x for a, x in zip(numbers, planted, strict=True))
    if sense != "==" and type(side) is int:
        side += random.choice([0, 0, 1, 3, 9, -1]) * (1 if sense == "<=" else -1)
    return numbers, sense, side


def hard_program(random, most=9):
    """With nearly equal coefficients, big-M rows, and objectives from 10^-12 to past 2^53."""
    n = random.randint(2, most)
    planted = [random.randint(0, 1) for _ in range(n)]
    base = random.choice([0, 0, 0, 10**6, 10**9, 10**12, 2**50, 2**53, 2**60])
    low = random.choice([1, 1, 1, -99])
    objective = [base + random.randint(low, 99) for _ in range(n)]
    if base <= 10**6:
        unit = random.choice([1, 1, -1, 0.1, 1e-9, 1e-12, 2**-40, 1 / 3, 1e17])
        objective = [c * unit for c in objective]
    rows = [_row(random, n, planted) for _ in range(random.randint(1, 3))]
    return random.choice([Most, Most, Least])(objective, rows)


def optimum(program):
    values = []
    for solution in itertools.product((0, 1), repeat=program.n):
        try:
            values.append(program.evaluate(solution))
        except ValueError:
            continue
    return (max if isinstance(program, Most) else min)(values, default=None)


def check_answer(program, best, status, value, bound, precision=0, ratio=1):
    case = (type(program).__name__, program.objective, program.rows, best, status, value, bound)
    assert (status == "infeasible") <= (best is None), case
    if best is None:
        assert value is None, case
        return
    sign = 1 if isinstance(program, Most) else -1
    is_whole = all(type(c) is int for c in program.objective)
    noise = 0 if is_whole else 1e-13 * sum(map(abs, program.objective))
    assert bound is None or sign * (Fraction(best) - Fraction(bound)) <= noise, case
    if status in ("optimal", "tolerance"):
        low, high = sorted((abs(value), abs(best)))
        loss = (1 - ratio) * high if status == "tolerance" else 0
        assert abs(best - value) <= noise + precision * high + loss * (1 + 1e-9), case


def check_search(program, best, slack=0):
    maximise = isinstance(program, Most)
    result = bnbexp.solve(program, **{"alpha": 1 - slack} if maximise else {"epsilon": slack})
    assert result.status in ("optimal", "tolerance", "infeasible"), result
    numbers = (result.value, result.bound, result.precision, 1 - slack)
    check_answer(program, best, result.status, *numbers)
    return result


def check_baseline(program, best, solver):
    run = run_baseline(
        as_instance(program), solver, int(isinstance(program, Most)), Limits(None, 20)
    )
    check_answer(program, best, run["status"], run["value"], run["bound"], run.get("precision", 0))
    return run


def check_truth(program, best, solver):
    """From the libraries, though an instance this small could be enumerated."""
    instance = as_instance(program)
    mip = PROBLEMS[instance.problem].strong_mip(instance)
    found = truth._solve(instance, mip, truth.Effort(solver, 20), ())
    if found.proven:
        status = "infeasible" if found.value is None else "optimal"
        check_answer(program, best, status, found.value, None)
    return found
