"""This module holds the multiple knapsack problem as the paper has it."""

from random import Random

from bnbexp.core import genome
from bnbexp.core.display import Display
from bnbexp.core.problem import ORDER_AXES, PROFILE_SCHEMES, Coarsening, Mutations, Problem, Variant
from bnbexp.knapsack import (
    bounding,
    branching,
    generator,
    mip,
    model,
    rivals,
    rounding,
    worst_cases,
)
from bnbexp.knapsack.greedy import greedy
from bnbexp.knapsack.instance import Knapsack
from bnbexp.knapsack.theory import THEORY
from bnbexp.search.selection import bfs, dfs, hub


def _objection(variant: Variant) -> str | None:
    if variant.get("profiles") in PROFILE_SCHEMES:
        return (
            "profiles need every node of a level to fix the same jobs, "
            "so they are for scheduling; choose NONE"
        )
    return None


def _random_genome(n: int, m: int, random: Random) -> genome.Genome:
    items = genome.random_rows(n, 2, random)
    share = sum(weight for _, weight in items) / m
    return genome.Genome(
        items, tuple(genome.near(share * random.random(), 0, random) for _ in range(m))
    )


def _from_genome(found: genome.Genome) -> Knapsack:
    profits, weights = zip(*found.rows, strict=True)
    return Knapsack(profits, weights, found.places)


_DISPLAY = Display(
    item="item",
    place="knapsack",
    load="Weight",
    objective="Profit",
    size=lambda instance, item, knapsack: instance.weights[item],
    capacities=lambda instance: instance.capacities,
    first_item=lambda instance: (
        f"has the profit {instance.profits[0]} and the weight {instance.weights[0]}"
    ),
    columns=("profit", "weight"),
    numbers=lambda instance, item, start, end: (instance.profits[item], instance.weights[item]),
)

KNAPSACK = Problem(
    name="knapsack",
    maximise=True,
    axes={
        "selection": (hub, dfs, bfs),
        "branching": (branching.critical_element, branching.profit_per_weight, branching.kolesar),
        "bounding": (bounding.dantzig,),
        "rounding": (rounding.martello_toth,),
        "profiles": ("NONE",),
        **ORDER_AXES,
    },
    headline=("selection", "branching"),
    build=model.build,
    instance_type=Knapsack,
    keys=("profits", "weights", "capacities"),
    families=generator.FAMILIES + worst_cases.FAMILIES,
    greedy=greedy,
    plain_mip=mip.assignment_model,
    strong_mip=mip.strongest_model,
    coarsening=Coarsening(rivals.coarsened, rivals.repaired),
    baselines={"ortools-knapsack": rivals.ortools_knapsack},
    theory=THEORY,
    mutations=Mutations(_random_genome, genome.mutated, _from_genome, usual_m=1),
    display=_DISPLAY,
    titles=worst_cases.TITLES,
    usual_m=5,
    objection=_objection,
)
