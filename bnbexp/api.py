"""This module holds the functions of the Python API that read, solve and run."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from bnbexp.core.instance import Assignment, Instance
from bnbexp.core.problem import Problem, Variant
from bnbexp.core.rules import Rule
from bnbexp.core.status import Limits
from bnbexp.core.variant import find_choice, find_preset, make_variant
from bnbexp.cores import workers_set_to
from bnbexp.custom.declare import as_instance
from bnbexp.errors import InputError, RunError
from bnbexp.formats.options import Options
from bnbexp.formats.reader import read_file
from bnbexp.problems import PROBLEMS
from bnbexp.search import trace as tracing
from bnbexp.search.driver import Extras, Search, Watcher
from bnbexp.search.explanation import Explanation
from bnbexp.search.first_use import first_answer
from bnbexp.search.result import Result

if TYPE_CHECKING:
    import pandas as pd


def read_all(
    path: str | PathLike[str],
    format: str | None = None,
    *,
    capacities: Sequence[float] | None = None,
    machines: int | None = None,
    speeds: Sequence[float] | None = None,
    transpose: bool = False,
    columns: str | Sequence[str] | None = None,
    sheet: str | None = None,
    header: int | None = None,
    totals: int | None = None,
    lines: str | int | None = None,
    problem: str | None = None,
) -> list[Instance]:
    """Return a list of all instances in the file `path`.

    A file that has more than one meaning is refused, and the error names the keyword that settles
    it.

    - `format` names the file's format, and `problem` its problem, where the content does not tell.
    - `capacities` completes a table of items, and `machines` or `speeds` one of job lengths.
    - `transpose` says that the items or jobs are the table's columns.
    - `columns` gives the columns' order, as in "weight,profit", or their headings, as in
      "profit=price,weight=kg".
    - `header` and `totals` are the numbers of rows at the top and at the end that hold no data.
    - `lines` selects lines by their numbers, as in "2-3,5-", and `sheet` a workbook's sheet.
    """
    of_tables = (capacities, machines, speeds, transpose, columns, sheet, header, totals)
    return read_file(Path(path), Options(*of_tables, lines, format, problem)).instances


def read(path: str | PathLike[str], format: str | None = None, **table_options: Any) -> Instance:
    """Return the one instance in the file `path`.

    `format` and the further keywords, `table_options`, are those of `read_all`.
    """
    instances = read_all(path, format, **table_options)
    if len(instances) > 1:
        raise InputError(f"{path}: the file holds {len(instances)} instances; use read_all")
    return instances[0]


def solve(
    instance: Any,
    *,
    alpha: float | None = None,
    epsilon: float | None = None,
    preset: str = "tuned",
    node_limit: int | None = None,
    time_limit: float | None = None,
    memory_mb: float = Limits().memory_mb,
    history: bool = False,
    trace: bool = False,
    start: Assignment | None = None,
    seed: int = 0,
    **axes: str | bool | Rule | Mapping[Any, Mapping[str, Any]],
) -> Result:
    """Search for a solution of `instance` that is proved to be near the optimum, and return it.

    - `alpha` is for knapsacks and other maximisation problems. The search stops when the value is
      at least alpha times the bound. The default is 0.97, and 1 asks for the optimum.
    - `epsilon` is for scheduling and other minimisation problems. The search stops when the value
      is at most 1 + epsilon times the bound. The default is 0.01, and 0 asks for the optimum.
    - `preset` is "tuned" for our improved search, "paper" for the paper's, or "authors" for the
      paper's with the details of its authors' code.
    - `node_limit`, `time_limit` in seconds, and `memory_mb` stop the search early. So does Ctrl-C.
      The result then has the best solution so far.
    - `history` records how the value and the bound moved, and `trace` records every node.
    - `start` is a solution to begin from, and `seed` seeds the random numbers of your own rules.
    - Any further keyword sets one of the `axes`, such as `selection="DFS"`, or a rule of your own.
    """
    limits = check_limits(node_limit, time_limit, memory_mb)
    task = make_task(instance, alpha, epsilon, preset, axes, limits, seed, start, history, trace)
    return task.solve()


class Task(NamedTuple):
    """This is a search whose arguments have been checked. The command and the API
    both solve these.
    """

    instance: Instance
    variant: Variant
    tolerance: float
    limits: Limits
    extras: Extras

    def solve(
        self, watcher: Watcher | None = None, before_compiling: Watcher | None = None
    ) -> Result:
        problem = PROBLEMS[self.instance.problem]
        make = partial(Search, problem, self.instance, self.variant, self.extras)
        return first_answer(make, self.tolerance, self.limits, watcher, before_compiling)


def make_task(
    instance: Any,
    alpha: float | None,
    epsilon: float | None,
    preset: str,
    axes: Mapping[str, object],
    limits: Limits,
    seed: int,
    start: Any,
    history: bool,
    trace: bool,
    rules: Iterable[Rule] = (),
    explain: bool = False,
) -> Task:
    instance = as_instance(instance)
    if not isinstance(instance, Instance):
        raise InputError(f"solve takes an instance, such as read(path), not {instance!r:.60}")
    problem = PROBLEMS[instance.problem]
    tolerance = pick_tolerance(problem, alpha, epsilon)
    variant = choose_variant(problem, preset, axes, rules)
    seed, start = _checked_seed(seed), _checked_start(instance, start)
    rows = tracing.MAX_ROWS if trace else tracing.FIRST_ROWS
    extras = Extras(seed, start, history, rows, Explanation if explain else None)
    return Task(instance, variant, tolerance, limits, extras)


def _checked_seed(seed: int) -> int:
    if not isinstance(seed, Integral) or not 0 <= int(seed) < 2**32:
        raise InputError(f"the seed must be a whole number from 0 up to 2^32, not {seed!r:.40}")
    return int(seed)


def _checked_start(instance: Instance, start: Any) -> Assignment | None:
    if start is None:
        return None
    try:
        start = [
            None if place is None or place != place or place == -1 else place for place in start
        ]
        instance.evaluate(start)
    except (RunError, TypeError) as error:
        raise InputError(f"start is no feasible solution: {error}") from None
    return [None if place is None else int(place) for place in start]


def refine(
    result: Result,
    *,
    alpha: float | None = None,
    epsilon: float | None = None,
    node_limit: int | None = None,
    time_limit: float | None = None,
    memory_mb: float = Limits().memory_mb,
) -> Result:
    """Go on with the search of `result`, and return a new result.

    Give a tighter `alpha` or `epsilon`, or neither to go on past the limit that stopped the search.
    `node_limit`, `time_limit` and `memory_mb` are as for `solve`, and count from this call. The new
    result's nodes and seconds count the whole search.
    """
    search = result.search
    if search is None:
        raise InputError("this result is a copy, and has no search to go on with")
    problem, tolerance = search.problem, search.tolerance
    if alpha is not None or epsilon is not None:
        tolerance = pick_tolerance(problem, alpha, epsilon)
    if abs(problem.factor(tolerance) - 1) > abs(problem.factor(search.tolerance) - 1):
        raise InputError(
            f"the search has reached {problem.tolerance} = {search.tolerance:g}; "
            f"{tolerance:g} is looser"
        )
    return search.run(tolerance, check_limits(node_limit, time_limit, memory_mb))


def run_experiment(
    config: str | PathLike[str] | Mapping[str, Any],
    out: str | PathLike[str] = "results",
    *,
    jobs: int | None = None,
    again: bool = False,
) -> "pd.DataFrame":
    """Do what `bnbexp run` does, and return the runs as a DataFrame.

    `config` is a file, or a dict with the same keys. In a dict, rules, families, baselines and the
    problem may be the objects themselves. The study gets a folder under `out`. `jobs` is the number
    of worker processes, and by default there is one for each core. A second call computes only what
    has changed, unless `again` asks for all runs anew. A failed run has the status `error`.
    """
    from bnbexp.analysis.results import runs_in
    from bnbexp.config.plan import load_plan
    from bnbexp.runner import experiment, local
    from bnbexp.store import table

    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be at least 1, not {jobs}")
    plan = load_plan(config if isinstance(config, Mapping) else Path(config))
    with workers_set_to(jobs):
        (work,) = experiment.survey([plan], Path(out), again=again)
        local.execute(experiment.begin([work]))
    rows = experiment.rows_at_the_end(work)
    return runs_in(work.store, work.outline, table.csv_of(work.outline, rows))


def pick_tolerance(problem: Problem, alpha: float | None, epsilon: float | None) -> float:
    given, other = (alpha, epsilon) if problem.maximise else (epsilon, alpha)
    if other is not None:
        goal, wrong = ("maximises", "epsilon") if problem.maximise else ("minimises", "alpha")
        raise InputError(
            f"the problem {problem.name} {goal}, so its tolerance is {problem.tolerance}. Give "
            f"--{problem.tolerance} {problem.default_tolerance} or the like in place of {wrong}."
        )
    return problem.default_tolerance if given is None else problem.check_tolerance(given)


def check_limits(nodes: int | None, seconds: float | None, memory_mb: float) -> Limits:
    for name, limit, least in (
        ("node", nodes, 1),
        ("time", seconds, 1e-9),
        ("memory", memory_mb, 1),
    ):
        if limit is not None and not least <= limit < math.inf:
            raise InputError(f"the {name} limit must be at least {least:g}, not {limit}")
    if nodes is not None and nodes >= 2**63:
        raise InputError(f"the node limit must be below 2^63, not {nodes:g}; leave it out for none")
    return Limits(nodes and int(nodes), seconds, memory_mb)


def choose_variant(
    problem: Problem, preset: str, axes: Mapping[str, object], rules: Iterable[Rule] = ()
) -> Variant:
    chosen = {axis: find_choice(problem, axis, given, rules) for axis, given in axes.items()}
    return make_variant(problem, find_preset(problem, preset), chosen)


def start_search(
    instance: Instance, preset: str, axes: Mapping[str, object], rules: Iterable[Rule] = ()
) -> Search:
    problem = PROBLEMS[instance.problem]
    return Search(problem, instance, choose_variant(problem, preset, axes, rules))
