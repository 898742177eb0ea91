"""Puts the paper's claims to every experiment that covers them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from bnbexp.analysis.results import Experiment, at_tolerance, problem_of, tolerances_of
from bnbexp.config.grid import OWN_SOLVER
from bnbexp.core.problem import ORDER_AXES
from bnbexp.problems import PROBLEMS
from bnbexp.replication.claims import BOTH, CLAIMS, Claim
from bnbexp.replication.evidence import Finding

USUAL = (ORDER_AXES["ties"][0], ORDER_AXES["child_order"][0])


class Trial(NamedTuple):
    claim: Claim
    experiment: str
    instances: int  # in the experiment
    setting: tuple[str, str]  # ties and child order
    finding: Finding


class Judgement(NamedTuple):
    main: Trial
    other_settings: list[Trial]
    theirs: Finding | None = None  # on the authors' own runs


def trials(experiments: list[Experiment]) -> list[Trial]:
    """At the paper's tolerances, and without what the paper's experiments do not have."""
    found: list[Trial] = []
    largest: dict[str, tuple[int, str, pd.DataFrame]] = {}  # by problem
    for experiment in experiments:
        for setting, runs in _by_setting(experiment):
            problem, size = runs.problem.iloc[0], runs.instance.nunique()
            for claim in CLAIMS:
                if claim.problem == problem and (finding := claim.test(runs)):
                    found.append(Trial(claim, experiment.name, size, setting, finding))
            if setting == USUAL and size > largest.get(problem, (0,))[0]:
                largest[problem] = (size, experiment.name, runs)
    if both := [largest[name] for name in ("knapsack", "unrelated") if name in largest]:
        sizes, names, frames = zip(*both, strict=True)
        for claim in CLAIMS:
            if claim.problem == BOTH and (finding := claim.test(pd.concat(frames))):
                found.append(Trial(claim, " and ".join(names), sum(sizes), USUAL, finding))
    return found


def _by_setting(experiment: Experiment) -> Iterator[tuple[tuple[str, str], pd.DataFrame]]:
    runs = experiment.usable
    if runs.empty or "growth" in experiment.plan:
        return
    problem = problem_of(runs)
    if problem.default_tolerance in tolerances_of(runs):
        runs = at_tolerance(runs, problem.default_tolerance)
        is_papers = (runs[problem.switches] == "off").all(axis=1) & (runs.profiles == "NONE")
        ours = runs[(runs.solver == OWN_SOLVER) & is_papers & ~runs.ties.str.startswith("random")]
        for setting, own in ours.groupby(list(ORDER_AXES), sort=False):
            yield setting, pd.concat([own, runs[runs.solver != OWN_SOLVER]])


def _on_their_runs(claim: Claim, published: Sequence[pd.DataFrame]) -> Finding | None:
    frames = [
        runs[runs[PROBLEMS[name].tolerance] == PROBLEMS[name].default_tolerance]
        for runs in published
        if len(runs) and "seconds" in runs
        for name in [runs.problem.iloc[0]]
        if claim.problem in (name, BOTH)
    ]
    runs = pd.concat(frames) if frames else pd.DataFrame()
    return (claim.on_their_times or claim.test)(runs) if len(runs) else None


def judge(found: list[Trial], published: Sequence[pd.DataFrame] = ()) -> list[Judgement]:
    """A claim's verdict comes from the largest experiment under the usual setting."""
    varied = {trial.experiment for trial in found if trial.setting != USUAL}
    judgements = []
    for claim in CLAIMS:
        own = [trial for trial in found if trial.claim is claim]
        own.sort(
            key=lambda t: (t.setting != USUAL, -t.instances, t.experiment in varied, t.experiment)
        )
        best: dict[tuple[str, str], Trial] = {}
        for trial in own:
            best.setdefault(trial.setting, trial)
        if own:
            main, *others = best.values()
            judgements.append(Judgement(main, others, _on_their_runs(claim, published)))
    return judgements


def trials_table(found: list[Trial]) -> pd.DataFrame:
    rows = [
        (
            t.claim.problem,
            t.claim.text,
            t.experiment,
            *t.setting,
            t.finding.verdict.value,
            "; ".join(t.finding.evidence),
        )
        for t in sorted(found, key=lambda trial: CLAIMS.index(trial.claim))
    ]
    columns = ["problem", "claim", "experiment", "ties", "child order", "verdict", "evidence"]
    return pd.DataFrame(rows, columns=columns)
