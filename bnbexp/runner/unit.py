"""This module holds a unit of work: one instance, the runs that it lacks, and its optimum."""

import contextlib
import functools
import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from bnbexp.config.grid import Run
from bnbexp.config.plugins import Plugin, forget_what_was_read, made_by, rules_of
from bnbexp.core.baselines import OWN_SOLVER, Baseline
from bnbexp.core.instance import Instance
from bnbexp.core.problem import Variant, users_rules
from bnbexp.core.seeding import global_generators
from bnbexp.core.status import Limits
from bnbexp.core.variant import find_choice
from bnbexp.errors import EndlessRule, InputError, RunError
from bnbexp.formats.privacy import scrubbed
from bnbexp.plugins.opened import Opened, noting
from bnbexp.pool import LastWords
from bnbexp.problems import PROBLEMS
from bnbexp.runner.programs import ending_programs
from bnbexp.runner.reuse import reusable
from bnbexp.search.driver import Extras, Search
from bnbexp.search.result import Result
from bnbexp.solvers.baselines import run_baseline
from bnbexp.solvers.truth import Effort, Truth, doubt, find_optimum
from bnbexp.store import provenance
from bnbexp.store.code import named_for_storing
from bnbexp.store.folder import Record, Store

_MESSAGES = ("message", "bound_rule_at", "bound_from", "broken_premise", "truth_error")


@dataclass(frozen=True)
class Unit:
    store: Store
    instance: Instance
    runs: tuple[Run, ...]
    limits: Limits
    plugins: tuple[Plugin, ...]
    truth: Truth | None  # known from elsewhere, and to be copied into this store
    effort: Effort | None  # if the optimum has to be solved for
    effort_if_refuted: Effort | None = None  # should a run beat the optimum in hand
    sources: tuple[Store, ...] = ()  # experiments whose runs are copied, not done again
    outdated: tuple[str, ...] = ()  # the keys of stored runs that must not count any more
    opened: tuple[tuple[str, str], ...] = ()  # by the user's code so far, each with its hash
    kept: Mapping[str, Record] = field(default_factory=dict, compare=False)  # from other limits

    @property
    def weight(self) -> float:
        """Return a guess at the running time, for balancing: a solver's run counts as
        100 of ours.
        """
        solver_runs = sum(run.solver != OWN_SOLVER for run in self.runs) + bool(self.effort)
        return self.instance.n * self.instance.m**2 * (len(self.runs) + 100 * solver_runs)


def compute(unit: Unit) -> LastWords | None:
    """Do the unit and store it. A run that fails is recorded as such, and the others go on.

    An endless rule keeps its core busy, so the rest of the unit goes back for another worker.
    """
    records = _copies(unit)
    missing = [run for run in unit.runs if run.key not in records]
    built_in = [run for run in missing if run.solver == OWN_SOLVER and not _users_code(unit, run)]
    for run in built_in[:1]:
        # A rehearsal, or the first variant would always pay for the processor's cold caches.
        _attempt(replace(unit, limits=Limits(nodes=2)), run, {})
    looseness = PROBLEMS[unit.instance.problem].sign
    missing.sort(key=lambda run: (_variant_of(run), -looseness * run.tolerance))
    for _, group in itertools.groupby(missing, _variant_of):
        runs, earlier = list(group), dict[str, Search]()
        try:
            for run in runs:
                records[run.key] = _attempt(unit, run, earlier)
        except EndlessRule as error:
            records = {run.key: _failure(str(error)) for run in runs} | records
            _store(unit, {"runs": {r.key: records[r.key] for r in unit.runs if r.key in records}})
            return LastWords(replace(unit, runs=tuple(r for r in missing if r.key not in records)))
    content: dict[str, Any] = {"runs": {run.key: records[run.key] for run in unit.runs}}
    try:
        content |= _optimum(unit, records)
    except Exception as error:
        content["truth_error"] = _cause(error)
    _store(unit, content)
    return None


