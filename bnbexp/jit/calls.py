"""This module calls by address, so that the loop is compiled once, and each rule on its own.

Whatever is called this way takes the address of a tuple of arrays, and returns a float.
"""

import ctypes
import math
from collections.abc import Callable, Generator
from typing import Any, NamedTuple

from bnbexp.jit.records import Record

Signature = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_ssize_t)
INTERPRETED = 1  # in place of the address of code


class Call(Record):
    code: int  # 0 where there is nothing to call
    data: int


class Step(NamedTuple):
    """A step is called as `function(data)`, or as `function(data, rule)`.

    The data is a tuple of arrays and of tuples.
    """

    function: Callable[..., Any]
    data: tuple[Any, ...]
    rule: Callable[..., Any] | None = None

    def run(self) -> float:
        """Run the step as plain Python."""
        return self.function(self.data, self.rule) if self.rule else self.function(self.data)


def call(target: Call) -> float:
    """In compiled code this is one jump."""
    if target.code == INTERPRETED:
        step: Step = ctypes.cast(int(target.data), ctypes.py_object).value
        return step.run()
    return Signature(int(target.code))(int(target.data))


class Callback:
    """This is Python that a kernel may call. What it raises is kept in `errors`, and it then gives
    NaN.

    ctypes would print and drop an exception. A generator serves, because a function would meet a
    pending signal before it had entered its `try`.
    """

    def __init__(self, function: Callable[[], float], errors: list[BaseException]) -> None:
        server = _serve(function, errors)
        next(server)
        self._pointer = Signature(server.send)
        self.code: int = ctypes.c_void_p.from_buffer(self._pointer).value or 0


def _serve(
    function: Callable[[], float], errors: list[BaseException]
) -> Generator[float, int, None]:
    answer = 0.0
    while True:
        try:
            yield answer
            answer = function()
        except GeneratorExit:
            return
        except BaseException as error:
            errors.append(error)
            answer = math.nan
