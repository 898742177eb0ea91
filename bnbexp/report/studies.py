"""This module holds one study's section of the page."""

from typing import Any

import pandas as pd

from bnbexp.analysis import summaries
from bnbexp.analysis.compare import best_built_in, compare
from bnbexp.analysis.growth_table import growth_table
from bnbexp.analysis.means import METRICS
from bnbexp.analysis.results import (
    Experiment,
    at_tolerance,
    describe_tolerance,
    growing_runs,
    problem_of,
    tolerances_of,
)
from bnbexp.analysis.tables import means_table
from bnbexp.analysis.wording import described
from bnbexp.core.baselines import OWN_SOLVER
from bnbexp.core.numbers import written
from bnbexp.core.status import Status
from bnbexp.figures import catalogue
from bnbexp.figures.growth import k_chart
from bnbexp.figures.panels import Chart
from bnbexp.formats.privacy import scrubbed
from bnbexp.replication.verdicts import is_the_papers
from bnbexp.report.answers import on_k
from bnbexp.report.parts import Parts, View
from bnbexp.store import provenance
from bnbexp.store.folder import problem_in
from bnbexp.store.rows import planned
from bnbexp.verify.promises import check_promises
from bnbexp.verify.ratios import missed_with_profiles

_MAX_BRIEF_VARIANTS = 48  # with more, a study that is shown briefly gets its tables only


def section(
    parts: Parts, experiment: Experiment, growth: list[Chart], brief: bool
) -> dict[str, Any]:
    """With `brief`, only one metric at the tightest tolerance is drawn."""
    name, runs, plan, store = experiment.name, experiment.usable, experiment.plan, experiment.store
    failed = experiment.runs[experiment.runs.status == "error"]
    failed = failed.assign(variant=failed.variant_label)[["instance", "variant", "message"]]
    failed, asks_for_optima = failed.map(scrubbed), plan.get("ground_truth", True)
    broken, promises = check_promises(problem_in(plan), store, plan) if plan else ([], [])
    content: dict[str, Any] = {
        "broken": list(map(scrubbed, broken[:10])),
        "promises": list(map(scrubbed, promises)),
        "name": name,
        "question": plan.get("question"),
        "growth": False,
        "brief": brief,
        "runs": len(experiment.runs),
        "missing": planned(plan) - len(experiment.runs) if plan else 0,
        "unproved": runs.instance[~runs.optimum_proven].nunique() if asks_for_optima else 0,
        "failed": len(failed) and parts.table(f"{name}-failed", "Failed runs", failed),
        "refuted": (runs.instance + ": " + runs.message)[runs.message != ""]
        .drop_duplicates()
        .head(10)
        .map(scrubbed)
        .tolist(),
        "missed": _missed(runs),
        "k_remark": on_k(runs),
        "is_users": bool(len(runs)) and problem_of(runs).is_users,
        "overrides": list(map(scrubbed, plan.get("overrides", []))),
        "bound_rules": sorted(set(runs.bound_rule[runs.by_user]) - {""}),
        "starts": provenance.starts(store),
        "machines": sorted(store.machines()),
        "config": scrubbed(store.read_bytes("config.yaml").decode(errors="replace")),
        **{"tolerance_name": None, "tolerances": [], "metrics": {}, "figures": [], "tables": []},
        "means": [],
    }
    if growth:  # the last chart, of the depth or the left turns, is the least telling
        shown = growth[:-1] if brief else growth
        content |= {"growth": True, "figures": list(map(parts.figure, shown))}
        table = growth_table(experiment, growing_runs(experiment))
        content["means"] = [
            parts.paper_table(f"{name}-growth", "The nodes and their slopes", table)
        ]
    elif len(runs) and not (brief and catalogue.varies_departures(runs)):  # that has its own table
        _add_results(parts, content, experiment, brief)
    return content


def _missed(runs: pd.DataFrame) -> list[str]:
    runs = runs[runs.status.isin([Status.FEASIBLE, Status.GUARANTEED])]
    return (
        list(missed_with_profiles(problem_of(runs), runs.to_dict("records"))) if len(runs) else []
    )


