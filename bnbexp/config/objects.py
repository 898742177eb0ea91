"""This module reads a config that is a dict.

Its rules, families, baselines and problem may be objects.
"""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from bnbexp.config.plugins import Plugin, plugin_of
from bnbexp.core.baselines import Baseline
from bnbexp.core.families import Family
from bnbexp.core.rules import Rule
from bnbexp.custom.declare import MARK
from bnbexp.errors import InputError


def by_name(config: Mapping[str, Any]) -> tuple[dict[str, Any], tuple[Plugin, ...]]:
    """Return the config as a file would have it, and a plug-in for each of its objects."""
    objects: dict[Any, None] = {}

    def plain(value: Any) -> Any:
        if isinstance(value, Rule):
            objects[replace(value, given=())] = None
            return value.title
        if isinstance(value, Family | Baseline) or (
            isinstance(value, type) and hasattr(value, MARK)
        ):
            objects[value] = None
            return getattr(value, MARK)[0] if isinstance(value, type) else value.name
        if isinstance(value, Mapping):
            return {plain(key): plain(part) for key, part in value.items()}
        if isinstance(value, np.ndarray | np.generic):
            return plain(value.tolist())
        if isinstance(value, list | tuple | range):
            return [plain(part) for part in value]
        if callable(value):
            name = getattr(value, "__name__", value)
            raise InputError(f"config: {name} needs a decorator, such as @bnbexp.selection_rule")
        if isinstance(value, float) and value.is_integer():
            return int(value)
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    return plain(config), tuple(map(plugin_of, objects))
