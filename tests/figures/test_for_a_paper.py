"""From a study with rules of one's own to its table and figures."""

import csv
import io
import math
import shutil
import subprocess
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import bnbexp as api
from bnbexp.analysis.results import load_experiments
from bnbexp.figures import canvas
from bnbexp.figures.catalogue import choose_charts
from bnbexp.figures.styles import styles_of
from tests.support.commands import bnbexp, config
from tests.support.legibility import drawn_texts, faults

ODD = r"=50% $x_1$ & \bad | <b>"
NAMES = ["LLB + BS + AS", *(f"LLB + BS + AS, NTH(place={place})" for place in range(4))]


@api.branching_rule("unrelated", compile=False)
def nth(node, place=0):
    return node.fractional[place % len(node.fractional)]


def study(**changes):
    return {
        "name": "own",
        "problem": "unrelated",
        "instances": {"sizes": [[8, 2], [12, 3], [16, 4]], "seeds": 4},
        "grid": {"epsilon": [0.01, 0.1], "branching": ["MMP", {nth: {"place": [0, 1, 2, 3]}}]},
        "labels": {NAMES[0]: "Paper", NAMES[1]: ODD},
        "limits": {"nodes": 30},
        "history": True,
    } | changes


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("paper")
    api.run_experiment(study(), out, jobs=1)
    return out / "own"


def test_the_numbers_equal_a_plain_calculation(folder, tmp_path):
    bnbexp("table", folder, "--shift", "nodes=10", "--output", tmp_path / "t.csv")
    runs = list(csv.DictReader(io.StringIO((folder / "runs.csv").read_text())))
    rows = pd.read_csv(tmp_path / "t.csv", dtype={"n": str}).to_dict("records")
    assert len(rows) == 4 * 5 and any(row["cut_off"] for row in rows)
    for row in rows:
        own = [
            run
            for run in runs
            if (run["variant"], run["epsilon"]) == (row["variant"], "0.01")
            and row["n"] in ("all", run["n"])
        ]
        assert row["finished"] == sum(run["status"] != "node_limit" for run in own)
        for metric, shift in (("nodes", 10), ("seconds", 0), ("gap", 0.001)):
            logs = [math.log(float(run[metric]) + shift) for run in own]
            assert row[metric] == pytest.approx(math.exp(np.mean(logs)) - shift, abs=1e-9)


def test_labels_show_everywhere_and_stay_text(folder, tmp_path):
    printed = bnbexp("table", folder)
    assert "Paper" in printed and ODD in printed and "a limit of 30 nodes" in printed
    assert ODD in bnbexp("compare", folder, "--against", "Paper")
    for kind, written in (("md", r"\| \<b\>"), ("csv", "'=50%"), ("tex", r"\textbackslash{}bad")):
        bnbexp("table", folder, "--output", tmp_path / f"t.{kind}")
        assert written in (tmp_path / f"t.{kind}").read_text("utf-8")
    assert r"\textbf{$\geq$" not in (tmp_path / "t.tex").read_text("utf-8")
    runs = api.load_results(folder)
    assert list(runs.variant.unique()) == NAMES
    legend = api.plot_means(runs, ax=Figure().add_subplot()).get_legend()
    assert legend.texts[0].get_text() == "Paper"


def test_a_new_label_computes_nothing_and_a_wrong_one_is_refused(folder, tmp_path):
    shutil.copytree(folder, tmp_path / "own")
    runs = api.run_experiment(study(labels={NAMES[2]: "Second"}), tmp_path, jobs=1)
    assert runs.seconds.equals(api.load_results(folder).seconds)
    assert "Second" in set(runs.variant_label)
    for labels, cause in (({"LLB": "x"}, "no variant"), ({NAMES[1]: NAMES[2]}, "both be called")):
        with pytest.raises(api.InputError, match=cause):
            api.run_experiment(study(labels=labels), tmp_path)


@pytest.mark.parametrize(
    ("option", "value"), [("--shift", "nodes"), ("--shift", "depth=1"), ("--output", "t.txt")]
)
def test_a_bad_option_is_refused(folder, option, value):
    bnbexp("table", folder, option, value, status=2)


def test_the_table_never_replaces_the_runs(folder):
    bnbexp("table", folder, "--output", folder / "runs.csv", status=2)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_fits_the_page(folder):
    bnbexp("table", folder, "--output", "t.tex")
    page = r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{t}\end{document}"
    Path("page.tex").write_text(page)
    done = subprocess.run(["pdflatex", "-halt-on-error", "page"], capture_output=True, text=True)
    assert done.returncode == 0 and "Overfull" not in done.stdout and "too large" not in done.stdout


