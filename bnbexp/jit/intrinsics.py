"""This module holds the few things that compiled code does below Numba's language."""

import ctypes
import functools
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.extending import intrinsic, lower_builtin, overload_method, type_callable

from bnbexp.errors import RunError
from bnbexp.jit.calls import call
from bnbexp.jit.kernels import read_only

_WORD = ir.IntType(64)
# Where CPython keeps a tuple's items, and NumPy an array's data, shape and strides. Compiled
# extensions rely on the same places.
_ITEMS = tuple.__basicsize__
_DATA, _SHAPE, _STRIDES = (object.__basicsize__ + offset for offset in (0, 16, 24))


@functools.cache
def check_layouts() -> None:
    """Compiled code would read other memory, without a word, if those places were wrong."""
    array = np.empty((3, 5))
    holder, word = (None, array), lambda address: ctypes.c_ssize_t.from_address(address).value
    if not (
        word(id(holder) + _ITEMS + 8) == id(array)
        and word(id(array) + _DATA) == array.ctypes.data
        and word(word(id(array) + _SHAPE) + 8) == 5
        and word(word(id(array) + _STRIDES)) == 40
    ):
        raise RunError(
            "this Python or NumPy lays out its objects in a way that bnbexp does not know; "
            "set NUMBA_DISABLE_JIT=1 to run without compiling"
        )


@type_callable(call)
def _type_call(_context: Any) -> Any:
    return lambda target: numba.float64


@lower_builtin(call, numba.types.Record)
def _jump(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    fields = builder.bitcast(values[0], _WORD.as_pointer())
    code, data = (builder.load(builder.gep(fields, [_WORD(index)])) for index in range(2))
    kind = ir.FunctionType(ir.DoubleType(), [_WORD])
    return builder.call(builder.inttoptr(code, kind.as_pointer()), [data])


@type_callable(read_only)
def _type_read_only(_context: Any) -> Any:
    return lambda array: array.copy(readonly=True)


@lower_builtin(read_only, numba.types.Array)
def _same_array(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return impl_ret_borrowed(context, builder, signature.return_type, values[0])


@overload_method(numba.types.BaseNamedTuple, "probe", jit_options={"boundscheck": True})
def _probe(node, item):  # type: ignore[no-untyped-def]
    """Numba knows a named tuple's fields, but not its methods."""
    method = getattr(node.instance_class, "probe", None)
    if method:
        method = numba.extending.register_jitable(method)
        return lambda node, item: method(node, item)


@functools.cache
def loader(kind: Any) -> Any:
    """Make a function that reads a tuple of this type, given its `id`.

    Only the arrays that are used cost anything.
    """

    @intrinsic
    def load(_context: Any, address: Any) -> Any:
        return kind(address), lambda context, builder, _, v: _read(context, builder, kind, v[0])

    return load


def _read(context: Any, builder: Any, kind: Any, address: Any) -> Any:
    def word(base: Any, offset: int) -> Any:
        return builder.load(builder.inttoptr(builder.add(base, _WORD(offset)), _WORD.as_pointer()))

    if isinstance(kind, numba.types.BaseTuple):
        items = [
            _read(context, builder, item, word(address, _ITEMS + 8 * index))
            for index, item in enumerate(kind)
        ]
        return context.make_tuple(builder, kind, items)
    array = context.make_array(kind)(context, builder)
    shape, strides = (
        [word(word(address, field), 8 * axis) for axis in range(kind.ndim)]
        for field in (_SHAPE, _STRIDES)
    )
    context.populate_array(
        array,
        data=builder.inttoptr(word(address, _DATA), array.data.type),
        shape=cgutils.pack_array(builder, shape),
        strides=cgutils.pack_array(builder, strides),
        itemsize=context.get_abi_sizeof(context.get_data_type(kind.dtype)),
        meminfo=None,
    )
    return array._getvalue()
