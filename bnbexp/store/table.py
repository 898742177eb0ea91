"""`runs.csv` and `solutions.jsonl`, which are derived from the plan and the unit files."""

import contextlib
import hashlib
from collections.abc import Iterator
from typing import Any

from bnbexp.config.grid import OWN_SOLVER
from bnbexp.core.guarantee import breach, promised_ratio
from bnbexp.core.history import gap_integral
from bnbexp.core.numbers import Number
from bnbexp.core.problem import Problem, name_of
from bnbexp.core.status import Status
from bnbexp.errors import InputError, RunError
from bnbexp.formats.csv_out import csv_text
from bnbexp.formats.outputs import write_whole
from bnbexp.problems import AXES
from bnbexp.solvers.truth import Truth
from bnbexp.store import earlier
from bnbexp.store.doubts import (
    REVISION,
    doubt_of_instance,
    doubt_of_optimum,
    doubt_of_run,
)
from bnbexp.store.folder import Record, Store, Stored, compact, is_users_baseline, problem_in
from bnbexp.store.labels import kind_of, label_kinds

OURS = "ours"  # the source of an optimum that a run of the study has proved

# Tables from earlier releases may lack these.
_LATER_TEXT = (
    "bound_rule",
    "parameters",
    "scip_version",
    "broken_premise",
    "optimum_source",
    "variant",
)
_LATER_NUMBERS = ("precision", "repeat", "probes", "k", "known_optimum", "gap_integral")
LATER_COLUMNS = (*AXES, *_LATER_TEXT, *_LATER_NUMBERS)
TEXT_COLUMNS = ("problem", "instance", *AXES, "solver", "status", "group", "message", *_LATER_TEXT)
COLUMNS = (
    *("problem", "instance", "n", "m", "seed", "alpha", "epsilon", *AXES, "solver"),
    *("status", "value", "bound", "optimum", "optimum_proven", "gap", "nodes", "depth"),
    *("left_turns", "nodes_to_optimum", "seconds", "held", "lp_fallbacks", "group", "message"),
    *("bound_rule", "precision", "repeat", "parameters", "probes", "k", "known_optimum"),
    *("scip_version", "broken_premise", "optimum_source", "gap_integral", "variant"),
)
# A rule's parameter gets a column of its name, unless that is one of these.
_RESERVED = {
    *COLUMNS,
    "key",
    "assignment",
    "digest",
    "experiment",
    "finished",
    "size",
    "family",
    "found_at",
    "withdrawn",
    "in_doubt",
    "optimum_in_doubt",
    "titles",
    "by_user",
}

_DERIVED = ("runs.csv", "solutions.jsonl")
_NOT_IN_ROWS = ("revision", "history")  # of a record

Row = dict[str, Any]  # the columns that are not empty, and `key` and `assignment`
Outline = dict[str, Any]  # the content of plan.json


def best_attempt(
    problem: Problem, run: dict[str, Any], stored: Stored, truth: Truth | None
) -> tuple[Record | None, str | None]:
    """A run's record, if it has one, and why it failed, if no attempt succeeded."""
    record, cause = None, None
    attempts = stored.attempts.get(run["key"], ())
    if any("revision" in record for record in attempts):  # it was computed again, for a reason
        attempts = [record for record in attempts if "revision" in record]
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
    return None if doubt_of_run(problem, run, record, stored) else record


def _lacks_its_history(run: dict[str, Any], record: Record) -> bool:
    return run.get("history", False) and "history" not in record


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
    content = store.read("plan.json")
    if content is None:
        raise InputError(f"{store.folder}: plan.json is missing or damaged; run the config again")
    return content


def planned(plan: Outline) -> int:
    return len(plan["instances"]) * len(plan["runs"])


def parameter_columns(plan: Outline) -> dict[tuple[str, str], str]:
    """By axis and name. A name that is taken, or used on two axes, gets its axis in front."""
    used = sorted(
        {
            (axis, name)
            for run in plan["runs"]
            for axis, values in run.get("parameters", {}).items()
            for name in values
        }
    )
    names = [name for _, name in used]
    return {
        (axis, name): f"{axis}_{name}" if name in _RESERVED or names.count(name) > 1 else name
        for axis, name in used
    }


