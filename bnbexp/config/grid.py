"""From a config's grid and baselines to the runs that each instance gets."""

import itertools
import math
from typing import Any, NamedTuple

from bnbexp.config.schema import Config
from bnbexp.core.problem import Problem, Variant, name_of
from bnbexp.core.rules import Rule
from bnbexp.core.status import Limits
from bnbexp.core.variant import find_choice, find_preset, make_variant
from bnbexp.errors import InputError, unknown
from bnbexp.formats.yaml_file import YamlFile
from bnbexp.solvers.baselines import BASELINES, ORTOOLS_KNAPSACK, PLAIN_SCIP

# Raise this when a change makes stored runs wrong: they are then not reused.
ALGORITHM_VERSION = 1
OWN_SOLVER = "bnb"
MAX_VARIANTS = 10_000


class Run(NamedTuple):
    key: str  # with the instance's content, this identifies the run in the store
    solver: str
    tolerance: float
    choices: dict[str, str]  # empty for a baseline


def expand(
    file: YamlFile,
    config: Config,
    problem: Problem,
    rules: list[Rule],
    limits: Limits,
    edition: int,
) -> list[Run]:
    """The runs, in an order that does not depend on the config's."""
    runs: dict[tuple[Any, ...], Run] = {}
    for index, block in enumerate(config.grid):
        axes = _resolve(file, index, block, problem, rules)
        if len(runs) + math.prod(map(len, axes.values())) > MAX_VARIANTS:
            raise file.error(
                ("grid", index), f"past the limit of {MAX_VARIANTS:,} runs an instance"
            )
        for values in itertools.product(*axes.values()):
            chosen = dict(zip(axes, values, strict=True))
            tolerance = chosen.pop(problem.tolerance, problem.default_tolerance)
            try:
                variant = make_variant(problem, chosen.pop("preset", "paper"), chosen, edition)
            except InputError as error:
                raise file.error(("grid", index), error) from None
            names = {axis: name_of(choice) for axis, choice in variant.items()}
            key = _key(problem, OWN_SOLVER, tolerance, variant, limits)
            runs[tolerance, 0, _rank(problem, variant)] = Run(key, OWN_SOLVER, tolerance, names)
    tolerances = {run.tolerance for run in runs.values()}
    for name in map(str.lower, config.baselines):
        if name not in BASELINES:
            raise file.error(("baselines",), unknown("baseline", name, BASELINES))
        if name == ORTOOLS_KNAPSACK and not problem.maximise:
            raise file.error(("baselines",), f"{name} is for a single knapsack")
        own_limits = Limits(limits.nodes if name == PLAIN_SCIP else None, limits.seconds)
        for tolerance in tolerances:
            key = _key(problem, name, None if name == PLAIN_SCIP else tolerance, {}, own_limits)
            runs[tolerance, 1, BASELINES.index(name)] = Run(key, name, tolerance, {})
    return [runs[place] for place in sorted(runs)]


def _resolve(
    file: YamlFile, index: int, block: dict[str, list[Any]], problem: Problem, rules: list[Rule]
) -> dict[str, list[Any]]:
    axes = {}
    keys = [problem.tolerance, "preset", *problem.axes]
    for axis, values in block.items():
        try:
            if axis not in keys:
                raise InputError(unknown(f"key for {problem.name}", axis, keys))
            if axis == problem.tolerance:
                found: list[Any] = [problem.check_tolerance(value) for value in values]
            elif axis == "preset":
                found = [find_preset(value) for value in values]
            else:
                found = [find_choice(problem, axis, value, rules) for value in values]
        except InputError as error:
            raise file.error(("grid", index, axis), error) from None
        axes[axis] = list(dict.fromkeys(found))
    return axes


def _rank(problem: Problem, variant: Variant) -> tuple[tuple[int, str], ...]:
    return tuple(
        (known.index(choice) if choice in known else len(known), name_of(choice))
        for known, choice in zip(problem.axes.values(), variant.values(), strict=True)
    )


def _key(
    problem: Problem, solver: str, tolerance: float | None, variant: Variant, limits: Limits
) -> str:
    """Defaults are left out, so that a new axis or limit does not change the keys of old runs."""
    parts = [f"v{ALGORITHM_VERSION}", solver]
    parts += [] if tolerance is None else [f"{problem.tolerance}={tolerance!r}"]
    for axis, choice in sorted(variant.items()):
        if choice != problem.axes[axis][0]:
            digest = f"@{choice.digest}" if isinstance(choice, Rule) and choice.digest else ""
            parts.append(f"{axis}={name_of(choice)}{digest}")
    for (name, limit), default in zip(limits._asdict().items(), Limits(), strict=True):
        parts += [f"{name}={limit:.15g}"] if limit != default else []
    return " ".join(parts)
