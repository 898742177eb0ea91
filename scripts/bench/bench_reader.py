"""Times the reading of large and small tables, beside an earlier commit and pandas."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from bench_release import RELEASE, ROOT, check_out

TIMING = """
import json, sys, timeit, bnbexp, pandas
path, options, turns = json.loads(sys.argv[1])
calls = (lambda: bnbexp.read(path, **options), lambda: pandas.read_csv(path))
print(*(min(timeit.repeat(call, "gc.enable()", number=1, repeat=turns)) for call in calls))
"""


def cases() -> dict[str, tuple[pd.DataFrame, dict[str, object]]]:
    random = np.random.RandomState(0)

    def table(names: str, n: int, headings: list[str], decimals: int = 0) -> pd.DataFrame:
        numbers = random.randint(1, 10**4, (n, len(headings)))
        frame = pd.DataFrame(numbers / 10**decimals if decimals else numbers, columns=headings)
        return frame.set_index(pd.Index([f"{names} {k}" for k in range(n)], name=names))

    jobs, items = {"machines": 50}, {"capacities": [10**6]}
    return {
        "a million jobs": (table("job", 10**6, ["time"]), jobs),
        "a million jobs with decimals": (table("job", 10**6, ["time"], 2), jobs),
        "100,000 items": (table("item", 10**5, ["profit", "weight"]), items),
        "a matrix of 10,000 by 100": (table("job", 10**4, [f"M{i}" for i in range(100)]), {}),
        "ten items": (table("item", 10, ["profit", "weight"]), items),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default=RELEASE)
    with tempfile.TemporaryDirectory() as scratch:
        check_out(parser.parse_args().commit, Path(scratch))
        for name, (frame, options) in cases().items():
            frame.to_csv(path := os.path.join(scratch, "table.csv"))
            job = json.dumps([path, options, 2 if len(frame) > 100 else 300])
            (before, _), (now, peer) = (
                map(
                    float,
                    subprocess.check_output([sys.executable, "-c", TIMING, job], cwd=s).split(),
                )
                for s in (scratch, ROOT)
            )
            print(
                f"{name}: {now:.3g} s, {before / now:.1f} times as fast; pandas takes {peer:.3g} s"
            )


if __name__ == "__main__":
    main()
