"""This module re-checks a result folder from its instances and solutions, with no trust in the
search.
"""

import contextlib
import csv
import io
import itertools
import json
import random
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from bnbexp.config.plugins import Plugin, rules_of
from bnbexp.core.guarantee import breach
from bnbexp.core.instance import Instance
from bnbexp.core.numbers import Number
from bnbexp.core.problem import Problem
from bnbexp.core.status import Status
from bnbexp.errors import InputError, RunError, counted
from bnbexp.formats.text import read_verbatim
from bnbexp.problems import instance_from
from bnbexp.store import table
from bnbexp.store.code import has_changed, stored_plugins
from bnbexp.store.earlier import MEASURED
from bnbexp.store.folder import Store, Stored, problem_in
from bnbexp.store.rows import Outline, Row, outline, planned, rows_of
from bnbexp.store.status import describe_doubts
from bnbexp.verify.limits import standings
from bnbexp.verify.promises import check_promises
from bnbexp.verify.ratios import missed_with_profiles, ratio_margin
from bnbexp.verify.replay import Replay
from bnbexp.verify.theorems import LimitsOf, is_covered, is_plain

_LEAST_NODES = 25  # of one replayed run
_DOUBTS_NAMED = 20
_RUNS_AGAIN = 3  # of each variant with a user's code
_MAX_ENUMERATED_IN_ALL = 500_000  # solutions, in one study


class Audit(NamedTuple):
    runs: int
    missing: int
    in_doubt: int
    breaches: list[str]
    margins: list[str]  # how close the runs come to each limit
    unchecked: str  # says what was left out, and why
    not_at_all: int  # the number of runs whose solutions could not be valued


def audit(store: Store, children: int, run_code: bool = False) -> Audit:
    """About this many children of the searches are made again."""
    plan = outline(store)
    plugins, why_not = None, "a file or a variable that the code reads has changed"
    try:
        plugins, is_as_it_was = stored_plugins(store.folder, plan, run_code)
    except InputError as error:
        is_as_it_was, why_not = False, str(error)
    problem, rows = problem_in(plan), list(rows_of(store, plan))
    can_evaluate = plugins is not None or not problem.is_users
    by_name = {
        name: list(runs) for name, runs in itertools.groupby(rows, lambda row: row["instance"])
    }
    breaches: list[str] = []
    enumeration = _Enumeration()
    for entry in sorted(plan["instances"], key=lambda entry: entry["n"]):
        stored, runs = store.load(entry["digest"]), by_name.get(entry["instance"], [])
        causes = _instance_breaches(
            problem, stored, entry["digest"], runs, enumeration if can_evaluate else None
        )
        breaches += [f"{entry['instance']}: {cause}" for cause in causes]
    breaches += _table_breaches(store, plan, rows)
    sound = [row for row in rows if row["status"] != "error"]
    doubted = [row for row in sound if row["in_doubt"]]
    broken, promises = check_promises(problem, store, plan)
    breaches += broken
    margins = [
        *promises,
        *describe_doubts(rows, _DOUBTS_NAMED),
        *_unchecked_claims(sound, enumeration.tried),
        *ratio_margin(problem, sound),
        *missed_with_profiles(problem, sound),
        *enumeration.margin(),
    ]
    for standing in standings(problem, sound, LimitsOf(store), plan["limits"]["nodes"]):
        margins.append(str(standing))
        breaches += [
            f"{usage.row['instance']}: {usage.row['key']}: {usage}, by {standing.name}"
            for usage in standing.broken
        ]
    children = 0 if breaches else children
    checked: Counter[str] = Counter()
    users = [row for row in sound if row["by_user"] or problem.is_users]
    same = [row for row in users if is_as_it_was and not has_changed(row, plugins or ())]
    again = list(_runs_again(store, problem, same, plugins or (), children))
    for row, replay in itertools.chain(_replays(store, problem, sound, children), again):
        checked += replay.checked
        breaches += [f"{row['instance']}: {row['key']}: {c}" for c in replay.breaches.values()]
    margins += [f"Checked at {count:,} replayed nodes: {fact}" for fact, count in checked.items()]
    margins += [f"Ran {len(again):,} runs of your code again, to see that they repeat"] * bool(
        again
    )
    left = len(users) - len(same)
    what = "whether {} repeat" if can_evaluate else "the solutions of {}"
    what = what.format(f"{left:,} runs with the study's own code")
    unchecked = f"NOT CHECKED: {what}, because {why_not}" if left else ""
    counts = len(rows), planned(plan) - len(rows), len(doubted)
    return Audit(*counts, breaches, margins, unchecked, 0 if can_evaluate else left)


def _unchecked_claims(rows: list[Row], enumerated: set[str]) -> list[str]:
    claims = [row for row in rows if row["status"] in (Status.OPTIMAL, Status.INFEASIBLE)]
    alone = sum(
        not (row["optimum_source"] == "solver" and not row["optimum_in_doubt"])
        and row.get("known_optimum") is None
        and row["digest"] not in enumerated
        for row in claims
    )
    claim = f"{counted(alone, 'run')} claim{'s' * (alone == 1)}"
    return [f"{claim} an optimum that no other source confirms."] * bool(alone)


