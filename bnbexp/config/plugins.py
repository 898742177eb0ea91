"""This module holds users' rules, families, baselines and problems: from Python files, or as
objects.
"""

import contextlib
import inspect
import os
import pickle
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from bnbexp.core.baselines import Baseline
from bnbexp.core.families import Family
from bnbexp.core.problem import Problem, name_of
from bnbexp.core.rules import Rule
from bnbexp.custom.declare import MARK, declare
from bnbexp.errors import InputError, unknown
from bnbexp.formats.text import MAX_BYTES, read_text, read_verbatim, with_plain_newlines
from bnbexp.plugins import loading
from bnbexp.plugins.fingerprint import clear_caches, fingerprint
from bnbexp.problems import PROBLEMS, register
from bnbexp.solvers.baselines import baselines_of

Made = Rule | Family | Baseline | Problem
Kind = TypeVar("Kind", Rule, Family, Baseline)


class Plugin(NamedTuple):
    """The source travels with the work, so that an edit cannot reach a run that is queued."""

    name: str  # its path as a config gives it
    path: str
    source: str
    folder: str  # absolute
    pickled: bytes = b""  # of an object that has no file, whose source is then only for reading
    digest: str = ""  # of its code, its variables and its files; stored runs are found by it
    files: tuple[tuple[str, str], ...] = ()  # that it has read or may import, each with its hash


_things: dict[Plugin, list[Any]] = {}  # the functions and classes that each has marked
_executed: dict[Plugin, list[Made]] = {}


def read_plugin(path: Path, name: str = "") -> Plugin:
    return execute(
        Plugin(name or path.name, str(path), source_of(path), str(path.parent.resolve()))
    )


def source_of(path: Path) -> str:
    source = with_plain_newlines(read_verbatim(path, MAX_BYTES))
    try:
        with warnings.catch_warnings(action="ignore"):
            compile(source, path, "exec", dont_inherit=True)
    except SyntaxError:  # code that is copied from a web page may be indented with no-break spaces
        source = read_text(path)
    return source


def plugin_of(thing: Any) -> Plugin:
    """Make a plug-in of a rule, family, baseline or problem from a notebook or a script."""
    import cloudpickle

    code, source = getattr(thing, "function", thing), "# Its source was not at hand.\n"
    with contextlib.suppress(OSError, TypeError):
        source = inspect.getsource(code)
    try:
        pickled = cloudpickle.dumps(thing)
    except Exception as error:
        raise InputError(
            f"{code.__name__} uses something that cannot go to a worker: {error}"
        ) from None
    name = f"{code.__name__}.py"
    return _noted(Plugin(name, name, source, os.getcwd(), pickled, fingerprint(code)), [thing])


def load(plugin: Plugin) -> list[Made]:
    """Return what it makes. In a worker that has not inherited it, it is run now."""
    if plugin not in _executed and execute(plugin).files != plugin.files:
        raise InputError(
            f"{plugin.path}: a file that it reads has changed since the work was submitted; "
            "run the config again"
        )
    return [register(made) if isinstance(made, Problem) else made for made in _executed[plugin]]


def with_digest(plugin: Plugin, digest: str) -> Plugin:
    """Return the same code, under the digest by which a result folder knows it."""
    return _noted(plugin._replace(digest=digest), _things[plugin])


def forget_what_was_read(plugin: Plugin) -> None:
    load(plugin)
    clear_caches(_things[plugin])


def rules_of(plugins: tuple[Plugin, ...]) -> list[Rule]:
    return made_by(plugins, Rule)


def made_by(plugins: tuple[Plugin, ...], kind: type[Kind]) -> list[Kind]:
    """No name may be taken twice."""
    contents = [(plugin, made) for plugin in plugins for made in load(plugin)]
    taken, found = _built_in_names(), []
    for plugin, made in contents:
        if isinstance(made, Problem):
            continue
        for problem in made.problems or PROBLEMS:
            entry = (problem, getattr(made, "axis", type(made).__name__), made.name)
            if problem not in PROBLEMS:
                raise InputError(f"{plugin.path}: {unknown('problem', problem, PROBLEMS)}")
            if entry in taken:
                raise InputError(f"{plugin.path}: the name {made.name} is taken; rename it")
            taken.add(entry)
        found += [made] if isinstance(made, kind) else []
    return found


def _built_in_names() -> set[tuple[str, str, str]]:
    names = set()
    for name, problem in PROBLEMS.items():
        for axis, choices in problem.axes.items():
            names |= {(name, axis, name_of(choice)) for choice in choices}
        names |= {(name, "Family", family.name) for family in problem.families}
        names |= {(name, "Baseline", solver) for solver in ("bnb", *baselines_of(problem))}
    return names


def execute(plugin: Plugin) -> Plugin:
    """Run it, and return it with its files as they are now. A digest that it has is kept."""
    if plugin.pickled:
        return _noted(plugin, [pickle.loads(plugin.pickled)])
    namespace, files = loading.execute(plugin.path, plugin.source, plugin.folder)
    found = list(dict.fromkeys(filter(_is_marked, namespace.values())))
    if not found:
        raise InputError(
            f"{plugin.path}: no function here is marked @selection_rule, @branching_rule, "
            "@bounding_rule, @rounding_rule, @instance_family or @baseline, and no class @problem"
        )
    named = sorted((Path(file).name, digest) for file, digest in files.items())
    digest = plugin.digest or fingerprint([plugin.source, named, found], plugin.folder)
    return _noted(plugin._replace(digest=digest, files=tuple(sorted(files.items()))), found)


def _is_marked(thing: object) -> bool:
    if isinstance(thing, Rule | Family | Baseline):
        return not thing.function.__module__.startswith("bnbexp.")
    return isinstance(thing, type) and MARK in vars(thing)


def _noted(plugin: Plugin, things: list[Any]) -> Plugin:
    contents: list[Made] = []
    for thing in things:
        if isinstance(thing, type):
            contents.append(declare(thing, plugin.digest, partial(load, plugin)))
        else:
            contents.append(
                thing if isinstance(thing, Family) else replace(thing, digest=plugin.digest)
            )
    _things[plugin], _executed[plugin] = things, contents
    return plugin
