"""This module gives one `Mip` to any of three libraries.

Each runs on one thread and leaves Ctrl-C to Python.
"""

import contextlib
import math
import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from bnbexp.core import memory
from bnbexp.core.history import MAX_ROWS
from bnbexp.core.mip import Mip, in_time, seconds_left
from bnbexp.errors import RunError

# From about 10^10 on, CP-SAT 9.15's presolve removes optimal solutions.
CP_SAT_PRESOLVE_LIMIT = 2**31
SCIP_LIMIT = 500_000  # past this, its default tolerance of 10^-6 blurs neighbouring integers
FINE_SCIP_LIMIT = 20_000_000  # the same, with the tolerance at 10^-9
_ANY_MEMORY = 2**40


class Event(NamedTuple):
    """This is a better solution or bound, in mid-search."""

    seconds: float
    nodes: int | None
    values: list[int] | None
    bound: float


class Answer(NamedTuple):
    values: list[int] | None  # of the best solution, if there is one
    bound: float
    finished: bool  # the solver stopped at its gap rather than at a limit
    nodes: int
    seconds: float  # model building left out
    is_infeasible: bool = False
    events: Sequence[Event] = ()
    is_out_of_memory: bool = False


class _Diary:
    """Its seconds leave out the time that it takes to write."""

    def __init__(self) -> None:
        self.events: list[Event] = []
        self._start = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    def note(self, nodes: int | None, bound: float, values: Iterable[float] | None = None) -> None:
        seconds = self.seconds
        is_due = len(self.events) < MAX_ROWS or seconds > 1.01 * self.events[-1].seconds
        if values is not None or is_due:
            solution = None if values is None else list(map(round, values))
            self.events.append(Event(seconds, nodes, solution, bound))
        self._start += self.seconds - seconds


def load() -> None:
    """Import OR-Tools, which takes up to a second and is no part of a time limit."""
    import ortools.linear_solver.pywraplp
    import ortools.sat.python.cp_model  # noqa: F401


def ortools_scip(mip: Mip, seconds: float) -> Answer:
    """Solve to optimality with the SCIP inside OR-Tools, as the paper does."""
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("SCIP")
    x = [
        solver.Var(0, top, v not in mip.continuous, "") for v, top in in_time(enumerate(mip.upper))
    ]
    rows = [(solver.Constraint(-math.inf, side), terms) for terms, side in in_time(mip.at_most)]
    rows += [(solver.Constraint(side, side), terms) for terms, side in in_time(mip.equal)]
    for row, terms in [*rows, (solver.Objective(), mip.objective)]:
        for variable, coefficient in in_time(terms):
            row.SetCoefficient(x[variable], coefficient)
    solver.Objective().SetOptimizationDirection(mip.maximise)
    solver.SetTimeLimit(math.ceil(min(seconds, seconds_left()) * 1000))
    solver.SetSolverSpecificParametersAsString("misc/catchctrlc = FALSE")
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
    start = time.perf_counter()
    status = solver.Solve(parameters)
    elapsed = time.perf_counter() - start
    if status == solver.INFEASIBLE and mip.may_be_infeasible:
        return Answer(None, math.nan, True, solver.nodes(), elapsed, True)
    if status not in (solver.OPTIMAL, solver.FEASIBLE, solver.NOT_SOLVED):
        raise RunError(f"SCIP ended with OR-Tools' status {status}, on a feasible instance")
    if status == solver.NOT_SOLVED:
        return Answer(None, math.nan, False, 0, elapsed)
    values = [round(variable.solution_value()) for variable in x]
    bound = solver.Objective().BestBound()
    return Answer(values, bound, status == solver.OPTIMAL, solver.nodes(), elapsed)


