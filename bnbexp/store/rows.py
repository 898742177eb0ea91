"""This module goes from the plan and the stored attempts to a row for each run, with what we can
say of it.
"""

from collections.abc import Iterator
from typing import Any

from bnbexp.core.baselines import OWN_SOLVER
from bnbexp.core.guarantee import breach, is_within
from bnbexp.core.history import gap_integral
from bnbexp.core.numbers import Number
from bnbexp.core.problem import Problem
from bnbexp.core.status import FINISHED, Status
from bnbexp.errors import InputError
from bnbexp.solvers.truth import Truth
from bnbexp.store.columns import parameter_columns
from bnbexp.store.folder import Record, Store, Stored, problem_in

OURS = "ours"  # the source of an optimum that a run of the study has proved

Row = dict[str, Any]  # the columns that are not empty, and `key` and `assignment`
Outline = dict[str, Any]  # the content of plan.json


def best_attempt(
    problem: Problem, run: dict[str, Any], stored: Stored, truth: Truth | None
) -> tuple[Record | None, str | None]:
    """Return a run's record, if it has one, and why it failed, if no attempt succeeded."""
    record, cause = None, None
    attempts = stored.attempts.get(run["key"], ())
    for record in sorted(attempts, key=lambda record: _lacks_its_history(run, record)):
        known = truth.value if truth else None
        if record.get("bound_rule") or record.get("bound_from"):  # a user's, and so unproved
            known = _best_value(problem, stored, truth)
        if (cause := _failure(problem, run, record, known)) is None:
            break
    return record, cause


def standing_record(
    problem: Problem, run: dict[str, Any], stored: Stored, truth: Truth | None
) -> Record | None:
    """Return a run's record, unless it has to be computed."""
    record, cause = best_attempt(problem, run, stored, truth)
    if cause or not record or _lacks_its_history(run, record):
        return None
    return None if record.get("in_doubt") else record


def _lacks_its_history(run: dict[str, Any], record: Record) -> bool:
    return run["history"] and "history" not in record


def _failure(
    problem: Problem, run: dict[str, Any], record: Record, known: Number | None
) -> str | None:
    """Return why a stored run counts as failed.

    A broken guarantee does, whenever it comes to light.
    """
    if record["status"] == "error":
        return record["message"]
    status, value, bound = record["status"], record["value"], record["bound"]
    found = breach(
        problem, run["tolerance"], status, value, bound, known, record.get("precision", 0)
    )
    if not found:
        return None
    cause = found.cause
    if found.is_false_bound and (rule := record.get("bound_rule")):
        return f"{record['bound_rule_at']}: the bounding rule {rule} gave a false bound: {cause}"
    if found.is_false_bound and record.get("bound_from"):
        return f"{record['bound_from']} gave a false bound: {cause}"
    return f"broken guarantee: {cause}"


def _best_value(problem: Problem, stored: Stored, truth: Truth | None) -> Number | None:
    """Each was checked when it was found."""
    values = [record.get("value") for tries in stored.attempts.values() for record in tries]
    known = [value for value in (*values, truth and truth.value) if value is not None]
    return (max if problem.maximise else min)(known, default=None)


def outline(store: Store) -> Outline:
    content = store.plan()
    if content is None:
        raise InputError(f"{store.folder}: plan.json is missing or damaged; run the config again")
    return content


def planned(plan: Outline) -> int:
    return len(plan["instances"]) * len(plan["runs"])


def rows_of(store: Store, plan: Outline) -> Iterator[Row]:
    """Yield a row for each planned run that is in the store."""
    problem, columns = problem_in(plan), parameter_columns(plan)
    runs = [(run, _describe(problem, run, columns)) for run in plan["runs"]]
    for entry in plan["instances"]:
        stored = store.load(entry["digest"])
        truth = stored.truth if plan["ground_truth"] else None
        shared = {"problem": problem.name, "in_doubt": None, **entry, "withdrawn": stored.withdrawn}
        shared |= {"optimum": truth and truth.value, "optimum_proven": bool(truth and truth.proven)}
        shared["optimum_in_doubt"] = truth and stored.optimum_in_doubt
        found = []
        for run, described in runs:
            record, cause = best_attempt(problem, run, stored, truth)
            if record is None:
                continue
            row = shared | described | record
            row["in_doubt"] = record.get("in_doubt") or shared["in_doubt"]
            if (history := row.pop("history", None)) is not None and run["history"]:
                row["history"] = history
            if problem.is_users and row["titles"]:
                row.setdefault("bound_rule", method_of_bounds(row["bounding"]))
            if cause:
                row |= {"status": "error", "message": cause}
            found.append(row)
        optimum = _optimum_of(problem, shared, found)
        for row in found:
            _hold_against_the_optimum(problem, row, optimum)
        _integrate_the_gaps(problem, found, plan["limits"]["seconds"])
        yield from found


