"""This module holds what the paper says of its experiments, each claim as strong as the paper makes
it.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import pandas as pd

from bnbexp.analysis import effects
from bnbexp.analysis.effects import Verdict
from bnbexp.analysis.export import interval_text
from bnbexp.replication import evidence
from bnbexp.replication.evidence import SEVERAL, Finding, at, compare, ours, paired, share_text

HARD_SIZES = [(50, 15), (100, 10), (100, 15)]
BOTH = "both"

Test = Callable[[pd.DataFrame], Finding | None]


class Claim(NamedTuple):
    problem: str
    text: str
    place: str  # in the paper
    test: Test
    # A claim on the speed of the authors' own code is not counted, and has a test for their runs.
    on_their_times: Test | None = None
    is_on_seconds: bool = False


def _only_hub_finishes(runs: pd.DataFrame) -> Finding | None:
    hard = at(ours(runs), HARD_SIZES)
    if not {"HUB", "DFS", "BFS"} <= set(hard.selection):
        return None
    hub, rest = (
        effects.mean_of(sample.groupby("instance").finished.any())
        for sample in (hard[hard.selection == "HUB"], hard[hard.selection.isin(["DFS", "BFS"])])
    )
    verdict = Verdict.FAILS if rest.estimate else effects.decide(hub, hub.estimate > 0, False)
    lines = [share_text("HUB finishes", hub), share_text("DFS or BFS", rest)]
    gist = f"HUB finishes {hub.estimate:.0%}, others {rest.estimate:.0%}"
    caveat = f"DFS or BFS finishes {rest.estimate * rest.instances:.0f} of {rest.instances}"
    return Finding(verdict, lines, gist, caveat if 0 < rest.estimate < hub.estimate / 10 else "")


def _ppw_wins_several(runs: pd.DataFrame) -> Finding | None:
    pairs = paired(runs[runs.selection == "HUB"], "branching", "PPW", "CE", "nodes")
    if pairs.empty:
        return None
    logs = effects.log_ratios(pairs, "nodes", True)
    ratio = effects.ratio_effect(pairs, "nodes", True)
    wins, by_size = int((logs < 0).sum()), logs.groupby([pairs.n, pairs.m]).mean()
    lines = [
        f"under HUB, PPW needs fewer nodes on {wins} instances and CE on {(logs > 0).sum()}; "
        f"on average PPW does at {(by_size < 0).sum()} of {len(by_size)} sizes",
        evidence.ratio_text("nodes, PPW / CE", ratio),
    ]
    gist = f"{interval_text(*ratio[:3])} of CE’s nodes"
    return Finding(effects.decide(ratio, wins >= SEVERAL, wins == 0), lines, gist)


def _hub_often_has_the_least_gap(runs: pd.DataFrame) -> Finding | None:
    often = evidence.wins_often({"selection": "HUB"}, 2, "gap", runs)
    ratios = compare("selection", "HUB", ["DFS", "BFS"], "gap", runs)
    if not often or not ratios:
        return None
    caveat = (often.caveat or ratios.caveat) * (often.verdict == Verdict.HOLDS)
    return often._replace(evidence=often.evidence[:1] + ratios.evidence, caveat=caveat)


def _dfs_reaches_the_limit(runs: pd.DataFrame) -> Finding | None:
    """We read "consistently" as in most runs, at every such size."""
    sample = ours(runs)[(ours(runs).selection == "DFS") & (ours(runs).m >= 10)]
    if sample.empty:
        return None
    shares = {
        size: effects.mean_of(1 - part.groupby("instance").finished.mean())
        for size, part in sample.groupby(["n", "m"])
    }
    verdicts = [
        effects.decide(share, share.low > 0.5, share.high < 0.5) for share in shares.values()
    ]
    if not sample.finished.any():  # then a size with few instances leaves no doubt either
        every = effects.mean_of(1 - sample.groupby("instance").finished.mean())
        verdicts = [effects.decide(every, True, False)]
    sizes = ", ".join(f"({n}, {m}) {share.estimate:.0%}" for (n, m), share in shares.items())
    total = f"{(~sample.finished).sum()} of {len(sample)} runs reach it"
    return Finding(effects.all_of(verdicts), [total, sizes], total)


def _dfs_is_faster(runs: pd.DataFrame) -> Finding | None:
    pairs = paired(runs[runs.m >= 10], "selection", "DFS", "HUB", "seconds")
    return evidence.stops_sooner(pairs, "DFS / HUB")


def _best_uses_bs(runs: pd.DataFrame) -> Finding | None:
    """Compare BS with LR under each selection rule, each with its better rounding."""
    findings = {}
    for selection, sample in ours(runs).groupby("selection", sort=False):
        means = evidence.mean_by(sample, ["bounding", "rounding"], "nodes")
        if not {"BS", "LR"} <= set(sample.bounding):
            return None
        best = [
            min((k for k in means if k[0] == name), key=means.__getitem__) for name in ("BS", "LR")
        ]
        sample = sample[pd.MultiIndex.from_frame(sample[["bounding", "rounding"]]).isin(best)]
        finding = compare("bounding", "BS", ["LR"], "nodes", sample.assign(rounding=""))
        assert finding
        findings[selection] = finding
    return _under_each_selection(findings)


def _under_each_selection(findings: dict[str, Finding]) -> Finding | None:
    if not findings:
        return None
    lines = [f"{selection}: {finding.evidence[0]}" for selection, finding in findings.items()]
    verdict = effects.all_of(finding.verdict for finding in findings.values())
    decisive = next(name for name, finding in findings.items() if finding.verdict == verdict)
    caveats = [f"under {name}, {each.caveat}" for name, each in findings.items() if each.caveat]
    gist = f"under {decisive}, {findings[decisive].effect}"
    return Finding(verdict, lines, gist, "; ".join(caveats) * (verdict == Verdict.HOLDS))


def _bfs_beats_llb_somewhere(runs: pd.DataFrame) -> Finding | None:
    """The paper's example is (100, 5)."""
    findings = {
        size: finding
        for size, part in ours(runs).groupby(["n", "m"])
        if (finding := compare("selection", "BFS", ["LLB"], "gap", part))
    }
    holding = [size for size, finding in findings.items() if finding.verdict == Verdict.HOLDS]
    lines = [f"it does at {len(holding)} of {len(findings)} sizes, each judged alone"]
    lines += [
        f"at ({n}, {m}), {findings[n, m].evidence[0]}"
        for n, m in findings
        if (n, m) in (*holding, (100, 5))
    ]
    fails = all(finding.verdict == Verdict.FAILS for finding in findings.values())
    verdict = Verdict.HOLDS if holding else Verdict.FAILS if fails else Verdict.INCONCLUSIVE
    gist = f"at {len(holding)} of {len(findings)} sizes"
    gist += f": {findings[holding[0]].effect}" if len(holding) == 1 else ""
    caveat = f"it rests on one size, with no correction for trying {len(findings)}"
    is_narrow = len(holding) == 1 < len(findings)
    return Finding(verdict, lines, gist, caveat * is_narrow) if findings else None


