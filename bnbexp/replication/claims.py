"""The claims of the paper's Section 6, and how each is put to the data.

A test gets the runs of one experiment at the paper's tolerance and under one setting of ties and
child order. It returns None if those runs do not cover the claim.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import pandas as pd

from bnbexp.analysis import effects
from bnbexp.analysis.effects import Effect, Verdict
from bnbexp.config.grid import OWN_SOLVER
from bnbexp.solvers.baselines import PLAIN_SCIP

HARD_SIZES = [(50, 15), (100, 10), (100, 15)]
_AXES = ["selection", "branching", "bounding", "rounding"]


class Finding(NamedTuple):
    verdict: Verdict
    evidence: list[str]


Test = Callable[[pd.DataFrame], Finding | None]


class Claim(NamedTuple):
    problem: str
    text: str
    test: Test


def _ours(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[runs.solver == OWN_SOLVER]


def _at(runs: pd.DataFrame, sizes: list[tuple[int, int]]) -> pd.DataFrame:
    return runs[pd.MultiIndex.from_frame(runs[["n", "m"]]).isin(sizes)]


def _paired(runs: pd.DataFrame, axis: str, first: str, second: str, metric: str) -> pd.DataFrame:
    """Runs on one instance that differ in this axis alone."""
    runs = _ours(runs).dropna(subset=metric)
    same = ["instance", *(other for other in _AXES if other != axis)]
    one, two = (
        runs.loc[runs[axis] == name, [*same, metric, "finished"]] for name in (first, second)
    )
    return one.merge(two, on=same, suffixes=("_1", "_2"))


def _ratio_text(what: str, effect: Effect) -> str:
    estimate, low, high = (f"{x:,.0f}" if x >= 100 else f"{x:#.3g}" for x in effect[:3])
    return f"{what}: {estimate} [{low}, {high}], {effect.instances} instances"


def _share_text(what: str, share: Effect) -> str:
    interval = f"[{share.low:.0%}, {share.high:.0%}]"
    return f"{what} {share.estimate:.0%} {interval} of {share.instances} instances"


def _compare(
    axis: str,
    first: str,
    others: list[str],
    metric: str,
    runs: pd.DataFrame,
    rule: Callable[[Effect], Verdict] = effects.is_smaller,
) -> Finding | None:
    verdicts, evidence = [], []
    for other in others:
        pairs = _paired(runs, axis, first, other, metric)
        if pairs.empty:
            return None
        effect = effects.ratio_effect(pairs, metric, censor=metric != "gap")
        verdicts.append(rule(effect))
        evidence.append(_ratio_text(f"{metric}, {first} / {other}", effect))
    return Finding(effects.all_of(verdicts), evidence)


def _stops_sooner(pairs: pd.DataFrame, what: str) -> Finding | None:
    """The paper times these runs until they stop, at a limit too. The censored ratio is added."""
    if pairs.empty:
        return None
    stop, finish = (effects.ratio_effect(pairs, "seconds", censor) for censor in (False, True))
    evidence = [
        _ratio_text(f"seconds until it stops, {what}", stop),
        _ratio_text("seconds to finish, censored", finish),
        f"finished: {pairs.finished_1.sum()} against {pairs.finished_2.sum()} of {len(pairs)} runs",
    ]
    return Finding(effects.is_smaller(stop), evidence)


def _dfs_is_faster(runs: pd.DataFrame) -> Finding | None:
    pairs = _paired(runs[runs.m >= 10], "selection", "DFS", "HUB", "seconds")
    return _stops_sooner(pairs, "DFS / HUB")


def _scip_is_faster(
    size: tuple[int, int], proposed: list[str], runs: pd.DataFrame
) -> Finding | None:
    runs = _at(runs, [size])
    ours = _ours(runs)[(_ours(runs)[_AXES] == proposed).all(axis=1)]
    pairs = runs[runs.solver == PLAIN_SCIP].merge(ours, on="instance", suffixes=("_1", "_2"))
    return _stops_sooner(pairs, "plain SCIP / proposed")


def _only_hub_finishes(runs: pd.DataFrame) -> Finding | None:
    hard = _at(_ours(runs), HARD_SIZES)
    if not {"HUB", "DFS", "BFS"} <= set(hard.selection):
        return None
    hub, rest = (
        effects.bootstrap_mean(own.groupby("instance").finished.any())
        for own in (hard[hard.selection == "HUB"], hard[hard.selection.isin(["DFS", "BFS"])])
    )
    verdict = Verdict.FAILS if rest.estimate else effects.decide(hub, hub.estimate > 0, False)
    return Finding(verdict, [_share_text("HUB finishes", hub), _share_text("DFS or BFS", rest)])


def _ppw_often_wins(runs: pd.DataFrame) -> Finding | None:
    pairs = _paired(runs[runs.selection == "HUB"], "branching", "PPW", "CE", "nodes")
    if pairs.empty:
        return None
    logs = effects.log_ratios(pairs, "nodes", censor=True)
    wins, losses = effects.bootstrap_mean(logs < 0), effects.bootstrap_mean(logs > 0)
    evidence = [_share_text("under HUB, PPW needs fewer on", wins), _share_text("CE on", losses)]
    return Finding(effects.is_often(wins), evidence)


def _all_reach_the_optimum(runs: pd.DataFrame) -> Finding | None:
    runs = _ours(runs)
    parts = [runs[runs.n == 5], runs[runs.n == 10], _at(runs, [(100, 2)])]
    if any(part.empty for part in parts):
        return None
    easy = pd.concat(parts)
    misses = easy[easy.gap > 0]
    share = effects.bootstrap_mean((easy.gap > 0).groupby(easy.instance).any())
    verdict = (
        effects.decide(share, easy.gap.notna().all(), False) if misses.empty else Verdict.FAILS
    )
    evidence = [_share_text("some variant misses it on", share)]
    for (n, m), own in misses.groupby(["n", "m"]):
        evidence.append(f"({n}, {m}): {len(own)} runs, by at most {own.gap.max():.2%}")
    return Finding(verdict, evidence)


_OTHERS = ["DFS", "BFS"]
_KNAPSACK: dict[str, Test] = {
    "HUB needs the fewest nodes": partial(_compare, "selection", "HUB", _OTHERS, "nodes"),
    "Only HUB finishes the hard sizes": _only_hub_finishes,
    "HUB has the smallest gap": partial(_compare, "selection", "HUB", _OTHERS, "gap"),
    "CE and PPW do not differ in gap": partial(
        _compare, "branching", "CE", ["PPW"], "gap", rule=effects.is_alike
    ),
    "PPW often needs fewer nodes": _ppw_often_wins,
    "DFS is faster for m ≥ 10": _dfs_is_faster,
    "Plain SCIP is faster at (100, 15)": partial(
        _scip_is_faster, (100, 15), ["HUB", "CE", "DANTZIG", "MT"]
    ),
}
_UNRELATED: dict[str, Test] = {
    "LLB needs the fewest nodes": partial(_compare, "selection", "LLB", _OTHERS, "nodes"),
    "LLB needs the least time": partial(_compare, "selection", "LLB", _OTHERS, "seconds"),
    "BM beats AS": partial(_compare, "rounding", "BM", ["AS"], "nodes"),
    "BS beats LR": partial(_compare, "bounding", "BS", ["LR"], "nodes"),
    "Every variant reaches the optimum at n = 5, n = 10 and (100, 2)": _all_reach_the_optimum,
    "Plain SCIP is faster at (50, 10)": partial(
        _scip_is_faster, (50, 10), ["LLB", "MMP", "BS", "AS"]
    ),
}
CLAIMS = [
    Claim(problem, text, test)
    for problem, tests in (("knapsack", _KNAPSACK), ("unrelated", _UNRELATED))
    for text, test in tests.items()
]
