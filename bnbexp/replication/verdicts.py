"""Puts the paper's claims to every experiment that covers them."""

from typing import NamedTuple

import pandas as pd

from bnbexp.analysis.results import Experiment, at_tolerance, problem_of, tolerances_of
from bnbexp.config.grid import OWN_SOLVER
from bnbexp.core.problem import ORDER_AXES
from bnbexp.replication.claims import CLAIMS, Claim, Finding

USUAL = tuple(choices[0] for choices in ORDER_AXES.values())


class Trial(NamedTuple):
    claim: Claim
    experiment: str
    instances: int  # in the experiment
    setting: tuple[str, str]  # ties and child order
    finding: Finding


class Judgement(NamedTuple):
    main: Trial
    other_settings: list[Trial]


def trials(experiments: list[Experiment]) -> list[Trial]:
    """At the paper's tolerances, and without the improvements that the paper does not have."""
    found = []
    for experiment in experiments:
        runs = experiment.usable
        if runs.empty or problem_of(runs).default_tolerance not in tolerances_of(runs):
            continue
        problem = problem_of(runs)
        runs = at_tolerance(runs, problem.default_tolerance)
        ours = runs[(runs.solver == OWN_SOLVER) & (runs[problem.switches] == "off").all(axis=1)]
        for setting, own in ours.groupby(list(ORDER_AXES), sort=False):
            own = pd.concat([own, runs[runs.solver != OWN_SOLVER]])
            for claim in CLAIMS:
                if claim.problem == problem.name and (finding := claim.test(own)):
                    size = own.instance.nunique()
                    found.append(Trial(claim, experiment.name, size, setting, finding))
    return found


def judge(found: list[Trial]) -> list[Judgement]:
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
            judgements.append(Judgement(main, others))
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
