"""One HTML page on a results folder, with its tables also as CSV and LaTeX."""

import base64
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd

from bnbexp import __version__
from bnbexp.analysis import effects, export, summaries
from bnbexp.analysis.means import METRICS
from bnbexp.analysis.results import Experiment, at_tolerance, problem_of, tolerances_of
from bnbexp.analysis.summaries import SIZE
from bnbexp.figures import catalogue
from bnbexp.figures.panels import Chart, write_charts
from bnbexp.formats.text import write_whole
from bnbexp.replication import verdicts
from bnbexp.replication.published import Comparison
from bnbexp.store.table import planned

_MAX_ROWS = 300  # of a table on the page; its files have all


class View(NamedTuple):
    """What the switches must be set to for something to show; empty for any setting."""

    tolerance: str = ""
    metric: str = ""


class _Page:
    """Collects figures and tables as the sections name them, and writes the tables' files."""

    def __init__(self, path: Path, scratch: Path) -> None:
        self._tables, self._scratch = path.with_name(f"{path.stem}-tables"), scratch
        self.charts: list[tuple[Chart, Path]] = []

    def figure(self, chart: Chart, view: View) -> dict[str, Any]:
        folder = self._scratch / str(len(self.charts))
        self.charts.append((chart, folder))
        file = folder / f"{chart.name}.svg"
        return {"caption": chart.caption, "view": view, "file": file, "width": chart.width}

    def table(self, name: str, caption: str, data: pd.DataFrame, view: View) -> dict[str, Any]:
        write_whole(self._tables / f"{name}.csv", export.csv_of(data))
        write_whole(self._tables / f"{name}.tex", export.latex_of(data))
        header, *rows = export.shown(data.head(_MAX_ROWS))
        return {
            **{"caption": caption, "view": view, "header": header, "rows": rows},
            **{"numeric": export.numeric_columns(data), "more": len(data) - len(rows)},
            "file": f"{self._tables.name}/{name}",
        }


def write_report(experiments: list[Experiment], comparisons: list[Comparison], path: Path) -> None:
    trials = verdicts.trials(experiments)
    judgements = verdicts.judge(trials)
    with tempfile.TemporaryDirectory() as scratch:
        page = _Page(path, Path(scratch))
        caption = "Every claim in every experiment that covers it"
        content = {
            "judgements": judgements,
            "tally": Counter(judgement.main.finding.verdict for judgement in judgements),
            "trials": trials
            and page.table("verdicts", caption, verdicts.trials_table(trials), View()),
            "comparisons": [_comparison(page, comparison) for comparison in comparisons],
            "experiments": [_section(page, experiment) for experiment in experiments],
        }
        write_charts(page.charts, ("svg",))
        templates = jinja2.Environment(
            loader=jinja2.PackageLoader("bnbexp.report"),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        templates.filters["embedded"] = lambda file: base64.b64encode(file.read_bytes()).decode()
        template = templates.get_template("report.html")
        write_whole(path, template.render(content, effects=effects, version=__version__))


def _comparison(page: _Page, comparison: Comparison) -> dict[str, Any]:
    name, joined = comparison.experiment.name, not comparison.runs.empty
    caption = "Geometric-mean nodes by cell, ours and the published ones"
    return {
        "name": name,
        "lines": comparison.summary(),
        "figure": joined and page.figure(comparison.chart(), View()),
        "table": joined and page.table(f"{name}-published", caption, comparison.cells, View()),
    }


def _section(page: _Page, experiment: Experiment) -> dict[str, Any]:
    name, runs, store = experiment.name, experiment.usable, experiment.store
    plan, config = store.read("plan.json"), store.folder / "config.yaml"
    failed = experiment.runs.loc[
        experiment.runs.status == "error", ["instance", "variant", "message"]
    ]
    section: dict[str, Any] = {
        "name": name,
        "runs": len(experiment.runs),
        "missing": planned(plan) - len(experiment.runs) if plan else 0,
        "unproved": runs.instance[~runs.optimum_proven].nunique(),
        "failed": len(failed) and page.table(f"{name}-failed", "Failed runs", failed, View()),
        "bound_rules": sorted(set(runs.bound_rule) - {""}),
        "manifest": store.read("manifest.json"),
        "hosts": sorted({h for e in plan["instances"] for h in store.load(e["digest"]).hosts})
        if plan
        else [],
        "config": config.read_text(errors="replace") if config.exists() else "",
        **{
            "problem": None,
            "tolerances": [],
            "metrics": {},
            "figures": [],
            "tables": [],
            "unfinished": [],
        },
    }
    if runs.empty:
        return section
    section["problem"] = problem = problem_of(runs)
    section["metrics"] = {key: m.title for key, m in METRICS.items() if runs[key].notna().any()}
    for tolerance in tolerances_of(runs):
        own, view = at_tolerance(runs, tolerance), View(f"{tolerance:g}")
        section["tolerances"].append(view.tolerance)
        for metric in section["metrics"]:
            charts = [catalogue.means_chart(own, metric), *catalogue.curve_charts(own, metric)]
            section["figures"] += [page.figure(s, view._replace(metric=metric)) for s in charts]
        stem = f"{name}-{problem.tolerance}{tolerance:g}"
        caption = "Geometric means over all sizes, and the plain mean and deviation of the time"
        section["tables"].append(page.table(stem, caption, summaries.overview(own), view))
        if len(paired := effects.paired_effects(own)):
            caption = "Paired effects: ratios on the same instances, with 95% intervals"
            section["tables"].append(page.table(f"{stem}-effects", caption, paired, view))
        if {"SCIP", "CP-SAT"} & set(own.variant):
            caption = "Geometric-mean seconds and runs finished; speed-up over the faster solver"
            data = summaries.against_solvers(own)
            section["tables"].append(page.table(f"{stem}-solvers", caption, data, view))
        stopped = own[~own.finished].groupby([*SIZE, "variant", "status"], sort=False).size()
        if len(stopped):
            data, caption = stopped.reset_index(name="runs"), f"{stopped.sum():,} unfinished runs"
            section["unfinished"].append(page.table(f"{stem}-unfinished", caption, data, view))
    for chart in catalogue.profile_charts(runs, None):
        section["figures"].append(page.figure(chart, View(metric="nodes")))
    return section
