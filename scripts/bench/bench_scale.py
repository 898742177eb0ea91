"""Time and peak memory of `bnbexp solve` to 1% on identical machines, reading included."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

MACHINES = 3000


def measure(file: Path) -> tuple[float, float]:
    """Seconds and megabytes."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "bnbexp", "solve", str(file), "--epsilon", "0.01"]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 2 ** (
        20 if sys.platform == "darwin" else 10
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for n in (10_000, 100_000, 300_000, 1_000_000):
            times = " ".join(map(str, np.random.RandomState(0).randint(1, 10_000, n)))
            (file := Path(folder, "jobs.txt")).write_text(f"p p_cmax {n} {MACHINES}\n{times} 0\n")
            seconds, megabytes = min(measure(file) for _ in range(3))
            print(
                f"n = {n:>9,}, m = {MACHINES:,}: {seconds:5.2f} s, {megabytes:4.0f} MB", flush=True
            )


if __name__ == "__main__":
    main()
