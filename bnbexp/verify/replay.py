"""This module runs a stored run's search again, and puts the problem's facts to each node."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable

from bnbexp.core.instance import Instance
from bnbexp.core.rules import Rule
from bnbexp.core.status import FINISHED, Limits, Status
from bnbexp.core.theory import Expanded, Seen, Theory
from bnbexp.core.variant import find_choice
from bnbexp.problems import PROBLEMS
from bnbexp.search.driver import Extras, Search
from bnbexp.verify.theorems import Row, is_covered


class Replay:
    def __init__(self, instance: Instance, row: Row, rules: Iterable[Rule] = ()) -> None:
        problem, self._row = PROBLEMS[row["problem"]], row
        variant = {
            axis: find_choice(problem, axis, row["titles"][axis], rules) for axis in problem.axes
        }
        self._search = Search(problem, instance, variant, Extras(row["repeat"]))
        facts = problem.theory.facts if problem.theory else ()
        self._facts = [fact for fact in facts if is_covered(problem, row, fact.choices)]
        if self._facts:
            self._search.pace = 1  # one child at a time
            self._worths = self._theory.worths(self._search.model.data)
        self._opened: list[Seen] = []
        self._levels: dict[int, list[Seen]] = defaultdict(list)
        self._held = 0
        self._expanded = 1
        self.checked: Counter[str] = Counter()  # nodes, by fact
        self.breaches: dict[str, str] = {}  # the first, by fact

    @property
    def _theory(self) -> Theory:
        assert self._search.problem.theory
        return self._search.problem.theory

    def run(self, nodes: int) -> None:
        """Run for up to this many nodes, and never more than the stored run had."""
        row, nodes = self._row, min(nodes, self._row["nodes"])
        result = self._search.run(
            row[self._search.problem.tolerance], Limits(nodes), self._watch if self._facts else None
        )
        if result.status == Status.INTERRUPTED:
            raise KeyboardInterrupt
        is_whole = result.status in FINISHED or nodes == row["nodes"]
        if row["status"] in (*FINISHED, Status.NODE_LIMIT) and is_whole:
            if (result.nodes, result.value, result.bound) != (
                row["nodes"],
                row["value"],
                row["bound"],
            ):
                hint = "; does your code draw from a generator of its own?" * bool(
                    self._search.model.steps.plain
                )
                self.breaches["replay"] = (
                    f"run again, it has {result.nodes} nodes, the value {result.value} "
                    f"and the bound {result.bound}{hint}"
                )

    def _watch(self, search: Search) -> None:
        if search.metrics.nodes > self._expanded:
            self._expanded += 1
            incumbent = search.problem.sign * search.child.incumbent
            self._ask("when_expanded", Expanded(self._opened[search.progress.parent], incumbent))
        if search.child.value < math.inf:  # a child was rounded
            self._ask("when_made", node := self._look())
            if node.branch is not None:
                self._opened.append(node)
                node.level.append(node)
            search.child.value = math.inf

    def _ask(self, moment: str, subject: Seen | Expanded) -> None:
        for fact in self._facts:
            holds = (test := getattr(fact, moment)) and test(subject)
            self.checked[fact.name] += holds is not None
            if holds is not None and not holds:
                cause = f"at node {self._expanded} it is false that: {fact.name}"
                self.breaches.setdefault(fact.name, cause)

    def _look(self) -> Seen:
        search, child = self._search, self._search.child
        parent = self._opened[child.parent] if child.depth else None
        fixings = [*parent.fixings, (int(child.item), int(child.choice))] if parent else []
        is_open, bound = search.progress.opened > child.order, search.problem.sign * child.relaxed
        node = Seen(
            search.instance.m,
            search.tolerance,
            self._row["profiles"],
            self._worths,
            search.problem.maximise,
            bound,
            parent.root_bound if parent else bound,
            search.problem.sign * child.value,
            fixings,
            self._theory.fractional(search.model.data),
            int(search.tree.nodes[child.order].branch) if is_open else None,
            bool(search.metrics.held > self._held),
            parent,
            self._levels[len(fixings)],
        )
        self._held = int(search.metrics.held)
        return node._replace(details=self._theory.details(search.model.data, node))
