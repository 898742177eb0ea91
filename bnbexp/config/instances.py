"""From a config's `instances` to the instances themselves."""

import glob
import inspect
import itertools
import os
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from bnbexp.config.schema import MAX_INSTANCES, InstanceBlock
from bnbexp.core.instance import Instance
from bnbexp.core.numbers import check_size
from bnbexp.core.problem import Problem
from bnbexp.errors import InputError, unknown
from bnbexp.formats.reader import read_file
from bnbexp.formats.source import Options
from bnbexp.formats.yaml_file import Key, YamlFile

MAX_RUNS = 2_000_000
MAX_PAIRS_IN_ALL = 50_000_000
_FILE_KEYS = ("label", "files", "format", *Options._fields)


class Entry(NamedTuple):
    name: str
    group: str
    seed: int | None
    instance: Instance


def collect(
    file: YamlFile, blocks: list[InstanceBlock], problem: Problem, runs: int
) -> list[Entry]:
    """The instances, in an order that does not depend on the config's."""
    copies = [(b.sizes or [], len(b.seeds) * len(b.family or [""])) for b in blocks]
    count = sum(len(sizes) * each for sizes, each in copies)
    _check_total(file, count, runs, sum(n * m * each for sizes, each in copies for n, m in sizes))
    entries: dict[str, Entry] = {}
    for index, block in enumerate(blocks):
        key = ("instances", index)
        if (block.sizes is None) == (block.files is None):
            raise file.error(key, "give either `sizes` or `files`")
        family = ["family"] if problem.families else []
        allowed = (
            _FILE_KEYS if block.files else ("label", "sizes", "seeds", *family, *problem.ranges)
        )
        for name in sorted(block.model_fields_set.difference(allowed)):
            what = "key beside `files`" if block.files else f"key for {problem.name} sizes"
            raise file.error((*key, name), unknown(what, name, allowed))
        for entry in (_read if block.files else _generate)(file, key, block, problem):
            if entries.setdefault(entry.name, entry).instance != entry.instance:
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


def _generate(file: YamlFile, key: Key, block: InstanceBlock, problem: Problem) -> Iterator[Entry]:
    speeds = block.speeds or [1, 1]
    if len(speeds) != 2 or not 1 <= speeds[0] <= speeds[1] <= 1000 or speeds[0] % 1 + speeds[1] % 1:
        raise file.error((*key, "speeds"), "expected whole numbers [low, high], from 1 to 1000")
    defaults = inspect.signature(problem.generate).parameters
    given = {name: tuple(map(int, getattr(block, name) or ())) for name in problem.ranges}
    ranges = {
        name: span for name, span in given.items() if span not in ((), defaults[name].default)
    }
    families = [name.lower().replace("-", "_") for name in block.family or problem.families[:1]]
    for family in families or [""]:
        if problem.families and family not in problem.families:
            raise file.error((*key, "family"), unknown("family", family, problem.families))
        options: dict[str, Any] = {"family": family, **ranges} if family else ranges
        words = [block.label] if block.label else [f"{k} {a}-{b}" for k, (a, b) in ranges.items()]
        if len(families) > 1 if block.label else family not in ("", *problem.families[:1]):
            words.insert(0, family.replace("_", " "))
        group = ", ".join(words)
        for (n, m), seed in itertools.product(block.sizes or [], block.seeds):
            try:
                check_size(n, m)
                instance = problem.generate(n, m, seed, **options)
            except InputError as error:
                raise file.error((*key, "sizes"), error) from None
            yield Entry(f"{group}/n{n}-m{m}-s{seed}".removeprefix("/"), group, seed, instance)


def matching_files(folder: Path, pattern: str) -> list[str]:
    """Names relative to the folder. A pattern that is itself a file's name stands for that file."""
    pattern = os.path.expanduser(pattern)
    names = [pattern] if (folder / pattern).is_file() else []
    names = names or glob.glob(pattern, root_dir=folder, recursive=True)
    return sorted(os.path.normpath(name) for name in names if (folder / name).is_file())


def _read(file: YamlFile, key: Key, block: InstanceBlock, problem: Problem) -> Iterator[Entry]:
    options = Options(*(getattr(block, name) for name in Options._fields))
    for pattern in block.files or []:
        names = matching_files(file.path.parent, pattern)
        if not names:
            raise file.error((*key, "files"), f"no file matches {pattern} in {file.path.parent}/")
        for name in names:
            instances, _ = read_file(file.path.parent / name, block.format, options)
            uses = Counter(instance.name for instance in instances)
            for number, instance in enumerate(instances, start=1):
                if instance.problem != problem.name:
                    cause = f"{name} is an instance of {instance.problem}, not of {problem.name}"
                    raise file.error((*key, "files"), cause)
                part = instance.name if uses[instance.name] == 1 else number
                full = f"{name}:{part}" if len(instances) > 1 else name
                prefix = f"{block.label}/" if block.label else ""
                yield Entry(prefix + full, block.label or "", None, instance)
