"""From a step to the address of its compiled code."""

import functools
import hashlib
import threading
import types
from collections.abc import Callable
from typing import Any, TypeVar

from bnbexp.jit import cache, kernels
from bnbexp.jit.calls import Step

Function = TypeVar("Function", bound=Callable[..., Any])
Layout = int
_CONTIGUOUS_AND_WRITEABLE = 0x401  # among NumPy's flags

_LOCK = threading.RLock()
_registered: set[Callable[..., Any]] = set()
_layouts: dict[tuple[Any, ...], Layout] = {}
_compiled: dict[tuple[Any, ...], Any] = {}


def layout(data: tuple[Any, ...], known: dict[int, int] | None = None) -> Layout:
    """A number for all that Numba's type of the data depends on, and far quicker to find.

    `known` remembers, by `id`, the tuples that were met.
    """
    known = {} if known is None else known
    if id(data) not in known:
        parts = [
            layout(part, known)
            if isinstance(part, tuple)
            else (part.dtype.char, part.ndim, part.flags.num & _CONTIGUOUS_AND_WRITEABLE)
            for part in data
        ]
        shape = (type(data).__name__, *parts)
        if shape not in _layouts:
            _layouts[shape] = _number(shape)
        known[id(data)] = _layouts[shape]
    return known[id(data)]


def _number(shape: tuple[Any, ...]) -> int:
    return int.from_bytes(hashlib.sha256(repr(shape).encode()).digest()[:7])


def address(step: Step, shape: Layout, own: bool = False) -> int:
    """Compile, or load from the cache. `own`: the step's rule is a user's, which is not cached."""
    key = (step.function, step.rule, shape)
    if key not in _compiled:
        with _LOCK:
            _compiled[key] = _compiled.get(key) or _compile(step, shape, own)
    return _compiled[key].address


def is_ready(step: Step, shape: Layout) -> bool:
    """Whether `address` can answer without compiling."""
    return (step.function, step.rule, shape) in _compiled or cache.holds(*_identity(step, shape))


@functools.cache
def is_switched_off() -> bool:
    import numba

    return bool(numba.config.DISABLE_JIT)


def has_compiled(function: Callable[..., Any]) -> bool:
    """Whether `compiled` has it at hand."""
    return (function,) in _compiled


def compiled(function: Function, *example: Any) -> Function:
    """A kernel that Python calls with arguments like these."""
    if is_switched_off():
        return function
    if (function,) not in _compiled:
        with _LOCK:
            numba = prepared_numba()
            signature = tuple(map(numba.typeof, example))
            options = {**kernels.OPTIONS[function], "nogil": True}
            _compiled[function,] = cache.cached(
                function.__name__.lstrip("_"),
                [function.__module__],
                lambda cache: numba.njit([signature], cache=cache, **options)(function),
            )
    return _compiled[function,]


def prepared_numba() -> Any:
    """Numba, knowing every kernel that has been defined so far."""
    import numba.extending

    from bnbexp.jit import callees, intrinsics

    intrinsics.check_layouts()
    with _LOCK:
        for function in kernels.OPTIONS.keys() - _registered:
            options = {**kernels.OPTIONS[function], **callees.options()}
            numba.extending.register_jitable(**options)(function)
            _registered.add(function)
    return numba


def _identity(step: Step, shape: Layout) -> tuple[str, list[str]]:
    """A name for the step, and the modules that it starts from."""
    parts = [part for part in (step.function, step.rule) if part]
    modules = [*(part.__module__ for part in parts), type(step.data).__module__]
    digest = hashlib.sha256(repr((modules, shape)).encode()).hexdigest()[:8]
    return "_".join([*(part.__name__.lstrip("_") for part in parts), digest]), modules


def _compile(step: Step, shape: Layout, own: bool) -> Any:
    numba = prepared_numba()
    from bnbexp.jit.intrinsics import loader

    name, modules = _identity(step, shape)
    template = _guarded if own else _with_rule if step.rule else _alone
    names = {"__name__": __name__, "load": loader(numba.typeof(step.data))}
    # Numba's cache tells functions apart by name, and freezes their globals.
    entry = types.FunctionType(template.__code__, names | step._asdict(), name)
    entry.__qualname__ = name
    options = {**kernels.OPTIONS[step.function], "forceinline": False}
    signature = numba.float64(numba.int64)
    if own:
        return numba.cfunc(signature, error_model="numpy")(entry)
    return cache.cached(
        name, modules, lambda cache: numba.cfunc(signature, cache=cache, **options)(entry)
    )


function: Any = None  # these three are what `_compile` binds in the templates below
rule: Any = None
load: Any = None


def _alone(data: int) -> float:
    return function(load(data))


def _with_rule(data: int) -> float:
    return function(load(data), rule)


def _guarded(data: int) -> float:
    try:
        return function(load(data), rule)
    except Exception:
        return float("nan")
