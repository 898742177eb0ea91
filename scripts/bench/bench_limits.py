"""Time limits and Ctrl-C at the largest sizes, in the API and in the command.

A limit must hold within 10% plus 0.2 s, and Ctrl-C must give the best solution within a second.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bnbexp import Identical, Knapsack, Uniform, Unrelated, solve
from bnbexp.core.instance import Instance


def instances() -> Iterator[Instance]:
    random = np.random.RandomState(0)
    for n, m, top in (
        (60, 1, 10**10),
        (100_000, 1, 10**6),
        (100_000, 10, 10**6),
        (1000, 1000, 999),
    ):
        weights = random.randint(top // 10, top, n)
        rooms = random.randint(weights.sum() // (4 * m), weights.sum() // m, m)
        yield Knapsack(weights + top // 10 * (n > 60), weights, rooms)
    for n, m in ((100, 1000), (1000, 1000), (100_000, 10)):
        yield Unrelated(random.randint(1, 1000, (n, m)))
    for n in (25_000, 1_000_000):
        yield Identical(random.randint(10**7, 10**8, n), 10_000)
        yield Uniform(random.randint(10**5, 10**6, n), random.randint(1, 100, 10_000))


def timed(instance: Instance, **options: Any) -> tuple[float, str]:
    start = time.perf_counter()
    result = solve(instance, **options)
    return time.perf_counter() - start, result.status.value


def api_delay(instance: Instance, **options: Any) -> float:
    """Zero if the search ends before the signal."""
    timer = threading.Timer(0.7, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    try:
        seconds, status = timed(instance, **options)
    finally:
        timer.cancel()
    return max(0, seconds - 0.7)


def command_delay(file: Path, options: list[str]) -> float:
    """The signal comes once the command has had the time that reading and a short run take."""
    command = [sys.executable, "-m", "bnbexp", "solve", str(file), *options]
    start = time.perf_counter()
    subprocess.run([*command, "--time-limit", "0.5"], capture_output=True)
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    time.sleep(time.perf_counter() - start + 0.5)
    process.send_signal(signal.SIGINT)
    start = time.perf_counter()
    has_solution = b"value" in process.communicate()[0]
    return time.perf_counter() - start if has_solution else np.inf


def main() -> None:
    os.environ["BNBEXP_COMPILE"], missed = "always", 0
    signal.signal(signal.SIGINT, signal.default_int_handler)
    print(f"{'':32}{'limit 0.5 s':>12}{'2 s':>7}{'Ctrl-C: API':>13}{'command':>9}")
    with tempfile.TemporaryDirectory() as folder:
        for instance in instances():
            (file := Path(folder, "instance.json")).write_text(json.dumps(instance.to_dict()))
            name, exact = ("alpha", 1) if instance.problem == "knapsack" else ("epsilon", 0)
            for preset in ("paper", "tuned"):
                options: dict[str, Any] = {name: exact, "preset": preset}
                solve(instance, time_limit=2, **options)  # compiles
                short, long = (timed(instance, time_limit=s, **options)[0] for s in (0.5, 2))
                api = api_delay(instance, **options)
                command = command_delay(file, [f"--{name}={exact}", f"--preset={preset}"])
                late = short > 0.75 or long > 2.4 or max(api, command) > 1
                missed += late
                label = f"{instance.problem} {instance.n} x {instance.m} {preset}"
                times = f"{short:10.2f}{long:7.2f}{api:13.2f}{command:9.2f}"
                print(f"{label:34}{times}{'  LATE' * late}", flush=True)
    sys.exit(int(missed > 0))


if __name__ == "__main__":
    main()
