"""The registrations of the three scheduling problems."""

from collections.abc import Mapping

from bnbexp.core.problem import ORDER_AXES, SWITCH, Problem
from bnbexp.core.rules import bfs, dfs, llb
from bnbexp.scheduling import generator, mip
from bnbexp.scheduling.branching import lj, mmp

_UNRELATED_IMPROVEMENTS = ("early_pruning", "local_search", "machine_knapsacks")
_UNIFORM_IMPROVEMENTS = ("early_pruning", "local_search", "symmetry", "bin_packing")


def _unrelated_objection(variant: Mapping[str, str]) -> str | None:
    if variant.get("profiles") in ("SIM", "EQ"):
        return (
            "profiles need every node of a level to fix the same jobs, "
            "which branching on unrelated machines does not give; choose NONE"
        )
    return None


def _identical_objection(variant: Mapping[str, str]) -> str | None:
    if variant.get("profiles") in ("SIM", "EQ") and variant.get("branching", "LJ") != "LJ":
        return (
            f"profiles {variant['profiles']} needs every node of a level to fix the same jobs, "
            f"so it goes with branching LJ, not {variant['branching']}"
        )
    if variant.get("profiles") == "EQ" and variant.get("symmetry") == "on":
        return (
            "profiles EQ already merges machines, by their rounded loads; merging by true loads "
            "as well would compound the rounding error, so set symmetry off"
        )
    return None


def _uniform_objection(variant: Mapping[str, str]) -> str | None:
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
        "branching": (mmp,),
        "bounding": ("BS", "LR"),
        "rounding": ("AS", "BM"),
        "profiles": ("NONE",),
        **ORDER_AXES,
        **dict.fromkeys(_UNRELATED_IMPROVEMENTS, SWITCH),
    },
    headline=("selection", "bounding", "rounding"),
    tuned={"rounding": "BM", **dict.fromkeys(_UNRELATED_IMPROVEMENTS, "on")},
    kernels="bnbexp.scheduling.unrelated.model",
    generate=generator.unrelated,
    ranges=("times",),
    families=generator.FAMILIES,
    plain_mip=mip.assignment_model,
    strong_mip=mip.assignment_model,
    objection=_unrelated_objection,
)

UNIFORM = Problem(
    name="uniform",
    maximise=False,
    axes={
        "selection": (llb, dfs, bfs),
        "branching": (lj, mmp),
        "bounding": ("BS",),
        "rounding": ("LST", "BM"),
        "profiles": ("SIM", "NONE"),
        **ORDER_AXES,
        **dict.fromkeys(_UNIFORM_IMPROVEMENTS, SWITCH),
    },
    headline=("selection", "profiles"),
    tuned={"rounding": "BM", "profiles": "NONE", **dict.fromkeys(_UNIFORM_IMPROVEMENTS, "on")},
    kernels="bnbexp.scheduling.uniform.model",
    generate=generator.uniform,
    ranges=("times", "speeds"),
    families=(),
    plain_mip=mip.assignment_model,
    strong_mip=mip.assignment_model,
    objection=_uniform_objection,
)

IDENTICAL = Problem(
    name="identical",
    maximise=False,
    axes={**UNIFORM.axes, "profiles": ("EQ", "SIM", "NONE")},
    headline=UNIFORM.headline,
    tuned=UNIFORM.tuned,
    kernels="bnbexp.scheduling.uniform.model",
    generate=generator.identical,
    ranges=("times",),
    families=(),
    plain_mip=mip.assignment_model,
    strong_mip=mip.ordered_model,
    objection=_identical_objection,
)
