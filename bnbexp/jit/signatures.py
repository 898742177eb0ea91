"""This module holds Numba's types from a kernel's annotations, so that it can be compiled before
its first call.
"""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, get_args, get_origin

import numba
import numpy as np

from bnbexp.jit.records import Rows

_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}


def signature_of(kernel: Callable[..., Any]) -> tuple[Any, ...]:
    parameters = inspect.signature(kernel).parameters.values()
    return tuple(_type_of(parameter.annotation) for parameter in parameters)


def _type_of(hint: Any, dimensions: int = 1) -> Any:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Annotated:  # an array with its number of dimensions, as in `kernels.py`
        return _type_of(*arguments)
    if origin is np.ndarray:
        (dtype,) = get_args(arguments[1])
        return numba.typeof(np.empty((0,) * dimensions, float if dtype is np.floating else dtype))
    if origin is Rows:
        return numba.typeof(arguments[0].empty(0))
    if origin is tuple:
        return numba.types.BaseTuple.from_types([_type_of(each) for each in arguments])
    if hint in _SCALARS:
        return _SCALARS[hint]
    fields = [_type_of(each) for each in inspect.get_annotations(hint).values()]
    return numba.types.BaseTuple.from_types(fields, hint)  # a named tuple
