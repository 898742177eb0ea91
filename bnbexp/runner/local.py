"""This module does units on this machine."""

import contextlib
import random
import sys
from typing import Any

from tqdm import tqdm

from bnbexp import pool
from bnbexp.cores import worker_count
from bnbexp.runner.compiling import compile_for
from bnbexp.runner.unit import Unit, compute, opened_by, record_failure, split_by_suspect

tqdm.monitor_interval = 0  # no thread in a process that forks


def progress_bar(total: int) -> Any:
    seldom = 0.2 if sys.stderr.isatty() else 30  # a log need not fill up with it
    return tqdm(total=total, unit=" instance", mininterval=seldom, miniters=1, smoothing=0)


def execute(units: list[Unit]) -> None:
    """Shuffle the units, so that the pace so far predicts the time that is left."""
    if not units:
        return
    compile_for(units)
    shuffled = random.Random(0).sample(units, len(units))
    shuffled.sort(key=lambda unit: bool(unit.sources))  # after those whose runs they may copy
    tail = len(units) * 9 // 10  # it ends with light units, so that no worker waits long
    shuffled[tail:] = sorted(shuffled[tail:], key=lambda unit: -unit.weight)
    with progress_bar(len(units)) as bar:
        while shuffled:
            shuffled = _one_round(shuffled, bar)
    opened_by.cache_clear()


def _one_round(units: list[Unit], bar: Any) -> list[Unit]:
    """Returns what is left of the units in which a user's rule crashed or did not return."""
    left: list[Unit] = []
    with contextlib.closing(pool.each(compute, units, worker_count())) as ended:
        for unit, outcome in ended:
            parts = []
            if isinstance(outcome, pool.LastWords):
                parts = [outcome.result]
            elif isinstance(outcome, pool.Death) and not (parts := split_by_suspect(unit)):
                record_failure(unit, outcome)
            left += parts
            bar.total += len(parts)
            bar.update()
    return left
