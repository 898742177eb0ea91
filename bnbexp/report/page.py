"""One HTML page on a results folder, with its tables also as CSV and LaTeX."""

import base64
import re
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from bnbexp import __version__
from bnbexp.analysis import effects
from bnbexp.analysis.results import Experiment
from bnbexp.figures.panels import write_charts
from bnbexp.formats.text import write_whole
from bnbexp.replication import verdicts
from bnbexp.replication.paper_figures import paper_figures
from bnbexp.replication.published import Comparison
from bnbexp.report import studies, theory
from bnbexp.report.parts import Parts
from bnbexp.runner import pool

_FEW_STUDIES = 3  # with more, each is shown briefly
# The paper's own studies come first. Of one kind, knapsacks come before schedules.
_KINDS = "knapsack$ scheduling baseline sensitivity ties uniform identical .*-worst .*-n$".split()


def write_report(
    experiments: list[Experiment],
    comparisons: list[tuple[Comparison, list[str]]],
    published: list[pd.DataFrame],
    path: Path,
) -> None:
    experiments = sorted(experiments, key=_place)
    trials = verdicts.trials(experiments)
    judgements = verdicts.judge(trials, published)
    counted = [own for own in judgements if not own.main.claim.on_their_times]
    with tempfile.TemporaryDirectory() as scratch:
        parts = Parts(path, Path(scratch))
        caption = "Every claim in every experiment that covers it"
        limits, sections = _studies(parts, experiments)
        is_broken = len(limits) > 0 and limits.outcome.str.startswith("broken").any()
        content = {
            "counted": counted,
            "timing": [own for own in judgements if own.main.claim.on_their_times],
            "tally": Counter(own.main.finding.verdict.name for own in counted),
            "trials": trials and parts.table("verdicts", caption, verdicts.trials_table(trials)),
            "paper_figures": [
                (title, list(map(parts.figure, charts)))
                for title, charts in paper_figures(experiments)
            ],
            "limits": len(limits) and parts.table("theorems", "The theorems' limits", limits),
            "limits_broken": is_broken,
            "worst": theory.worst_cases(experiments),
            "worst_name": theory.WORST_CASES,
            "comparisons": [_comparison(parts, *comparison) for comparison in comparisons],
            "experiments": sections,
        }
        write_charts(parts.charts, ("svg",))
        write_whole(path, _template().render(content, effects=effects, version=__version__))


def _studies(parts: Parts, experiments: list[Experiment]) -> tuple[pd.DataFrame, list[Any]]:
    """The table of the theorems' limits, and a section a study."""
    calls: list[Any] = [("cannot check the limits", partial(theory.limits_table, experiments))]
    brief = len(experiments) > _FEW_STUDIES
    for place, own in enumerate(experiments):
        section = partial(_section, parts.branch(f"study-{place}"), own, brief)
        calls.append((f"cannot report on {own.name}", section))
    made: list[Any] = pool.gather(calls)
    parts.charts += [chart for _, charts in made[1:] for chart in charts]
    return made[0], [section for section, _ in made[1:]]


def _section(parts: Parts, experiment: Experiment, brief: bool) -> Any:
    return studies.section(parts, experiment, brief), parts.charts


def _place(experiment: Experiment) -> tuple[Any, ...]:
    name = experiment.name
    kind = next((rank for rank, kind in enumerate(_KINDS) if re.match(kind, name)), len(_KINDS))
    return "growth" in experiment.plan and "knapsack" not in name, kind, "identical" in name, name


def _comparison(parts: Parts, comparison: Comparison, lines: list[str]) -> dict[str, Any]:
    name, shown = comparison.experiment.name, len(comparison.runs) and not comparison.random_ties
    caption = "Geometric-mean nodes by cell, ours and the published ones"
    return {
        "name": name,
        "lines": lines,
        "figure": shown and parts.figure(comparison.chart()),
        "table": shown and parts.table(f"{name}-published", caption, comparison.cells),
    }


def _template() -> jinja2.Template:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("bnbexp.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["embedded"] = _embedded
    return templates.get_template("report.html")


def _embedded(file: Path) -> str:
    text = re.sub(r"\s*\n\s*", " ", file.read_text("utf-8"))
    return base64.b64encode(text.encode()).decode()
