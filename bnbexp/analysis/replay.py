"""Runs a stored run's search again, one child at a time, and puts the facts to each node."""

import math
from collections import Counter
from fractions import Fraction
from typing import Any

from bnbexp.analysis.facts import FACTS, Expanded, Seen
from bnbexp.analysis.theorems import Row, is_covered, tolerance_of
from bnbexp.core.instance import Instance
from bnbexp.core.numbers import exact
from bnbexp.core.status import FINISHED, Limits
from bnbexp.core.variant import find_choice
from bnbexp.problems import PROBLEMS
from bnbexp.search.driver import Search


class Replay:
    def __init__(self, instance: Instance, row: Row) -> None:
        problem, self._row = PROBLEMS[row["problem"]], row
        variant = {axis: find_choice(problem, axis, row[axis]) for axis in problem.axes}
        self._search = Search(problem, instance, variant)
        self._search.pace, data = 1, self._search.model.data
        self._sizes = (data.profits if problem.maximise else data.shortest).tolist()
        self._facts = [fact for fact in FACTS if is_covered(row, fact.problems, fact.choices)]
        self._opened: list[tuple[Seen, list[tuple[int, int]]]] = []  # with their fixed pairs
        self._profiles: set[Any] = set()
        self._expanded = 1
        self.checked: Counter[str] = Counter()  # nodes, by fact
        self.breaches: dict[str, str] = {}  # the first, by fact

    def run(self, nodes: int) -> None:
        """For up to this many nodes, and never more than the stored run had."""
        row, nodes = self._row, min(nodes, self._row["nodes"])
        result = self._search.run(tolerance_of(row), Limits(nodes), self._watch)
        if result.status == "interrupted":
            raise KeyboardInterrupt
        is_whole = result.status in FINISHED or nodes == row["nodes"]
        if row["status"] in FINISHED and is_whole:
            if (result.nodes, result.value) != (row["nodes"], row["value"]):
                self.breaches["replay"] = (
                    f"run again, it has {result.nodes} nodes and the value {result.value}"
                )

    def _watch(self, search: Search) -> None:
        if search.metrics.nodes > self._expanded:
            self._expanded += 1
            incumbent = search.problem.sign * search.child.incumbent
            self._ask("when_expanded", Expanded(self._opened[search.progress.parent][0], incumbent))
        if search.child.value < math.inf:  # a child was rounded
            self._ask("when_made", self._look())
            search.child.value = math.inf

    def _ask(self, moment: str, subject: Seen | Expanded) -> None:
        for fact in self._facts:
            holds = (test := getattr(fact, moment)) and test(subject)
            self.checked[fact.name] += holds is not None
            if holds is not None and not holds:
                cause = f"at node {self._expanded} it is false that: {fact.name}"
                self.breaches.setdefault(fact.name, cause)

    def _look(self) -> Seen:
        search, child, data = self._search, self._search.child, self._search.model.data
        sign, stored = search.problem.sign, search.tree.nodes[child.order]
        parent, fixed = self._opened[stored.parent] if child.depth else (None, [])
        fixed = fixed + [(int(child.item), int(child.choice))] * bool(child.depth)
        is_open, m = search.progress.opened > child.order, search.instance.m
        node = Seen(
            m,
            search.tolerance,
            self._sizes,
            search.problem.maximise,
            sign * child.relaxed,
            parent.bound if parent else None,
            sign * child.value,
            sum(self._sizes[item] for item, place in fixed if place < m) if sign < 0 else 0,
            data.fractional[: data.state[0].fractional_count].tolist(),
            int(stored.branch) if is_open else None,
            self._repeats_profile(fixed) if is_open and fixed else None,
        )
        self._opened += [(node, fixed)] * bool(is_open)
        return node

    def _repeats_profile(self, fixed: list[tuple[int, int]]) -> bool | None:
        scheme, epsilon = self._row["profiles"], self._search.tolerance
        if scheme == "NONE":
            return None
        data, unit = self._search.model.data, epsilon * self._opened[0][0].bound
        loads = [Fraction(0)] * len(data.speeds)
        for job, machine in fixed:
            size = int(data.sizes[job, machine if data.sizes.shape[1] > 1 else 0])
            if scheme == "EQ" and (size < unit or epsilon < 1e-4):  # small jobs have no profile
                return None
            if scheme == "EQ":
                power = math.floor(math.log(size / (unit * (1 - 1e-12))) / math.log1p(epsilon))
            loads[machine] += (1 + exact(epsilon)) ** power if scheme == "EQ" else size
        side = unit / len(self._sizes)
        if scheme == "SIM" and side > 1:
            loads = [
                Fraction(int(int(x) / s / side)) for x, s in zip(loads, data.speeds, strict=True)
            ]
        profile = (len(fixed), *(sorted(loads) if scheme == "EQ" else loads))
        repeats = profile in self._profiles
        self._profiles.add(profile)
        return repeats
