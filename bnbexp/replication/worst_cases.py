"""This module shows what the families that were built to mislead show of the paper's thesis."""

from typing import NamedTuple

import pandas as pd

from bnbexp.analysis.results import Experiment
from bnbexp.core.status import FINISHED

STUDY, _OWN_WORST = "growth-knapsack-worst", "growth-knapsack-degree"


class WorstCases(NamedTuple):
    nodes: int  # the most that the proposal needs,
    n: int  # up to this size
    rivals: list[str]  # which reach the limit under every order,
    from_n: int  # all by this size
    limit: int
    own_n: int  # at which the proposal passes it on equal items; or 0


def worst_cases(experiments: list[Experiment]) -> WorstCases | None:
    by_name = {experiment.name: experiment for experiment in experiments}
    if STUDY not in by_name or (runs := by_name[STUDY].usable).empty:
        return None
    is_proposal = _is_proposal(runs)
    runs = runs.assign(stopped=~runs.status.isin(FINISHED))
    if not is_proposal.any() or runs.stopped[is_proposal].any():
        return None
    rival = runs.selection.where(runs.selection != "HUB", runs.branching)
    always = runs.groupby([rival, "group", "n", "m"]).stopped.all()
    first = always[always].reset_index(level="n").groupby(level=0).n.min()
    limit = int(runs.nodes.max())
    equal_items = by_name[_OWN_WORST].usable if _OWN_WORST in by_name else runs[:0]
    past = equal_items[_is_proposal(equal_items) & (equal_items.nodes > limit)]
    return WorstCases(
        int(runs.nodes[is_proposal].max()),
        int(runs.n.max()),
        list(first.index),
        int(first.max()) if len(first) else 0,
        limit,
        int(past.n.min()) if len(past) else 0,
    )


def _is_proposal(runs: pd.DataFrame) -> pd.Series:
    return (runs.selection == "HUB") & (runs.branching == "CE")
