"""Users' integer programs on which floats fail, against exact enumeration.

Each goes through the search, the baselines `scip` and `cp-sat`, and both solvers' ground truth.
A failure prints its seed; `--first SEED --programs 1` repeats it.
"""

import argparse
import faulthandler
import os
import sys
from collections import Counter
from pathlib import Path
from random import Random

os.environ["BNBEXP_COMPILE"] = "always"
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests.support import hard_programs as hard

_SECONDS_TO_HANG = 120


def outcomes(random: Random) -> list[str]:
    program = hard.hard_program(random)
    best = hard.optimum(program)
    found = [f"search: {hard.check_search(program, best, random.choice([0, 0, 0.1])).status}"]
    for solver in ("scip", "cp-sat"):
        found.append(f"{solver}: {hard.check_baseline(program, best, solver)['status']}")
        is_proved = hard.check_truth(program, best, solver).proven
        found.append(f"ground truth from {solver}: {'proved' if is_proved else 'not proved'}")
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=int, default=5000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    given = parser.parse_args()
    counts, failures = Counter[str](), 0
    for seed in range(given.first, given.first + given.programs):
        faulthandler.dump_traceback_later(_SECONDS_TO_HANG, exit=True)
        try:
            counts.update(outcomes(Random(seed)))
        except Exception as error:
            failures += 1
            print(f"seed {seed}: {type(error).__name__}: {error}", flush=True)
    print(f"{given.programs:,} programs; {failures:,} failures")
    print(*(f"{count:7,}  {outcome}" for outcome, count in sorted(counts.items())), sep="\n")
    sys.exit(1 if failures else 0)


if __name__ == "__main__":
    main()
