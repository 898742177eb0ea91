"""Finds the stored runs that need not be computed again: of other studies, or of other limits."""

import math
from collections.abc import Sequence

from bnbexp.config.grid import Run, without_limits
from bnbexp.config.plugins import Plugin
from bnbexp.core.baselines import OWN_SOLVER
from bnbexp.core.problem import Problem
from bnbexp.core.status import Status
from bnbexp.solvers.baselines import GREEDY, PLAIN_SCIP
from bnbexp.store.code import has_changed
from bnbexp.store.folder import Record, Stored
from bnbexp.store.rows import standing_record

_IGNORE_THEIR_LIMITS = (OWN_SOLVER, PLAIN_SCIP, GREEDY)  # another solver may plan by its time


def reusable(
    problem: Problem, runs: Sequence[Run], stored: Stored, plugins: tuple[Plugin, ...]
) -> dict[str, Record]:
    """Return, by the run's key, each stored record that the run would only repeat."""
    keys: dict[str, list[str]] = {}
    for key in {*stored.attempts, *stored.forgotten}:
        keys.setdefault(without_limits(key)[0], []).append(key)
    found = {}
    for run in runs:
        alike = sorted(keys.get(without_limits(run.key)[0], ()), key=lambda k: (k != run.key, k))
        # Once one of them had to be computed anew, the others may be just as outdated.
        for key in [key for key in alike if key in stored.forgotten] or alike:
            record = standing_record(problem, run._asdict() | {"key": key}, stored, None)
            if record and _would_repeat(run, key, record) and not has_changed(record, plugins):
                found[run.key] = record
                break
    return found


def _would_repeat(run: Run, key: str, record: Record) -> bool:
    """Return whether the stored run ended below both values of each limit that has changed."""
    old, new = without_limits(key)[1], without_limits(run.key)[1]
    changed = [name for name in old.keys() | new.keys() if old.get(name) != new.get(name)]
    if changed and run.solver not in _IGNORE_THEIR_LIMITS:
        return False
    if "seconds" in changed and record["status"] in (Status.TIME_LIMIT, Status.NO_SOLUTION):
        return False  # a search may give up early, if its next step would take too long
    if "nodes" in changed and record["status"] == Status.NODE_LIMIT:
        return False
    return all(
        (record.get(name) or 0) < min(old.get(name, math.inf), new.get(name, math.inf))
        for name in changed
    )