def _variant_of(run: Run) -> tuple[Any, ...]:
    return list(run.choices.values()), run.solver, run.repeat


def _copies(unit: Unit) -> dict[str, Record]:
    copies, problem = dict(unit.kept), PROBLEMS[unit.instance.problem]
    forgotten = unit.store.load(unit.instance.digest).forgotten if unit.sources else set()
    for store in unit.sources:
        runs = [run for run in unit.runs if run.key not in copies and run.key not in forgotten]
        found = reusable(problem, runs, store.load(unit.instance.digest), unit.plugins)
        copies |= {
            key: record | {"copied_from": store.folder.name} for key, record in found.items()
        }
    return copies


def to_compute(unit: Unit) -> list[Run]:
    """Return the runs that cannot be copied from what is stored now."""
    copies = _copies(unit)
    return [run for run in unit.runs if run.key not in copies]


def _optimum(unit: Unit, records: dict[str, Record]) -> dict[str, Any]:
    """An optimum is a claim too: one that a solution beats is withdrawn, and solved again."""
    stored = unit.store.load(unit.instance.digest)
    tried = [*records.values(), *itertools.chain(*stored.attempts.values())]
    solved = [record for record in tried if record.get("value") is not None]
    sign = PROBLEMS[unit.instance.problem].sign
    known = [best["assignment"] for best in sorted(solved, key=lambda r: sign * r["value"])[:1]]
    truth = unit.truth or stored.truth
    cause = truth and doubt(unit.instance.for_one_run(), truth, known)
    effort = unit.effort_if_refuted if cause else unit.effort
    if effort:
        truth = find_optimum(unit.instance.for_one_run(), effort, known)
    else:
        truth = None if cause else unit.truth
    return {"truth": truth and truth._asdict(), **({"withdrawn": cause} if cause else {})}


def split_by_suspect(unit: Unit) -> list[Unit]:
    """After a worker's death, make a part for each set of user's rules, unless there
    is just one.
    """
    groups: dict[tuple[str, ...], list[Run]] = {(): []} if unit.effort or unit.truth else {}
    for run in unit.runs:
        groups.setdefault(_users_code(unit, run), []).append(run)
    without_optimum = replace(unit, truth=None, effort=None)
    parts = [replace(without_optimum if k else unit, runs=tuple(v)) for k, v in groups.items()]
    return parts if len(parts) > 1 else []


def record_failure(unit: Unit, cause: str) -> None:
    if unit.runs and (suspects := _users_code(unit, unit.runs[0])):
        cause = f"{', or '.join(suspects)} was running when {cause}"
    runs = {run.key: _failure(cause) for run in unit.runs}
    _store(unit, {"runs": runs, "truth_error": cause if unit.effort else None})


def _failure(cause: str) -> Record:
    return {"status": "error", "message": cause}


def _users_code(unit: Unit, run: Run) -> tuple[str, ...]:
    """Name each piece of the user's code in a run."""
    if run.solver != OWN_SOLVER:
        solver = _baseline(unit, run)
        return (solver.describe(),) if isinstance(solver, Baseline) else ()
    rules = users_rules(_variant(unit.instance.problem, tuple(run.choices.items()), unit.plugins))
    words = [rule.describe() for rule in rules]
    if PROBLEMS[unit.instance.problem].is_users:
        words.append(f"a method of the problem {unit.instance.problem}")
    return tuple(words)


def _baseline(unit: Unit, run: Run) -> str | Baseline:
    users = made_by(unit.plugins, Baseline) if "@" in run.key else []
    return next(
        (b for b in users if b.name == run.solver and unit.instance.problem in b.problems),
        run.solver,
    )


