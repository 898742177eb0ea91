"""Every LaTeX table fits an article's text width, as pdflatex measures it."""

import re
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from bnbexp.report.latex import latex_of
from tests.support.commands import bnbexp
from tests.support.places import CONFIGS

HEAD = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
pytestmark = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on the PATH")


def widths(files):
    """In points."""
    tables = (file.read_text("utf-8") for file in files)
    body = "".join(
        rf"\setbox0\hbox{{{table}}}\typeout{{WIDTH \the\wd0}}" + "\n" for table in tables
    )
    Path("widths.tex").write_text(HEAD + body + r"x\end{document}", "utf-8")
    return [float(width) for width in re.findall(r"WIDTH ([\d.]+)pt", compiled("widths.tex"))]


def compiled(file, folder="."):
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", file], cwd=folder, capture_output=True, input=b""
    )
    assert done.returncode == 0, done.stdout[-600:]
    return done.stdout.decode(errors="replace")


def test_the_tables_of_a_report_fit_and_the_paper_compiles():
    small = (
        "--set",
        "instances.seeds=5",
        "--set",
        "limits.nodes=50",
        "--set",
        "ground_truth=false",
    )
    bnbexp("run", CONFIGS / "knapsack.yaml", CONFIGS / "growth-identical-m.yaml", *small)
    bnbexp("report", "results")
    files = [file for file in Path("results").rglob("*.tex") if file.name != "paper.tex"]
    floats = [file for file in files if "begin{table*}" in file.read_text("utf-8")]
    found = widths([file for file in files if file not in floats])
    assert len(found) + len(floats) == len(files) >= 10 and max(found) <= 345
    body = "".join(rf"\input{{{file.as_posix()}}}\clearpage" for file in floats)
    Path("floats.tex").write_text(HEAD + body + r"\end{document}")
    assert len(floats) == 5 and not re.search("Overfull|too large", compiled("floats.tex"))
    assert "Overfull" not in compiled("paper.tex", "results/paper")


def test_so_does_a_table_with_many_columns_and_long_words():
    table = pd.DataFrame(
        {"variant": ["W" * 90, "MMP + " * 30]} | {f"column {k}": [1e9, 0.5] for k in range(20)}
    )
    Path("wide.tex").write_text(latex_of(table), "utf-8")
    assert 250 < max(widths([Path("wide.tex")])) <= 345
