"""This module goes from a config's grid and baselines to the runs that each instance gets."""

import functools
import itertools
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from bnbexp.config.plugins import Plugin, made_by, rules_of
from bnbexp.config.schema import Config
from bnbexp.config.sweeps import sweep
from bnbexp.core.baselines import OWN_SOLVER, Baseline
from bnbexp.core.guarantee import own_promise
from bnbexp.core.problem import Problem, Variant, name_of, users_rules
from bnbexp.core.rules import Rule, Value
from bnbexp.core.status import Limits
from bnbexp.core.variant import find_choice, find_preset, make_variant
from bnbexp.errors import InputError, unknown
from bnbexp.formats.yaml_file import YamlFile
from bnbexp.solvers.baselines import PLAIN_SCIP, baselines_of

# Raise this when a change makes stored runs wrong: they are then not reused.
ALGORITHM_VERSION = 1
MAX_VARIANTS = 10_000


class Run(NamedTuple):
    key: str  # with the instance's content, this identifies the run in the store
    solver: str
    tolerance: float
    choices: dict[str, str]  # empty for a baseline
    parameters: dict[str, dict[str, Value]] = {}  # of the user's rules, by axis
    repeat: int = 0
    history: bool = False  # it is no part of the key, since it changes nothing in the run
    promise: float | None = None  # of its profile rule; neither is this


Placed = Iterator[tuple[tuple[Any, ...], Run]]  # each with its place among all


def expand(
    file: YamlFile,
    config: Config,
    problem: Problem,
    plugins: tuple[Plugin, ...],
    limits: Limits,
) -> list[Run]:
    """Return the runs, in an order that does not depend on the config's."""
    runs: dict[tuple[Any, ...], Run] = {}
    for index, block in enumerate(config.grid):
        axes = _resolve(file, index, block, problem, rules_of(plugins))
        if config.repeats * (len(runs) + math.prod(map(len, axes.values()))) > MAX_VARIANTS:
            raise file.error(
                ("grid", index), f"past the limit of {MAX_VARIANTS:,} runs an instance"
            )
        try:
            runs.update(_variants(problem, axes, limits))
        except InputError as error:
            raise file.error(("grid", index), error) from None
    tolerances = {run.tolerance for run in runs.values()}
    try:
        runs.update(_baselines(problem, config.baselines, plugins, tolerances, limits))
    except InputError as error:
        raise file.error(("baselines",), error) from None
    return [
        run._replace(
            key=f"{run.key} repeat={repeat}" if repeat else run.key,
            repeat=repeat,
            history=config.history,
        )
        for run in map(runs.__getitem__, sorted(runs))
        for repeat in range(config.repeats)
    ]


def _variants(problem: Problem, axes: dict[str, list[Any]], limits: Limits) -> Placed:
    for values in itertools.product(*axes.values()):
        chosen = dict(zip(axes, values, strict=True))
        tolerance = chosen.pop(problem.tolerance, problem.default_tolerance)
        variant = make_variant(problem, chosen.pop("preset", "paper"), chosen)
        names = {axis: name_of(choice) for axis, choice in variant.items()}
        parameters = {
            rule.axis: rule.parameters for rule in users_rules(variant) if rule.parameters
        }
        key = _key(problem, OWN_SOLVER, tolerance, variant, limits)
        promise = own_promise(problem, variant["profiles"], tolerance)
        yield (
            (tolerance, 0, _rank(problem, variant)),
            Run(key, OWN_SOLVER, tolerance, names, parameters, promise=promise),
        )


def _baselines(
    problem: Problem,
    names: list[str],
    plugins: tuple[Plugin, ...],
    tolerances: set[float],
    limits: Limits,
) -> Placed:
    users = [found for found in made_by(plugins, Baseline) if problem.name in found.problems]
    known = {name: name for name in baselines_of(problem)}
    known |= {
        found.name: f"{found.name}@{found.digest}" for found in sorted(users, key=lambda b: b.name)
    }
    for name in map(str.lower, names):
        if name not in known:
            hint = "; the solvers need the method program" if not problem.plain_mip else ""
            raise InputError(unknown(f"baseline for {problem.name}", name, known or ["-"]) + hint)
        is_plain = name == PLAIN_SCIP
        allowed = Limits(limits.nodes if is_plain else None, limits.seconds, limits.memory_mb)
        for tolerance in tolerances:
            key = _key(problem, known[name], None if is_plain else tolerance, {}, allowed)
            yield (tolerance, 1, list(known).index(name)), Run(key, name, tolerance, {})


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
                found = [find_preset(problem, value) for value in values]
            else:
                found = [
                    find_choice(problem, axis, one, rules)
                    for value in values
                    for one in _swept(value)
                ]
        except InputError as error:
            raise file.error(("grid", index, axis), error) from None
        axes[axis] = list(dict.fromkeys(found))
    return axes


def _swept(value: Any) -> Iterator[Any]:
    """`{blend: {w: [0.1, 1]}}` stands for two rules."""
    if not isinstance(value, Mapping) or not all(isinstance(v, Mapping) for v in value.values()):
        yield value
        return
    for rule, parameters in value.items():
        sweeps = list(map(sweep, parameters.values()))
        if math.prod(map(len, sweeps)) > MAX_VARIANTS:
            raise InputError(f"past the limit of {MAX_VARIANTS:,} runs an instance")
        for values in itertools.product(*sweeps):
            yield {rule: dict(zip(parameters, values, strict=True))}


def _rank(problem: Problem, variant: Variant) -> tuple[Any, ...]:
    ranks: list[tuple[Any, ...]] = []
    for known, choice in zip(problem.axes.values(), variant.values(), strict=True):
        if choice in known:
            ranks.append((known.index(choice), name_of(choice)))
        elif isinstance(choice, Rule):
            values = [
                (0, value, "") if isinstance(value, int | float) else (1, 0, str(value))
                for value in choice.parameters.values()
            ]
            ranks.append((len(known), choice.name, tuple(values), choice.title))
        else:
            ranks.append((len(known), choice))
    return tuple(ranks)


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


@functools.cache
def without_limits(key: str) -> tuple[str, dict[str, float]]:
    """Split a run's key into its node and time limits, and all the rest."""
    pattern = r" (nodes|seconds)=([\d.e+-]+)(?= |$)"
    return re.sub(pattern, "", key), {name: float(n) for name, n in re.findall(pattern, key)}
