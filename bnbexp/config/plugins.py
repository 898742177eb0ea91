"""Users' rules and families, from Python files that a config names."""

import functools
import hashlib
import linecache
import traceback
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from bnbexp.core.families import Family
from bnbexp.core.problem import name_of
from bnbexp.core.rules import Rule
from bnbexp.errors import InputError, unknown
from bnbexp.formats.text import read_text
from bnbexp.problems import PROBLEMS

# Built in only after plug-ins could have taken the name. Within their configs, theirs counts.
_SHARED_NAMES = {("unrelated", "branching", "LJ")}


class Plugin(NamedTuple):
    """The source travels with the work, so that an edit cannot reach a run that is queued."""

    path: str
    source: str


def read_plugin(path: Path) -> Plugin:
    return Plugin(str(path), read_text(path))


def rules_of(plugins: tuple[Plugin, ...]) -> list[Rule]:
    return [made for made in _contents(plugins) if isinstance(made, Rule)]


def families_of(plugins: tuple[Plugin, ...]) -> list[Family]:
    return [made for made in _contents(plugins) if isinstance(made, Family)]


def where_raised(error: BaseException, path: str) -> str:
    """The error, after the last line of this file that it passed."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == path]
    where = f"{path}, line {frames[-1].lineno}" if frames else path
    return f"{where}: {type(error).__name__}: {error}"


def _contents(plugins: tuple[Plugin, ...]) -> list[Rule | Family]:
    taken = {
        (problem.name, axis, name_of(choice))
        for problem in PROBLEMS.values()
        for axis, choices in problem.axes.items()
        for choice in choices
    } - _SHARED_NAMES
    taken |= {(name, "family", own.name) for name, p in PROBLEMS.items() for own in p.families}
    contents = []
    for plugin in plugins:
        for made in _execute(plugin):
            for problem in made.problems or PROBLEMS:
                entry = (problem, getattr(made, "axis", "family"), made.name)
                if problem not in PROBLEMS:
                    raise InputError(f"{plugin.path}: {unknown('problem', problem, PROBLEMS)}")
                if entry in taken:
                    raise InputError(f"{plugin.path}: the name {made.name} is taken; rename it")
                taken.add(entry)
            contents.append(made)
    return contents


@functools.cache
def _execute(plugin: Plugin) -> list[Rule | Family]:
    path, source = plugin
    namespace: dict[str, Any] = {"__name__": "plugin", "__file__": path}
    linecache.cache[path] = (len(source), None, source.splitlines(keepends=True), path)
    try:
        exec(compile(source, path, "exec"), namespace)
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        raise InputError(where_raised(error, path)) from None
    digest = hashlib.sha256(source.encode()).hexdigest()[:12]
    found = dict.fromkeys(
        made
        for made in namespace.values()
        if isinstance(made, Rule | Family) and not made.function.__module__.startswith("bnbexp.")
    )
    if not found:
        raise InputError(
            f"{path}: no function here is marked @selection_rule, @branching_rule, "
            "@bounding_rule, @rounding_rule or @instance_family"
        )
    return [replace(made, digest=digest) if isinstance(made, Rule) else made for made in found]