def _ce_and_ppw_are_alike(runs: pd.DataFrame) -> Finding | None:
    """Test under each selection rule, since opposite effects would cancel if they were pooled."""
    findings = {
        selection: finding
        for selection, part in ours(runs).groupby("selection", sort=False)
        if (finding := compare("branching", "CE", ["PPW"], "gap", part, effects.is_alike))
    }
    return _under_each_selection(findings)


def _all_reach_the_optimum(runs: pd.DataFrame) -> Finding | None:
    runs = ours(runs)
    parts = [runs[runs.n == 5], runs[runs.n == 10], at(runs, [(100, 2)])]
    if any(part.empty for part in parts):
        return None
    easy = pd.concat(parts)
    share = effects.mean_of((easy.gap > 0).groupby(easy.instance).any())
    lines = []
    for (n, m), sample in easy.groupby(["n", "m"]):
        if misses := (sample.gap > 0).sum():
            lines.append(
                f"({n}, {m}): {misses} of {len(sample)} miss, by at most {sample.gap.max():.2%}"
            )
    verdict = Verdict.FAILS if lines else effects.decide(share, easy.gap.notna().all(), False)
    rest = "every other run reaches it" if lines else "every run does"
    return Finding(verdict, [*lines, rest], "; ".join(lines) or rest)


