"""This module holds what the studies of a folder show, each alone and all together."""

from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from bnbexp import pool
from bnbexp.analysis.results import Experiment
from bnbexp.figures import catalogue
from bnbexp.figures.panels import Chart
from bnbexp.replication import child_order, details, necessity, row_for_row, verdicts, worst_cases
from bnbexp.replication.paper_figures import PaperFigure, paper_figures
from bnbexp.report import answers, studies, theory
from bnbexp.report.parts import Parts

_FEW_STUDIES = 3  # with more, each is shown briefly


class Study(NamedTuple):
    section: dict[str, Any]  # for the template
    parts: Parts
    growth: dict[str, Chart]  # by name
    trials: list[verdicts.Trial]
    limits: theory.Found
    sizes: list[row_for_row.SizeCheck]
    steps: details.Steps | None
    orders: pd.DataFrame | None


class Gathered(NamedTuple):
    studies: list[Study]
    figures: list[PaperFigure]
    necessity: dict[int, Chart]  # by theorem
    trials: list[verdicts.Trial]
    counted: list[verdicts.Judgement]
    timing: list[verdicts.Judgement]  # of the authors' code
    limits: list[theory.Limit]
    sizes: list[row_for_row.SizeCheck]
    steps: list[details.Steps]
    orders: pd.DataFrame | None
    worst: worst_cases.WorstCases | None

    def growth_chart(self, study: str, name: str) -> Chart | None:
        return next((s.growth.get(name) for s in self.studies if s.section["name"] == study), None)


def gather(parts: Parts, experiments: list[Experiment], published: list[pd.DataFrame]) -> Gathered:
    import scipy.stats  # noqa: F401  (once, before the workers are forked)

    brief = len(experiments) > _FEW_STUDIES
    calls: list[tuple[str, Any]] = [
        ("cannot draw the paper's figures", partial(paper_figures, experiments)),
        ("cannot judge the claims", partial(verdicts.joint_trials, experiments)),
    ]
    calls += [
        (f"cannot report on {each.name}", partial(_study, parts.branch(place), each, brief))
        for place, each in enumerate(experiments)
    ]
    figures, joint_trials, *found = pool.gather(calls)
    for study in found:
        parts.join(study.parts)
    trials = [trial for study in found for trial in study.trials] + joint_trials
    judgements = verdicts.judge(trials, published)
    growth = {study.section["name"]: study.growth for study in found if study.growth}
    return Gathered(
        found,
        figures,
        {
            theorem: growth[necessity.study_of(theorem)]["nodes-growth"]
            for theorem in necessity.PROBLEMS
            if necessity.study_of(theorem) in growth
        },
        trials,
        [each for each in judgements if not each.main.claim.on_their_times],
        [each for each in judgements if each.main.claim.on_their_times],
        theory.limits_in([entry for study in found for entry in study.limits]),
        _one_for_each_size([check for study in found for check in study.sizes]),
        [study.steps for study in found if study.steps],
        next((study.orders for study in found if study.orders is not None), None),
        worst_cases.worst_cases(experiments),
    )


def _one_for_each_size(checks: list[row_for_row.SizeCheck]) -> list[row_for_row.SizeCheck]:
    """Where one study has all rows of a size, it does not matter that another has too few."""
    whole = {check[:3] for check in checks if check.outcome != "incomplete"}
    return sorted({c for c in checks if c.outcome != "incomplete" or c[:3] not in whole})


def _study(parts: Parts, experiment: Experiment, brief: bool) -> Study:
    growth, runs = catalogue.growth_charts(experiment), experiment.usable
    sizes, steps = list(row_for_row.check_digests(experiment)), details.steps_of(experiment)
    if steps:
        answer = answers.on_details(steps)
    elif any(check.outcome != "incomplete" for check in sizes):
        answer = answers.on_published_rows(sizes)
    elif growth:
        answer = answers.on_growth(growth[0])
    else:
        answer = answers.on_variants(runs) if len(runs) else ""
    return Study(
        studies.section(parts, experiment, growth, brief) | {"answer": answer},
        parts,
        {chart.name: chart for chart in growth},
        verdicts.trials_of(experiment),
        theory.limits_of(experiment),
        sizes,
        steps,
        child_order.orders_table(experiment),
    )
