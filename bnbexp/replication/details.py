"""This module shows what each of the authors' details does: to the rows, to the counts, and to the
verdicts.
"""

from typing import Any, NamedTuple

import pandas as pd

from bnbexp.analysis import effects
from bnbexp.analysis.results import Experiment, at_tolerance, problem_of, tolerances_of
from bnbexp.core.problem import name_of
from bnbexp.core.rules import RULE_AXES
from bnbexp.replication import evidence
from bnbexp.replication.claims import CLAIMS
from bnbexp.replication.published import NODE_RANGE
from bnbexp.replication.row_for_row import on_their_instances

_WORDS = {
    "ties": "ties in the queue",
    "branching_ties": "ties in branching",
    "queueing": "queueing",
    "node_count": "counting",
    "stop_test": "stopping",
    "bound_sum": "bounds summed in floats",
    "bs_start": "a stronger BS",
    "vertex": "SCIP's vertex",
}


_TO_THE_STEP_BEFORE, _PPW_TO_CE = "best-first nodes to the step before", "PPW's nodes to CE's"
HEADINGS = {
    "equal rows %": "equal, %",
    "of those with 3 to 10,000 nodes %": "of those, %",
    f"{_TO_THE_STEP_BEFORE} ratio": "to the row above",
    f"{_PPW_TO_CE} ratio": "PPW / CE",
}


class Steps(NamedTuple):
    problem: str
    table: pd.DataFrame  # a row a step
    changes_a_verdict: bool
    float_noise: dict[str, float] | None


def steps_of(experiment: Experiment) -> Steps | None:
    """This is for a study that goes from none of the details to all of them.

    Equal rows are counted against the last step.
    """
    runs = on_their_instances(experiment)
    if runs.empty or (problem := problem_of(runs)).default_tolerance not in tolerances_of(runs):
        return None
    axes = list(problem.presets["authors"])
    grouped = runs.groupby([runs[axis] == "authors" for axis in axes])
    steps = sorted(
        (([a for a, on in zip(axes, flags, strict=True) if on], part) for flags, part in grouped),
        key=lambda step: len(step[0]),
    )
    if len(steps) < 2 or steps[0][0] or steps[-1][0] != axes:
        return None
    key = ["instance", problem.tolerance, *RULE_AXES]
    theirs = steps[-1][1].groupby(key).nodes.first()
    is_telling = theirs.between(
        NODE_RANGE[0] + 1, NODE_RANGE[1]
    )  # neither trivial nor at the limit
    rows, before, earlier, previous = list[dict[str, Any]](), dict[str, str](), list[str](), None
    changes_a_verdict, float_noise = False, None
    for used, part in steps:
        is_equal = part.groupby(key).nodes.first().reindex(theirs.index).clip(
            *NODE_RANGE
        ) == theirs.clip(*NODE_RANGE)
        tight = at_tolerance(part, problem.default_tolerance)
        best_first = tight[tight.selection == name_of(problem.axes["selection"][0])]
        best_first = best_first.assign(nodes=best_first.nodes.clip(*NODE_RANGE))
        verdicts = _verdicts(problem.name, tight)
        changed = [
            f"{text}: {verdict}"
            for text, verdict in verdicts.items()
            if before.get(text, verdict) != verdict
        ]
        rows.append(
            {
                "details added": ", ".join(_WORDS[axis] for axis in used if axis not in earlier)
                or "none",
                "equal rows %": 100 * is_equal.mean(),
                "of those with 3 to 10,000 nodes %": 100 * is_equal[is_telling].mean(),
                **_ratio(
                    _TO_THE_STEP_BEFORE,
                    _pairs(best_first, best_first[:0] if previous is None else previous, key),
                ),
                **_ratio(
                    _PPW_TO_CE,
                    evidence.paired(best_first, "branching", "PPW", "CE", "nodes"),
                ),
                "verdicts that change": "; ".join(changed) or "none",
            }
        )
        changes_a_verdict |= bool(changed)
        if set(used) - set(earlier) == {"bound_sum"}:
            float_noise = _float_noise(*rows[-2:])
        before, earlier, previous = verdicts, used, best_first
    table = pd.DataFrame(rows, columns=list(rows[-1]))
    return Steps(problem.name, table, changes_a_verdict, float_noise)


def _verdicts(problem: str, runs: pd.DataFrame) -> dict[str, str]:
    """Those on times are left out: SCIP's calls would decide them."""
    claims = [claim for claim in CLAIMS if claim.problem == problem and not claim.is_on_seconds]
    return {claim.text: finding.verdict.value for claim in claims if (finding := claim.test(runs))}


def _pairs(first: pd.DataFrame, second: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    columns = [*key, "nodes", "cut_off"]
    return first[columns].merge(second[columns], on=key, suffixes=("_1", "_2"))


def _ratio(name: str, pairs: pd.DataFrame) -> dict[str, float]:
    if pairs.empty:
        return {}
    return effects.as_columns(name, effects.ratio_effect(pairs, "nodes", censor=True))


def _float_noise(before: dict[str, Any], after: dict[str, Any]) -> dict[str, float] | None:
    """Return the figures for the sentence on the one detail that has a real effect."""
    cost, lead = f"{_TO_THE_STEP_BEFORE} ratio", f"{_PPW_TO_CE} ratio"
    if cost not in after or lead not in after:
        return None
    return {"more": after[cost] - 1, "lead": before[lead], "lead_after": after[lead]}
