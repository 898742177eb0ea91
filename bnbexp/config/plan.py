"""This module holds a config, checked and expanded into all that it asks for."""

import os
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from bnbexp.config import grid
from bnbexp.config.grid import Run
from bnbexp.config.instances import Entry, Files, collect
from bnbexp.config.known_optima import match_optima
from bnbexp.config.labels import labels_of, naming_of
from bnbexp.config.objects import by_name
from bnbexp.config.plugins import Plugin, load, made_by, plugin_of, read_plugin
from bnbexp.config.schema import Config
from bnbexp.core.families import Family
from bnbexp.core.numbers import Number
from bnbexp.core.problem import Problem
from bnbexp.core.status import Limits
from bnbexp.errors import InputError, unknown
from bnbexp.formats.privacy import located, relative_name
from bnbexp.formats.yaml_file import YamlFile
from bnbexp.plugins.opened import Opened, noting
from bnbexp.problems import PROBLEMS, register
from bnbexp.solvers.truth import SOLVERS, Effort

DEFAULT_NODES = 10_000  # the paper's, where a config sets no limit
_NOT_ON_WINDOWS = r'[<>:"|?*]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)'


@dataclass(frozen=True)
class Plan:
    path: Path
    name: str
    problem: Problem
    entries: list[Entry]
    runs: list[Run]  # for each entry
    limits: Limits
    effort: Effort | None  # for the ground truth
    plugins: tuple[Plugin, ...]
    resolved: dict[str, Any]  # the config, with defaults filled in and paths made relative
    known_optima: dict[str, Number]  # by an entry's name
    overrides: tuple[str, ...]  # from --set
    base: Path  # the folder from which the config's paths start
    opened: Opened  # by the user's code, as it made the instances

    @property
    def reuse(self) -> list[str]:
        return self.resolved.get("reuse", [])


class Kept(NamedTuple):
    """This holds what a result folder has for its own config."""

    base: Path
    plugin: Callable[[str], Plugin]  # loads one by its name in the config
    objects: tuple[Plugin, ...]  # of a notebook
    instances: Callable[[], list[Entry]] | None  # these stand in for its files, on another machine


def load_plans(
    paths: list[Path], overrides: Sequence[str] = (), read: Callable[..., Plan] | None = None
) -> list[Plan]:
    plans: dict[str, Plan] = {}
    classes: dict[str, Plan] = {}
    for plan in ((read or load_plan)(path, overrides) for path in dict.fromkeys(paths)):
        other = plans.setdefault(plan.name.lower(), plan)
        if other is not plan:
            raise InputError(f"{plan.path}: name: {other.path} is named {other.name} too")
        other = classes.setdefault(plan.problem.name, plan)
        if (
            len({getattr(each.problem.instance_type, "code_digest", "") for each in (plan, other)})
            > 1
        ):
            raise InputError(
                f"{plan.path}: problem: {other.path} has another {plan.problem.name}; run them "
                "apart"
            )
    return list(plans.values())


