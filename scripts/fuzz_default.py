"""The default preset against enumeration, with Numba's bounds checks on, for as long as one likes.

A failure prints its problem and seed; `--first SEED --solves 4` repeats it.
"""

import argparse
import os
import sys
import warnings
from collections import Counter
from pathlib import Path
from random import Random

os.environ |= {"NUMBA_BOUNDSCHECK": "1", "BNBEXP_COMPILE": "always"}
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from bnbexp.problems import PROBLEMS
from bnbexp.search import routines
from tests.support.odd_instances import check_default_preset


def count_kernels(calls: Counter[str]) -> None:
    run = routines.Context.run

    def counting(context, kernel, *arguments):
        calls[f"{kernel.__module__.removeprefix('bnbexp.')}.{kernel.__name__}"] += 1
        return run(context, kernel, *arguments)

    routines.Context.run = counting


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solves", type=int, default=100_000, help="shared among the problems")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument(
        "--off", nargs="+", default=[], help="improvements, so that others get more to do"
    )
    given = parser.parse_args()
    problems = [
        name for name, problem in PROBLEMS.items() if set(given.off) <= set(problem.switches)
    ]
    axes = dict.fromkeys(given.off, "off")
    warnings.simplefilter("error", RuntimeWarning)  # a routine that is dropped is a fault here
    unraised: list[object] = []  # a step that is called by its address cannot raise an IndexError
    sys.unraisablehook = lambda error: unraised.append(error.exc_value)
    count_kernels(calls := Counter())
    failures = branched = solves = 0
    for seed in range(given.first, given.first + given.solves // len(problems)):
        for problem in problems:
            solves += 1
            try:
                branched += check_default_preset(problem, Random(seed), **axes).nodes > 1
                assert not unraised, unraised.pop()
            except Exception as error:
                failures += 1
                unraised.clear()
                print(f"{problem}, seed {seed}: {type(error).__name__}: {error}", flush=True)
        if solves % 10_000 == 0:
            print(f"{solves:,} solves", file=sys.stderr)
    print(f"{solves:,} solves, of which {branched:,} left the root; {failures:,} failures")
    print("Calls of the routines' kernels:", dict(sorted(calls.items())))
    sys.exit(1 if failures else 0)


if __name__ == "__main__":
    main()