def _scip(problem: str, seconds: float, size: tuple[int, int], proposed: str) -> Claim:
    ours = partial(evidence.scip_is_faster, size, proposed.split())
    theirs = partial(evidence.slower_than, seconds, size, proposed.split())
    text = f"Plain SCIP is faster at {size}"
    return Claim(problem, text, "Section 6.3", ours, theirs, is_on_seconds=True)


def _beats_dfs_and_bfs(selection: str, metric: str) -> Test:
    return partial(compare, "selection", selection, ["DFS", "BFS"], metric)


_on_knapsacks = partial(Claim, "knapsack", place="Section 6.1")
_on_schedules = partial(Claim, "unrelated", place="Section 6.2")
CLAIMS = [
    _on_knapsacks(
        "HUB needs fewer nodes than DFS and BFS", test=_beats_dfs_and_bfs("HUB", "nodes")
    ),
    _on_knapsacks("Only HUB finishes any instance of the hard sizes", test=_only_hub_finishes),
    _on_knapsacks(
        "HUB + CE is frequently the best",
        test=partial(evidence.wins_often, {"selection": "HUB", "branching": "CE"}, 3, "nodes"),
    ),
    _on_knapsacks("In several cases PPW does better than CE", test=_ppw_wins_several),
    _on_knapsacks("HUB often has the smallest gap", test=_hub_often_has_the_least_gap),
    _on_knapsacks("CE and PPW do not differ in gap", test=_ce_and_ppw_are_alike),
    _on_knapsacks(
        "DFS consistently reaches the node limit for m ≥ 10",
        test=_dfs_reaches_the_limit,
        place="Section 6.3",
    ),
    _on_schedules(
        "LLB needs fewer nodes than DFS and BFS", test=_beats_dfs_and_bfs("LLB", "nodes")
    ),
    _on_schedules(
        "LLB takes less time than DFS and BFS",
        test=_beats_dfs_and_bfs("LLB", "seconds"),
        place="Section 6.3",
        is_on_seconds=True,
    ),
    _on_schedules(
        "LLB has a smaller gap than BFS overall",
        test=partial(compare, "selection", "LLB", ["BFS"], "gap"),
        place="Section 7",
    ),
    _on_schedules(
        "BFS has a slightly smaller gap than LLB in some instances", test=_bfs_beats_llb_somewhere
    ),
    _on_schedules(
        "BM does better than AS on average",
        test=partial(compare, "rounding", "BM", ["AS"], "nodes"),
    ),
    _on_schedules("The best variant uses BS, under every selection rule", test=_best_uses_bs),
    _on_schedules(
        "Every variant reaches the optimum at n = 5, n = 10 and (100, 2)",
        test=_all_reach_the_optimum,
    ),
    Claim(
        BOTH,
        "Knapsack gaps are an order of magnitude larger",
        "Section 6.2",
        evidence.gaps_differ_by_an_order,
    ),
    Claim(
        "knapsack",
        "DFS is faster than HUB for m ≥ 10",
        "Section 6.3",
        _dfs_is_faster,
        _dfs_is_faster,
        is_on_seconds=True,
    ),
    _scip("knapsack", 7.82, (100, 15), "HUB CE DANTZIG MT"),
    _scip("unrelated", 10.051, (50, 10), "LLB MMP BS AS"),
]