def load_plan(
    source: Path | Mapping[str, Any], overrides: Sequence[str] = (), kept: Kept | None = None
) -> Plan:
    data, objects = by_name(source) if isinstance(source, Mapping) else (None, ())
    path = source if isinstance(source, Path) else Path("study")
    file, base = YamlFile(path, data), kept.base if kept else path.parent
    for setting in overrides:
        file.override(setting)
    config = file.validated(Config)
    try:
        files = tuple(
            kept.plugin(name) if kept else read_plugin(located(name, base), _relative(name, base))
            for name in dict.fromkeys(config.plugins)
        )
    except InputError as error:
        raise file.error(("plugins",), error) from None
    plugins = (*files, *(kept.objects if kept else objects))
    if config.problem.lower() not in PROBLEMS:
        raise file.error(("problem",), unknown("problem", config.problem, PROBLEMS))
    problem = PROBLEMS[config.problem.lower()]
    plugins = _with_the_class(file, problem, plugins)
    problem = PROBLEMS[problem.name]
    name = path.stem if config.name is None else config.name
    if (
        not re.fullmatch(r"[^./\\\x00-\x1f][^/\\\x00-\x1f]*", name)
        or len(name.encode(errors="replace")) > 150
    ):
        raise file.error(
            ("name",), "it names a folder: keep it short, with no slash or leading dot"
        )
    if "\ufffd" in name:
        raise file.error(("name",), "a character of it was lost; type it again, and save as UTF-8")
    if not _can_name_a_file(name):
        raise file.error(("name",), "this system's locale cannot spell it; set PYTHONUTF8=1")
    if sys.platform == "win32" and re.search(_NOT_ON_WINDOWS, name, re.IGNORECASE):
        raise file.error(("name",), 'Windows allows no folder of this name; avoid < > : " | ? *')
    if "grid" in config.model_fields_set and {} in config.grid:
        raise file.error(("grid",), f"it is empty; give at least `{problem.tolerance}`")
    if config.growth not in (None, "n", "m", problem.tolerance):
        raise file.error(("growth",), unknown("axis", config.growth, ("n", "m", problem.tolerance)))
    effort = None
    if config.ground_truth and (
        not config.known_optima or "ground_truth" in config.model_fields_set
    ):
        effort = Effort(config.ground_truth.solver.lower(), config.ground_truth.seconds)
        if effort.solver not in SOLVERS:
            raise file.error(("ground_truth", "solver"), unknown("solver", effort.solver, SOLVERS))
    nodes, seconds = config.limits.nodes, config.limits.seconds
    limits = Limits(nodes if nodes or seconds else DEFAULT_NODES, seconds, config.limits.memory_mb)
    runs = grid.expand(file, config, problem, plugins, limits)
    _check_labels(file, config.labels, problem, runs)
    for block in config.instances:
        if block.files:
            block.files[:] = [_relative(pattern, base) for pattern in block.files]
    files_at = Files(base, kept.instances if kept else None)
    make = partial(collect, file, config, problem, made_by(plugins, Family), len(runs), files_at)
    opened: Opened = {}
    instances = noting(opened, make) if plugins else make()
    for solver in {run.solver for run in runs}.intersection(problem.baselines):
        if unfit := [entry.name for entry in instances if entry.instance.m > 1]:
            cause = f"{solver} takes only instances with m = 1, which {unfit[0]} is not"
            raise file.error(("baselines",), cause)
    optima = match_optima(file, config.known_optima, instances, problem)
    register(problem)  # a family may have come with a copy of its class
    resolved = {
        "name": name,
        **config.model_dump(
            include={"question", "labels", "growth", "reuse", "repeats", "history"},
            exclude_defaults=True,
        ),
        "problem": problem.name,
        "instances": [block.model_dump(exclude_unset=True) for block in config.instances],
        "grid": [_with_defaults(problem, block) for block in config.grid],
        "baselines": config.baselines,
        "plugins": [plugin.name for plugin in files],
        **({"known_optima": optima} if optima else {}),
        "limits": limits._asdict(),
        "ground_truth": effort._asdict() if effort else False,
    }
    return Plan(
        path,
        name,
        problem,
        instances,
        runs,
        limits,
        effort,
        plugins,
        resolved,
        optima,
        tuple(overrides),
        base,
        opened,
    )


def _can_name_a_file(name: str) -> bool:
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return False
    return True


def _check_labels(
    file: YamlFile, labels: dict[str, str], problem: Problem, runs: list[Run]
) -> None:
    if not labels:
        return
    names = set(labels_of(naming_of(problem), [(run.solver, run.choices) for run in runs]))
    shown = [labels.get(name, name) for name in names]
    for name, label in labels.items():
        if name not in names:
            listed = "; ".join(sorted(names)[:20])
            cause = f"the study has no variant of this name. Its variants are: {listed}"
            raise file.error(("labels", name), cause)
        if not label.strip() or not label.isprintable():
            raise file.error(("labels", name), "a label must be one line of text")
        if shown.count(label) > 1:
            raise file.error(("labels", name), f"two variants would both be called {label!r}")


def _with_the_class(
    file: YamlFile, problem: Problem, plugins: tuple[Plugin, ...]
) -> tuple[Plugin, ...]:
    """A dict may name a problem whose class was declared in the same program."""
    declared = [
        made.name for plugin in plugins for made in load(plugin) if isinstance(made, Problem)
    ]
    if not problem.is_users or problem.name in declared:
        return plugins
    if (users_class := getattr(problem.instance_type, "users_class", None)) is None:
        raise file.error(
            ("problem",), f"name the file with the class of {problem.name} under `plugins`"
        )
    return plugin_of(users_class), *plugins


def _with_defaults(problem: Problem, block: dict[str, list[Any]]) -> dict[str, list[Any]]:
    return {problem.tolerance: [problem.default_tolerance], "preset": ["paper"], **block}


def _relative(path: str, base: Path) -> str:
    return relative_name(path, base) if os.path.isabs(path) else path