def rows(store: Store, plan: Outline) -> Iterator[Row]:
    """A row for each planned run that is in the store."""
    problem, columns = problem_in(plan), parameter_columns(plan)
    runs = [(run, _describe(problem, run, columns)) for run in plan["runs"]]
    labels = label_kinds(problem, kinds := [kind_of(problem, row) for _, row in runs])
    for (_, described), kind in zip(runs, kinds, strict=True):
        described["variant"] = labels[kind]
    for entry in plan["instances"]:
        stored = store.load(entry["digest"])
        truth = stored.truth if plan["ground_truth"] else None
        shared = {"problem": problem.name, "optimum_proven": bool(truth and truth.proven), **entry}
        shared |= {"withdrawn": stored.withdrawn, "optimum": truth and truth.value}
        shared["optimum_in_doubt"] = doubt_of_optimum(problem, truth, stored)
        of_instance = doubt_of_instance(problem, plan, entry, stored)
        found = []
        for run, described in runs:
            record, cause = best_attempt(problem, run, stored, truth)
            if record is None:
                continue
            row = shared | described | {k: v for k, v in record.items() if k not in _NOT_IN_ROWS}
            row["in_doubt"] = doubt_of_run(problem, run, record, stored) or of_instance
            if is_users_baseline(run["key"]) and "revision" not in record:
                row["nodes"] = None  # it counted none, and earlier releases stored 1
            if run.get("history") and "history" in record:
                row |= {
                    "history": record["history"],
                    "gap_integral": gap_integral(record["history"]),
                }
            if cause:
                row |= {"status": "error", "message": cause}
            found.append(row)
        ours = _own_optimum(problem, found) if plan.get("own_optima") else None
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
    """The plan may be an old one, without the later axes and keys."""
    titles = (
        run["choices"]
        and {axis: name_of(known[0]) for axis, known in problem.axes.items()} | run["choices"]
    )
    row: Row = {axis: title.partition("(")[0] for axis, title in titles.items()}
    for axis, values in run.get("parameters", {}).items():
        row |= {columns[axis, name]: value for name, value in values.items()}
    return row | {
        problem.tolerance: run["tolerance"],
        "key": run["key"],
        "solver": run["solver"],
        "repeat": run.get("repeat", 0),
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


def derived_files(plan: Outline, table: list[Row]) -> dict[str, str]:
    keys = ("instance", "key", "value", "assignment")
    columns = [*COLUMNS, *parameter_columns(plan).values()]
    return {
        "runs.csv": csv_text(columns, (list(map(row.get, columns)) for row in table)),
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
    old = {name: store.read_bytes(name) for name in _DERIVED}  # first, for a run may be going on
    is_untouched = (store.read("derived.json") or {}).get("hash") == _hash_of(old)
    state = _state(store, plan)
    table = list(rows(store, plan))
    files = {
        name: text.encode(errors="replace") for name, text in derived_files(plan, table).items()
    }
    if any(old.values()) and earlier.holds_more(old, files, is_untouched):
        earlier.keep(store, old, "runs.csv held something that the unit files no longer give")
    for name, content in files.items():
        write_whole(store.folder / name, content)
    store.write("derived.json", {"from": state, "hash": _hash_of(files)})
    if any(store.read_bytes(name) != content for name, content in files.items()):
        store.write("derived.json", {"from": None})  # another process wrote in between
    return table


def _hash_of(files: dict[str, bytes]) -> str:
    return hashlib.sha256(b"".join(files[name] for name in _DERIVED)).hexdigest()[:20]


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
    return (
        derived_files(outline(store), current_rows(store))["runs.csv"] if is_stale(store) else None
    )


def current_rows(store: Store) -> list[Row]:
    """As they stand now: this does not wait for a run that is going on."""
    if is_stale(store):
        with contextlib.suppress(RunError):  # a folder that is only to be read
            return _derive_once(store)
    return list(rows(store, outline(store)))


def _state(store: Store, plan: Outline) -> str:
    names = [path.name for entry in plan["instances"] for path in store.files(entry["digest"])]
    if _is_derived_otherwise_now(store, plan):
        names.append(str(REVISION))
    return hashlib.sha256(compact([plan, names]).encode()).hexdigest()[:20]


def _is_derived_otherwise_now(store: Store, plan: Outline) -> bool:
    """Then the table of an earlier release is stale. Any other stays as that release wrote it."""
    has_users_code = "users_problem" in plan or any("@" in run["key"] for run in plan["runs"])
    return "revision" not in plan and (has_users_code or b"\r" in store.read_bytes("runs.csv"))
