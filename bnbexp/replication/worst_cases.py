"""The report's lead: what the families that were built to mislead show of the paper's thesis."""

from typing import Any

import pandas as pd

from bnbexp.analysis.results import Experiment
from bnbexp.core.status import FINISHED

STUDY, OWN_WORST = "growth-knapsack-worst", "growth-knapsack-degree"


def worst_cases(experiments: list[Experiment]) -> dict[str, Any] | None:
    """The proposal's most nodes there, which rivals hit the limit, and where the proposal does
    too."""
    by_name = {experiment.name: experiment.usable for experiment in experiments}
    runs = by_name.get(STUDY)
    if runs is None or runs.empty:
        return None
    is_proposal = _is_proposal(runs)
    runs = runs.assign(stopped=~runs.status.isin(FINISHED))
    if not is_proposal.any() or runs.stopped[is_proposal].any():
        return None
    rival = runs.selection.where(runs.selection != "HUB", runs.branching)
    always = runs.groupby([rival, "group", "n", "m"]).stopped.all()  # under every order
    first = always[always].reset_index(level="n").groupby(level=0).n.min()
    limit = int(runs.nodes.max())
    equal_items = by_name.get(OWN_WORST, runs[:0])
    past = equal_items[_is_proposal(equal_items) & (equal_items.nodes > limit)]
    return {
        "nodes": int(runs.nodes[is_proposal].max()),
        "n": int(runs.n.max()),
        "rivals": list(first.index),
        "from_n": int(first.max()) if len(first) else 0,
        "limit": limit,
        "own_n": int(past.n.min()) if len(past) else 0,
    }


def _is_proposal(runs: pd.DataFrame) -> pd.Series:
    return (runs.selection == "HUB") & (runs.branching == "CE")
