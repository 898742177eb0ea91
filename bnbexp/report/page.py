"""One HTML page on a results folder, with its tables also as CSV and LaTeX."""

import base64
import re
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd

from bnbexp import __version__
from bnbexp.analysis import effects
from bnbexp.analysis.results import Experiment
from bnbexp.figures.panels import Chart, write_charts
from bnbexp.formats.text import write_whole
from bnbexp.replication import details, exhibits, row_for_row, verdicts, worst_cases
from bnbexp.replication.paper_figures import paper_figures
from bnbexp.replication.published import Comparison
from bnbexp.report import studies, theory
from bnbexp.report.for_print import Exhibit, write_for_print
from bnbexp.report.parts import Parts
from bnbexp.runner import pool

_FEW_STUDIES = 3  # with more, each is shown briefly


def write_report(
    experiments: list[Experiment],
    comparisons: list[tuple[Comparison, list[str]]],
    published: list[pd.DataFrame],
    path: Path,
) -> None:
    experiments = sorted(experiments, key=exhibits.place_in_the_report)
    with tempfile.TemporaryDirectory() as scratch:
        parts = Parts(path, Path(scratch))
        studied = _study_each(parts, experiments)
        trials = [trial for study in studied for trial in study.trials] + verdicts.joint_trials(
            experiments
        )
        judgements = verdicts.judge(trials, published)
        counted = [each for each in judgements if not each.main.claim.on_their_times]
        limits = theory.limits_table([entry for study in studied for entry in study.limits])
        steps = {
            each.runs.problem.iloc[0]: s.steps
            for each, s in zip(experiments, studied, strict=True)
            if s.steps is not None
        }
        sizes = sorted({check for study in studied for check in study.sizes})
        figures = list(paper_figures(experiments))
        caption = "Every claim in every experiment that covers it"
        content = {
            "counted": counted,
            "timing": [each for each in judgements if each.main.claim.on_their_times],
            "tally": Counter(each.main.finding.verdict.name for each in counted),
            "trials": trials and parts.table("verdicts", caption, verdicts.trials_table(trials)),
            "paper_figures": [
                (title, list(map(parts.figure, charts))) for title, charts in figures
            ],
            "limits": len(limits) and parts.table("theorems", "The theorems' limits", limits),
            "limits_broken": len(limits) > 0 and limits.outcome.str.startswith("broken").any(),
            "worst": worst_cases.worst_cases(experiments),
            "worst_name": worst_cases.STUDY,
            "sizes": sizes,
            "steps": [
                parts.table(f"details-{name}", f"The details in turn: {name}", table)
                for name, table in steps.items()
            ],
            "float_noise": next(filter(None, map(details.float_noise, steps.values())), None),
            "comparisons": [_comparison(parts, *comparison) for comparison in comparisons],
            "experiments": [study.section for study in studied],
        }
        write_charts(parts.charts, ("svg",))
        write_whole(path, _template().render(content, effects=effects, version=__version__))
    if figures:
        chosen = [*exhibits.paper_exhibits(figures), *exhibits.growth_exhibits(experiments)]
        chosen += exhibits.table_exhibits(limits, counted, steps)
        write_for_print([Exhibit(*exhibit) for exhibit in chosen], path.with_name("paper"))


class _Studied(NamedTuple):
    section: dict[str, Any]
    charts: list[tuple[Chart, Path]]
    trials: list[verdicts.Trial]
    limits: theory.Found
    sizes: list[row_for_row.SizeCheck]
    steps: pd.DataFrame | None


def _study_each(parts: Parts, experiments: list[Experiment]) -> list[_Studied]:
    """On all cores."""
    import scipy.stats  # noqa: F401  (once, before the workers are forked)

    brief = len(experiments) > _FEW_STUDIES
    studied = pool.gather(
        [
            (
                f"cannot report on {experiment.name}",
                partial(_study, parts.branch(f"study-{place}"), experiment, brief),
            )
            for place, experiment in enumerate(experiments)
        ]
    )
    parts.charts += [chart for study in studied for chart in study.charts]
    return studied


def _study(parts: Parts, experiment: Experiment, brief: bool) -> _Studied:
    return _Studied(
        studies.section(parts, experiment, brief),
        parts.charts,
        verdicts.trials_of(experiment),
        theory.limits_of(experiment),
        list(row_for_row.check_digests(experiment)),
        details.steps_table(experiment),
    )


def _comparison(parts: Parts, comparison: Comparison, lines: list[str]) -> dict[str, Any]:
    name, shown = comparison.experiment.name, len(comparison.runs)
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
