"""The multiple knapsack problem as the paper has it."""

from bnbexp.core.problem import ORDER_AXES, Problem, Variant
from bnbexp.knapsack import bounding, branching, generator, mip, model, rounding, worst_cases
from bnbexp.knapsack.greedy import greedy
from bnbexp.search.selection import bfs, dfs, hub


def _objection(variant: Variant) -> str | None:
    if variant.get("profiles") in ("SIM", "EQ"):
        return (
            "profiles need every node of a level to fix the same jobs, "
            "so they are for scheduling; choose NONE"
        )
    return None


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
    families=generator.FAMILIES + worst_cases.FAMILIES,
    greedy=greedy,
    plain_mip=mip.assignment_model,
    strong_mip=mip.strongest_model,
    objection=_objection,
)
