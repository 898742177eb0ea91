"""Users' rules, families, baselines and problems: from Python files, or as objects."""

import contextlib
import hashlib
import inspect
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
from bnbexp.plugins.fingerprint import fingerprint
from bnbexp.problems import PROBLEMS, register
from bnbexp.solvers.baselines import baselines_of

Made = Rule | Family | Baseline | Problem
Kind = TypeVar("Kind", Rule, Family, Baseline)

# Built in only after plug-ins could have taken the name. Within their configs, theirs counts.
_SHARED_NAMES = {("branching", "LJ")}


class Plugin(NamedTuple):
    """The source travels with the work, so that an edit cannot reach a run that is queued."""

    path: str
    source: str
    folder: str  # absolute
    inputs: tuple[tuple[str, str], ...] = ()  # the other files that it reads, each with a hash
    pickled: bytes = b""  # an object that has no file. Its source is then only for reading,
    fingerprint: str = ""  # and this stands for its content.
    later: tuple[tuple[str, str], ...] = ()  # like `inputs`: modules that it imports only later

    @property
    def files(self) -> dict[str, str]:
        return dict(sorted(self.inputs + self.later))

    @property
    def digest(self) -> str:
        """Of all that its rules depend on. Stored runs are found by it."""
        if len(self.files) < 2 and not self.later:
            return self.first_digest
        named = [f"{Path(file).name} {digest}" for file, digest in self.files.items()]
        return self.fingerprint or _short_hash("\n".join([self.source, *named]))

    @property
    def first_digest(self) -> str:
        """Earlier releases had only this, which is blind to swapped files and to later imports."""
        hashes = "".join(sorted(digest for _, digest in self.inputs))
        return self.fingerprint or _short_hash(self.source + hashes)

    def sources(self) -> dict[str, str]:
        """Its own code and that of the modules beside it, by file name."""
        modules = [Path(file) for file in self.files if file.endswith(".py")]
        return {file.name: read_verbatim(file) for file in modules} | {
            Path(self.path).name: self.source
        }


_executed: dict[Plugin, list[Made]] = {}


def read_plugin(path: Path) -> Plugin:
    return _execute(Plugin(str(path), source_of(path), str(path.parent.resolve())))


def source_of(path: Path) -> str:
    source = with_plain_newlines(read_verbatim(path, MAX_BYTES))
    try:
        with warnings.catch_warnings(action="ignore"):
            compile(source, path, "exec", dont_inherit=True)
    except SyntaxError:  # code that is copied from a web page may be indented with no-break spaces
        source = read_text(path)
    return source


def plugin_of(thing: Any) -> Plugin:
    """For a rule, family, baseline or problem class that was made in a notebook or a script."""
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
    plugin = Plugin(f"{code.__name__}.py", source, "", (), pickled, fingerprint(code))
    _note(plugin, [thing])
    return plugin


def load(plugin: Plugin) -> list[Made]:
    """What it makes. On a cluster's node, it is run now."""
    if plugin not in _executed and _execute(plugin) != plugin:
        raise InputError(
            f"{plugin.path}: a file that it reads has changed since the work was submitted; "
            "run the config again"
        )
    return [register(made) if isinstance(made, Problem) else made for made in _executed[plugin]]


def with_fingerprint(plugin: Plugin, digest: str) -> Plugin:
    """The same code, under the digest by which an earlier release knew it."""
    made = [getattr(each, "instance_type", None) or each for each in _executed[plugin]]
    plugin = plugin._replace(fingerprint=digest)
    _note(plugin, [getattr(each, "users_class", each) for each in made])
    return plugin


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
            shared = {choice for choice in choices[1:] if (axis, name_of(choice)) in _SHARED_NAMES}
            names |= {(name, axis, name_of(choice)) for choice in choices if choice not in shared}
        names |= {(name, "Family", family.name) for family in problem.families}
        names |= {(name, "Baseline", solver) for solver in ("bnb", *baselines_of(problem))}
    return names


def _short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def _with_hashes(files: set[Path]) -> tuple[tuple[str, str], ...]:
    return tuple((str(file), file_hash(file)) for file in sorted(files))


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _execute(plugin: Plugin) -> Plugin:
    """Note what it makes, and return it with its inputs as they are now."""
    if plugin.pickled:
        _note(plugin, [pickle.loads(plugin.pickled)])
        return plugin
    modules = loading.modules_beside(plugin.source, plugin.folder)
    loading.forget_edited(modules)
    namespace, files = loading.execute(plugin.path, plugin.source, plugin.folder)
    plugin = plugin._replace(inputs=_with_hashes(files), later=_with_hashes(modules - files))
    found = dict.fromkeys(filter(_is_marked, namespace.values()))
    if not found:
        raise InputError(
            f"{plugin.path}: no function here is marked @selection_rule, @branching_rule, "
            "@bounding_rule, @rounding_rule, @instance_family or @baseline, and no class @problem"
        )
    _note(plugin, list(found))
    return plugin


def _is_marked(thing: object) -> bool:
    if isinstance(thing, Rule | Family | Baseline):
        return not thing.function.__module__.startswith("bnbexp.")
    return isinstance(thing, type) and MARK in vars(thing)


def _note(plugin: Plugin, things: list[Any]) -> None:
    contents: list[Made] = []
    for thing in things:
        if isinstance(thing, type):
            contents.append(declare(thing, plugin.digest, partial(load, plugin)))
        else:
            contents.append(
                thing if isinstance(thing, Family) else replace(thing, digest=plugin.digest)
            )
    _executed[plugin] = contents