def cp_sat(
    mip: Mip,
    seconds: float,
    gap: float = 0.0,
    with_events: bool = False,
    megabytes: float = _ANY_MEMORY,
) -> Answer:
    """Stop once |value - bound| / value is at most `gap`."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    x = [model.new_int_var(0, upper, "") for upper in in_time(mip.upper)]

    def total(terms: list[tuple[int, int]]) -> "cp_model.LinearExpr":
        return cp_model.LinearExpr.weighted_sum([x[v] for v, _ in terms], [c for _, c in terms])

    for terms, side in in_time(mip.at_most):
        model.add(total(terms) <= side)
    for terms, side in in_time(mip.equal):
        model.add(total(terms) == side)
    (model.maximize if mip.maximise else model.minimize)(total(mip.objective))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    solver.parameters.relative_gap_limit = gap
    if mip.magnitude >= CP_SAT_PRESOLVE_LIMIT:
        solver.parameters.cp_model_presolve = False
    solver.parameters.max_time_in_seconds = min(seconds, seconds_left())

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            diary.note(self.num_branches, outwards(self.best_objective_bound), map(self.value, x))

    def outwards(bound: float) -> float:
        return bound + (1 if mip.maximise else -1) * 1e-12 * abs(bound)  # it is a float

    if with_events:
        solver.best_bound_callback = lambda bound: diary.note(None, outwards(bound))
    with memory.watched(megabytes, solver.stop_search) as is_over:
        diary: _Diary = _Diary()
        status = solver.solve(model, Listener() if with_events else None)
        elapsed = diary.seconds
    is_full = is_over.is_set() and status != cp_model.OPTIMAL
    if status == cp_model.INFEASIBLE and mip.may_be_infeasible:
        return Answer(None, math.nan, True, solver.num_branches, elapsed, True)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.UNKNOWN):
        raise RunError(f"CP-SAT ended with the status {solver.status_name(status)}")
    if status == cp_model.UNKNOWN:
        return Answer(None, math.nan, False, solver.num_branches, elapsed, is_out_of_memory=is_full)
    values = [solver.value(variable) for variable in x]
    finished = status == cp_model.OPTIMAL
    # Its `best_objective_bound` is a float, which may lie just past the whole optimum.
    bound = solver.response_proto.inner_objective_lower_bound * (-1 if mip.maximise else 1)
    return Answer(
        values, bound, finished, solver.num_branches, elapsed, False, diary.events, is_full
    )


def scip(
    mip: Mip,
    seconds: float,
    gap: float = 0.0,
    nodes: int | None = None,
    plain: bool = False,
    with_events: bool = False,
    megabytes: float = _ANY_MEMORY,
) -> Answer:
    """Run PySCIPOpt until |value - bound| / min(value, bound) is at most `gap`.

    `plain` turns off presolve, cuts, heuristics, restarts and propagation.
    """
    from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

    model = Model()
    model.hideOutput()
    kinds = [
        "C" if v in mip.continuous else "B" if top == 1 else "I" for v, top in enumerate(mip.upper)
    ]
    x = [model.addVar(vtype=kind, ub=top) for kind, top in zip(kinds, mip.upper, strict=True)]
    for terms, side in mip.at_most:
        model.addCons(quicksum(c * x[v] for v, c in terms) <= side)
    for terms, side in mip.equal:
        model.addCons(quicksum(c * x[v] for v, c in terms) == side)
    objective = quicksum(c * x[v] for v, c in mip.objective)
    model.setObjective(objective, "maximize" if mip.maximise else "minimize")
    model.setParams({"misc/catchctrlc": False, "limits/gap": gap, "limits/totalnodes": nodes or -1})
    model.setParams({"limits/time": seconds, "limits/memory": min(megabytes, _ANY_MEMORY)})
    if mip.magnitude > SCIP_LIMIT:
        model.setParam("numerics/feastol", 1e-9)
    if plain:
        model.setPresolve(SCIP_PARAMSETTING.OFF)
        model.setSeparating(SCIP_PARAMSETTING.OFF)
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        model.setParam("presolving/maxrestarts", 0)
        model.setParam("estimation/restarts/restartpolicy", "n")
        model.disablePropagation()
    if with_events:
        _listen_to_scip(model, x, lambda *event: diary.note(*event))
    with _silenced():
        diary = _Diary()
        getattr(model, "optimizeNogil", model.optimize)()  # PySCIPOpt 5.1.1 has only the second
        elapsed = diary.seconds
    if model.getStatus() == "infeasible" and mip.may_be_infeasible:
        return Answer(None, math.nan, True, model.getNTotalNodes(), elapsed, True)
    if model.getStatus() not in ("optimal", "gaplimit", "timelimit", "totalnodelimit", "memlimit"):
        raise RunError(f"SCIP ended with the status {model.getStatus()}")
    values = [round(model.getVal(variable)) for variable in x] if model.getNSols() else None
    finished, nodes = model.getStatus() in ("optimal", "gaplimit"), model.getNTotalNodes()
    is_full = model.getStatus() == "memlimit"
    return Answer(
        values, _scips_bound(model), finished, nodes, elapsed, False, diary.events, is_full
    )


@contextlib.contextmanager
def _silenced() -> Iterator[None]:
    """SCIP's LP solver prints warnings on its tolerances by itself, whatever SCIP is told."""
    with contextlib.ExitStack() as stack:
        nowhere = stack.enter_context(open(os.devnull, "w")).fileno()
        for stream in (1, 2):
            stack.callback(os.close, kept := os.dup(stream))
            stack.callback(os.dup2, kept, stream)
            os.dup2(nowhere, stream)
        yield


def _scips_bound(model: Any) -> float:
    return math.nan if model.isInfinity(abs(model.getDualbound())) else model.getDualbound()


def _listen_to_scip(model: Any, x: list[Any], note: Callable[..., None]) -> None:
    from pyscipopt import SCIP_EVENTTYPE, Eventhdlr

    class Listener(Eventhdlr):
        def eventinit(self) -> None:
            model.catchEvent(SCIP_EVENTTYPE.BESTSOLFOUND | SCIP_EVENTTYPE.NODESOLVED, self)

        def eventexec(self, event: Any) -> None:
            values = None
            if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
                values = map(partial(model.getSolVal, model.getBestSol()), x)
            note(model.getNTotalNodes(), _scips_bound(model), values)

    model.includeEventhdlr(Listener(), "history", "notes each solution and bound")
