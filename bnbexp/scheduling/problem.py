"""The three scheduling problems as the paper has them."""

from dataclasses import replace

from bnbexp.core.problem import ORDER_AXES, Problem, Variant, name_of
from bnbexp.scheduling import generator, mip, rounding, worst_cases
from bnbexp.scheduling.branching import longest_job, max_min_processing
from bnbexp.scheduling.greedy import greedy
from bnbexp.scheduling.uniform import bounding as uniform_bounding
from bnbexp.scheduling.uniform import model as uniform_model
from bnbexp.scheduling.unrelated import bounding as unrelated_bounding
from bnbexp.scheduling.unrelated import model as unrelated_model
from bnbexp.search.selection import bfs, dfs, llb


def _identical_objection(variant: Variant) -> str | None:
    profiles, branching = variant.get("profiles"), variant.get("branching", longest_job)
    if profiles in ("SIM", "EQ") and branching is not longest_job:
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
            "choose SIM or NONE"
        )
    return _identical_objection(variant)


UNRELATED = Problem(
    name="unrelated",
    maximise=False,
    axes={
        "selection": (llb, dfs, bfs),
        "branching": (max_min_processing, longest_job),
        "bounding": (unrelated_bounding.binary_search, unrelated_bounding.linear_relaxation),
        "rounding": (rounding.all_to_shortest, rounding.best_matching),
        "profiles": ("NONE", "SIM"),
        **ORDER_AXES,
    },
    headline=("selection", "bounding", "rounding"),
    build=unrelated_model.build,
    families=(*generator.UNRELATED_FAMILIES, worst_cases.dfs_trap),
    greedy=greedy,
    plain_mip=mip.assignment_model,
    strong_mip=mip.assignment_model,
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
        "profiles": ("SIM", "NONE"),
    },
    headline=("selection", "profiles"),
    build=uniform_model.build,
    families=generator.UNIFORM_FAMILIES,
)

IDENTICAL = replace(
    UNIFORM,
    name="identical",
    axes={
        **UNIFORM.axes,
        "rounding": (*UNIFORM.axes["rounding"], rounding.list_scheduling),
        "profiles": ("EQ", "SIM", "NONE"),
    },
    families=(*generator.IDENTICAL_FAMILIES, worst_cases.equal_jobs),
    strong_mip=mip.ordered_model,
    objection=_identical_objection,
)
