"""This module shows how the ranking on random knapsacks turns on ties and on the order of a node's
children.
"""

import pandas as pd

from bnbexp.analysis import effects
from bnbexp.analysis.results import Experiment
from bnbexp.analysis.wording import Shown
from bnbexp.replication import evidence
from bnbexp.replication.verdicts import by_setting

_SELECTIONS = ("HUB", "DFS", "BFS")
RATIO = "HUB / DFS"


def orders_table(experiment: Experiment) -> pd.DataFrame | None:
    """Return a row for each setting, if the study has several.

    All is with the paper's branching, CE.
    """
    rows = []
    for (ties, order), runs in by_setting(experiment):
        runs = runs[runs.branching == "CE"]
        if not set(_SELECTIONS) <= set(runs.selection):
            return None
        nodes = evidence.mean_by(runs, ["selection"], "nodes")
        pairs = evidence.paired(runs, "selection", "HUB", "DFS", "nodes")
        rows.append(
            {"ties": ties, "child order": order}
            | {selection: Shown.of(nodes[selection,]) for selection in _SELECTIONS}
            | effects.as_columns(RATIO, effects.ratio_effect(pairs, "nodes", censor=True))
        )
    return pd.DataFrame(rows) if len(rows) > 1 else None