def example_searches(units: list[Unit]) -> list[Search]:
    """Make a search on a tiny instance for each variant, to show what has to be compiled."""
    needs = {
        (unit.instance.problem, tuple(run.choices.items()), unit.plugins): unit.instance
        for unit in sorted(units, key=lambda unit: -unit.instance.n)
        for run in unit.runs
        if run.solver == OWN_SOLVER
    }
    searches = []
    for need, smallest in sorted(needs.items(), key=lambda pair: pair[0]):
        variant, problem = _variant(*need), PROBLEMS[need[0]]
        example = problem.generate(4, 2, 0) if problem.families else smallest.copy()
        make = functools.partial(Search, problem, example, variant)
        searches.append(noting(opened_by(need[2]), make) if need[2] else make())
    return searches


def _store(unit: Unit, content: dict[str, Any]) -> None:
    folders = [plugin.folder for plugin in unit.plugins]
    for part in (content, *content["runs"].values()):
        part.update({key: scrubbed(part[key], *folders) for key in _MESSAGES if part.get(key)})
    unit.store.add(unit.instance, {"machine": provenance.machine(), **content})


@functools.cache
def opened_by(plugins: tuple[Plugin, ...]) -> Opened:
    """Return what their code has opened in this process.

    A later run may use what an earlier one has read, so each counts as resting on all of it.
    """
    for plugin in plugins:
        forget_what_was_read(plugin)
    return {}


def _attempt(unit: Unit, run: Run, earlier: dict[str, Search]) -> Record:
    if not unit.plugins or not _users_code(unit, run):
        return _record_of(unit, run, earlier)
    opened = opened_by(unit.plugins)
    record = noting(opened, lambda: _record_of(unit, run, earlier))
    files = named_for_storing(dict(unit.opened) | opened, unit.plugins)
    return record | {"opened": files} if files else record


def _record_of(unit: Unit, run: Run, earlier: dict[str, Search]) -> Record:
    try:
        if run.solver == OWN_SOLVER:
            return _search(unit, run, earlier)
        solver = _baseline(unit, run)
        programs = ending_programs() if isinstance(solver, Baseline) else contextlib.nullcontext()
        with programs, global_generators(run.repeat):
            return run_baseline(
                unit.instance.for_one_run(), solver, run.tolerance, unit.limits, run.history
            )
    except EndlessRule:
        raise
    except Exception as error:
        return _failure(_cause(error))


def _search(unit: Unit, run: Run, earlier: dict[str, Search]) -> Record:
    """`earlier` may hold this variant's search at a looser tolerance.

    Often the tolerance only says when to stop. That search is then the first part of this one,
    with its nodes and its seconds, and it goes on.
    """
    problem = PROBLEMS[unit.instance.problem]
    variant = _variant(problem.name, tuple(run.choices.items()), unit.plugins)
    if not (search := earlier.pop("search", None)):
        extras = Extras(run.repeat, history=run.history)
        search = Search(problem, unit.instance.for_one_run(), variant, extras).link()
    result = search.run(run.tolerance, unit.limits, from_the_start=True)
    if search.begins_tighter_ones:
        earlier["search"] = search
    metrics = ("value", "bound", "nodes", "depth", "left_turns", "held", "lp_fallbacks")
    return {
        "status": result.status.value,
        **{name: getattr(result, name) for name in metrics},
        "found_at": int(search.metrics.found_at),
        **_remarks(search, result),
        "seconds": round(result.seconds, 7),
        "assignment": result.assignment,
    }


def _remarks(search: Search, result: Result) -> Record:
    caveats: Record = search.model.reporting.values(search.tree)
    caveats |= {"precision": result.precision} if result.precision else {}
    if search.history is not None:
        caveats["history"] = search.history.as_rows()
    if result.bound_rule:
        where = search.model.rule("bounding").place
        caveats |= {"bound_rule": result.bound_rule, "bound_rule_at": where}
    return caveats


@functools.cache
def _variant(
    problem: str, choices: tuple[tuple[str, str], ...], plugins: tuple[Plugin, ...]
) -> Variant:
    rules = rules_of(plugins)
    return {axis: find_choice(PROBLEMS[problem], axis, name, rules) for axis, name in choices}


def _cause(error: Exception) -> str:
    expected = isinstance(error, InputError | RunError)
    return str(error) if expected else f"{type(error).__name__}: {error}"
