"""This module goes from a step or a kernel to its compiled code."""

import contextlib
import functools
import hashlib
import importlib
import threading
import types
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple, TypeVar

from bnbexp.jit import cache, kernels
from bnbexp.jit.calls import Step

Function = TypeVar("Function", bound=Callable[..., Any])
Layout = int
_CONTIGUOUS_AND_WRITEABLE = 0x401  # among NumPy's flags
_STEP_SIGNATURE = "float64(int64)"


class Piece(NamedTuple):
    """A piece is compiled and cached on its own. It is a step, or a kernel that Python calls."""

    name: str
    modules: tuple[str, ...]  # that its code starts from
    function: Callable[..., Any]
    rule: Callable[..., Any] | None = None
    data_type: Any = None  # Numba's, for a step

    def __reduce__(self) -> tuple[Any, ...]:
        """Under a rule's name its module holds a `Rule`, where pickle would look for the kernel."""
        names = [part and (part.__module__, part.__name__) for part in (self.function, self.rule)]
        return _unpickled, (self.name, self.modules, *names, self.data_type)


def _unpickled(name: str, modules: tuple[str, ...], function: Any, rule: Any, data: Any) -> Piece:
    for module in modules:
        importlib.import_module(module)
    named = {(kernel.__module__, kernel.__name__): kernel for kernel in kernels.OPTIONS}
    return Piece(name, modules, named[function], rule and named[rule], data)


_LOCK = threading.RLock()
_registered: set[Callable[..., Any]] = set()
_layouts: dict[tuple[Any, ...], Layout] = {}
_pieces: dict[tuple[Any, ...], Piece] = {}
_compiled: dict[tuple[Any, ...], Any] = {}
_at_hand: set[str] = set()  # the names of the pieces that are known to need no compiling


def layout(data: tuple[Any, ...], known: dict[int, int] | None = None) -> Layout:
    """Return a number for all that Numba's type of the data depends on, and far quicker to find.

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
        piece = step_piece(step, shape)
        with _LOCK:
            if key not in _compiled:
                _compiled[key] = _compile_users(piece) if own else build(piece)
    return _compiled[key].address


def compiled(function: Function) -> Function:
    """Return a kernel for Python to call. Its annotations give the types of its arguments."""
    if (function,) not in _compiled:
        with _LOCK:
            _compiled[function,] = function if is_switched_off() else build(kernel_piece(function))
    return _compiled[function,]


def has_compiled(function: Callable[..., Any]) -> bool:
    """Return whether `compiled` has it at hand."""
    return (function,) in _compiled


@functools.cache
def is_switched_off() -> bool:
    import numba

    return bool(numba.config.DISABLE_JIT)


@contextlib.contextmanager
def at_rest() -> Iterator[None]:
    """No thread compiles within this block, so a forked worker inherits no lock that is held."""
    with _LOCK:
        with prepared_numba().core.compiler_lock.global_compiler_lock:
            pass
        yield


def step_piece(step: Step, shape: Layout) -> Piece:
    key = (step.function, step.rule, shape)
    if key not in _pieces:
        import numba

        parts = [part for part in (step.function, step.rule) if part]
        modules = (*(part.__module__ for part in parts), type(step.data).__module__)
        digest = hashlib.sha256(repr((modules, shape)).encode()).hexdigest()[:8]
        name = "_".join([*(part.__name__.lstrip("_") for part in parts), digest])
        _pieces[key] = Piece(name, modules, step.function, step.rule, numba.typeof(step.data))
    return _pieces[key]


def kernel_piece(function: Callable[..., Any]) -> Piece:
    name = f"{function.__module__.rpartition('.')[2]}_{function.__name__.lstrip('_')}"
    return Piece(name, (function.__module__,), function)


def missing(pieces: Iterable[Piece]) -> list[Piece]:
    """Return those that would have to be compiled, each of them once."""
    new = {piece.name: piece for piece in pieces if piece.name not in _at_hand}
    _at_hand.update(name for name, piece in new.items() if cache.holds(name, piece.modules))
    return [piece for name, piece in new.items() if not (name in _at_hand or is_switched_off())]


def build(piece: Piece) -> Any:
    """Load it from the cache, or compile it and keep it there."""
    numba, options = prepared_numba(), kernels.OPTIONS[piece.function]
    from bnbexp.jit.signatures import signature_of

    if piece.data_type is None:
        function = piece.function
        decorator = partial(numba.njit, [signature_of(function)], nogil=True, **options)
    else:
        function = _entry(_with_rule if piece.rule else _alone, piece)
        decorator = partial(numba.cfunc, _STEP_SIGNATURE, **options | {"forceinline": False})
    built = cache.cached(piece.name, piece.modules, lambda cache: decorator(cache=cache)(function))
    _at_hand.add(piece.name)
    return built


def prepared_numba() -> Any:
    """Return Numba, knowing every kernel that has been defined so far."""
    import numba.extending

    from bnbexp.jit import callees, intrinsics

    intrinsics.check_layouts()
    with _LOCK:
        for function in kernels.OPTIONS.keys() - _registered:
            options = {**kernels.OPTIONS[function], **callees.options()}
            body = _always(kernels.LOOPS.get(function, function))
            numba.extending.overload(function, jit_options=options, strict=False)(body)
            _registered.add(function)
    return numba


def _always(body: Function) -> Callable[..., Function]:
    """Numba asks for a kernel's body with the types of its arguments."""
    return lambda *types, **named_types: body


def _compile_users(piece: Piece) -> Any:
    return prepared_numba().cfunc(_STEP_SIGNATURE, error_model="numpy")(_entry(_guarded, piece))


def _entry(template: Callable[[int], float], piece: Piece) -> Callable[[int], float]:
    """Numba's cache tells functions apart by name, and freezes their globals."""
    from bnbexp.jit.intrinsics import loader

    names = {"function": piece.function, "rule": piece.rule, "load": loader(piece.data_type)}
    entry = types.FunctionType(template.__code__, {"__name__": __name__, **names}, piece.name)
    entry.__qualname__ = piece.name
    return entry


function: Any = None  # these three are what `_entry` binds in the templates below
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
