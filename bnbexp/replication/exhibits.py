"""Which of `make reproduce`'s figures and tables go into `paper/`, with their captions."""

import re
from collections.abc import Iterator

import pandas as pd

from bnbexp.analysis.results import Experiment
from bnbexp.figures import catalogue
from bnbexp.figures.panels import Chart
from bnbexp.replication.verdicts import Judgement

Exhibits = Iterator[tuple[str, str, list[Chart] | pd.DataFrame]]  # each with a name and a caption

_KINDS = "knapsack$ scheduling baseline sensitivity ties uniform identical .*-worst .*-n$".split()
_MEANS = "Geometric means over the seeds, with 95% intervals."
# A name, the studies and their charts, and a caption.
_GROWTH = [
    (
        "worst-cases",
        [("growth-knapsack-worst", "nodes-growth")],
        "Nodes on four families of knapsacks, each built to mislead one rule. Lines are for the "
        "newest ties and the natural child order, and are drawn slightly apart.",
    ),
    (
        "theorem-1",
        [("growth-knapsack-alpha", "left_turns-growth")],
        "The most left turns on a path as α nears 1, beside the sharpened limit of Theorem 1. "
        "Geometric means over the seeds, at the hardest n.",
    ),
    (
        "theorem-3",
        [("growth-identical-n", "nodes-growth")],
        "Nodes on an odd number of nearly equal jobs on two identical machines, beside the limit "
        "that the counting argument of Theorem 3 gives SIM. Geometric means over the seeds.",
    ),
    (
        "theorem-4",
        [("growth-identical-m", "nodes-growth")],
        "Nodes on 2m + 1 nearly equal jobs on m identical machines. EQ's limit is polynomial in m; "
        "SIM and symmetry breaking alone reach the node limit. At m = 50 the jobs fall into two of "
        "EQ's size classes, which raises the polynomial's degree.",
    ),
    (
        "other-problems",
        [("growth-d-knapsack", "k-growth"), ("growth-stable-set", "k-growth")],
        "The largest k = (bound − rounded value) / worth of the item branched on, under best-first "
        "search: on knapsacks with d weights an item (top), and on stable sets (bottom). A flat k "
        "suggests a theorem, and proves none.",
    ),
]
_PAPERS = {
    "Figure 4": ("nodes", f"Nodes of each variant, as in the paper's Figure 4. {_MEANS}"),
    "Figure 5": ("gap", f"The gap to the optimum, as in the paper's Figure 5. {_MEANS}"),
    "Figure 6": (
        "boxes-knapsack",
        "The proposal on multiple knapsacks by n and m, as in the paper's Figure 6.",
    ),
    "Figure 7": (
        "boxes-scheduling",
        "The proposal on unrelated machines by n and m, as in the paper's Figure 7.",
    ),
    "Figure 8": ("runtime", f"Runtime in our implementation, as in the paper's Figure 8. {_MEANS}"),
}


def place_in_the_report(experiment: Experiment) -> tuple[bool, int, bool, str]:
    """The paper's own studies come first. Of one kind, knapsacks come before schedules."""
    name = experiment.name
    kind = next((rank for rank, kind in enumerate(_KINDS) if re.match(kind, name)), len(_KINDS))
    return (
        "growth" in experiment.plan and not name.startswith("growth-knapsack"),
        kind,
        "identical" in name,
        name,
    )


def growth_exhibits(experiments: list[Experiment]) -> Exhibits:
    by_name = {experiment.name: experiment for experiment in experiments}
    for name, sources, caption in _GROWTH:
        if all(study in by_name for study, _ in sources):
            charts = [
                c
                for study, wanted in sources
                for c in catalogue.growth_charts(by_name[study])
                if c.name == wanted
            ]
            if len(charts) == len(sources):
                yield name, caption, charts


def paper_exhibits(figures: list[tuple[str, list[Chart]]]) -> Exhibits:
    for title, charts in figures:
        name, caption = _PAPERS[title.partition(",")[0]]
        if not name.startswith("boxes"):
            places = ("Top: ", "Bottom: ") if charts[1:] else ("",)
            caption += "".join(
                f" {place}{chart.caption}" for place, chart in zip(places, charts, strict=True)
            )
        yield name, caption, charts


def table_exhibits(
    limits: pd.DataFrame, counted: list[Judgement], steps: dict[str, pd.DataFrame]
) -> Exhibits:
    if len(limits):
        caption = (
            "The theorems' limits. One counts as tested only on runs that branched and could have "
            "broken it. The closest run is from the growth studies, where they test the limit. The "
            "last column counts the runs of other rules that do break it."
        )
        shown = limits[["limit", "outcome", "closest run", "rival runs that break it"]]
        yield (
            "theorems",
            caption,
            shown.rename(columns={"rival runs that break it": "rivals that break it"}),
        )
    if counted:
        rows = [
            (
                main.claim.text,
                main.claim.place.removeprefix("Section "),
                main.finding.verdict.value,
                ", ".join(
                    sorted(
                        {other.finding.verdict.value for other in others}
                        - {main.finding.verdict.value}
                    )
                ),
            )
            for main, others, _ in counted
        ]
        columns = ["claim", "section", "verdict", "with other ties or child orders"]
        yield (
            "verdicts",
            "The paper's claims on its experiments, judged on our runs.",
            pd.DataFrame(rows, columns=columns),
        )
    for problem, table in steps.items():
        caption = (
            f"The details of the authors' code, added in turn ({problem}). A row is equal if it "
            "has the node count of the run with all of them, both clamped to [2, 10,000]."
        )
        yield f"details-{problem}", caption, table.drop(columns="verdicts that change")
