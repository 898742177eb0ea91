"""This module holds the kinds of test that the paper's claims need.

A test gets the runs of one experiment at the paper's tolerance and under one setting of ties and
child order. It returns None if those runs do not cover the claim.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from bnbexp.analysis import effects
from bnbexp.analysis.effects import Effect, Verdict
from bnbexp.analysis.export import interval_text
from bnbexp.analysis.means import Mean, usual_shifts
from bnbexp.analysis.summaries import sides_of
from bnbexp.core.baselines import OWN_SOLVER
from bnbexp.core.rules import RULE_AXES
from bnbexp.solvers.baselines import PLAIN_SCIP

Size = tuple[int, int]

SEVERAL = 3
_AXES = list(RULE_AXES)


class Finding(NamedTuple):
    verdict: Verdict
    evidence: list[str]
    effect: str = ""  # the gist of it, in a few words
    caveat: str = ""  # why the verdict is a narrow one, if it is

    @property
    def wording(self) -> str:
        return self.verdict.value + ", narrowly" * bool(self.caveat)


def ours(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[runs.solver == OWN_SOLVER]


def at(runs: pd.DataFrame, sizes: Sequence[Size]) -> pd.DataFrame:
    return runs[pd.MultiIndex.from_frame(runs[["n", "m"]]).isin(sizes)]


def paired(runs: pd.DataFrame, axis: str, first: str, second: str, metric: str) -> pd.DataFrame:
    """Return runs on one instance that differ in this axis alone."""
    runs = ours(runs).dropna(subset=metric)
    same = ["instance", "n", "m", *(other for other in _AXES if other != axis)]
    one, two = (
        runs.loc[runs[axis] == name, [*same, metric, "finished", "cut_off"]]
        for name in (first, second)
    )
    return one.merge(two, on=same, suffixes=("_1", "_2"))


def ratio_text(what: str, effect: Effect) -> str:
    if pd.isna(effect.estimate):
        return f"{what}: no ratio, since a limit cut off every pair before its order was known"
    estimate, low, high = (f"{x:,.0f}" if x >= 100 else f"{x:#.3g}" for x in effect[:3])
    return f"{what}: {estimate} [{low}, {high}], {effect.instances} instances"


def share_text(what: str, share: Effect) -> str:
    interval = f"[{max(0, share.low):.0%}, {min(1, share.high):.0%}]"
    return f"{what} {share.estimate:.0%} {interval} of {share.instances} instances"


def compare(
    axis: str,
    first: str,
    others: list[str],
    metric: str,
    runs: pd.DataFrame,
    rule: Callable[[Effect], Verdict] = effects.is_smaller,
) -> Finding | None:
    """A run that stopped at the limit has whatever gap it had then, so gaps are shown both ways."""
    verdicts, evidence, gists, caveats = [], [], [], []
    for other in others:
        pairs = paired(runs, axis, first, other, metric)
        if pairs.empty:
            return None
        effect = effects.ratio_effect(pairs, metric, censor=metric != "gap")
        verdicts.append(rule(effect))
        evidence.append(ratio_text(f"{metric}, {first} / {other}", effect))
        gists.append(f"{interval_text(*effect[:3])} of {other}’s")
        both = pairs[pairs.finished_1 & pairs.finished_2]
        if metric == "gap" and 0 < len(both) < len(pairs):
            finished = effects.ratio_effect(both, "gap", False)
            evidence.append(ratio_text("where both finish", finished))
            if rule(finished) != Verdict.HOLDS:
                ratio = interval_text(*finished[:3])
                caveats.append(f"where both runs finish, the gap is {ratio} of {other}’s")
        caveats += [f"it rests on the size {size}" for size in _decisive(pairs, metric, rule)]
    verdict = effects.all_of(verdicts)
    caveat = "; ".join(dict.fromkeys(caveats)) if verdict == Verdict.HOLDS else ""
    return Finding(verdict, evidence, ", ".join(gists), caveat)


def _decisive(pairs: pd.DataFrame, metric: str, rule: Callable[[Effect], Verdict]) -> list[str]:
    """Find the sizes without which the claim would not hold."""
    sizes = pairs.groupby(["n", "m"]).groups
    return [
        f"({n}, {m})"
        for (n, m), rows in sizes.items()
        if len(sizes) > 1
        and rule(effects.ratio_effect(pairs.drop(rows), metric, metric != "gap")) != Verdict.HOLDS
    ]


def wins_often(
    chosen: dict[str, str], rivals: int, metric: str, runs: pd.DataFrame
) -> Finding | None:
    """It is best, alone or not, more often than the average of its rivals.

    Instances on which all are equal say nothing, and are left out.
    """
    runs = ours(runs).dropna(subset=metric)
    if runs.empty:
        return None
    cost = runs[metric].where(runs.finished | (metric == "gap"), np.inf)
    table = cost.groupby([runs.instance, runs[list(chosen)].agg(" + ".join, axis=1)]).mean()
    table, name = table.unstack().dropna(), " + ".join(chosen.values())
    if name not in table or len(table.columns) <= rivals:
        return None
    best = table.eq(table.min(axis=1), axis=0)
    best = best[~best.all(axis=1)]
    if best.empty:
        return Finding(Verdict.INCONCLUSIVE, ["all are equal on every instance"], "all are equal")
    others = best.drop(columns=name)
    lead = effects.mean_of(best[name] - others.mean(axis=1))
    evidence = [
        share_text(f"{name} is best on", effects.mean_of(best[name])),
        f"the others on {others.mean().mean():.0%} on average; "
        f"{others.mean().idxmax()} on {others.mean().max():.0%}",
    ]
    gist = f"best on {best[name].mean():.0%} of untied instances; rivals {others.mean().mean():.0%}"
    verdict, nearest = effects.decide(lead, lead.low > 0, lead.high < 0), others.mean().idxmax()
    is_ahead = effects.mean_of(best[name].astype(int) - others[nearest]).low > 0
    caveat = f"{nearest} is best on {others[nearest].mean():.0%}"
    return Finding(
        verdict, evidence, gist, caveat if verdict == Verdict.HOLDS and not is_ahead else ""
    )


def stops_sooner(pairs: pd.DataFrame, what: str) -> Finding | None:
    """The paper times these runs until they stop, at a limit too."""
    if pairs.empty:
        return None
    effect = effects.ratio_effect(pairs, "seconds", censor=False)
    evidence = [
        ratio_text(f"seconds until it stops, {what}", effect),
        f"finished: {pairs.finished_1.sum()} against {pairs.finished_2.sum()} of {len(pairs)} runs",
    ]
    return Finding(effects.is_smaller(effect), evidence)


def _proposal_at(size: Size, proposed: list[str], runs: pd.DataFrame) -> pd.DataFrame:
    sample = ours(at(runs, [size]))
    return sample[(sample[_AXES] == proposed).all(axis=1)]


def scip_is_faster(size: Size, proposed: list[str], runs: pd.DataFrame) -> Finding | None:
    scip = runs[runs.solver == PLAIN_SCIP]
    pairs = scip.merge(_proposal_at(size, proposed, runs), on="instance", suffixes=("_1", "_2"))
    finding = stops_sooner(pairs, "plain SCIP / proposal")
    if finding:
        finding.evidence[0] = "plain SCIP aims at the optimum, and the proposal at its tolerance"
        for side, name in (("1", "plain SCIP"), ("2", "the proposal")):
            seconds, gap = pairs[f"seconds_{side}"].mean(), pairs[f"gap_{side}"].mean()
            finding.evidence.append(f"{name}: {seconds:.2g} s until it stops, mean gap {gap:.2%}")
    return finding


def slower_than(
    seconds: float, size: Size, proposed: list[str], runs: pd.DataFrame
) -> Finding | None:
    """The authors publish no runs of SCIP, so theirs are held against its time in the paper."""
    sample = _proposal_at(size, proposed, runs)
    if sample.empty:
        return None
    mean = effects.mean_of(sample.seconds)
    evidence = [ratio_text("mean seconds of the proposal", mean), f"SCIP in the paper: {seconds} s"]
    # Their largest sizes have 4 and 5 seeds; if all lie on one side, that decides it.
    if sample.seconds.min() > seconds or sample.seconds.max() < seconds:
        return Finding(Verdict.HOLDS if mean.estimate > seconds else Verdict.FAILS, evidence)
    return Finding(effects.decide(mean, mean.low > seconds, mean.high < seconds), evidence)


def gaps_differ_by_an_order(runs: pd.DataFrame) -> Finding | None:
    """A ratio above the root of ten is nearer to one order of magnitude than to none."""
    runs = ours(runs).dropna(subset="gap")
    sides = [runs[runs.problem == name] for name in ("knapsack", "unrelated")]
    if any(side.empty for side in sides):
        return None
    first, second = (effects.mean_of(s.groupby("instance").gap.mean()) for s in sides)
    low, high = first.low / max(second.high, 1e-12), first.high / max(second.low, 1e-12)
    evidence = [
        f"mean gap {name}: {mean.estimate:.2%} [{mean.low:.2%}, {mean.high:.2%}]; "
        f"0 in {(side.gap == 0).mean():.0%} of the runs"
        for name, mean, side in zip(("knapsack", "scheduling"), (first, second), sides, strict=True)
    ]
    verdict = effects.decide(second, low > math.sqrt(10), high < math.sqrt(10))
    return Finding(verdict, evidence, f"{first.estimate:.2%} against {second.estimate:.2%}")


def mean_by(runs: pd.DataFrame, keys: list[str], metric: str) -> dict[tuple[str, ...], Mean]:
    sides = sides_of(runs, (), keys, usual_shifts(metric))
    return {tuple(side.keys.values()): side.means[metric] for side in sides}
