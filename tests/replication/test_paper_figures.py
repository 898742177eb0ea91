"""Figure 4 has the authors' own numbers."""

from pathlib import Path

import pandas as pd
import pytest
import yaml
from scipy.stats import gmean

from bnbexp.analysis.results import load_experiments
from bnbexp.replication import published
from bnbexp.replication.paper_figures import THEIRS, paper_figures
from tests.support.commands import bnbexp, config
from tests.support.places import CONFIGS, PUBLISHED, needs_outside_data


def figure_4(name, sizes, **grid):
    study = yaml.safe_load((CONFIGS / f"{name}.yaml").read_text())
    block = study["instances"][0] if "knapsack" in name else study["instances"]
    changes = {"name": name, "instances": block | {"sizes": sizes}, "grid": study["grid"] | grid}
    bnbexp("run", config(**study | changes))
    figure = paper_figures(load_experiments(Path("results")))[0]
    ((panel,),) = (chart.panels for chart in figure.charts)
    assert figure.number == 4 and panel.title == THEIRS
    return panel.data.set_index(["n", "variant"]).geometric_mean


def test_the_papers_variant_needs_their_6_1_nodes():
    rules = {"selection": "LLB", "bounding": "BS", "rounding": "AS"}
    assert figure_4("authors-scheduling", [[50, 2]], epsilon=0.01, **rules).round(1).tolist() == [
        6.1
    ]


@needs_outside_data
@pytest.mark.parametrize(
    ("name", "sizes", "tolerance", "rules"),
    [
        ("knapsack", [[10, 5], [50, 5], [100, 5]], {"alpha": 0.97}, ["branching"]),
        ("scheduling", [[5, 2], [10, 2]], {"epsilon": 0.01}, ["bounding", "rounding"]),
    ],
)
def test_each_point_is_the_mean_of_the_published_rows(name, sizes, tolerance, rules):
    drawn = figure_4(f"authors-{name}", sizes, **tolerance)
    file = PUBLISHED["unrelated" if name == "scheduling" else name]
    rows = published.read_published(file.parent / "all-seeds" / file.name)
    ((column, value),) = tolerance.items()
    rows = rows[rows[column] == value].merge(pd.DataFrame(sizes, columns=["n", "m"]))
    variants = rows[["selection", *rules]].agg(" + ".join, axis=1)
    expected = rows.their_nodes.clip(lower=1).groupby([rows.n, variants]).agg(gmean)
    assert len(drawn) >= 24 and drawn.to_dict() == pytest.approx(expected.to_dict())
