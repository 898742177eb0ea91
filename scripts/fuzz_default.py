"""The default preset against enumeration, with Numba's bounds checks on, for as long as one likes.

With `--stopped`, each search is the default preset or one routine alone, is stopped somewhere by
counted work, and is then refined. A failure prints its problem and seed; `--first SEED --solves 4`
repeats it.
"""

import argparse
import contextlib
import faulthandler
import os
import sys
import warnings
from collections import Counter
from pathlib import Path
from random import Random

os.environ |= {"NUMBA_BOUNDSCHECK": "1", "BNBEXP_COMPILE": "always"}
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from bnbexp.problems import PROBLEMS
from tests.support import stopping
from tests.support.odd_instances import check_default_preset
from tests.support.routines import ALONE, noting, short_turns

_SECONDS_TO_HANG = 300


def check_stopped(problem: str, random: Random, **axes: str) -> str:
    """Where a search ends before it is stopped, it is stopped sooner, down to 0 units."""
    alone = random.choice([each for each in ALONE if each.problem == problem])
    instance, best = alone.instance(random)
    axes = random.choice([axes, alone.axes])
    way, units = random.choice(stopping.WAYS), int(2 ** random.uniform(0, 8)) - 1
    slack = random.choice([0, 0, 0.001, 0.03])
    with short_turns(share=10) if random.random() < 0.8 else contextlib.nullcontext():
        while True:
            status = stopping.check_stopped(way, units, instance, best, slack, **axes).status
            if status not in ("optimal", "tolerance"):
                return f"stopped {way.__name__}"
            if units == 0:
                return "ended before any stop"
            units //= 4


def check_whole(problem: str, random: Random, **axes: str) -> str:
    result = check_default_preset(problem, random, **axes)
    return "left the root" if result.nodes > 1 else "ended at the root"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solves", type=int, default=100_000, help="shared among the problems")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument(
        "--off", nargs="+", default=[], help="improvements, so that others get more to do"
    )
    parser.add_argument("--stopped", action="store_true", help="stop each search somewhere")
    given = parser.parse_args()
    problems = [
        name for name, problem in PROBLEMS.items() if set(given.off) <= set(problem.switches)
    ]
    axes = dict.fromkeys(given.off, "off")
    warnings.simplefilter("error", RuntimeWarning)  # a routine that is dropped is a fault here
    unraised: list[object] = []  # a step that is called by its address cannot raise an IndexError
    sys.unraisablehook = lambda error: unraised.append(error.exc_value)
    check, outcomes = check_stopped if given.stopped else check_whole, Counter[str]()
    with noting() as calls:
        for seed in range(given.first, given.first + given.solves // len(problems)):
            faulthandler.dump_traceback_later(_SECONDS_TO_HANG, exit=True)
            for problem in problems:
                try:
                    outcome = check(problem, Random(seed), **axes)
                    assert not unraised, unraised.pop()
                except Exception as error:
                    outcome = "failed"
                    unraised.clear()
                    print(f"{problem}, seed {seed}: {type(error).__name__}: {error}", flush=True)
                outcomes[outcome] += 1
            if outcomes.total() % 10_000 == 0:
                print(f"{outcomes.total():,} solves", file=sys.stderr)
    print(f"{outcomes.total():,} solves; {outcomes['failed']:,} failures;", dict(outcomes))
    print("What the routines ran and gained:", dict(sorted(calls.items())))
    sys.exit(1 if outcomes["failed"] else 0)


if __name__ == "__main__":
    main()
