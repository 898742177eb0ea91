"""From the plan and the stored attempts to a row for each run, with what we can say of it."""

from collections.abc import Iterator
from typing import Any

from bnbexp.config.grid import OWN_SOLVER
from bnbexp.core.guarantee import breach, promised_ratio
from bnbexp.core.history import gap_integral
from bnbexp.core.numbers import Number
from bnbexp.core.problem import Problem
from bnbexp.core.status import Status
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
    """A run's record, if it has one, and why it failed, if no attempt succeeded."""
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
    """A run's record, unless it has to be computed."""
    record, cause = best_attempt(problem, run, stored, truth)
    if cause or not record or _lacks_its_history(run, record):
        return None
    return None if record.get("in_doubt") else record


def _lacks_its_history(run: dict[str, Any], record: Record) -> bool:
    return run["history"] and "history" not in record


def _failure(
    problem: Problem, run: dict[str, Any], record: Record, known: Number | None
) -> str | None:
    """Why a stored run counts as failed. A broken guarantee does, whenever it comes to light."""
    if record["status"] == "error":
        return record["message"]
    ratio = promised_ratio(problem, run["tolerance"], run["choices"].get("profiles"))
    status, value, bound = record["status"], record["value"], record["bound"]
    found = breach(problem, ratio, status, value, bound, known, record.get("precision", 0))
    if not found:
        return None
    cause = found.cause
    if found.is_false_bound and (rule := record.get("bound_rule")):
        return f"{record['bound_rule_at']}: the bounding rule {rule} gave a false bound: {cause}"
    if found.is_false_bound and record.get("bound_from"):
        return f"{record['bound_from']} gave a false bound: {cause}"
    return f"broken guarantee: {cause}"


def _best_value(problem: Problem, stored: Stored, truth: Truth | None) -> Number | None:
    """Of all stored solutions. Each was checked when it was found."""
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
                row |= {"history": history, "gap_integral": gap_integral(history)}
            if cause:
                row |= {"status": "error", "message": cause}
            found.append(row)
        ours = _own_optimum(problem, found)
        for row in found:
            _hold_against_the_optimum(problem, row, ours)
        yield from found


def _own_optimum(problem: Problem, rows: list[Row]) -> Number | None:
    """What a search has proved, exactly and by no rule of a user's, and no solution refutes."""
    sound = [row for row in rows if row["status"] != "error"]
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


def _hold_against_the_optimum(problem: Problem, row: Row, ours: Number | None) -> None:
    """The solver's comes first; then a known one, unless the run refutes it; and then ours."""
    row["optimum_source"] = "solver" if row["optimum_proven"] else None
    if row["status"] == "error":
        return
    value, known = row["value"], row.get("known_optimum")
    if known is not None:
        digits = repr(known).partition(".")[2]
        slack = 0.5 * 10 ** -len(digits) if digits.isdigit() else 0  # it may have been rounded
        slack += row.get("precision", 0) * abs(known)
        if value is not None and problem.beats(value + problem.sign * slack, known):
            row["message"] = (
                f"its checked solution, of value {value}, beats the known optimum {known}"
            )
        elif row["bound"] is not None and problem.beats(known + problem.sign * slack, row["bound"]):
            row["message"] = f"its bound {row['bound']} rules out the known optimum {known}"
        elif not row["optimum_source"]:
            row |= {"optimum": known, "optimum_source": "known_optima"}
    if ours is not None and not row["optimum_source"]:
        row |= {"optimum": ours, "optimum_proven": True, "optimum_source": OURS}
    if row["optimum_source"] and value is not None and (optimum := row["optimum"]) is not None:
        gap = abs(value - optimum) / (max(abs(value), abs(optimum)) or 1)
        row["gap"] = gap if gap > row.get("precision", 0) and problem.beats(optimum, value) else 0.0
        row["nodes_to_optimum"] = row.get("found_at") if row["gap"] == 0 else None
