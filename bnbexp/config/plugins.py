"""Users' rules and families, from Python files that a config names."""

import hashlib
import warnings
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from bnbexp.config import plugin_code
from bnbexp.core.families import Family
from bnbexp.core.problem import name_of
from bnbexp.core.rules import Rule
from bnbexp.errors import InputError, unknown
from bnbexp.formats.text import MAX_BYTES, read_text, read_verbatim, with_plain_newlines
from bnbexp.problems import PROBLEMS

# Built in only after plug-ins could have taken the name. Within their configs, theirs counts.
_SHARED_NAMES = {("unrelated", "branching", "LJ")}


class Plugin(NamedTuple):
    """The source travels with the work, so that an edit cannot reach a run that is queued."""

    path: str
    source: str
    folder: str  # absolute
    inputs: tuple[tuple[str, str], ...] = ()  # the other files that it reads, each with a hash

    @property
    def digest(self) -> str:
        """Of all that its rules depend on. Stored runs are found by it."""
        content = self.source + "".join(sorted(digest for _, digest in self.inputs))
        return hashlib.sha256(content.encode()).hexdigest()[:12]

    def sources(self) -> dict[str, str]:
        """Its own code and that of the modules beside it, by file name."""
        modules = [Path(file) for file, _ in self.inputs if file.endswith(".py")]
        return {file.name: read_verbatim(file) for file in modules} | {
            Path(self.path).name: self.source
        }


_executed: dict[Plugin, list[Rule | Family]] = {}


def read_plugin(path: Path) -> Plugin:
    source = with_plain_newlines(read_verbatim(path, MAX_BYTES))
    try:
        with warnings.catch_warnings(action="ignore"):
            compile(source, path, "exec", dont_inherit=True)
    except SyntaxError:  # code that is copied from a web page may be indented with no-break spaces
        source = read_text(path)
    return _execute(Plugin(str(path), source, str(path.parent.resolve())))


def rules_of(plugins: tuple[Plugin, ...]) -> list[Rule]:
    return [made for made in _contents(plugins) if isinstance(made, Rule)]


def families_of(plugins: tuple[Plugin, ...]) -> list[Family]:
    return [made for made in _contents(plugins) if isinstance(made, Family)]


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
        if plugin not in _executed and _execute(plugin) != plugin:  # on a cluster's node
            raise InputError(
                f"{plugin.path}: a file that it reads has changed since the work was submitted; "
                "run the config again"
            )
        for made in _executed[plugin]:
            for problem in made.problems or PROBLEMS:
                entry = (problem, getattr(made, "axis", "family"), made.name)
                if problem not in PROBLEMS:
                    raise InputError(f"{plugin.path}: {unknown('problem', problem, PROBLEMS)}")
                if entry in taken:
                    raise InputError(f"{plugin.path}: the name {made.name} is taken; rename it")
                taken.add(entry)
            contents.append(made)
    return contents


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _execute(plugin: Plugin) -> Plugin:
    """Note what it makes, and return it with its inputs as they are now."""
    namespace, files = plugin_code.execute(plugin.path, plugin.source, plugin.folder)
    plugin = plugin._replace(inputs=tuple((str(file), _hash(file)) for file in sorted(files)))
    found = dict.fromkeys(
        made
        for made in namespace.values()
        if isinstance(made, Rule | Family) and not made.function.__module__.startswith("bnbexp.")
    )
    if not found:
        raise InputError(
            f"{plugin.path}: no function here is marked @selection_rule, @branching_rule, "
            "@bounding_rule, @rounding_rule or @instance_family"
        )
    _executed[plugin] = [
        replace(made, digest=plugin.digest) if isinstance(made, Rule) else made for made in found
    ]
    return plugin
