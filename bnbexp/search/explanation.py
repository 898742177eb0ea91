"""Tells a search step by step, in the paper's words. It only looks."""

import math
from dataclasses import dataclass

from bnbexp.core.problem import name_of
from bnbexp.core.rules import Rule
from bnbexp.errors import counted
from bnbexp.search.certificate import is_within_tolerance
from bnbexp.search.driver import Search
from bnbexp.search.hooks import Splits
from bnbexp.search.result import Result
from bnbexp.search.tree import HELD, OPENED, PRUNED, WITHIN_TOLERANCE

MOST_TOLD = 200  # nodes
_SELECTS = {
    "HUB": "has the highest upper bound",
    "LLB": "has the lowest lower bound",
    "DFS": "is the deepest",
    "BFS": "is the shallowest",
}
_FATES = {
    PRUNED: "Pruned: its bound cannot beat the best solution.",
    WITHIN_TOLERANCE: "Set aside: the best solution is within tolerance of its bound.",
    HELD: "Held: an opened node of its depth has a like profile, and stands in for it.",
}


@dataclass
class _Opened:
    number: int  # as in the trace
    bound: float  # a cost, like all numbers until they are written
    fixed: list[str]
    branch: int


class Explanation:
    """The driver calls `look` after each slice, and a slice is then one step of the loop."""

    def __init__(self, search: Search) -> None:
        self._search, self._lines = search, list[str]()
        display = search.problem.display
        self._item = display.item if display else "item"
        self._opened: list[_Opened] = []
        self._open: set[int] = set()  # their places in that list
        self._splits: Splits | None = None  # of the child in hand, once it has been rounded
        self._made, self._nodes, self._children_left = 0, 1, 1
        self._incumbent, self._dual_bound = float(search.child.incumbent), -math.inf
        search.pace = 1
        search.model.steps.precede("rounding", self._note_splits, search.model.timer.errors)

    def text(self, result: Result) -> str:
        if self._search.metrics.made > MOST_TOLD:
            last = f"Only the first {MOST_TOLD} nodes are told; --trace FILE.csv writes them all."
        else:
            last = self._stop_test(has_ended=True)
        count = (
            f"The search ends with the status {result.status}. It made "
            f"{counted(int(self._search.metrics.made), 'node')} and selected "
            f"{max(0, result.nodes - 1):,}; “nodes” counts those selected, and one for the start."
        )
        return "\n".join([*self._rules(), "", *self._lines, "", last, count])

    def look(self) -> None:
        search = self._search
        if self._made >= MOST_TOLD:
            search.pace = math.inf
            return
        for place in [place for place in self._open if not search.tree.nodes[place].open]:
            self._tell_the_selection(place)
        if search.metrics.made > self._made:
            self._tell_the_child()
        elif search.progress.children_left < self._children_left:
            fixing = self._fixing(int(search.child.item), int(search.child.choice))
            self._lines.append(f"  No child has {fixing}: that is {self._why_no_child()}.")
        self._children_left = int(search.progress.children_left)
        self._tell_outside_gains()

    def _note_splits(self) -> None:
        if self._made < MOST_TOLD:
            self._splits = self._search.model.reporting.splits()

    def _rules(self) -> list[str]:
        variant, problem = self._search.variant, self._search.problem
        lines = []
        for axis in ("selection", "branching", "bounding", "rounding"):
            rule = variant[axis]
            words = (rule.function.__doc__ or "") if isinstance(rule, Rule) else ""
            first_line = words.strip().partition("\n")[0]
            lines.append(f"{axis.capitalize():10} {name_of(rule):8} {first_line}".rstrip())
        if any(variant[axis] == "on" for axis in problem.switches):
            lines.append("Our improvements are on; --preset paper gives the paper's search alone.")
        return lines

    def _tell_the_selection(self, place: int) -> None:
        search, node = self._search, self._opened[place]
        rule = name_of(search.variant["selection"])
        why = f"of {len(self._open)} open nodes it {_SELECTS.get(rule, 'comes first')} ({rule})"
        why = why if len(self._open) > 1 else "it is the only open node"
        self._lines += ["", self._stop_test(has_ended=False)]
        self._open.remove(place)
        if search.metrics.nodes == self._nodes:
            self._lines.append(f"Node {node.number} would be next, but is within tolerance by now.")
            return
        self._nodes, self._children_left = int(search.metrics.nodes), int(search.settings.width)
        self._lines += [
            f"Step {self._nodes - 1}: select node {node.number}, since {why}.",
            f"  Its bound is {self._number(node.bound)}. "
            f"Fixed: {', '.join(node.fixed) or 'nothing'}. Branch on {self._name(node.branch)}.",
        ]

    def _tell_the_child(self) -> None:
        search, row = self._search, self._search.tree.trace[self._made]
        fixed, indent, head = [], "  ", "Node 0 is the root: nothing is fixed."
        if row.parent >= 0:
            fixed = [*self._opened[row.parent].fixed, self._fixing(int(row.item), int(row.choice))]
            indent, head = "    ", f"  Node {self._made}: {fixed[-1]}."
        lines = [self._relaxation(float(row.bound))]
        if self._splits is not None:
            lines.append(self._rounding(float(row.value), float(row.incumbent)))
        if row.fate == OPENED:
            branch = int(search.tree.nodes[row.order].branch)
            self._open.add(len(self._opened))
            self._opened.append(_Opened(self._made, float(row.bound), fixed, branch))
            rule = name_of(search.variant["branching"])
            lines.append(f"Open, to be branched on {self._name(branch)} ({rule}).")
        else:
            lines.append(_FATES[row.fate])
        self._lines += [head, *(indent + line for line in lines)]
        self._made, self._splits, self._incumbent = self._made + 1, None, float(row.incumbent)

    def _relaxation(self, bound: float) -> str:
        if bound == math.inf:
            return "Its relaxation has no solution."
        if bound == -math.inf:
            return "There is no bound yet."
        splits = [
            f"{self._name(item)} has "
            + " and ".join(f"{share:.3g} {self._place(choice)}" for choice, share in shares.items())
            for item, shares in (self._splits or {}).items()
        ]
        return f"Bound {self._number(bound)}." + f" Split: {'; '.join(splits)}." * bool(splits)

    def _rounding(self, value: float, incumbent: float) -> str:
        if value == math.inf:
            return "Rounding gives no solution."
        said = f"Rounding gives a solution of {self._number(value)}"
        if incumbent < min(value, self._incumbent):
            return f"{said}. Local search finds {self._number(incumbent)}, the best so far."
        return f"{said}, the best so far." if value < self._incumbent else f"{said}."

    def _tell_outside_gains(self) -> None:
        incumbent, dual_bound = self._search.child.incumbent, self._search.progress.dual_bound
        if incumbent < self._incumbent:
            self._lines.append(
                f"Beside the tree, a solution of {self._number(incumbent)} is found."
            )
        lowest = min((self._opened[place].bound for place in self._open), default=-math.inf)
        if dual_bound > max(self._dual_bound, lowest):
            self._lines.append(f"Beside the tree, the bound {self._number(dual_bound)} is proved.")
        self._incumbent, self._dual_bound = float(incumbent), float(dual_bound)

    def _stop_test(self, has_ended: bool) -> str:
        search = self._search
        bound = min((self._opened[place].bound for place in self._open), default=math.inf)
        if has_ended and search.progress.children_left:  # before the root, or within a step
            bound = self._opened[search.progress.parent].bound if self._opened else -math.inf
            bound = min([bound, *(self._opened[place].bound for place in self._open)])
        bound = max(bound, self._dual_bound)
        if bound == math.inf:
            return "Stop test: no node is open."
        if not math.isfinite(bound) or self._incumbent == math.inf:
            return "Stop test: it needs both a solution and a bound."
        factor, is_met = search.settings.factor, is_within_tolerance(search.tree, bound)
        sign = (("<", "≥") if search.problem.maximise else (">", "≤"))[bool(is_met)]
        test = (
            f"{self._number(self._incumbent)} {sign} {factor:.6g} × {self._number(bound)} "
            f"= {self._number(factor * bound)}"
        )
        if search.problem.sign * self._incumbent < 0:  # then the factor applies to the value
            sign = sign.translate(str.maketrans("<≥>≤", ">≤<≥"))
            test = (
                f"the bound {self._number(bound)} {sign} {factor:.6g} × "
                f"{self._number(self._incumbent)} = {self._number(factor * self._incumbent)}"
            )
        outcome = ("stop" if has_ended else "stop, but this variant goes on") if is_met else "go on"
        outcome = "go on, but for a limit" if has_ended and not is_met else outcome
        return f"Stop test, the best solution against the best open bound: {test}, so {outcome}."

    def _why_no_child(self) -> str:
        if self._search.problem.is_users:
            return "not allowed"
        is_symmetric = self._search.variant.get("symmetry") == "on"
        return "infeasible" + ", or the mirror image of another" * is_symmetric

    def _number(self, cost: float) -> str:
        if not math.isfinite(cost):
            return "not known yet"
        return f"{self._search.in_user_units(cost) + 0:.8g}"  # type: ignore[operator]

    def _name(self, item: int) -> str:
        index = int(self._search.model.numbering.order[item])
        return f"{self._item} {self._search.instance.item_name(index)}"

    def _place(self, choice: int) -> str:
        search, display = self._search, self._search.problem.display
        if (choices := search.model.numbering.choices) is not None:
            return f"on choice {choices[choice]}"
        assert display
        if choice == search.instance.m:
            return "left out"
        word = "in" if display.capacities(search.instance) else "on"
        return f"{word} {display.place} {search.instance.place_name(choice)}"

    def _fixing(self, item: int, choice: int) -> str:
        return f"{self._name(item)} {self._place(choice)}"
