"""Stored results of earlier releases that may rest on a fault which is now mended.

They stay in the table. `status` and `verify` name them, and `run` computes them again.
"""

from typing import Any

from bnbexp.config.grid import OWN_SOLVER
from bnbexp.core.problem import EXACT_IN_FLOATS, Problem
from bnbexp.core.status import Status
from bnbexp.solvers.truth import METHOD, Truth
from bnbexp.store.folder import Record, Stored, is_users_baseline

REVISION = 2  # in every record and plan that is written now; earlier ones have none

_CLOCKS_SLACK = 0.05  # seconds by which a run that met its limit may seem to have ended before


def doubt_of_run(
    problem: Problem, run: dict[str, Any], record: Record, stored: Stored
) -> str | None:
    if "revision" in record or record["status"] == Status.ERROR:
        return None
    if problem.is_users and stored.met_a_users_baseline:
        return "a baseline may have changed the instance that the runs shared"
    numbers = [number for number in (record["value"], record["bound"]) if number is not None]
    if is_users_baseline(run["key"]):
        is_coarse = any(abs(number) >= 2.5e8 or number % 1 for number in numbers)
        is_snapped = record["status"] == Status.OPTIMAL and is_coarse
        return "its bound may have been rounded to its value" if is_snapped else None
    if not problem.is_users:
        is_early = _stopped_before_the_root(run, record, stored)
        return "its time ran out before the root, and it says optimal" if is_early else None
    if run["solver"] != OWN_SOLVER:
        return "the solver was given the program unscaled"
    if run["choices"]["bounding"] == "LP" or "RELAX" not in problem.axes["bounding"]:
        return "GLOP was believed where it called a node infeasible"
    if any(abs(number) >= EXACT_IN_FLOATS for number in numbers):
        return "its values are past 2^53, and it has no precision"
    if any(number < 0 for number in numbers) and problem.factor(run["tolerance"]) != 1:
        return "the tolerance did nothing for negative values"
    return None


def doubt_of_optimum(problem: Problem, truth: Truth | None, stored: Stored) -> str | None:
    if not (problem.is_users and truth and truth.proven and truth.method < METHOD):
        return None
    if "LP" in problem.axes["bounding"]:
        return "the solver was given the program unscaled"
    if stored.met_a_users_baseline:
        return "a baseline may have changed the instance that the runs shared"
    if abs(truth.value or 0) >= EXACT_IN_FLOATS:
        return "its value is past 2^53"
    return None


def doubt_of_instance(
    problem: Problem, plan: dict[str, Any], entry: dict[str, Any], stored: Stored
) -> str | None:
    """Only the family can tell: `run` calls it, and keeps the rows if the instance is equal."""
    if "revision" in plan or not problem.is_users or entry["seed"] is None:
        return None
    if any(isinstance(value, list | dict) for value in (stored.data or {}).values()):
        return "if its family made tuples, sets or arrays, the instance had lists for them"
    return None


def _stopped_before_the_root(run: dict[str, Any], record: Record, stored: Stored) -> bool:
    """Only the dynamic program of a single knapsack came before the root."""
    limit = dict(part.partition("=")[::2] for part in run["key"].split()).get("seconds")
    return (
        run["choices"].get("core_first") == "on"
        and len((stored.data or {}).get("capacities", ())) == 1
        and (record["status"], record["nodes"]) == (Status.OPTIMAL, 1)
        and limit is not None
        and record["seconds"] + _CLOCKS_SLACK >= float(limit)
    )
