"""Puts the paper's claims to every experiment that covers them."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from bnbexp.analysis.results import Experiment, at_tolerance, is_improved, problem_of, tolerances_of
from bnbexp.config.grid import OWN_SOLVER
from bnbexp.core.problem import ORDER_AXES
from bnbexp.problems import PROBLEMS
from bnbexp.replication.claims import BOTH, CLAIMS, Claim
from bnbexp.replication.evidence import Finding, at

_SIZES = {
    "knapsack": [(5, 2), (10, 2), (10, 5), *itertools.product((50, 100), (2, 5, 10, 15))],
    "unrelated": [(5, 2), (10, 2), (10, 5), (50, 2), (50, 5), (50, 10), (100, 2), (100, 5)],
}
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


def trials_of(experiment: Experiment) -> list[Trial]:
    """At the paper's tolerances, and without what the paper's experiments do not have."""
    return [
        Trial(claim, experiment.name, runs.instance.nunique(), setting, finding)
        for setting, runs in by_setting(experiment)
        for claim in CLAIMS
        if claim.problem == runs.problem.iloc[0] and (finding := claim.test(runs))
    ]


def joint_trials(experiments: list[Experiment]) -> list[Trial]:
    """Of the claims on both problems: under each setting, on the largest study of each."""
    found: list[Trial] = []
    largest: dict[tuple[str, str], dict[str, tuple[int, str, pd.DataFrame]]] = {}
    for experiment in experiments:
        for setting, runs in by_setting(experiment):
            problem, size = runs.problem.iloc[0], runs.instance.nunique()
            if size > largest.setdefault(setting, {}).get(problem, (0,))[0]:
                largest[setting][problem] = (size, experiment.name, runs)
    for setting, by_problem in largest.items():
        sizes, names, frames = zip(*(by_problem[name] for name in sorted(by_problem)), strict=True)
        for claim in CLAIMS:
            if claim.problem == BOTH and (finding := claim.test(pd.concat(frames))):
                found.append(Trial(claim, " and ".join(names), sum(sizes), setting, finding))
    return found


def is_the_papers(experiment: Experiment) -> bool:
    """Whether it has no code of a user's, and some of the instances that the claims are about."""
    return (
        not experiment.plan.get("plugins") and len(_on_the_papers_instances(experiment.usable)) > 0
    )


def _on_the_papers_instances(runs: pd.DataFrame) -> pd.DataFrame:
    if runs.empty or runs.problem.iloc[0] not in _SIZES:
        return runs[:0]
    return at(
        runs[runs.group.isin(["", "times 1-99"]) & runs.seed.notna()], _SIZES[runs.problem.iloc[0]]
    )


def by_setting(experiment: Experiment) -> Iterator[tuple[tuple[str, str], pd.DataFrame]]:
    """The runs that the claims are about, for each tie rule and child order."""
    if not is_the_papers(experiment) or "growth" in experiment.plan:
        return
    runs = _on_the_papers_instances(experiment.usable)
    problem = problem_of(runs)
    if problem.default_tolerance in tolerances_of(runs):
        runs = at_tolerance(runs, problem.default_tolerance)
        is_papers = ~is_improved(runs) & (runs.profiles == "NONE")
        is_papers &= (runs[list(problem.departures)] == "ours").all(axis=1)
        ours = runs[(runs.solver == OWN_SOLVER) & is_papers & runs.ties.isin(["newest", "oldest"])]
        for setting, selected in ours.groupby(list(ORDER_AXES), sort=False):
            yield setting, pd.concat([selected, runs[runs.solver != OWN_SOLVER]])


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
        selected = [trial for trial in found if trial.claim.text == claim.text]
        selected.sort(
            key=lambda t: (t.setting != USUAL, -t.instances, t.experiment in varied, t.experiment)
        )
        best: dict[tuple[str, str], Trial] = {}
        for trial in selected:
            best.setdefault(trial.setting, trial)
        if selected:
            main, *others = best.values()
            judgements.append(Judgement(main, others, _on_their_runs(claim, published)))
    return judgements


def trials_table(found: list[Trial]) -> pd.DataFrame:
    texts = [claim.text for claim in CLAIMS]
    rows = [
        (
            t.claim.problem,
            t.claim.text,
            t.experiment,
            *t.setting,
            t.finding.verdict.value,
            "; ".join(t.finding.evidence),
        )
        for t in sorted(found, key=lambda trial: texts.index(trial.claim.text))
    ]
    columns = ["problem", "claim", "experiment", "ties", "child order", "verdict", "evidence"]
    return pd.DataFrame(rows, columns=columns)
