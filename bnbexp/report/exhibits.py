"""This module defines which figures and tables go into `paper/`, with their captions."""

import re
from collections.abc import Iterator

import pandas as pd

from bnbexp.analysis.results import Experiment
from bnbexp.replication import child_order, details, necessity
from bnbexp.replication.paper_figures import PROBLEM_NAMES
from bnbexp.report.for_print import Exhibit, PrintedFigure, PrintedTable
from bnbexp.report.gathering import Gathered

ORDERS = (
    "Geometric-mean nodes on the paper’s knapsacks, branching by CE. "
    "The natural child order has “leave the item out” last"
)
_KINDS = "knapsack$ scheduling baseline sensitivity ties uniform identical .*-worst .*-n$".split()
# A file's name, the study, its chart, and a caption.
_GROWTH = [
    (
        "worst-cases",
        "growth-knapsack-worst",
        "nodes-growth",
        "Nodes on four families of knapsacks, each built to mislead one rule. Lines are for the "
        "newest ties and the natural child order, and are drawn slightly apart.",
    ),
    (
        "theorem-1",
        "growth-knapsack-alpha",
        "left_turns-growth",
        "The most left turns on a path as α nears 1, beside the bounds of Theorem 1. "
        "Geometric means over the seeds, at the hardest n.",
    ),
    (
        "theorem-3",
        "growth-identical-n",
        "nodes-growth",
        "Nodes on an odd number of nearly equal jobs on two identical machines, beside the bound "
        "that the counting argument of Theorem 3 gives NEAR and SIM. Geometric means over the "
        "seeds.",
    ),
    (
        "theorem-4",
        "growth-identical-m",
        "nodes-growth",
        "Nodes on 2m + 1 nearly equal jobs on m identical machines. EQ's bound is polynomial in m. "
        "At m = 50 the jobs fall into two of EQ's size classes, which raises the degree.",
    ),
    (
        "other-problems-a",
        "growth-d-knapsack",
        "k-growth",
        "The largest k = (bound − rounded value) / worth of the item branched on, on knapsacks "
        "with d weights an item. A flat k suggests a theorem, and proves none.",
    ),
    (
        "other-problems-b",
        "growth-stable-set",
        "k-growth",
        "The largest k on stable sets. Where it grows, the argument of Theorem 1 fails.",
    ),
]


def place_in_the_report(experiment: Experiment) -> tuple[bool, int, bool, str]:
    """The paper's own studies come first. Of one kind, knapsacks come before schedules."""
    name = experiment.name
    kind = next((rank for rank, kind in enumerate(_KINDS) if re.match(kind, name)), len(_KINDS))
    return (
        "growth" in experiment.plan and not name.startswith("growth-knapsack"),
        kind,
        "-identical" in name,
        name,
    )


def exhibits(gathered: Gathered) -> Iterator[Exhibit]:
    for figure in gathered.figures:
        for chart in figure.charts:
            caption = f"{chart.caption} {figure.note}"
            yield PrintedFigure(chart.name, caption, chart, chart.name.removeprefix("figure-"))
    for theorem, chart in gathered.necessity.items():
        caption = (
            f"Theorem {theorem} with one rule swapped, from "
            f"configs/{necessity.study_of(theorem)}.yaml. Grey bands are proved lower bounds on "
            "the nodes."
        )
        yield PrintedFigure(f"necessity-{theorem}", caption, chart)
    for name, study, wanted, caption in _GROWTH:
        if found := gathered.growth_chart(study, wanted):
            yield PrintedFigure(name, f"{caption} From configs/{study}.yaml.", found)
    yield from _tables(gathered)


def _tables(gathered: Gathered) -> Iterator[PrintedTable]:
    if gathered.necessity:
        caption = (
            "Which rules each theorem needs. Where the guarantee is lost, a family of instances "
            "and its nodes are given; n is the family's parameter, and C the binomial coefficient."
        )
        yield PrintedTable("necessity", caption, necessity.table())
    if gathered.limits:
        caption = (
            "The theorems' bounds on the size of a search. A bound counts as tested only on runs "
            "that branched and could have broken it. The last column counts the runs of other "
            "rules that do break it on the same instances."
        )
        rows = [
            (f"{x.name}, on {x.closest.what}", x.outcome, x.closest.amounts, x.rivals)
            for x in gathered.limits
        ]
        columns = ["bound", "outcome", "closest run", "rivals that break it"]
        headings = {columns[-1]: "rivals"}
        yield PrintedTable("theorems", caption, pd.DataFrame(rows, columns=columns), headings)
    if gathered.counted:
        caption = "The paper's claims on its experiments, judged on our runs, with 95% intervals."
        yield PrintedTable("verdicts", caption, _verdicts(gathered), _VERDICT_HEADINGS)
    if gathered.orders is not None:
        headings = {f"{child_order.RATIO} ratio": child_order.RATIO}
        caption = f"{ORDERS}. The ratio is over pairs of runs, with its 95% interval."
        yield PrintedTable("child-order", caption, gathered.orders, headings)
    for steps in gathered.steps:
        kind = PROBLEM_NAMES[steps.problem].lower()
        caption = (
            f"The details of the authors' code, added in turn: {kind}. Equal: the share of runs "
            "with the node count that all details give, both clamped to [2, 10,000]; then, of "
            "those with 3 to 10,000 nodes. Ratios of nodes are under best-first selection, with "
            "95% intervals."
        )
        table = steps.table.drop(columns="verdicts that change")
        yield PrintedTable(f"details-{steps.problem}", caption, table, details.HEADINGS)


_VERDICT_HEADINGS = {"section": "§", "with other ties or child orders": "other orders"}


def _verdicts(gathered: Gathered) -> pd.DataFrame:
    rows = []
    for main, others, _ in gathered.counted:
        finding, section = main.finding, main.claim.place.removeprefix("Section ")
        changed = ", ".join(sorted({other.finding.verdict.value for other in others}))
        effect = "; ".join(filter(None, (finding.effect, finding.caveat)))
        rows.append((main.claim.text, section, finding.wording, effect, changed))
    columns = ["claim", "section", "verdict", "effect", "with other ties or child orders"]
    return pd.DataFrame(rows, columns=columns)
