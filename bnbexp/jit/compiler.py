"""How kernels are compiled, and how they call a rule."""

import ctypes
import functools
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, overload, register_jitable
from numpy.typing import NDArray

from bnbexp.jit.cache import cached

Function = TypeVar("Function", bound=Callable[..., Any])
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Records = Any  # an array of a `record` type

# Kernels allocate nothing, so reference counting is switched off: it would cost more than a node.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_HEAP = {**_OPTIONS, "_nrt": True}
_interpreted: dict[int, Callable[[Any], Any]] = {}  # rules by address, when the JIT is off


def kernel(function: Function) -> Function:
    """Compiled where compiled code calls it, and plain Python elsewhere."""
    return register_jitable(**_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """A kernel so short that passing its tuples of arrays would cost more than running it."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def allocating(function: Function) -> Function:
    """A kernel that makes arrays of its own. Only helpers can call it, and not the loop."""
    return register_jitable(**_HEAP)(function)


def spliced(function: Function) -> Function:
    """A kernel with one caller and large callees, which Numba would optimise at every level."""
    return numba.njit(inline="always")(function)


def operation(function: Callable[..., Any]) -> Any:
    """A kernel that each problem implements with `@name.register(ItsNamedTuple)`."""
    generic = functools.singledispatch(function)

    @overload(generic, strict=False, jit_options={"forceinline": True, **_OPTIONS})
    def _implementation(problem: Any, *arguments: Any) -> Any:
        return generic.dispatch(problem.instance_class)

    return generic


def record(**fields: type) -> np.dtype:
    """A row type whose fields read as attributes, in Python too, and faster than `np.record`'s."""

    def attribute(name: str) -> property:
        return property(lambda row: row[name], lambda row, value: row.__setitem__(name, value))

    row_type = type("Row", (np.void,), {name: attribute(name) for name in fields})
    return np.dtype((row_type, np.dtype(list(fields.items()), align=True)))


def _caller(result: Any) -> Callable[[int, Any], Any]:
    @intrinsic
    def jump(_context: Any, address: Any, argument: Any) -> Any:
        def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            kind = ir.FunctionType(context.get_value_type(result), [values[1].type])
            return builder.call(builder.inttoptr(values[0], kind.as_pointer()), [values[1]])

        return result(address, argument), generate

    def call(address: int, argument: Any) -> Any:
        if address in _interpreted:
            return _interpreted[address](argument)
        return Callback(int(address))(argument)

    overload(call, strict=False, jit_options={"forceinline": True, **_OPTIONS})(
        lambda address, argument: lambda address, argument: jump(address, argument)
    )
    return call


# Rules are passed by address, so a new rule does not recompile the loop.
call_for_float = _caller(numba.float64)
call_for_index = _caller(numba.int64)
Callback = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)  # Python that a kernel may call


@functools.cache
def compile_rule(function: Callable[[Any], Any], signature: Any, own: bool) -> Any:
    """An object with the `address` of a rule or helper. A user's is guarded, and not cached."""
    if numba.config.DISABLE_JIT:
        _interpreted[id(function)] = function
        return type("Interpreted", (), {"address": id(function)})
    if own:
        return cached(function, lambda cache: numba.cfunc(signature, cache=cache, **_HEAP))
    checked = numba.njit(signature.args, boundscheck=True)(function)
    result = checked.nopython_signatures[0].return_type
    wanted = numba.types.Integer if signature.return_type == numba.int64 else numba.types.Number
    if not isinstance(result, wanted):
        raise TypeError(f"it must always return {wanted.__name__.lower()}s, not {result}")
    failure = -1 if wanted is numba.types.Integer else np.nan

    def guarded(node: Any) -> Any:
        try:
            return checked(node)
        except Exception:
            return failure

    return numba.cfunc(signature)(guarded)


_entries: dict[Callable[..., Any], Callable[..., Any]] = {}


def compile_entry(function: Callable[..., Any], *example: Any) -> Callable[..., Any]:
    """The function, compiled for the types of the example arguments, which must be harmless."""
    if function not in _entries:
        signature = tuple(numba.typeof(argument) for argument in example)
        _entries[function] = cached(
            function, lambda cache: numba.njit([signature], cache=cache, nogil=True, **_OPTIONS)
        )
        _entries[function](*example)  # the first call has costs of its own
    return _entries[function]
