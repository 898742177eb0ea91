"""This module holds the steps that the loop calls by their address, and what stands behind each."""

from collections.abc import Callable
from typing import Any, NamedTuple

from bnbexp.jit.calls import Call, Callback, Step, call
from bnbexp.jit.records import Record, Rows


class Steps(Record):
    """NaN from any of them is a failure."""

    enter: Call  # fix the parent's path, once for all its children
    fix: Call  # fix the child's item; 0 if there is no such child
    bounding: Call  # solve the relaxation; it may stop once its bound reaches the cutoff
    rounding: Call  # the value of a solution, which is kept if it beats the incumbent
    branching: Call  # the item that the child's own children will fix
    selection: Call  # its priority
    # The seams, which may be empty:
    hold: Call  # 1 if an opened node of its level stands in for the child
    profile: Call  # for `hold`: write the child's profile; 0 if it has none
    review: Call  # after rounding: improve either bound; 1 opens the child whatever its bound
    stop: Call  # in place of the loop's own test for the end
    sample: Call  # write down the two bounds, which have changed


class Queueing(Record):
    """These take the place of our heap, if they are not empty."""

    push: Call  # move the frontier's last entry to its place
    pop: Call  # remove the first


class Wrapped(NamedTuple):
    """This holds what a step gets that stands around another."""

    inner: Rows[Call]
    data: Any


class Wiring(dict[str, Step]):
    """`linking.py` writes their addresses where their callers look for them."""

    def __init__(self) -> None:
        self.calls, self.queueing = Steps.new(), Queueing.new()
        self.plain: dict[str, Callable[[], float]] = {}  # in place of a step; never compiled
        self.helpers: list[tuple[Call, Step]] = []  # steps that other steps call
        self.on_tree: list[str] = []  # the steps whose data is the tree
        self.callbacks: list[Callback] = []  # kept alive, since arrays point to them
        self.linked: list[tuple[Call, Step]] = []  # likewise
        self.slots: dict[str, Call] = {}  # for a step that the loop does not call itself

    def slot(self, name: str) -> Call:
        return self.slots[name] if name in self.slots else getattr(self.calls[0], name)

    def wrap(self, name: str, function: Callable[[Wrapped], float], data: Any) -> None:
        """Let the function be called in place of this step, whichever step that will be."""
        wrapped = Wrapped(Call.new(), data)
        self.helpers.append((self.slot(name), Step(function, wrapped)))
        self.slots[name] = wrapped.inner[0]

    def precede(self, name: str, look: Callable[[], None], errors: list[BaseException]) -> None:
        """Let this Python function be called before the step, compiled or not."""
        inner = Call.new()

        def both() -> float:
            look()
            return call(inner[0])

        self.slot(name).code, self.slots[name] = self.address_of(both, errors), inner[0]

    def add_on_tree(self, name: str, function: Callable[..., float], rule: Any = None) -> None:
        self[name] = Step(function, (), rule)
        self.on_tree.append(name)

    def address_of(self, function: Callable[[], float], errors: list[BaseException]) -> int:
        """Return the address at which a kernel can call this Python function."""
        self.callbacks.append(Callback(function, errors))
        return self.callbacks[-1].code
