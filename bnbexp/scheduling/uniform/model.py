"""Uniform and identical machines on the search loop. Jobs are numbered longest first."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from bnbexp.core.problem import Model, Variant, name_of
from bnbexp.jit.compiler import Floats, Ints, Records, inlined
from bnbexp.scheduling import profiles, rounding
from bnbexp.scheduling import subproblem as shop
from bnbexp.scheduling.instance import Uniform
from bnbexp.scheduling.profiles import Profiles
from bnbexp.scheduling.subproblem import Shop
from bnbexp.scheduling.tuned import bin_packing
from bnbexp.scheduling.tuned.local_search import improve
from bnbexp.scheduling.uniform import bounding as pour
from bnbexp.scheduling.uniform.bounding import Pour
from bnbexp.search.loop import advance
from bnbexp.search.operations import Request, choose, enter, profile, relax
from bnbexp.search.tree import Tree


class Related(NamedTuple):
    shop: Shop
    best: Ints
    pour: Pour
    profiles: Profiles


def build(instance: Uniform, variant: Variant) -> Model:
    work, speeds = np.array(instance._work, np.int64), np.array(instance._speeds, np.int64)
    order = np.argsort(-work, kind="stable")
    best, home, second, last, rounded = np.empty((5, instance.n), np.int64)
    related = Related(
        shop.new_shop(instance._matrix[order], variant),
        best,
        Pour(work[order], speeds, np.argsort(-speeds, kind="stable"), home, second, last),
        Profiles(np.zeros(1), rounded),
    )
    setters = {
        "SIM": partial(profiles.set_similar, related.profiles),
        "EQ": partial(profiles.set_equivalent, related.profiles, related.pour.work),
    }
    return Model(
        related,
        _advance,
        shop.view(related.shop),
        width=instance.m,
        order=order.tolist(),
        set_profiles=setters.get(name_of(variant["profiles"])),
        polish=_polish if variant["local_search"] == "on" else None,
        tighten=_tighten if variant["bin_packing"] == "on" else None,
    )


def _advance(related: Related, tree: Tree, steps: int) -> int:
    return advance(related, tree, steps)


@enter.register(Related)
def _enter(related: Related, nodes: Records, node: int, note: Floats, cutoff: float) -> None:
    shop.follow_path(related.shop, nodes, node)


@relax.register(Related)
def _relax(
    related: Related, job: int, machine: int, incumbent: float, cutoff: float
) -> tuple[float, float]:
    work = related.shop
    if job >= 0:
        shop.move_to_child(work, job, machine)
        if work.settings[0].symmetry and _has_twin(work, related.pour.speeds, job, machine):
            return math.inf, math.inf
    bound = pour.least_makespan(work, related.pour, np.ceil(cutoff))
    if bound >= cutoff:
        return float(bound), math.inf
    pour.split_longest(work, related.pour, bound)
    shop.tally(work)
    if work.settings[0].best_matching:
        rounding.best_matching(work)
    else:  # LST
        for fractional in work.fractional[: work.settings[0].fractional_count]:
            shop.place(work, fractional, related.pour.home[fractional])
    return float(bound), shop.offer(work, related.best, incumbent)


@choose.register(Related)
def _choose(related: Related, rule: int, note: Floats) -> int:
    return shop.branch(related.shop, rule)


@profile.register(Related)
def _profile(related: Related, key: Ints) -> bool:
    return profiles.write(related.shop, related.profiles, key)


@inlined
def _has_twin(work: Shop, speeds: Ints, job: int, machine: int) -> bool:
    """Whether an earlier machine was just like this one before it got the job."""
    before = work.overheads[machine] - work.times[job, machine]
    for earlier in range(machine):
        if speeds[earlier] == speeds[machine] and work.overheads[earlier] == before:
            return True
    return False


def _polish(request: Request) -> float:
    related = request.problem
    return improve(related.shop, related.pour.speeds.astype(np.float64), related.best, request)


def _tighten(request: Request) -> float:
    related = request.problem
    if request.nodes == 1:
        return float(bin_packing.counting_bound(related.pour))
    makespan = int(np.ceil(request.cutoff)) - 1
    return 0.0 if bin_packing.may_fit(related.shop, related.pour, makespan) else makespan + 1.0
