"""Re-checks a result folder from its instances and solutions, with no trust in the search."""

import csv
import io
import itertools
import json
import random
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from bnbexp.analysis.limits import standings
from bnbexp.analysis.replay import Replay
from bnbexp.analysis.theorems import is_covered, tolerance_of
from bnbexp.core.guarantee import breach, promised_ratio
from bnbexp.core.instance import Instance
from bnbexp.core.problem import Problem
from bnbexp.core.status import FINISHED
from bnbexp.errors import InputError, RunError
from bnbexp.formats.text import read_verbatim
from bnbexp.problems import PROBLEMS, instance_from
from bnbexp.store import table
from bnbexp.store.folder import Store, Stored
from bnbexp.store.table import Row

_LEAST_NODES = 25  # of one replayed run


class Audit(NamedTuple):
    runs: int
    missing: int
    breaches: list[str]
    margins: list[str]  # how close the runs come to each limit


def audit(store: Store, children: int) -> Audit:
    """About this many children of the searches are made again."""
    plan = table.outline(store)
    problem, rows = PROBLEMS[plan["problem"]], list(table.rows(store, plan))
    by_name = {
        name: list(own) for name, own in itertools.groupby(rows, lambda row: row["instance"])
    }
    breaches: list[str] = []
    for entry in plan["instances"]:
        causes = _instance_breaches(
            problem,
            store.load(entry["digest"]),
            entry["digest"],
            by_name.get(entry["instance"], []),
        )
        breaches += [f"{entry['instance']}: {cause}" for cause in causes]
    breaches += _table_breaches(store, rows)
    sound = [row for row in rows if row["status"] != "error"]
    margins = list(_ratio_margin(problem, sound))
    for standing in standings(sound, plan["limits"]["nodes"]):
        margins.append(str(standing))
        breaches += [
            f"{row['instance']}: {row['key']}: {standing.usage(row)}, by {standing.theorem.name}"
            for row in standing.broken
        ]
    checked: Counter[str] = Counter()
    for row, replay in _replays(store, problem, sound, children * (not breaches)):
        checked += replay.checked
        breaches += [f"{row['instance']}: {row['key']}: {c}" for c in replay.breaches.values()]
    margins += [f"Checked at {count:,} replayed nodes: {fact}" for fact, count in checked.items()]
    return Audit(len(rows), table.planned(plan) - len(rows), breaches, margins)


def _replays(
    store: Store, problem: Problem, rows: list[Row], children: int
) -> Iterator[tuple[Row, Replay]]:
    """The first nodes of a seeded sample of the runs, until about this many children are made."""
    rows = [
        row
        for row in rows
        if is_covered(row, (problem.name,), {}) and row["nodes"] > 1 and row["n"] * row["m"] < 1e5
    ]
    random.Random(0).shuffle(rows)
    for left, row in zip(range(len(rows), 0, -1), rows, strict=True):
        if children <= 0:
            return
        nodes = min(row["nodes"], max(_LEAST_NODES, children // (left * (row["m"] + 1))))
        replay = Replay(instance_from(problem.name, store.load(row["digest"]).data or {}), row)
        replay.run(nodes)
        children -= nodes * (row["m"] + 1)
        yield row, replay


def _instance_breaches(
    problem: Problem, stored: Stored, digest: str, rows: list[Row]
) -> Iterator[str]:
    for path in stored.damaged:
        yield f"{path} is cut off or was changed after it was written"
    if stored.data is None:
        return
    try:
        instance = instance_from(problem.name, stored.data)
    except (InputError, TypeError):
        instance = None
    if instance is None or instance.digest != digest:
        yield "the stored instance is not the planned one"
        return
    known = []
    if stored.truth and stored.truth.value is not None:
        if cause := _misvalued(instance, stored.truth._asdict()):
            yield f"the optimum's witness: {cause}"
        known.append(stored.truth.value)
    elif stored.withdrawn:
        yield f"its optimum is withdrawn, since {stored.withdrawn[0]}; run the config again"
    sound = []
    for row in rows:
        if cause := _misvalued(instance, row) or row.get("message"):
            yield f"{row['key']}: {cause}"
        else:
            sound.append(row)
            known += [row["value"]] * (row["value"] is not None)
    best = (max if problem.maximise else min)(known, default=None)
    for row in sound:  # every run's bound against every other run's solution
        ratio = promised_ratio(problem, tolerance_of(row), row.get("profiles"))
        numbers = (row["value"], row["bound"], best, row.get("precision", 0))
        if cause := breach(problem, ratio, row["status"], *numbers):
            yield f"{row['key']}: {cause}"


def _misvalued(instance: Instance, record: Row) -> str | None:
    if record.get("value") is None:
        return None
    try:
        value = instance.evaluate(record["assignment"] or [])
    except RunError as error:
        return str(error)
    return (
        None
        if value == record["value"]
        else f"the solution is worth {value}, not {record['value']}"
    )


def _table_breaches(store: Store, rows: list[Row]) -> Iterator[str]:
    """The files that people read must say what the unit files say."""
    if table.is_stale(store):  # and so they are derived afresh, now or whenever they are read
        table.current_csv(store)
        return
    for name, expected in table.derived_files(rows).items():
        try:
            found = _records(name, read_verbatim(store.folder / name))
            wanted = _records(name, expected.encode(errors="replace").decode())  # as it is written
        except (ValueError, csv.Error) as error:
            yield f"{name} cannot be read: {error}"
            continue
        if len(found) != len(wanted):
            yield f"{name} has {len(found)} runs, and the unit files {len(wanted)}"
            continue
        for number, (ours, true) in enumerate(zip(found, wanted, strict=True), start=1):
            for key in true:
                if ours.get(key) != true[key] and (key in ours or key not in table.LATER_COLUMNS):
                    change = f"{ours.get(key)!s:.60}, not {true[key]!s:.60}"
                    yield f"{name}, run {number}: {key} is {change}"


def _records(name: str, text: str) -> list[Row]:
    if name.endswith(".csv"):
        return list(csv.DictReader(io.StringIO(text, newline="")))
    return [dict(json.loads(line)) for line in text.split("\n") if line]


def _ratio_margin(problem: Problem, rows: list[Row]) -> Iterator[str]:
    shares = []
    for row in rows:
        promise = promised_ratio(problem, tolerance_of(row), row.get("profiles"))
        if row["status"] in FINISHED and row["optimum_proven"] and row["optimum"] and promise != 1:
            ratio = row["value"] / row["optimum"]
            shares.append(((ratio - 1) / (promise - 1), ratio, promise))
    if shares:
        _, ratio, promise = max(shares)
        closest = f"value / optimum {ratio:.4f}, promised {promise:.4f}"
        yield f"Promised ratio, {len(shares):,} runs; closest: {closest}"
