"""This module holds a config's `known_optima`, matched with its instances."""

import os
from pathlib import PurePosixPath

from bnbexp.config.instances import Entry
from bnbexp.core.numbers import Number
from bnbexp.core.problem import Problem
from bnbexp.errors import InputError, warn
from bnbexp.formats.optima import read_optima
from bnbexp.formats.yaml_file import YamlFile


def match_optima(
    file: YamlFile, given: str | dict[str, float] | None, entries: list[Entry], problem: Problem
) -> dict[str, Number]:
    """Return the optima by the names of their instances.

    The table may leave out its folder, or that and its file's ending.
    """
    if given is None:
        return {}
    try:
        table = read_optima(file.path.parent / given) if isinstance(given, str) else given
    except InputError as error:
        raise file.error(("known_optima",), error) from None
    optima, users = {}, dict[str, Entry]()
    for entry in entries:
        path = PurePosixPath(entry.name)
        whole = os.path.abspath(file.path.parent / entry.name)
        names = [entry.name, whole, path.name, path.stem, path.name.rpartition(":")[2]]
        names += [str(path.parent), path.parent.name]  # a collection may have a folder for each
        if (name := next((name for name in names if name in table), None)) is None:
            continue
        if users.setdefault(name, entry).instance != entry.instance:
            cause = f"{name} may be {users[name].name} or {entry.name}; write the whole name"
            raise file.error(("known_optima",), cause)
        if table[name] >= 0 or problem.is_users:  # collections write -1 for an unsolved instance
            optima[entry.name] = int(table[name]) if table[name] % 1 == 0 else table[name]
    if not users:
        raise file.error(
            ("known_optima",), f"it names none of the instances, such as {entries[0].name}"
        )
    if len(optima) < len(entries):
        warn(f"{file.path}: known_optima has {len(optima):,} of the {len(entries):,} instances")
    return optima