def test_a_variant_has_one_colour_of_its_own_in_every_figure(folder):
    runs = api.load_results(folder)
    colours = {name: style.colour for name, style in styles_of(runs).items()}
    assert len(set(colours.values())) == 5
    for name in NAMES:
        assert styles_of(runs[runs.variant == name])[name].colour == colours[name]
    history = styles_of(api.load_history(folder))
    assert {name: style.colour for name, style in history.items()} == colours


def test_every_figure_is_legible_in_one_column(folder):
    (experiment,) = load_experiments(folder)
    for chart in choose_charts(experiment, ("nodes", "gap"), None, None, None, None).charts:
        chart = chart.at_width(3.3)
        with canvas.our_settings(font_size=chart.font_size):
            figure = chart.figure()
            assert (figure.get_figwidth(), faults(figure)) == (3.3, []), chart.name


@pytest.mark.parametrize("layout", [None, "constrained"])
def test_the_functions_are_legible_in_small_axes(folder, layout):
    runs, history = api.load_results(folder), api.load_history(folder)
    result = api.solve(
        api.Identical([7, 5, 5, 5, 4], 2), epsilon=0.01, preset="paper", history=True
    )
    calls = [(api.plot_progress, history)]
    calls += [(plot, runs) for plot in (api.plot_means, api.plot_distribution, api.plot_solved)]
    calls += [(plot, result) for plot in (api.plot_bounds, api.plot_tree, api.plot_solution)]
    for plot, data in calls:
        figure, pdf = Figure((3.3, 2.8), layout=layout), io.BytesIO()
        plot(data, ax=figure.add_subplot())
        assert faults(figure) == [], plot.__name__
    figure.savefig(pdf, format="pdf")
    assert b"/Type3" not in pdf.getvalue()


def test_a_short_search_is_drawn_by_its_nodes_with_the_line_at_which_it_may_stop():
    instance = api.Knapsack([10, 12, 7, 8, 3], [4, 6, 4, 5, 3], [13])
    result = api.solve(instance, alpha=0.9, preset="paper", history=True)
    ax = api.plot_bounds(result, ax=Figure().add_subplot())
    assert ax.get_xlabel() == "Nodes" and ax.lines[2].get_ydata()[-1] == pytest.approx(24.12)
    assert api.plot_bounds(result, "seconds", ax=Figure().add_subplot()).get_xlabel() == "Seconds"


@pytest.mark.parametrize(("m", "selection"), [(2, "BFS"), (2, "DFS"), (7, "LLB")])
def test_a_tree_of_15_nodes_fits_a_slide(m, selection):
    rules = {"preset": "paper", "profiles": "NONE", "selection": selection}
    result = api.solve(api.Identical([100] * 15, m), epsilon=0, node_limit=1 + 14 // m, **rules)
    with matplotlib.rc_context({"font.size": 18}):
        figure = Figure((13.3, 7.5), layout="constrained")
        api.plot_tree(result, ax=figure.add_subplot())
        assert faults(figure, least=12) == []
        assert sum("→" in text.get_text() for text in drawn_texts(figure)) == 14


def test_a_growth_table_has_the_slope_of_the_sizes_that_finished(tmp_path):
    from scipy import stats

    instances = {"family": "equal_jobs", "n": [5, 7, 9, 11, 13], "m": 2}
    grid, limits = {"epsilon": 0.01, "profiles": "NONE"}, {"nodes": 1000}
    config = {"name": "g", "problem": "identical", "growth": "n", "ground_truth": False}
    api.run_experiment(config | {"instances": instances, "grid": grid, "limits": limits}, jobs=1)
    assert "≥ 1,000" in bnbexp("table", "results/g")
    bnbexp("table", "results/g", "--output", "g.csv")
    last = pd.read_csv("g.csv").iloc[-1]
    fit = stats.linregress(np.log([5, 7, 9, 11]), np.log([20, 70, 252, 924]))
    margin = stats.t.ppf(0.975, 2) * fit.stderr
    assert last.cut_off and (last.slope, last.high) == pytest.approx(
        (fit.slope, fit.slope + margin)
    )


def test_a_variant_that_gave_up_is_not_the_fastest():
    bnbexp("run", config(grid={"alpha": 1}, baselines=["greedy"]))
    bnbexp("table", "results/tiny", "--by", "n", "--output", "t.md")
    assert "**1.00**" not in (text := Path("t.md").read_text("utf-8")) and "| 1.00 |" in text


def test_each_study_keeps_its_own_labels_when_two_are_compared():
    for name in ("old", "new"):
        bnbexp("run", config(name=name, labels={"HUB + CE": f"{name} rule"}))
    said = bnbexp("compare", "results/old", "results/new")
    assert "old: old rule" in said and "new: new rule" in said
