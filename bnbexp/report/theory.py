"""What all studies together say of the theorems."""

from typing import Any

import pandas as pd

from bnbexp.analysis.limits import Standing, standings
from bnbexp.analysis.results import Experiment, problem_of
from bnbexp.analysis.theorems import THEOREMS
from bnbexp.core.status import FINISHED

WORST_CASES = "growth-knapsack-worst"


def limits_table(experiments: list[Experiment]) -> pd.DataFrame:
    found: list[Standing] = []
    for experiment in experiments:
        if len(experiment.usable) and experiment.plan and not experiment.plan["plugins"]:
            problem = problem_of(experiment.usable)
            names = ["problem", "solver", "n", "m", problem.tolerance, *problem.axes]
            rows = experiment.usable[[*names, "nodes", "depth", "left_turns"]].to_dict("records")
            found += standings(rows, experiment.plan["limits"]["nodes"])
    rows = []
    for theorem in THEOREMS:
        if own := [standing for standing in found if standing.theorem is theorem]:
            tested, broken = sum(s.tested for s in own), sum(len(s.broken) for s in own)
            closest = max(own, key=lambda standing: (standing.tested > 0, standing.share))
            outcome = f"broken by {broken}" if broken else "kept" if tested else "not tested"
            variants = " + ".join("/".join(names) for names in theorem.choices.values())
            rows.append((theorem.name, variants, outcome, tested, closest.usage()))
    columns = ["limit", "covers", "outcome", "runs that could break it", "closest run"]
    return pd.DataFrame(rows, columns=columns)


def worst_cases(experiments: list[Experiment]) -> dict[str, Any] | None:
    """The proposal's most nodes on the misleading families, and which rivals hit the limit."""
    runs = next((own.usable for own in experiments if own.name == WORST_CASES), None)
    if runs is None or runs.empty:
        return None
    is_proposal = (runs.selection == "HUB") & (runs.branching == "CE")
    runs = runs.assign(stopped=~runs.status.isin(FINISHED))
    if not is_proposal.any() or runs.stopped[is_proposal].any():
        return None
    rival = runs.selection.where(runs.selection != "HUB", runs.branching)
    always = runs.groupby([rival, "group", "n", "m"]).stopped.all()  # under every order
    first = always[always].reset_index(level="n").groupby(level=0).n.min()
    return {
        "nodes": int(runs.nodes[is_proposal].max()),
        "n": int(runs.n.max()),
        "rivals": list(first.index),
        "from_n": int(first.max()) if len(first) else 0,
        "limit": int(runs.nodes.max()),
    }