def _add_results(
    parts: Parts, content: dict[str, Any], experiment: Experiment, brief: bool
) -> None:
    runs, problem = experiment.usable, problem_of(experiment.usable)
    content["tolerance_name"] = problem.tolerance
    main = "nodes" if (runs.solver == OWN_SOLVER).all() else "seconds"
    metrics = [key for key in ([main] if brief else METRICS) if runs[key].notna().any()]
    metrics = [key for key in metrics if key != "k"]
    metrics = [key for key in metrics if key != "probes" or runs.probes.any()]
    content["metrics"] = {key: METRICS[key].title for key in metrics}
    for tolerance in tolerances_of(runs)[: 1 if brief else None]:
        selected, view = at_tolerance(runs, tolerance), View("" if brief else written(tolerance))
        content["tolerances"] += [view.tolerance] * (not brief)
        stem = f"{content['name']}-{problem.tolerance}{written(tolerance)}"
        with_failed = at_tolerance(experiment.runs, tolerance, failed=True)
        means, title = means_table(experiment, tolerance=tolerance), "The means by size and variant"
        content["means"].append(parts.paper_table(stem, title, means, view))
        if len(content["means"]) == 1:
            content["tables"] = _comparisons(parts, stem, with_failed, is_the_papers(experiment))
        for metric in () if brief and selected.variant.nunique() > _MAX_BRIEF_VARIANTS else metrics:
            charts = [
                catalogue.means_chart(selected, metric),
                *catalogue.parameter_charts(experiment, selected, metric),
            ]
            charts += () if brief else catalogue.curve_charts(with_failed, metric)
            content["figures"] += [parts.figure(c, view._replace(metric=metric)) for c in charts]
    content["figures"] += map(parts.figure, filter(None, [k_chart(runs)]))
    for chart in () if brief else catalogue.profile_charts(runs, None):
        content["figures"].append(parts.figure(chart, View(metric="nodes")))


def _effects(runs: pd.DataFrame, against: str, is_picked: bool) -> pd.DataFrame:
    """A baseline that counts no nodes has its ratio of seconds only."""
    seconds = compare(runs, against, metric="seconds").set_index("variant")
    nodes = seconds[:0]
    if runs.nodes[runs.variant == against].notna().any():
        nodes = compare(runs, None if is_picked else against).set_index("variant")
    table = seconds[["against", "instances", "cut_off"]].assign(p=nodes.p.reindex(seconds.index))
    for metric, ratios in (("nodes", nodes), ("seconds", seconds)):
        for part, column in (("ratio", "ratio"), ("from", "low"), ("to", "high")):
            table[f"{metric} {part}"] = ratios[column].reindex(seconds.index)
    table = table.reset_index()
    table["variant"] = [described(v, runs[runs.variant == v].iloc[0]) for v in table.variant]
    names = {"p": "p for nodes", "cut_off": "cut off by a limit"}
    return table[[column for column in table if column not in names] + list(names)].rename(
        columns=names
    )


def _comparisons(parts: Parts, stem: str, runs: pd.DataFrame, is_papers: bool) -> list[Any]:
    tables, at = [], describe_tolerance(runs)
    sound = runs[runs.status != "error"]
    against = sound.variant.iloc[0] if is_papers else best_built_in(sound)
    if len(paired := _effects(sound, against, is_picked=not is_papers)):
        which = "" if is_papers or runs.by_user.all() else ", the best built-in variant here"
        name = sound.variant_label[sound.variant == against].iloc[0]
        caption = f"Paired effects at {at} against {name}{which}; p is corrected for their number"
        tables.append(parts.table(f"{stem}-effects", caption, paired.assign(against=name)))
    if {"scip", "cp-sat"} & set(runs.solver):
        caption = f"Seconds and finished runs at {at}, with the speed-up over the faster solver"
        tables.append(parts.table(f"{stem}-solvers", caption, summaries.against_solvers(runs)))
    return tables
