"""This module holds rows of NumPy arrays with named fields, which Numba, plain Python and mypy all
understand.
"""

from collections.abc import Iterator
from operator import itemgetter
from typing import Annotated, Any, ClassVar, Protocol, Self, TypeVar, cast, get_args

import numpy as np

Int32 = Annotated[int, np.int32]
Row = TypeVar("Row")

_KINDS = {int: np.int64, float: np.float64, bool: np.bool_}


class Rows(Protocol[Row]):
    """This is an array of records."""

    def __getitem__(self, index: int) -> Row: ...
    def __setitem__(self, index: int, row: Row) -> None: ...
    def __iter__(self) -> Iterator[Row]: ...
    def __len__(self) -> int: ...


class Record:
    """Declare the fields as in a dataclass: int, Int32, float, bool, or another record.

    A field without a default starts at 0. A record that holds another must fill whole words,
    since NumPy does not align it: use no bool there.
    """

    dtype: ClassVar[np.dtype[Any]]
    defaults: ClassVar[bytes]  # one row

    def __init_subclass__(cls) -> None:
        fields = {name: _kind(hint) for name, hint in cls.__annotations__.items()}
        row_type = type(cls.__name__, (np.void,), {name: _attribute(name) for name in fields})
        cls.dtype = np.dtype((row_type, np.dtype(list(fields.items()), align=True)))
        row = np.zeros(1, cls.dtype)
        for name in fields.keys() & vars(cls).keys():
            row[name] = vars(cls)[name]
        cls.defaults = row.view(np.uint8).tobytes()

    @classmethod
    def new(cls, count: int = 1) -> Rows[Self]:
        """Make the records from bytes, since NumPy is slow at copying them."""
        return cast("Rows[Self]", np.frombuffer(bytearray(cls.defaults) * count, cls.dtype))

    @classmethod
    def slot(cls, name: str) -> int:
        return int(cls.dtype.fields[name][1]) // 8  # type: ignore[index]

    @classmethod
    def empty(cls, count: int) -> Rows[Self]:
        return cast("Rows[Self]", np.empty(count, cls.dtype))


def floats_of(rows: Rows[Any]) -> Any:
    """Return a record's floats by their `slot`, which plain Python reads far sooner
    than by name.
    """
    return memoryview(as_array(rows).view(np.float64))


def as_array(rows: Rows[Any]) -> Any:
    return rows


def _kind(hint: Any) -> Any:
    return get_args(hint)[1] if get_args(hint) else _KINDS.get(hint) or hint.dtype


def _attribute(name: str) -> property:
    return property(itemgetter(name), lambda row, value: row.__setitem__(name, value))
