"""A config, checked and expanded into all that it asks for."""

import glob
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from bnbexp.config import grid
from bnbexp.config.grid import Run
from bnbexp.config.instances import Entry, collect
from bnbexp.config.plugins import Plugin, families_of, read_plugin, rules_of
from bnbexp.config.schema import Config
from bnbexp.core.problem import EDITION, Problem
from bnbexp.core.status import Limits
from bnbexp.errors import InputError, unknown
from bnbexp.formats.yaml_file import YamlFile
from bnbexp.problems import PROBLEMS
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
    resolved: dict[str, Any]  # the config, with defaults filled in and paths made absolute
    expand: Callable[[int], list[Run]]  # the runs under an edition of the tuned preset
    edition: int = EDITION

    @property
    def reuse(self) -> list[str]:
        return self.resolved.get("reuse", [])

    def under(self, edition: int) -> "Plan":
        return replace(self, runs=self.expand(edition), edition=edition)


def load_plans(paths: list[Path]) -> list[Plan]:
    plans: dict[str, Plan] = {}
    for plan in map(load_plan, dict.fromkeys(paths)):
        other = plans.setdefault(plan.name.lower(), plan)
        if other is not plan:
            raise InputError(f"{plan.path}: name: {other.path} is named {other.name} too")
    return list(plans.values())


def load_plan(path: Path) -> Plan:
    file = YamlFile(path)
    config = file.validated(Config)
    if config.problem.lower() not in PROBLEMS:
        raise file.error(("problem",), unknown("problem", config.problem, PROBLEMS))
    problem = PROBLEMS[config.problem.lower()]
    name = path.stem if config.name is None else config.name
    if not re.fullmatch(r"[^./\\\x00-\x1f][^/\\\x00-\x1f]*", name) or len(name.encode()) > 150:
        raise file.error(
            ("name",), "it names a folder: keep it short, with no slash or leading dot"
        )
    if sys.platform == "win32" and re.search(_NOT_ON_WINDOWS, name, re.IGNORECASE):
        raise file.error(("name",), 'Windows allows no folder of this name; avoid < > : " | ? *')
    if "grid" in config.model_fields_set and {} in config.grid:
        raise file.error(("grid",), f"it is empty; give at least `{problem.tolerance}`")
    if config.growth not in (None, "n", "m", problem.tolerance):
        raise file.error(("growth",), unknown("axis", config.growth, ("n", "m", problem.tolerance)))
    effort = None
    if config.ground_truth:
        effort = Effort(config.ground_truth.solver.lower(), config.ground_truth.seconds)
        if effort.solver not in SOLVERS:
            raise file.error(("ground_truth", "solver"), unknown("solver", effort.solver, SOLVERS))
    nodes, seconds = config.limits.nodes, config.limits.seconds
    limits = Limits(nodes if nodes or seconds else DEFAULT_NODES, seconds, config.limits.memory_mb)
    try:
        plugins = tuple(read_plugin(path.parent / file) for file in dict.fromkeys(config.plugins))
    except InputError as error:
        raise file.error(("plugins",), error) from None
    expand = partial(grid.expand, file, config, problem, rules_of(plugins), limits)
    runs = expand(EDITION)
    instances = collect(file, config.instances, problem, families_of(plugins), len(runs))
    resolved = {
        "name": name,
        **config.model_dump(include={"question", "growth", "reuse"}, exclude_defaults=True),
        "problem": problem.name,
        "instances": [block.model_dump(exclude_unset=True) for block in config.instances],
        "grid": [_with_defaults(problem, block) for block in config.grid],
        "baselines": config.baselines,
        "plugins": [str(Path(plugin.path).resolve()) for plugin in plugins],
        "limits": limits._asdict(),
        "ground_truth": effort._asdict() if effort else False,
    }
    _anchor_files(resolved["instances"], path.parent.resolve())
    return Plan(path, name, problem, instances, runs, limits, effort, plugins, resolved, expand)


def _with_defaults(problem: Problem, block: dict[str, list[Any]]) -> dict[str, list[Any]]:
    return {problem.tolerance: [problem.default_tolerance], "preset": ["paper"], **block}


def _anchor_files(blocks: Any, folder: Path) -> None:
    for block in blocks:
        if "files" in block:
            block["files"] = [str(Path(glob.escape(str(folder)), p)) for p in block["files"]]
