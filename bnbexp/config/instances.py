"""This module goes from a config's `instances` to the instances themselves."""

import glob
import itertools
import os
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from bnbexp.config.generated import RANGES, Block
from bnbexp.config.schema import MAX_INSTANCES, Config, InstanceBlock
from bnbexp.core.families import Family
from bnbexp.core.instance import Instance
from bnbexp.core.problem import Problem
from bnbexp.errors import unknown
from bnbexp.formats.options import Options
from bnbexp.formats.privacy import located
from bnbexp.formats.reader import read_file
from bnbexp.formats.text import NO_BREAK_SPACES
from bnbexp.formats.yaml_file import Key, YamlFile

MAX_RUNS = 2_000_000
MAX_PAIRS_IN_ALL = 50_000_000
_OPTIONS = [name for name in Options._fields if name != "problem"]  # that is the config's
_FILE_KEYS = ("label", "files", *_OPTIONS)
_GENERATOR_KEYS = ("label", "sizes", "n", "m", "seeds", "family", "parameters", *RANGES)


class Entry(NamedTuple):
    name: str
    group: str
    seed: int | None
    instance: Instance


class Files(NamedTuple):
    """This says where the instance files are."""

    folder: Path
    stored: Callable[[], list[Entry]] | None  # the instances of someone else's result folder


def collect(
    file: YamlFile, config: Config, problem: Problem, families: list[Family], runs: int, at: Files
) -> list[Entry]:
    """Return the instances, in an order that does not depend on the config's. All
    is counted first.
    """
    table = config.known_optima if isinstance(config.known_optima, str) else None
    sources: list[tuple[Key, Iterator[Entry]]] = []
    count = numbers = 0
    for index, block in enumerate(config.instances):
        key: Key = ("instances", index)
        if (block.sizes is block.n is block.m is None) == (block.files is None):
            raise file.error(key, "give either `sizes` or `files`; `n` and `m` may replace `sizes`")
        allowed = _FILE_KEYS if block.files else _GENERATOR_KEYS
        for name in sorted(block.model_fields_set.difference(allowed)):
            what = f"key beside `{'files' if block.files else 'sizes'}`"
            raise file.error((*key, name), unknown(what, name, allowed))
        if block.files:
            sources.append((key, _read(file, key, block, problem, table, at)))
            continue
        generated = Block(file, key, block, problem, families)
        _check_total(file, count := count + generated.count, runs, 0)
        _check_total(file, 0, 0, numbers := numbers + generated.numbers)
        sources.append((key, itertools.starmap(Entry, generated.instances())))
    entries: dict[str, Entry] = {}
    for key, source in sources:
        for entry in source:
            first = entries.setdefault(entry.name, entry)
            if first is not entry and first.instance != entry.instance:
                raise file.error(key, f"two instances are named {entry.name}; add a `label`")
            _check_total(file, len(entries), runs, 0)
    return sorted(
        entries.values(), key=lambda e: (e.group, e.instance.n, e.instance.m, e.seed or 0, e.name)
    )


def _check_total(file: YamlFile, instances: int, runs: int, pairs: int) -> None:
    for amount, limit, what in (
        (instances, MAX_INSTANCES, "instances"),
        (instances * runs, MAX_RUNS, "runs"),
        (pairs, MAX_PAIRS_IN_ALL, "as the sum of n * m"),
    ):
        if amount > limit:
            raise file.error(("instances",), f"{amount:,} {what}: the limit is {limit:,}")


def matching_files(folder: Path, pattern: str) -> list[str]:
    """Return the files' names, relative to the folder.

    A folder stands for its files, and brackets may be literal.
    """
    if pattern.startswith("~/"):
        return [f"~/{name}" for name in matching_files(Path.home(), pattern[2:])]
    names = [pattern] if (folder / pattern).is_file() else []
    if (folder / pattern).is_dir():
        names = glob.glob(os.path.join(glob.escape(pattern), "*"), root_dir=folder)
    names = names or glob.glob(pattern.replace("[", "[[]"), root_dir=folder, recursive=True)
    names = names or glob.glob(pattern, root_dir=folder, recursive=True)
    any_space = pattern.replace(" ", f"[ {NO_BREAK_SPACES}]")  # a config's are read as plain ones
    names = names or glob.glob(any_space, root_dir=folder, recursive=True)
    files = (os.path.normpath(name) for name in names if (folder / name).is_file())
    return sorted(name.replace(os.sep, "/") for name in files)  # the same names on every system


def _read(
    file: YamlFile, key: Key, block: InstanceBlock, problem: Problem, table: str | None, at: Files
) -> Iterator[Entry]:
    """The table of known optima may lie among the files."""
    if at.stored and (stored := at.stored()):
        yield from stored
        return
    folder = at.folder
    options = Options(**{name: getattr(block, name) for name in _OPTIONS}, problem=problem.name)
    for pattern in block.files or []:
        names = matching_files(folder, pattern)
        names = [
            n for n in names if not table or (folder / n).resolve() != (folder / table).resolve()
        ]
        if not names:
            raise file.error((*key, "files"), f"no file matches {pattern} in {folder}/")
        for name in names:
            instances = read_file(located(name, folder), options).instances
            uses = Counter(instance.name for instance in instances)
            for number, instance in enumerate(instances, start=1):
                part = instance.name if uses[instance.name] == 1 else number
                full = f"{name}:{part}" if len(instances) > 1 else name
                prefix = f"{block.label}/" if block.label else ""
                yield Entry(prefix + full, block.label or "", None, instance.as_stored())
