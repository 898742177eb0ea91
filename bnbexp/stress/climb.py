"""This module holds hill climbing with restarts, from one seed."""

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from bnbexp.core.guarantee import own_promise
from bnbexp.core.instance import Instance
from bnbexp.core.problem import Mutations, Problem, Variant
from bnbexp.core.status import FINISHED, Limits, Status
from bnbexp.core.variant import make_variant
from bnbexp.errors import InputError
from bnbexp.search.driver import Search
from bnbexp.search.result import Result

METRICS = ("nodes", "left_turns", "depth", "ratio")
_PATIENCE = 400  # changes without a gain, before a fresh start
_FRESH_TRIES = 40


class Trial(NamedTuple):
    score: float  # higher is worse for the variant
    instance: Instance
    amounts: tuple[float, ...]  # the variant's, and its rival's
    at_limit: bool
    failure: str = ""  # why a user's rule failed on the instance
    promise: float | None = None  # of a profile rule or a problem, if the metric is the ratio
    have_differed: bool = False  # the two variants' searches, on this instance or an earlier one


@dataclass(frozen=True)
class Target:
    problem: Problem
    variants: tuple[Variant, ...]  # the one under stress, and perhaps a rival
    metric: str
    tolerance: float
    limits: Limits

    def judge(self, instance: Instance) -> Trial:
        searches = [Search(self.problem, instance, variant).link() for variant in self.variants]
        try:
            results = [self._run(search, self.tolerance) for search in searches]
        except InputError as error:
            return Trial(float("inf"), instance, (), False, str(error))
        if self.metric == "ratio":
            amounts = self._ratios(instance, results)
        else:
            amounts = [getattr(result, self.metric) or 0 for result in results]
        shift = self.metric in ("left_turns", "depth")  # which may be 0
        score = (amounts[0] + shift) / (amounts[1] + shift) if amounts[1:] else amounts[0]
        promise = None
        if self.metric == "ratio" and not amounts[1:]:
            authors = (self.variants[0]["profiles"], instance)
            promises = (own_promise(self.problem, each, self.tolerance) for each in authors)
            if promise := next(filter(None, promises), None):  # a score above 1 breaks it
                has_ended = results[0].status in (*FINISHED, Status.FEASIBLE)
                score = has_ended * score / max(promise, 1 / promise)
        return Trial(
            score,
            instance,
            tuple(amounts),
            results[0].status in (Status.NODE_LIMIT, Status.NO_SOLUTION),
            promise=promise,
            have_differed=len({(r.nodes, r.value, r.bound, r.depth) for r in results}) > 1,
        )

    def _run(self, search: Search, tolerance: float) -> Result:
        result = search.run(tolerance, self.limits)
        if result.status == Status.INTERRUPTED:
            raise KeyboardInterrupt
        return result

    def _ratios(self, instance: Instance, results: list[Result]) -> list[float]:
        """Return how many times worse each value is than the best that an exact search finds."""
        search = Search(self.problem, instance, make_variant(self.problem, "tuned", {}))
        values = [self._run(search, int(self.problem.maximise)).value, *(r.value for r in results)]
        if None in values:  # there is no solution, or one was not found
            return [1.0] * len(results)
        best = (max if self.problem.maximise else min)(values)
        return [max(best, value, 1) / max(min(best, value), 1) for value in values[1:]]


def climb(target: Target, mutations: Mutations, n: int, m: int, seed: int) -> Iterator[Trial]:
    """Yield the worst instance so far, after each one that is tried. It never ends by itself."""
    random, worst, have_differed = Random(seed), None, False
    assert mutations.random_genome
    while True:
        genome, score, tries, stale = None, 0.0, 0, 0
        while stale < _PATIENCE:
            tries += 1
            if genome is None or tries <= _FRESH_TRIES:
                other = mutations.random_genome(n, m, random)
            else:
                other = mutations.mutated(genome, random)
            trial = target.judge(mutations.instance(other))
            stale = 0 if trial.score > score else stale + 1
            if trial.score >= score:  # an equal one too, to cross plateaus
                genome, score = other, trial.score
            worst = trial if worst is None or trial.score > worst.score else worst
            have_differed |= trial.have_differed
            yield worst._replace(have_differed=have_differed)
