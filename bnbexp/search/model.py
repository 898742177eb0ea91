"""What the loop asks of a problem, and how the two talk.

The loop minimises: a maximising problem reports its bounds and values negated. A child is named
by the item that its parent branches on and by a choice for that item; the root has item -1.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from bnbexp.core.instance import Assignment, Instance, as_places
from bnbexp.core.problem import Variant
from bnbexp.core.rules import Rule
from bnbexp.jit.calls import Call, Callback, Step, call
from bnbexp.jit.kernels import Floats, Ints, allocating, inlined
from bnbexp.jit.records import Record, Rows
from bnbexp.search.clock import Clock, Timer
from bnbexp.search.selection import Node


class Steps(Record):
    """The calls that make a child, in their order, and three on the whole tree.

    NaN from any of them is a failure.
    """

    enter: Call  # fix the parent's path, once for all its children
    fix: Call  # fix the child's item; 0 if there is no such child
    symmetry: Call  # optional: 1 if an earlier sibling stands for this child
    bounding: Call  # solve the relaxation; it may stop once its bound reaches the cutoff
    own_bounding: Call  # optional: a user's bound
    rounding: Call  # the value of a solution, which is kept if it beats the incumbent
    local_search: Call  # optional: the same, for a better solution
    tighten: Call  # optional: another bound
    keep: Call  # optional: 1 if the child is opened even though it cannot beat the incumbent
    profile: Call  # optional: write the profile; 0 if the child has none
    branching: Call  # the item that the child's own children will fix
    selection: Call  # its priority
    # Optional, each in place of the loop's own way:
    push: Call  # move the frontier's last entry to its place in the heap
    pop: Call  # remove the first
    stop: Call  # whether and why the search ends, after a node's children are made


STEPS = tuple(Steps.__annotations__)


class Request(Record):
    """The child in hand, and what is known when a step is called for it."""

    item: int
    choice: int
    depth: int
    left_turns: int
    order: int  # its number, should it be opened
    parent: int  # the number of its parent, or -1
    parent_bound: float = -math.inf
    sign: float  # -1 if the problem maximises
    relaxed: float = -math.inf  # the relaxation's own bound
    bound: float = -math.inf  # the best of that, its parent's and any other
    value: float = math.inf  # of its rounded solution
    strays: bool  # that solution, from a user's rule, moves a fixed item
    incumbent: float = math.inf
    cutoff: float = math.inf  # a bound from here up means that the child is not opened
    goal: float = -math.inf  # a solution this good is within tolerance of the child's bound
    nodes: int  # so far; it also seeds whatever is random


class Exchange(NamedTuple):
    """The arrays that the loop and the problem share."""

    request: Rows[Request]
    clock: Rows[Clock]
    path: Ints  # a row for each ancestor of the child but the root: its item, choice and number
    best: Ints  # the incumbent: each item's place, or -1
    warm_start: Floats  # kept for a child that is opened, and given back when it is entered
    profile: Ints


class ProbeState(Record):
    bound_children: Call  # of `item`; it gives how many there are
    item: int
    probes: int


class Prober(NamedTuple):
    """What lies behind `node.probe`; see `probing.py`."""

    state: Rows[ProbeState]
    bounds: Floats


NO_PROBES = Prober(ProbeState.new(), np.empty(0))


@allocating
def probe(node: Any, item: int) -> Floats:
    """The bounds of the children that branching on a free item would make, in their order."""
    if not (0 <= item < len(node.free) and node.free[item]):
        raise ValueError("only what is free can be probed")
    state = node.prober.state[0]
    state.item = item
    state.probes += 1
    return node.prober.bounds[: int(call(state.bound_children))].copy()


Routine = Callable[[Any], Iterator[None]]


@dataclass
class Model:
    """An instance and a variant, laid out for the loop."""

    instance: Instance
    variant: Variant
    order: Ints  # the instance's number for each of the kernels' items
    width: int  # children of a node
    left_choices: int = 0  # the choices below this one are left turns
    warm_start_width: int = 0
    data: Any = None  # the problem's arrays
    steps: dict[str, Step] = field(default_factory=dict)
    plain_steps: dict[str, Callable[[], float]] = field(default_factory=dict)  # never compiled
    on_tree: list[str] = field(default_factory=list)  # the steps whose data is the tree
    helpers: list[tuple[Call, Step]] = field(default_factory=list)  # steps that other steps call
    # For messages: what a user's rule on an axis sees, and why an answer of its is refused.
    views: dict[str, Callable[[Any], Any]] = field(default_factory=dict)
    # Given epsilon and the root bound. True if no smaller epsilon would make them finer.
    set_profiles: Callable[[float, float], bool] | None = None
    fallbacks: Callable[[], int] = lambda: 0
    prober: "Prober" = field(default_factory=lambda: NO_PROBES)
    shadow: "Model | None" = None  # on which the probes are made
    calls: Any = None  # of a shadow: the record that is to hold its steps' addresses
    choices: Ints | None = None  # the instance's word for each choice, if not its number
    slack: float = 1e-9  # makes 97 >= 0.97 * 100 true in floats, where values are whole
    safe_bound: Callable[[float], float] = lambda cost: cost  # where bounds carry float noise
    attainable: Callable[[float], float] = lambda cost: cost  # rounds a routine's bound up
    stops_at_limit: bool = False  # a run at the node limit is unfinished, whatever it has proved
    check_solution: Callable[[Any], None] = lambda tree: None  # of the incumbent, at the end
    remarks: Callable[[Any], dict[str, Any]] = lambda tree: {}  # further columns of a run
    callbacks: list[Callback] = field(default_factory=list)  # kept alive: arrays point to them
    early_pruning: bool = False
    integer_bounds: bool = False
    routines: list[Routine] = field(default_factory=list)  # see `routines.py`
    start: Routine | None = None  # one that comes before the root

    def __post_init__(self) -> None:
        n, m, self.timer = self.instance.n, self.instance.m, Timer()
        self.exchange = Exchange(
            Request.new(),
            self.timer.clock,
            np.empty((n + 1, 3), np.int64),
            np.empty(n, np.int64),
            np.full(self.warm_start_width, 1 / m),
            np.empty(0 if self.variant["profiles"] == "NONE" else m, np.int64),
        )
        self.add("selection", _prioritise, _selection_view, self.exchange)

    def is_users(self, axis: str) -> bool:
        choice = self.variant[axis.removeprefix("own_")]
        return isinstance(choice, Rule) and not choice.built_in

    @property
    def compiled_rules(self) -> list[Rule]:
        """The user's."""
        steps = [step for step in self.views if step not in self.plain_steps]
        return [self.rule(step) for step in steps if self.is_users(step)]

    def may_read(self, axis: str, name: str) -> bool:
        """Whether the rule may use this field of its view. One that does not is spared its cost."""
        return self.is_users(axis) and self.rule(axis).may_read(name)

    def add_on_tree(
        self, step: str, function: Callable[..., float], rule: Callable[..., Any] | None = None
    ) -> None:
        self.steps[step] = Step(function, (), rule)
        self.on_tree.append(step)

    def rule(self, axis: str) -> Rule:
        rule = self.variant[axis.removeprefix("own_")]
        assert isinstance(rule, Rule)
        return rule

    def places(self, solution: Ints) -> Ints:
        """A solution of the kernels', in the instance's order."""
        places = np.empty(len(solution), np.int64)
        places[self.order] = solution
        return places

    def assignment(self, solution: Ints) -> list[int | None]:
        if self.choices is not None:
            return self.choices[solution].tolist()
        return np.array([*range(self.instance.m), None], object)[self.places(solution)].tolist()

    def objective(self, solution: Ints) -> int:
        """Worked out by the instance. RunError if the solution is infeasible."""
        places = self.places(solution) if self.choices is None else self.choices[solution]
        return self.instance.objective_of(places)

    def solution(self, assignment: Assignment) -> Ints:
        """The inverse of `assignment`."""
        if self.choices is not None:
            return np.argsort(self.choices)[as_places(assignment)]
        return as_places(assignment)[self.order]

    def add(
        self, step: str, caller: Callable[..., float], view: Callable[[Any], Any], data: Any
    ) -> None:
        """Let `caller` show the variant's rule a view of the data, and check the answer."""
        self.steps[step], self.views[step] = Step(caller, data, self.rule(step).function), view

    def add_relaxation(
        self, usual: Rule, data: Any, workspace: Callable[[], Any], views: ModuleType
    ) -> None:
        """Add the bounding and rounding rules.

        Ours work on the problem's arrays. A user's sees a view of the solved relaxation, and its
        answer is checked; its bound is called after the `usual` one.
        """
        bounding, rounding = self.rule("bounding"), self.rule("rounding")
        self.steps["bounding"] = Step((bounding if bounding.built_in else usual).function, data)
        if not bounding.built_in:
            self.add("own_bounding", views.own_bound, views.relaxation_view, workspace())
        if rounding.built_in:
            self.steps["rounding"] = Step(rounding.function, self.data)
        else:
            self.add("rounding", views.own_rounding, views.relaxation_view, workspace())


@inlined
def _selection_view(exchange: Exchange) -> Node:
    child = exchange.request[0]
    bound, value = child.sign * child.bound, child.sign * child.value
    incumbent = child.sign * child.incumbent
    return Node(bound, value, child.depth, child.left_turns, child.order, child.parent, incumbent)


@inlined
def _prioritise(exchange: Exchange, rule: Callable[[Node], float]) -> float:
    return rule(_selection_view(exchange))


@inlined
def snapped(bound: float) -> float:
    """A user's bound, less the float noise that would put it just past a whole optimum."""
    whole = np.rint(bound)
    return whole if abs(bound - whole) <= 1e-7 + 1e-14 * abs(whole) else bound + 0.0
