"""Users' rules, from Python files that a config names."""

import functools
import hashlib
import linecache
import traceback
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from bnbexp.core.problem import name_of
from bnbexp.core.rules import Rule
from bnbexp.errors import InputError, unknown
from bnbexp.formats.text import read_text
from bnbexp.problems import PROBLEMS


class Plugin(NamedTuple):
    """The source travels with the work, so that an edit cannot reach a run that is queued."""

    path: str
    source: str


def read_plugin(path: Path) -> Plugin:
    return Plugin(str(path), read_text(path))


def rules_of(plugins: tuple[Plugin, ...]) -> list[Rule]:
    rules = [rule for plugin in plugins for rule in _execute(plugin)]
    taken = {
        (problem.name, axis, name_of(choice))
        for problem in PROBLEMS.values()
        for axis, choices in problem.axes.items()
        for choice in choices
    }
    for rule in rules:
        for problem in rule.problems or PROBLEMS:
            if problem not in PROBLEMS:
                raise InputError(f"{rule.source}: {unknown('problem', problem, PROBLEMS)}")
            if (problem, rule.axis, rule.name) in taken:
                raise InputError(f"{rule.source}: the name {rule.name} is taken; rename the rule")
            taken.add((problem, rule.axis, rule.name))
    return rules


@functools.cache
def _execute(plugin: Plugin) -> list[Rule]:
    path, source = plugin
    namespace: dict[str, Any] = {"__name__": "plugin", "__file__": path}
    linecache.cache[path] = (len(source), None, source.splitlines(keepends=True), path)
    try:
        exec(compile(source, path, "exec"), namespace)
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == path]
        where = f"{path}, line {frames[-1].lineno}" if frames else path
        raise InputError(f"{where}: {type(error).__name__}: {error}") from None
    digest = hashlib.sha256(source.encode()).hexdigest()[:12]
    found = dict.fromkeys(r for r in namespace.values() if isinstance(r, Rule) and not r.built_in)
    if not found:
        raise InputError(f"{path}: no function here is marked @selection_rule or @branching_rule")
    return [replace(rule, source=path, digest=digest) for rule in found]
