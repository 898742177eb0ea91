"""Times each command on a tiny study and on a large one, beside an earlier commit.

Both versions use this environment's libraries and a full cache of their own. Each time is the
least of several turns, and the versions take turns, so that they meet the same load.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from bench_release import RELEASE, ROOT, check_out

from bnbexp.problems import PROBLEMS

STUDIES = {"tiny": "smoke", "large": "knapsack"}
SIZES = {"tiny": (10, 2), "large": (50_000, 10)}  # of the instance for `solve`
COMMANDS = ("solve", "run", "status", "verify", "plot", "report", "table", "compare")


def seconds(source: Path, folder: Path, command: str, size: str) -> float | None:
    """Return None if this version lacks the command."""
    study = f"results/{STUDIES[size]}"
    targets = {"solve": f"../{size}.json", "run": source / f"configs/{STUDIES[size]}.yaml"}
    if command == "run":
        shutil.rmtree(folder / study, ignore_errors=True)
    places = {"PYTHONPATH": source, "XDG_CACHE_HOME": folder, "XDG_STATE_HOME": folder}
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", "bnbexp", command, targets.get(command, study)],
        cwd=folder,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | {k: str(p) for k, p in places.items()},
        capture_output=True,
        text=True,
    )
    if "No such command" in done.stderr:
        return None
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commands", nargs="*", default=COMMANDS, help="`run` must come first")
    parser.add_argument("--commit", default=RELEASE)
    parser.add_argument("--turns", type=int, default=3)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        versions = [(scratch / "earlier", scratch / "before"), (ROOT, scratch / "now")]
        for folder in (*versions[0], versions[1][1]):
            folder.mkdir()
        check_out(given.commit, scratch / "earlier")
        for size, (n, m) in SIZES.items():
            instance = PROBLEMS["knapsack"].generate(n, m, 0)
            (scratch / f"{size}.json").write_text(json.dumps(instance.json_form()))
        print("| Command | Input | Before | Now | Now / before |\n|---|---|---:|---:|---:|")
        for command in given.commands:
            for size in STUDIES:
                turns = [
                    [seconds(*version, command, size) for version in versions]
                    for _ in range(given.turns)
                ]
                before, now = (
                    min(filter(None, each), default=0) for each in zip(*turns, strict=True)
                )
                earlier = (f"{before:.2f} s", f"{now / before:.2f}") if before else ("", "")
                print(
                    f"| `{command}` | {size} | {earlier[0]} | {now:.2f} s | {earlier[1]} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
