"""`runs.csv` and `solutions.jsonl`, which are derived from the plan and the unit files."""

import contextlib
import hashlib
from collections.abc import Iterator
from typing import Any

from bnbexp.core.guarantee import breach, promised_ratio
from bnbexp.core.numbers import Number
from bnbexp.core.problem import Problem, name_of
from bnbexp.errors import InputError, RunError
from bnbexp.formats.csv_out import csv_text
from bnbexp.formats.text import write_whole
from bnbexp.problems import AXES, PROBLEMS
from bnbexp.solvers.truth import Truth
from bnbexp.store.folder import Record, Store, Stored, compact

# Tables from earlier releases may lack these.
LATER_COLUMNS = (*AXES, "bound_rule", "precision")
COLUMNS = (
    *("problem", "instance", "n", "m", "seed", "alpha", "epsilon", *AXES, "solver"),
    *("status", "value", "bound", "optimum", "optimum_proven", "gap", "nodes", "depth"),
    *("left_turns", "nodes_to_optimum", "seconds", "held", "lp_fallbacks", "group", "message"),
    *("bound_rule", "precision"),
)

Row = dict[str, Any]  # the columns that are not empty, and `key` and `assignment`
Outline = dict[str, Any]  # the content of plan.json


def best_attempt(
    problem: Problem, run: dict[str, Any], stored: Stored, truth: Truth | None
) -> tuple[Record | None, str | None]:
    """A run's record, if it has one, and why it failed, if no attempt succeeded."""
    record, cause = None, None
    for record in stored.attempts.get(run["key"], ()):
        known = truth.value if truth else None
        known = _best_value(problem, stored, truth) if record.get("bound_rule") else known
        if (cause := _failure(problem, run, record, known)) is None:
            break
    return record, cause


def _failure(
    problem: Problem, run: dict[str, Any], record: Record, known: Number | None
) -> str | None:
    """Why a stored run counts as failed. A broken guarantee does, whenever it comes to light."""
    if record["status"] == "error":
        return record["message"]
    ratio = promised_ratio(problem, run["tolerance"], run["choices"].get("profiles"))
    status, value, bound = record["status"], record["value"], record["bound"]
    cause = breach(problem, ratio, status, value, bound, known, record.get("precision", 0))
    if cause and (rule := record.get("bound_rule")) and "cuts off" in cause:
        return f"{record['bound_rule_at']}: the bounding rule {rule} gave a false bound: {cause}"
    return cause and f"broken guarantee: {cause}"


def _best_value(problem: Problem, stored: Stored, truth: Truth | None) -> Number | None:
    """Of all stored solutions. Each was checked when it was found."""
    values = [record.get("value") for tries in stored.attempts.values() for record in tries]
    known = [value for value in (*values, truth and truth.value) if value is not None]
    return (max if problem.maximise else min)(known, default=None)


def outline(store: Store) -> Outline:
    content = store.read("plan.json")
    if content is None:
        raise InputError(f"{store.folder}: plan.json is missing or damaged; run the config again")
    return content


def planned(plan: Outline) -> int:
    return len(plan["instances"]) * len(plan["runs"])


def rows(store: Store, plan: Outline) -> Iterator[Row]:
    """A row for each planned run that is in the store."""
    problem = PROBLEMS[plan["problem"]]
    defaults = {axis: name_of(choices[0]) for axis, choices in problem.axes.items()}
    for entry in plan["instances"]:
        stored = store.load(entry["digest"])
        truth = stored.truth if plan["ground_truth"] else None
        shared = {"problem": problem.name, "optimum_proven": bool(truth and truth.proven), **entry}
        shared["withdrawn"] = stored.withdrawn
        for run in plan["runs"]:
            record, cause = best_attempt(problem, run, stored, truth)
            if record is None:
                continue
            choices = run["choices"] and defaults | run["choices"]  # the plan may be an old one
            row = {**shared, **choices, **record, "key": run["key"], "solver": run["solver"]}
            row[problem.tolerance], row["optimum"] = run["tolerance"], truth and truth.value
            if cause:
                row |= {"status": "error", "message": cause}
            elif truth and truth.proven and (value := record["value"]) is not None:
                row["gap"] = abs(value - row["optimum"]) / (max(value, row["optimum"]) or 1)
                row["gap"] *= row["gap"] > record.get("precision", 0)
                row["nodes_to_optimum"] = record.get("found_at") if row["gap"] == 0 else None
            yield row


def derived_files(table: list[Row]) -> dict[str, str]:
    keys = ("instance", "key", "value", "assignment")
    return {
        "runs.csv": csv_text(COLUMNS, (list(map(row.get, COLUMNS)) for row in table)),
        "solutions.jsonl": "".join(
            compact({key: row.get(key) for key in keys}) + "\n" for row in table
        ),
    }


def derive(store: Store) -> list[Row]:
    """Write the derived files. Of two shards that end together, one sees the other's units."""
    table = _derive_once(store)
    return _derive_once(store) if is_stale(store) else table


def _derive_once(store: Store) -> list[Row]:
    plan = outline(store)
    state = _state(store, plan)
    table = list(rows(store, plan))
    files = {name: text.encode(errors="replace") for name, text in derived_files(table).items()}
    for name, content in files.items():
        write_whole(store.folder / name, content)
    store.write("derived.json", {"from": state})
    if any(store.read_bytes(name) != content for name, content in files.items()):
        store.write("derived.json", {"from": None})  # another process wrote in between
    return table


def is_stale(store: Store) -> bool:
    """After an interruption, or after shards were copied together."""
    plan = store.read("plan.json")
    if plan is None or not (store.folder / "runs.csv").exists():
        return plan is not None
    if not (store.folder / "units").is_dir():  # only the table was kept
        return False
    return (store.read("derived.json") or {}).get("from") != _state(store, plan)


def current_csv(store: Store) -> str | None:
    """The up-to-date text of a stale `runs.csv`, which is also written where that is possible."""
    return derived_files(current_rows(store))["runs.csv"] if is_stale(store) else None


def current_rows(store: Store) -> list[Row]:
    """As they stand now: this does not wait for a run that is going on."""
    if is_stale(store):
        with contextlib.suppress(RunError):  # a folder that is only to be read
            return _derive_once(store)
    return list(rows(store, outline(store)))


def _state(store: Store, plan: Outline) -> str:
    names = [path.name for entry in plan["instances"] for path in store.files(entry["digest"])]
    return hashlib.sha256(compact([plan, names]).encode()).hexdigest()[:20]
