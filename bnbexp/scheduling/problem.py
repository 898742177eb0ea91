"""This module holds the three scheduling problems as the paper has them."""

from dataclasses import replace
from functools import partial
from random import Random

from bnbexp.core.display import Display, joined
from bnbexp.core.genome import Genome, mutated, random_rows
from bnbexp.core.problem import (
    ORDER_AXES,
    PROFILE_SCHEMES,
    Coarsening,
    Mutations,
    Problem,
    Variant,
    name_of,
)
from bnbexp.scheduling import generator, mip, rivals, rounding, theory, worst_cases
from bnbexp.scheduling.branching import longest_job, max_min_processing
from bnbexp.scheduling.greedy import greedy
from bnbexp.scheduling.instance import Identical, Uniform, Unrelated
from bnbexp.scheduling.uniform import bounding as uniform_bounding
from bnbexp.scheduling.uniform import model as uniform_model
from bnbexp.scheduling.unrelated import bounding as unrelated_bounding
from bnbexp.scheduling.unrelated import model as unrelated_model
from bnbexp.search.selection import bfs, dfs, llb


def _identical_objection(variant: Variant) -> str | None:
    profiles, branching = variant.get("profiles"), variant.get("branching", longest_job)
    if profiles in PROFILE_SCHEMES and branching is not longest_job:
        other = "your own rule " * (name_of(branching) == "LJ") + name_of(branching)
        return (
            f"profiles {profiles} needs every node of a level to fix the same jobs, "
            f"so it goes with branching LJ, not {other}; or choose profiles NONE"
        )
    if profiles == "EQ" and variant.get("symmetry") == "on":
        return (
            "profiles EQ already merges machines, by their rounded loads; merging by true loads "
            "as well would compound the rounding error, so set symmetry off"
        )
    return None


def _objection(variant: Variant) -> str | None:
    if variant.get("profiles") == "EQ":
        return (
            "profiles EQ ignores the order of the machines, so it needs identical ones; "
            "choose SIM, NEAR or NONE"
        )
    return _identical_objection(variant)


def _random_genome(n: int, m: int, random: Random, is_matrix: bool = False) -> Genome:
    jobs = random_rows(n, m if is_matrix else 1, random)
    return Genome(jobs, tuple(random.randint(1, 4) for _ in range(m)))


def _lengths(genome: Genome) -> list[int]:
    return [length for (length,) in genome.rows]


_jobs_mutated = partial(mutated, largest_place=None)
_MATRIX = Display(
    item="job",
    place="machine",
    load="Time",
    objective="Makespan",
    size=lambda instance, job, machine: instance.time(job, machine),
    capacities=lambda instance: None,
    first_item=lambda instance: f"takes {joined([f'{time:.15g}' for time in instance.times[0]])}",
    columns=("start", "end"),
    numbers=lambda instance, job, start, end: (start, end),
)

UNRELATED = Problem(
    name="unrelated",
    maximise=False,
    axes={
        "selection": (llb, dfs, bfs),
        "branching": (max_min_processing, longest_job),
        "bounding": (unrelated_bounding.binary_search, unrelated_bounding.linear_relaxation),
        "rounding": (rounding.all_to_shortest, rounding.best_matching),
        "profiles": ("NONE", "SIM", "NEAR"),
        **ORDER_AXES,
    },
    headline=("selection", "bounding", "rounding"),
    build=unrelated_model.build,
    instance_type=Unrelated,
    keys=("times",),
    families=generator.UNRELATED_FAMILIES + worst_cases.UNRELATED_FAMILIES,
    greedy=greedy,
    plain_mip=mip.assignment_model,
    strong_mip=mip.assignment_model,
    coarsening=Coarsening(rivals.coarsened, rivals.repaired),
    theory=theory.UNRELATED,
    mutations=Mutations(
        partial(_random_genome, is_matrix=True),
        _jobs_mutated,
        lambda genome: Unrelated(genome.rows),
        usual_m=2,
    ),
    display=_MATRIX,
    titles=worst_cases.TITLES,
    usual_m=2,
    objection=_objection,
)

UNIFORM = replace(
    UNRELATED,
    name="uniform",
    axes={
        **UNRELATED.axes,
        "branching": (longest_job, max_min_processing),
        "bounding": (uniform_bounding.binary_search,),
        "rounding": (rounding.lenstra_shmoys_tardos, rounding.best_nested_matching),
        "profiles": ("SIM", "NONE", "NEAR"),
    },
    headline=("selection", "profiles"),
    build=uniform_model.build,
    instance_type=Uniform,
    keys=("times", "speeds"),
    families=generator.UNIFORM_FAMILIES,
    theory=theory.UNIFORM,
    mutations=Mutations(
        _random_genome,
        partial(mutated, largest_place=6),
        lambda genome: Uniform(_lengths(genome), genome.places),
        usual_m=2,
    ),
    display=_MATRIX._replace(first_item=lambda instance: f"has the length {instance.times[0]}"),
    usual_m=0,
)

IDENTICAL = replace(
    UNIFORM,
    name="identical",
    axes={
        **UNIFORM.axes,
        "rounding": (*UNIFORM.axes["rounding"], rounding.list_scheduling),
        "profiles": ("EQ", "SIM", "NONE", "NEAR"),
    },
    families=generator.IDENTICAL_FAMILIES + worst_cases.IDENTICAL_FAMILIES,
    instance_type=Identical,
    keys=("times", "machines"),
    strong_mip=mip.ordered_model,
    theory=theory.IDENTICAL,
    mutations=Mutations(
        _random_genome,
        _jobs_mutated,
        lambda genome: Identical(_lengths(genome), len(genome.places)),
        usual_m=2,
    ),
    objection=_identical_objection,
)
