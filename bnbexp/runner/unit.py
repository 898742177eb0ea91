"""A unit of work: one instance, the runs that it lacks, and its optimum."""

import functools
import platform
from dataclasses import dataclass, replace
from typing import Any

from bnbexp.config.grid import OWN_SOLVER, Run
from bnbexp.config.plugins import Plugin, rules_of
from bnbexp.core.instance import Instance
from bnbexp.core.problem import Variant
from bnbexp.core.status import Limits
from bnbexp.core.variant import find_choice
from bnbexp.errors import InputError, RunError
from bnbexp.problems import PROBLEMS
from bnbexp.search.driver import Search
from bnbexp.search.result import Result
from bnbexp.solvers.baselines import run_baseline
from bnbexp.solvers.truth import Effort, Truth, find_optimum
from bnbexp.store import provenance
from bnbexp.store.folder import Record, Store


@dataclass(frozen=True)
class Unit:
    store: Store
    instance: Instance
    runs: tuple[Run, ...]
    limits: Limits
    plugins: tuple[Plugin, ...]
    truth: Truth | None  # known from elsewhere, and to be copied into this store
    effort: Effort | None  # if the optimum has to be solved for

    @property
    def weight(self) -> float:
        """A guess at the running time, for balancing: a solver's run counts as 100 of ours."""
        solver_runs = sum(run.solver != OWN_SOLVER for run in self.runs) + bool(self.effort)
        return self.instance.n * self.instance.m**2 * (len(self.runs) + 100 * solver_runs)


def compute(unit: Unit) -> None:
    """Do the unit and store it. A run that fails is recorded as such, and the others go on."""
    for run in [run for run in unit.runs if run.solver == OWN_SOLVER][:1]:
        # A rehearsal, or the first variant would always pay for the processor's cold caches.
        _attempt(replace(unit, limits=Limits(nodes=2)), run)
    content: dict[str, Any] = {"runs": {run.key: _attempt(unit, run) for run in unit.runs}}
    try:
        truth = find_optimum(unit.instance, unit.effort) if unit.effort else unit.truth
        content["truth"] = truth and truth._asdict()
    except Exception as error:
        content["truth_error"] = _cause(error)
    _store(unit, content)


def record_failure(unit: Unit, cause: str) -> None:
    runs = {run.key: {"status": "error", "message": cause} for run in unit.runs}
    _store(unit, {"runs": runs, "truth_error": cause if unit.effort else None})


def compile_for(units: list[Unit]) -> None:
    """Compile, or load from the cache, all that the units' runs need."""
    needs = {
        (unit.instance.problem, run.key, unit.plugins): run
        for unit in units
        for run in unit.runs
        if run.solver == OWN_SOLVER
    }
    for (name, _, plugins), run in needs.items():
        variant = _variant(name, tuple(run.choices.items()), plugins)
        Search(PROBLEMS[name], PROBLEMS[name].generate(4, 2, 0), variant).link()


def _store(unit: Unit, content: dict[str, Any]) -> None:
    unit.store.add(unit.instance, {"host": f"{platform.node()} ({provenance.cpu()})", **content})


def _attempt(unit: Unit, run: Run) -> Record:
    try:
        if run.solver == OWN_SOLVER:
            return _search(unit, run)
        return run_baseline(unit.instance, run.solver, run.tolerance, unit.limits)
    except Exception as error:
        return {"status": "error", "message": _cause(error)}


def _search(unit: Unit, run: Run) -> Record:
    problem = PROBLEMS[unit.instance.problem]
    variant = _variant(problem.name, tuple(run.choices.items()), unit.plugins)
    search = Search(problem, unit.instance, variant)
    result = search.run(run.tolerance, unit.limits)
    metrics = ("value", "bound", "nodes", "depth", "left_turns", "held", "lp_fallbacks")
    return {
        "status": result.status.value,
        **{name: getattr(result, name) for name in metrics},
        "found_at": int(search.metrics.found_at),
        **_caveats(search, result),
        "seconds": round(result.seconds, 7),
        "assignment": result.assignment,
    }


def _caveats(search: Search, result: Result) -> Record:
    caveats: Record = {"precision": result.precision} if result.precision else {}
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
