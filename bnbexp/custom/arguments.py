"""This module holds the arguments of a user's class as JSON, and back again with their types.

What JSON lacks becomes an object with one key, which names the type: (1, 2) is
{"bnbexp:tuple": [1, 2]}.
"""

import json
from collections import Counter, OrderedDict, defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

_PREFIX = "bnbexp:"
_SCALARS = (type(None), bool, int, float, str)
_FACTORIES = {kind.__name__: kind for kind in (list, set, dict, int, float)}  # of a defaultdict
_MAKERS: dict[str, Callable[[list[Any]], Any]] = {
    "tuple": tuple,
    "set": set,
    "frozenset": frozenset,
    "range": lambda parts: range(*parts),
    "dict": dict,
    "OrderedDict": OrderedDict,
    "Counter": lambda pairs: Counter(dict(pairs)),
    "defaultdict": lambda parts: defaultdict(_FACTORIES[parts[0]], parts[1]),
    "ndarray": lambda parts: np.array(parts[2], parts[0]).reshape(parts[1]),
    "numpy": lambda parts: np.dtype(parts[0]).type(parts[1]),
}


def encode(value: Any) -> Any:
    """Return a copy in JSON's types. TypeError if `decode` would not give the same back."""
    kind = type(value)
    if kind in _SCALARS:
        return value
    if kind is list:
        return [part if type(part) is int else encode(part) for part in value]
    if kind is dict and all(type(key) is str and not key.startswith(_PREFIX) for key in value):
        return {key: encode(part) for key, part in value.items()}
    return {_PREFIX + ("numpy" if isinstance(value, np.generic) else kind.__name__): _parts(value)}


def _parts(value: Any) -> list[Any]:
    kind = type(value)
    if kind is tuple:
        return encode(list(value))
    if kind in (set, frozenset):
        return sorted(map(encode, value), key=json.dumps)
    if kind is range:
        return [value.start, value.stop, value.step]
    if kind in (dict, OrderedDict, Counter):
        return [[encode(key), encode(part)] for key, part in value.items()]
    if kind is defaultdict and value.default_factory in _FACTORIES.values():
        return [value.default_factory.__name__, _parts(dict(value))]
    if kind is np.ndarray and value.dtype.kind in "biufU" and value.dtype.char != "g":
        return [value.dtype.str, list(value.shape), encode(value.ravel().tolist())]
    if isinstance(value, np.generic) and value.dtype.kind in "biufU" and kind is not np.longdouble:
        return [value.dtype.str, value.item()]
    raise TypeError(f"a {kind.__name__}, {value!r:.40}, cannot be stored as JSON")


def decode(data: Any) -> Any:
    """Return a new copy each time. ValueError if a type's parts are not as `encode` writes them."""
    if type(data) is list:
        return [part if type(part) is int else decode(part) for part in data]
    if type(data) is not dict:
        return data
    key = next(iter(data), "")
    if len(data) != 1 or not key.startswith(_PREFIX):
        return {key: decode(part) for key, part in data.items()}
    try:
        return _MAKERS[key.removeprefix(_PREFIX)](decode(data[key]))
    except (LookupError, TypeError, ValueError, OverflowError):
        raise ValueError(f"{data!r:.60} is no stored value") from None


def has_sets(data: Any) -> bool:
    """A set comes back equal, but perhaps in another order."""
    text = json.dumps(data)
    return f'"{_PREFIX}set"' in text or f'"{_PREFIX}frozenset"' in text
