"""The multiple knapsack problem's registration."""

from collections.abc import Mapping

from bnbexp.core.problem import ORDER_AXES, SWITCH, Problem
from bnbexp.core.rules import bfs, dfs, hub
from bnbexp.knapsack import branching as rules
from bnbexp.knapsack import generator, mip

_IMPROVEMENTS = ("early_pruning", "local_search", "symmetry", "integer_bounds", "subset_sums")


def _objection(variant: Mapping[str, str]) -> str | None:
    if variant.get("profiles") in ("SIM", "EQ"):
        return (
            "profiles need every node of a level to fix the same jobs, "
            "which holds on uniform and identical machines only; choose NONE"
        )
    return None


KNAPSACK = Problem(
    name="knapsack",
    maximise=True,
    axes={
        "selection": (hub, dfs, bfs),
        "branching": (rules.ce, rules.ppw, rules.k),
        "bounding": ("DANTZIG",),
        "rounding": ("MT",),
        "profiles": ("NONE",),
        **ORDER_AXES,
        **dict.fromkeys(_IMPROVEMENTS, SWITCH),
    },
    headline=("selection", "branching"),
    tuned=dict.fromkeys(_IMPROVEMENTS, "on"),
    kernels="bnbexp.knapsack.model",
    generate=generator.generate,
    ranges=("profits", "weights"),
    families=generator.FAMILIES,
    plain_mip=mip.assignment_model,
    strong_mip=mip.strongest_model,
    objection=_objection,
)
