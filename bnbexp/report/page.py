"""This module holds the report on a results folder.

Where it has the paper's studies, they get a second page.
"""

import base64
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from bnbexp import __version__
from bnbexp.analysis import effects
from bnbexp.analysis.results import Experiment
from bnbexp.errors import InputError
from bnbexp.figures.panels import draw_charts
from bnbexp.formats.outputs import OutputFolder, write_named, write_whole
from bnbexp.replication import necessity, verdicts, worst_cases
from bnbexp.replication.published import Comparison
from bnbexp.report import exhibits, theory
from bnbexp.report.findings import findings
from bnbexp.report.for_print import for_print
from bnbexp.report.gathering import Gathered, gather
from bnbexp.report.parts import Parts
from bnbexp.store.upgrade import is_earlier_output


def write_report(
    experiments: list[Experiment],
    comparisons: list[tuple[Comparison, list[str]]],
    published: list[pd.DataFrame],
    path: Path,
    is_named: bool,
) -> None:
    """Nothing is written before all is made, and it is clear that no file of the user's is hit."""
    experiments = sorted(experiments, key=exhibits.place_in_the_report)
    parts, second = Parts(f"{path.stem}-tables"), path.with_stem(f"{path.stem}-studies")
    gathered = gather(parts, experiments, published)
    has_two_pages = bool(gathered.figures or gathered.necessity)
    content = _content(parts, gathered) | {
        "comparisons": [_comparison(parts, *comparison) for comparison in comparisons],
        "problems": {name for each in experiments for name in each.runs.problem.unique()},
        "first_page": path.name,
        "second_page": second.name if has_two_pages else "",
    }
    folders: dict[str, Mapping[str, str | bytes]] = {f"{path.stem}-tables": parts.files}
    if has_two_pages:
        text = "".join(f"{finding.text}\n" for finding in content["findings"])
        folders["paper"] = for_print(list(exhibits.exhibits(gathered))) | {"findings.txt": text}
    for page in [path] * (not is_named) + [second] * has_two_pages:
        _check_page(page)
    targets = [
        (OutputFolder(path.with_name(name), " ".join(files), is_earlier_output), files)
        for name, files in folders.items()
    ]
    for folder, files in targets:
        folder.check(files)
    drawn = draw_charts(list(parts.charts.values()), ("svg",))
    images = {
        key: next(iter(files.values())) for key, files in zip(parts.charts, drawn, strict=True)
    }
    for folder, files in targets:
        folder.write(files)
        folder.remove_outdated()
    write_named(path, _render("report.html", content, images))
    if has_two_pages:
        write_whole(second, _render("studies.html", content, images))


def _check_page(path: Path) -> None:
    """A page says itself that it is ours."""
    is_ours = path.is_file() and b"<title>bnbexp report</title>" in path.read_bytes()[:1000]
    if path.is_symlink() or (path.exists() and not is_ours):
        raise InputError(
            f"{path}: bnbexp did not write this file, and would replace it. "
            "Move it away, or choose another --out. Nothing was written."
        )


def _content(parts: Parts, gathered: Gathered) -> dict[str, Any]:
    def table(name: str, caption: str, data: pd.DataFrame | None) -> Any:
        return data is not None and len(data) and parts.table(name, caption, data)

    worst = gathered.growth_chart(worst_cases.STUDY, "nodes-growth")
    return {
        "findings": findings(gathered),
        "paper_figures": [
            (each, list(map(parts.figure, each.charts))) for each in gathered.figures
        ],
        "worst_cases": worst and parts.figure(worst),
        "swaps": necessity.SWAPS,
        "necessity": [
            (theorem, necessity.PROBLEMS[theorem], parts.figure(chart))
            for theorem, chart in gathered.necessity.items()
        ],
        "limits": table("theorems", "The theorems' bounds", theory.limits_table(gathered.limits)),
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


def _render(template: str, content: dict[str, Any], images: dict[str, bytes]) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("bnbexp.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["embedded"] = lambda key: _embedded(images[key])
    return templates.get_template(template).render(content, effects=effects, version=__version__)


def _embedded(svg: bytes) -> str:
    text = re.sub(r"\s*\n\s*", " ", svg.decode())
    return base64.b64encode(text.encode()).decode()
