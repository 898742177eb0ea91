from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.stats import gmean

import bnbexp as api
from bnbexp.analysis import summaries
from bnbexp.analysis.results import with_finished
from bnbexp.figures.styles import styles_of
from tests.support.commands import bnbexp, config
from tests.support.places import CONFIGS


def new_axes():
    return Figure((9, 4), layout="constrained").add_subplot()


def test_each_figure_comes_as_png_and_pdf_with_its_numbers():
    bnbexp("run", CONFIGS / "smoke.yaml")
    bnbexp("plot", "results/")
    folder = Path("results/smoke/figures")
    for stem in ("nodes", "gap", "seconds", "nodes-m5", "gap-boxes", "seconds-performance"):
        assert (folder / f"{stem}-alpha0.97.png").read_bytes().startswith(b"\x89PNG")
        assert b"/Type3" not in (folder / f"{stem}-alpha0.97.pdf").read_bytes()
    runs = pd.read_csv("results/smoke/runs.csv").query("alpha == 0.97")
    for row in pd.read_csv(folder / "nodes-alpha0.97.csv").itertuples():
        own = runs.query("n == @row.n and m == @row.m")
        own = own[own.selection + " + " + own.branching == row.variant]
        assert row.geometric_mean == pytest.approx(gmean(own.nodes))
        assert row.at_limit == (own.status == "node_limit").sum()


def test_options_choose_tolerance_and_metric_and_partial_results_plot():
    bnbexp("run", config(), "--shard", "1/6")
    bnbexp(
        "plot",
        "--alpha",
        0.8,
        "--metric",
        "left_turns",
        "--metric",
        "nodes_to_optimum",
        "--out",
        "f",
    )
    assert Path("f/tiny/left_turns-alpha0.8.png").exists()
    assert "choose from 0.97, 0.8" in bnbexp("plot", "--alpha", 0.9, status=2)
    assert "choose from nodes, gap" in bnbexp("plot", "--metric", "speed", status=2)
    assert "no such folder" in bnbexp("plot", "elsewhere", status=2)


@pytest.mark.parametrize(
    "name", ["plot_means", "plot_distribution", "plot_performance", "plot_solved"]
)
def test_plots_draw_on_the_given_axes_with_the_legend_beside_the_data(name):
    runs, ax = api.run_experiment(config(limits={"nodes": 3})), new_axes()
    assert getattr(api, name)(runs, "nodes", tolerance=0.97, ax=ax) is ax
    ax.figure.draw_without_rendering()
    assert ax.has_data() and not ax.get_legend().get_window_extent().overlaps(ax.bbox)
    legend = " ".join(text.get_text() for text in ax.get_legend().texts)
    assert ("(proposed)" in legend) == (name != "plot_distribution")
    assert ("hit a limit" in legend) == (name in ("plot_means", "plot_distribution"))


@pytest.mark.parametrize("name", ["plot_means", "plot_distribution"])
@pytest.mark.parametrize("status", ["node_limit", "feasible"])
def test_a_run_that_merely_ends_unproved_is_not_said_to_hit_a_limit(name, status):
    runs = api.run_experiment(config(limits={"nodes": 3}))
    runs["status"] = runs.status.replace("node_limit", status)
    legend = getattr(api, name)(runs, tolerance=0.97, ax=new_axes()).get_legend()
    (label,) = [text.get_text() for text in legend.texts if "limit" in text.get_text()]
    assert label.endswith("unproved") == (status == "feasible")


def test_a_figures_numbers_count_the_unproved_runs_of_each_row():
    runs = api.run_experiment(config())
    runs.loc[runs.selection == "DFS", "status"] = "feasible"
    table = summaries.means(with_finished(runs), "nodes", ["selection"]).set_index("selection")
    assert table.unproved.to_dict() == {"HUB": 0, "DFS": len(runs) // 2}


def test_twelve_variants_look_different_and_keep_their_look():
    runs = api.run_experiment(CONFIGS / "smoke-scheduling.yaml")
    styles = styles_of(runs)
    assert len({style[:3] for style in styles.values()}) == len(styles) == 13
    colours, markers, fills = zip(*(style[:3] for style in list(styles.values())[:12]), strict=True)
    assert [len(set(part)) for part in (colours, markers, fills)] == [6, 2, 2]  # two shades a rule
    some = styles_of(runs[runs.selection == "BFS"])
    assert some == {label: styles[label] for label in some}


def test_the_tolerance_can_be_the_x_axis():
    runs = api.run_experiment(config())
    line = api.plot_means(runs, "nodes", x="alpha", ax=new_axes()).lines[0]
    means = runs[runs.selection == "HUB"].groupby("alpha").nodes.agg(gmean)
    assert line.get_xydata() == pytest.approx(means.reset_index().to_numpy())
    bnbexp("plot", "--x", "alpha", "--metric", "seconds")
    assert set(pd.read_csv("results/tiny/figures/seconds-by-alpha-all.csv").alpha) == {0.8, 0.97}


def test_a_growth_study_draws_the_metric_and_the_tolerance_that_are_asked_for():
    runs = api.run_experiment(config(growth="n"))
    bnbexp("plot", "--metric", "seconds", "--metric", "gap", "--alpha", 0.8)
    figures = Path("results/tiny/figures")
    assert {path.stem for path in figures.glob("*.png")} == {
        "seconds-growth-alpha0.8",
        "gap-growth-alpha0.8",
    }
    means = runs[runs.alpha == 0.8].groupby(["variant", "n"]).seconds.agg(gmean)
    drawn = pd.read_csv(figures / "seconds-growth-alpha0.8.csv").usual
    assert sorted(drawn) == pytest.approx(sorted(means))


def test_a_variant_keeps_its_look_whichever_others_are_drawn():
    grid = {"selection": ["HUB", "DFS", "BFS"], "branching": ["CE", "K"]}
    runs = api.run_experiment(config(grid=grid))
    looks = styles_of(runs)
    for variant, own in runs.groupby("variant"):
        assert styles_of(own)[variant] == looks[variant]
    assert len(set(looks.values())) == 6
