"""Puts the paper's claims to every experiment that covers them."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from bnbexp.analysis.results import Experiment, at_tolerance, is_improved, problem_of, tolerances_of
from bnbexp.core.baselines import OWN_SOLVER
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
    turned: list[Trial]  # settings that change the verdict, on the same instances
    theirs: Finding | None = None  # on the authors' own runs


def trials_of(experiment: Experiment) -> list[Trial]:
    """Test at the paper's tolerances, and without what the paper's experiments do not have."""
    return [
        Trial(claim, experiment.name, runs.instance.nunique(), setting, finding)
        for setting, runs in by_setting(experiment)
        for claim in CLAIMS
        if claim.problem == runs.problem.iloc[0] and (finding := claim.test(runs))
    ]


def joint_trials(experiments: list[Experiment]) -> list[Trial]:
    """Test the claims on both problems, on the largest study of each that has a given setting.

    Each such pair of studies is tested under all its settings, so that they can be compared.
    """
    studies = {each.name: dict(by_setting(each)) for each in experiments}
    largest: dict[tuple[str, str], dict[str, tuple[int, str]]] = {}
    for name, settings in studies.items():
        for setting, runs in settings.items():
            problem, size = runs.problem.iloc[0], runs.instance.nunique()
            if size > largest.setdefault(setting, {}).get(problem, (0,))[0]:
                largest[setting][problem] = (size, name)
    pairs = [tuple(each[problem][1] for problem in sorted(each)) for each in largest.values()]
    found = []
    for names, setting in itertools.product(dict.fromkeys(pairs), largest):
        if all(setting in studies[name] for name in names):
            frames = [studies[name][setting] for name in names]
            size = sum(runs.instance.nunique() for runs in frames)
            found += [
                Trial(claim, " and ".join(names), size, setting, finding)
                for claim in CLAIMS
                if claim.problem == BOTH and (finding := claim.test(pd.concat(frames)))
            ]
    return found


def is_the_papers(experiment: Experiment) -> bool:
    """Return whether it has no code of a user's, and some of the instances that the claims are
    about.
    """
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
    """Return the runs that the claims are about, for each tie rule and child order."""
    if not is_the_papers(experiment) or "growth" in experiment.plan:
        return
    runs = _on_the_papers_instances(experiment.usable)
    problem = problem_of(runs)
    if problem.default_tolerance in tolerances_of(runs):
        runs = at_tolerance(runs, problem.default_tolerance)
        is_papers = ~is_improved(runs) & (runs.profiles == "NONE")
        is_papers &= (runs[list(problem.departures)] == "ours").all(axis=1)
        ours = runs[(runs.solver == OWN_SOLVER) & is_papers & runs.ties.isin(["newest", "oldest"])]
        settings = list(ours.groupby(list(ORDER_AXES), sort=False))
        for setting, selected in settings:
            selected = pd.concat([selected, runs[runs.solver != OWN_SOLVER]])
            for _, other in settings:  # all settings are judged on the same instances
                selected = selected[selected.instance.isin(other.instance)]
            if len(selected):
                yield setting, selected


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
        if selected:
            theirs = _on_their_runs(claim, published)
            judgements.append(Judgement(selected[0], _turned(selected), theirs))
    return judgements


def _turned(trials: list[Trial]) -> list[Trial]:
    """Compare each other setting with the first trial's setting within one experiment."""
    setting = trials[0].setting
    usual = {t.experiment: t.finding.verdict for t in trials if t.setting == setting}
    largest: dict[tuple[str, str], Trial] = {}
    for trial in trials:
        if trial.experiment in usual:
            largest.setdefault(trial.setting, trial)
    return [t for t in largest.values() if t.finding.verdict != usual[t.experiment]]


def trials_table(found: list[Trial]) -> pd.DataFrame:
    texts = [claim.text for claim in CLAIMS]
    rows = [
        (
            t.claim.problem,
            t.claim.text,
            t.experiment,
            *t.setting,
            t.finding.wording,
            "; ".join(filter(None, [*t.finding.evidence, t.finding.caveat])),
        )
        for t in sorted(found, key=lambda trial: texts.index(trial.claim.text))
    ]
    columns = ["problem", "claim", "experiment", "ties", "child order", "verdict", "evidence"]
    return pd.DataFrame(rows, columns=columns)