def method_of_bounds(bounding: str) -> str:
    """Name the method of a user's class on which this choice of bound rests."""
    return {"RELAX": "relax", "LP": "program"}.get(bounding, f"relax_{bounding.lower()}")


def _optimum_of(problem: Problem, shared: Row, rows: list[Row]) -> Row:
    """Decide it once for an instance: the solver's, or a known one that stands, or else ours."""
    sound, known = [row for row in rows if row["status"] != "error"], shared.get("known_optimum")
    for row in sound:
        if known is not None and (cause := _contradiction(problem, row, known)):
            row["message"] = cause
    if shared["optimum_proven"]:
        return {"optimum_source": "solver"}
    if known is not None and not any(row.get("message") for row in sound):
        if not _contradiction(problem, {"value": shared["optimum"], "bound": None}, known):
            return {"optimum": known, "optimum_source": "known_optima"}
    if (ours := _own_optimum(problem, sound)) is not None:
        return {"optimum": ours, "optimum_proven": True, "optimum_source": OURS}
    return {"optimum_source": None}


def _contradiction(problem: Problem, row: Row, known: Number) -> str | None:
    digits, value, bound = repr(known).partition(".")[2], row["value"], row["bound"]
    slack = 0.5 * 10 ** -len(digits) if digits.isdigit() else 0  # it may have been rounded
    slack = problem.sign * (slack + row.get("precision", 0) * abs(known))
    if value is not None and problem.beats(value + slack, known):
        return f"its checked solution, of value {value}, beats the known optimum {known}"
    if bound is not None and problem.beats(known + slack, bound):
        return f"its bound {bound} rules out the known optimum {known}"
    return None


def _own_optimum(problem: Problem, sound: list[Row]) -> Number | None:
    """Return what a search has proved, exactly and by no bound of a user's, unless it is beaten."""
    known = [row[key] for row in sound for key in ("value", "optimum") if row[key] is not None]
    for row in sound:
        is_proof = row["solver"] == OWN_SOLVER and row["status"] == Status.OPTIMAL
        is_sure = not (row["in_doubt"] or row.get("precision") or row.get("bound_rule"))
        if is_proof and is_sure and not any(problem.beats(value, row["value"]) for value in known):
            return row["value"]
    return None


def _describe(problem: Problem, run: dict[str, Any], columns: dict[tuple[str, str], str]) -> Row:
    titles = run["choices"]
    row: Row = {axis: title.partition("(")[0] for axis, title in titles.items()}
    for axis, values in run["parameters"].items():
        row |= {columns[axis, name]: value for name, value in values.items()}
    return row | {
        problem.tolerance: run["tolerance"],
        "key": run["key"],
        "solver": run["solver"],
        "repeat": run["repeat"],
        "variant": run["label"],
        "titles": titles,
        **({"probes": 0} if titles else {}),  # unless its record has some
        "by_user": "@" in run["key"],
        "parameters": "; ".join(title for title in titles.values() if "(" in title),
    }


def _hold_against_the_optimum(problem: Problem, row: Row, of_the_instance: Row) -> None:
    row |= of_the_instance
    value, optimum = row.get("value"), row["optimum"]
    if row["status"] == "error" or not row["optimum_source"] or optimum is None:
        return
    if value is None:
        row["gap"] = 1.0
        return
    gap = abs(value - optimum) / (max(abs(value), abs(optimum)) or 1)
    row["gap"] = gap if gap > row.get("precision", 0) and problem.beats(optimum, value) else 0.0
    row["nodes_to_optimum"] = row.get("found_at") if row["gap"] == 0 else None


def _integrate_the_gaps(problem: Problem, rows: list[Row], time_limit: float | None) -> None:
    """All runs on an instance are integrated over the same time, or up to their tolerance."""
    rows = [row for row in rows if "history" in row and row["status"] != "error"]
    end = time_limit or max((row["seconds"] for row in rows), default=0)
    for row in rows:
        ratio = problem.factor(row[problem.tolerance])
        reached = [
            seconds
            for seconds, _, value, bound in row["history"]
            if value is not None and bound is not None and is_within(problem, ratio, value, bound)
        ]
        reached += [row["seconds"]] * (row["status"] in FINISHED)
        row["gap_integral"] = gap_integral(row["history"], min([end, *reached]))
