"""This module holds decorators for kernels: plain Python functions that compiled code may call.

A decorator only notes the function. Numba is imported, and told, when something is compiled.
"""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])
# `signatures.py` looks inside these, and the form of `NDArray` depends on NumPy's version.
Ints = np.ndarray[Any, np.dtype[np.int64]]
Floats = np.ndarray[Any, np.dtype[np.float64]]
Flags = np.ndarray[Any, np.dtype[np.bool_]]
# With more dimensions. These count where Python calls a kernel: see `signatures.py`.
IntTable = Annotated[Ints, 2]
IntTables = Annotated[Ints, 3]
FloatTable = Annotated[Floats, 2]
FloatTables = Annotated[Floats, 3]
FlagTable = Annotated[Flags, 2]

OPTIONS: dict[Callable[..., Any], dict[str, Any]] = {}  # Numba's, by kernel
LOOPS: dict[Callable[..., Any], Callable[..., Any]] = {}  # see `compiled_as`


def _note(function: Function, counts_references: bool, inline: bool) -> Function:
    OPTIONS[function] = {"_nrt": counts_references, "forceinline": inline, "error_model": "numpy"}
    return function


def kernel(function: Function) -> Function:
    """It cannot make arrays: the reference counting would cost more than a node."""
    return _note(function, False, False)


def inlined(function: Function) -> Function:
    """Mark a kernel that is so short that passing its arrays would cost more than running it."""
    return _note(function, False, True)


def allocating(function: Function) -> Function:
    """Mark a kernel that makes arrays of its own. Only others of this kind can call it."""
    return _note(function, True, False)


def compiled_as(loop: Function) -> Callable[[Function], Function]:
    """Give a kernel a NumPy version, for a loop that would take plain Python too long.

    Compiled code runs the loop in its place. The two must agree to the bit.
    """

    def note(function: Function) -> Function:
        LOOPS[function] = loop
        return inlined(function)

    return note


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """Return the array as a rule may see it. In compiled code this is a free change of type."""
    view = array.view()
    view.flags.writeable = False
    return view


@inlined
def copy_into(target: NDArray[Any], source: NDArray[Any]) -> None:
    """Numba's `target[:] = source` allocates, and takes seconds to compile."""
    for index in range(len(target)):
        target[index] = source[index]


@inlined
def fill(target: NDArray[Any], value: float) -> None:
    for index in range(len(target)):
        target[index] = value