def _replays(
    store: Store, problem: Problem, rows: list[Row], children: int
) -> Iterator[tuple[Row, Replay]]:
    """Return the first nodes of a seeded sample of the runs, until about this many children are
    made.
    """
    rows = [
        row
        for row in rows
        if problem.theory
        and is_covered(problem, row, {})
        and row["nodes"] > 1
        and row["n"] * row["m"] < 1e5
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


def _runs_again(
    store: Store, problem: Problem, rows: list[Row], plugins: tuple[Plugin, ...], children: int
) -> Iterator[tuple[Row, Replay]]:
    """Return whole runs with a user's code: of each variant, the largest that are small enough."""
    variants: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        if not is_plain(problem, row) or row["in_doubt"]:
            continue
        if row["nodes"] * (row["m"] + 1) <= children and row["seconds"] < 2:
            variants.setdefault(tuple(row["titles"].values()), []).append(row)
    for runs in variants.values():
        for row in sorted(runs, key=lambda row: -row["nodes"])[:_RUNS_AGAIN]:
            instance = instance_from(problem.name, store.load(row["digest"]).data or {})
            replay = Replay(instance, row, rules_of(plugins))
            replay.run(row["nodes"])
            yield row, replay


class _Enumeration:
    """This is brute force, on as many of a user's instances as are small enough."""

    def __init__(self) -> None:
        self.tried: set[str] = set()  # digests
        self._solutions = 0

    def optimum(self, instance: Instance) -> list[Number]:
        """The list is empty if the instance was not tried, or if there is no solution."""
        if not 0 < instance.solutions_to_try <= _MAX_ENUMERATED_IN_ALL - self._solutions:
            return []
        self.tried.add(instance.digest)
        self._solutions += instance.solutions_to_try
        best = instance.best_by_enumeration()
        return [] if best is None else [instance.evaluate(best)]

    def margin(self) -> list[str]:
        return [f"Compared with brute force on {len(self.tried):,} instances"] * bool(self.tried)


def _instance_breaches(
    problem: Problem, stored: Stored, digest: str, rows: list[Row], enumeration: _Enumeration | None
) -> Iterator[str]:
    """Without an enumeration, the problem's class is not at hand, and only numbers are compared."""
    for path in stored.damaged:
        yield f"{path} is cut off or was changed after it was written"
    if stored.data is None:
        return
    instance, known = None, []
    if enumeration:
        with contextlib.suppress(InputError, TypeError):
            instance = instance_from(problem.name, stored.data)
        if instance is None or instance.digest != digest:
            yield "the stored instance is not the planned one"
            return
        known = enumeration.optimum(instance)
    if (truth := stored.truth) and truth.proven and known:
        if truth.value is None or problem.beats(known[0], truth.value):
            yield f"brute force finds {known[0]}, which beats the program's optimum {truth.value}"
    if truth and truth.value is not None:
        if cause := _misvalued(instance, truth._asdict()):
            yield f"the optimum's witness: {cause}"
        known.append(truth.value)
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
        numbers = (row["value"], row["bound"], best, row.get("precision", 0))
        if found := breach(problem, row[problem.tolerance], row["status"], *numbers):
            blame = f"{row['bound_from']} gave a false bound: " if "bound_from" in row else ""
            yield f"{row['key']}: {blame}{found.cause}"


def _misvalued(instance: Instance | None, record: Row) -> str | None:
    if instance is None or record.get("value") is None:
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


def _table_breaches(store: Store, plan: Outline, rows: list[Row]) -> Iterator[str]:
    """The files that people read must say what the unit files say."""
    is_stale = table.is_stale(store)
    if is_stale and not (table.has_the_same_units(store) and store.read_bytes("runs.csv")):
        table.current_csv(store)  # they are derived afresh, now or whenever they are read
        return
    for name, expected in table.derived_files(plan, rows).items():
        try:
            if (text := read_verbatim(store.folder / name)) == expected:
                continue
            found = _records(name, text)
            wanted = _records(name, expected.encode(errors="replace").decode())  # as it is written
        except (ValueError, csv.Error) as error:
            yield f"{name} cannot be read: {error}"
            continue
        if len(found) != len(wanted):
            yield f"{name} has {len(found)} runs, and the unit files {len(wanted)}"
            continue
        for number, (ours, true) in enumerate(zip(found, wanted, strict=True), start=1):
            for key in true.keys() & MEASURED if is_stale else true:  # another release derived it
                if ours.get(key) != true[key]:
                    change = f"{ours.get(key)!s:.60}, not {true[key]!s:.60}"
                    yield f"{name}, run {number}: {key} is {change}"


def _records(name: str, text: str) -> list[Row]:
    if name.endswith(".csv"):
        return list(csv.DictReader(io.StringIO(text, newline="")))
    return [dict(json.loads(line)) for line in text.split("\n") if line]
