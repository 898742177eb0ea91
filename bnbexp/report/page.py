"""The report on a results folder. Where it has the paper's studies, they get a second page."""

import base64
import re
import tempfile
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from bnbexp import __version__
from bnbexp.analysis import effects
from bnbexp.analysis.results import Experiment
from bnbexp.figures.panels import write_charts
from bnbexp.formats.text import write_whole
from bnbexp.replication import necessity, verdicts
from bnbexp.replication.published import Comparison
from bnbexp.report import exhibits, theory
from bnbexp.report.findings import findings
from bnbexp.report.for_print import write_for_print
from bnbexp.report.gathering import Gathered, gather
from bnbexp.report.parts import Parts


def write_report(
    experiments: list[Experiment],
    comparisons: list[tuple[Comparison, list[str]]],
    published: list[pd.DataFrame],
    path: Path,
) -> None:
    experiments = sorted(experiments, key=exhibits.place_in_the_report)
    with tempfile.TemporaryDirectory() as scratch:
        parts = Parts(path, Path(scratch))
        gathered = gather(parts, experiments, published)
        second = path.with_stem(f"{path.stem}-studies")
        has_two_pages = bool(gathered.figures or gathered.necessity)
        content = _content(parts, gathered) | {
            "comparisons": [_comparison(parts, *comparison) for comparison in comparisons],
            "problems": {name for each in experiments for name in each.runs.problem.unique()},
            "first_page": path.name,
            "second_page": second.name if has_two_pages else "",
        }
        write_charts(parts.charts, ("svg",))
        write_whole(path, _render("report.html", content))
        if has_two_pages:
            write_whole(second, _render("studies.html", content))
    if has_two_pages:
        folder = path.with_name("paper")
        write_for_print(list(exhibits.exhibits(gathered)), folder)
        write_whole(folder / "findings.txt", "".join(f"{a.text}\n" for a in content["findings"]))


def _content(parts: Parts, gathered: Gathered) -> dict[str, Any]:
    def table(name: str, caption: str, data: pd.DataFrame | None) -> Any:
        return data is not None and len(data) and parts.table(name, caption, data)

    return {
        "findings": findings(gathered),
        "paper_figures": [
            (each, list(map(parts.figure, each.charts))) for each in gathered.figures
        ],
        "swaps": necessity.SWAPS,
        "necessity": [
            (theorem, necessity.PROBLEMS[theorem], parts.figure(chart))
            for theorem, chart in gathered.necessity.items()
        ],
        "limits": table("theorems", "The theorems' limits", theory.limits_table(gathered.limits)),
        "counted": gathered.counted,
        "timing": gathered.timing,
        "trials": table(
            "verdicts",
            "Every claim in every experiment that covers it",
            verdicts.trials_table(gathered.trials),
        ),
        "orders": table("child-order", exhibits.ORDERS, gathered.orders),
        "sizes": gathered.sizes,
        "steps": [
            table(f"details-{each.problem}", f"The details in turn: {each.problem}", each.table)
            for each in gathered.steps
        ],
        "float_noise": next(filter(None, (each.float_noise for each in gathered.steps)), None),
        "experiments": [study.section for study in gathered.studies],
    }


def _comparison(parts: Parts, comparison: Comparison, lines: list[str]) -> dict[str, Any]:
    name, shown = comparison.experiment.name, len(comparison.runs)
    caption = "Geometric-mean nodes by cell, ours and the published ones"
    return {
        "name": name,
        "lines": lines,
        "figure": shown and parts.figure(comparison.chart()),
        "table": shown and parts.table(f"{name}-published", caption, comparison.cells),
    }


def _render(template: str, content: dict[str, Any]) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("bnbexp.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["embedded"] = _embedded
    return templates.get_template(template).render(content, effects=effects, version=__version__)


def _embedded(file: Path) -> str:
    text = re.sub(r"\s*\n\s*", " ", file.read_text("utf-8"))
    return base64.b64encode(text.encode()).decode()
