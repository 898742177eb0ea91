"""This package holds the eight details in which the authors' code differs from ours:
`docs/paper/replication.md`.

Each is the value `authors` on an axis, and the preset `authors` sets them all. They are steps on
the one search loop. This package can be deleted.
"""

from dataclasses import replace
from functools import partial

from bnbexp.authors import branching, counting, float_bound, heap, scip_vertex
from bnbexp.core.instance import Instance
from bnbexp.core.problem import PROFILE_SCHEMES, Problem, Variant
from bnbexp.search.model import Model

AUTHORS = "authors"
_ON_THE_SEARCH = ("branching_ties", "queueing", "node_count", "stop_test")
_DETAILS = {
    "knapsack": (*_ON_THE_SEARCH, "bound_sum"),
    "unrelated": (*_ON_THE_SEARCH, "bs_start", "vertex"),
}


def extend(problem: Problem) -> Problem:
    if not (details := _DETAILS.get(problem.name)):
        return problem
    axes = {**problem.axes, "ties": (*problem.axes["ties"], AUTHORS)}
    return replace(
        problem,
        axes=axes | dict.fromkeys(details, ("ours", AUTHORS)),
        departures=details,
        presets={**problem.presets, AUTHORS: dict.fromkeys(("ties", *details), AUTHORS)},
        build=partial(_build, problem),
        objection=partial(_objection, problem),
    )


def _build(problem: Problem, instance: Instance, variant: Variant) -> Model:
    model: Model = problem.build(instance, variant)
    theirs = {axis for axis, choice in variant.items() if choice == AUTHORS}
    if "ties" in theirs:
        heap.attach(model)
    if "branching_ties" in theirs:
        branching.attach(model)
    if theirs & {"queueing", "node_count", "stop_test"}:
        counting.attach(model, "queueing" in theirs, "node_count" in theirs, "stop_test" in theirs)
    if "bound_sum" in theirs:
        float_bound.attach(model)
    if theirs & {"bs_start", "vertex"}:
        scip_vertex.attach(model, "bs_start" in theirs, "vertex" in theirs)
    return model


def _objection(problem: Problem, variant: Variant) -> str | None:
    details = [axis for axis in _DETAILS[problem.name][1:] if variant.get(axis) == AUTHORS]
    if not details:
        return problem.objection(variant)
    others = [axis for axis in problem.switches if variant.get(axis) == "on"]
    others += ["profiles"] if variant.get("profiles") in PROFILE_SCHEMES else []
    if others:
        return (
            f"{details[0]}: authors belongs to the authors' plain search, which has no {others[0]}"
        )
    return problem.objection(variant)
