"""This module holds the authors' result files, and how our runs compare with them."""

import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bnbexp.analysis.results import Experiment, is_improved
from bnbexp.analysis.summaries import sides_of
from bnbexp.core.baselines import OWN_SOLVER
from bnbexp.core.problem import name_of
from bnbexp.core.rules import RULE_AXES
from bnbexp.errors import InputError, unknown
from bnbexp.figures.panels import Chart, Panel
from bnbexp.figures.scatter import draw_pairs
from bnbexp.figures.styles import styles_of
from bnbexp.formats.text import read_text
from bnbexp.problems import PROBLEMS
from bnbexp.store.rows import outline

CLOSE = 1.25
NODE_RANGE = (2, 10_000)  # they count 0 for an integral root, and 10,001 at the limit
_SHARED = {"seed": "seed", "node_selection": "selection", "branching_rule": "branching"}
_RESULTS = {"nodes_explored": "their_nodes", "optimal_solution": "their_optimum"}
_COLUMNS = {
    "knapsack": {"n_items": "n", "n_knapsacks": "m", "alpha": "alpha", **_SHARED},
    "unrelated": {"n_jobs": "n", "n_machines": "m", "epsilon": "epsilon", **_SHARED}
    | {"lower_bound": "bounding", "rounding_rule": "rounding"},
}
_NAMES = {
    **{"greatest_upper_bound": "HUB", "lowest_lower_bound": "LLB"},
    **{"depth_first": "DFS", "breadth_first": "BFS", "max_min_proc": "MMP"},
    **{"critical_element": "CE", "profit_per_weight_ratio": "PPW", "kolasar_rule": "K"},
    **{"bin_search": "BS", "lin_relax": "LR", "all_to_shortest": "AS", "best_matching": "BM"},
}
# Without these the runs can be compared with ours, but no claim can be judged on them.
_OUTCOMES = {"best_solution": "value", "runtime": "seconds"}
_THEIR_RANGES: dict[str, Any] = {"knapsack": {}, "unrelated": {"times": (1, 99)}}


@dataclass(frozen=True)
class Comparison:
    experiment: Experiment
    runs: pd.DataFrame  # joined; none if any instance is foreign
    foreign: int  # instances with one of their sizes and seeds, but other content
    random_ties: bool = False  # then a run of theirs is joined with several of ours

    @property
    def optima(self) -> pd.DataFrame:
        return self.runs[self.runs.optimum_proven].drop_duplicates("instance")

    @property
    def mismatches(self) -> pd.DataFrame:
        differing = self.optima[self.optima.optimum != self.optima.their_optimum]
        return differing[["instance", "optimum", "their_optimum"]]

    @property
    def identical(self) -> float:
        return float((self.runs.nodes == self.runs.their_nodes).mean())

    @property
    def cells(self) -> pd.DataFrame:
        """Return geometric-mean nodes, ours and theirs, by size, tolerance and variant."""
        by = [*self._cell, "ties", "variant"]
        rows = [
            side.keys
            | {name: mean.value for name, mean in side.means.items()}
            | {"runs": len(side.runs), "cut_off": side.cut_off}
            for side in sides_of(self.runs, by, (), {"nodes": 0, "their_nodes": 0})
        ]
        cells = pd.DataFrame(rows, columns=[*by, "nodes", "their_nodes", "runs", "cut_off"])
        ratio = cells.nodes / cells.their_nodes
        return cells.assign(ratio=ratio, close=ratio.between(1 / CLOSE - 1e-12, CLOSE + 1e-12))

    @property
    def _cell(self) -> list[str]:
        return ["n", "m", PROBLEMS[self.runs.problem.iloc[0]].tolerance, *RULE_AXES]

    def spread(self, usual: "Comparison | None") -> list[str]:
        """Return how many published cells lie within the range that random ties give."""
        cells = self.cells.groupby(self._cell).ratio.agg(["min", "max", "size"])
        inside = (cells["min"] <= 1 + 1e-9) & (cells["max"] >= 1 - 1e-9)
        varies, seeds = cells["max"] > cells["min"] + 1e-9, int(cells["size"].max())
        lines = [
            f"Published cells within the range of {seeds} random tie orders: {inside.sum()} of "
            f"{len(cells)}; {inside[varies].sum()} of the {varies.sum()} in which ties matter.",
            f"A further random order would be, in about {(seeds - 1) / (seeds + 1):.0%} of those.",
        ]
        if usual:
            far = (
                usual.cells.set_index(self._cell).query("not close").index.intersection(cells.index)
            )
            near = (cells["min"] <= CLOSE) & (cells["max"] >= 1 / CLOSE)
            lines.append(
                f"Of the {len(far)} such cells that are not within a factor {CLOSE} of ours, "
                f"{inside[far].sum()} lie in that range, and {near[far].sum()} that near to it."
            )
        return lines

    def summary(self, usual: "Comparison | None" = None) -> list[str]:
        if self.random_ties and not self.foreign:
            return self.spread(usual)
        if self.foreign:
            unrelated = self.experiment.runs.problem.iloc[0] == "unrelated"
            hint = ", whose times run from 1 to 99" * unrelated
            return [f"{self.foreign} instances are not the authors'{hint}; no run is compared."]
        lines = [f"Optima: {len(self.mismatches)} mismatches on {len(self.optima)} instances."]
        lines += [f"{name}: ours {a:g}, theirs {b:g}" for name, a, b in self.mismatches.to_numpy()]
        lines.append(f"Identical node counts: {self.identical:.1%} of {len(self.runs):,} runs.")
        if len(telling := self.runs[self.runs.is_telling]):
            share = (telling.nodes == telling.their_nodes).mean()
            lines.append(
                f"Where they have 3 to 10,000 nodes: {share:.1%} of {len(telling):,} runs."
            )
        for bounding, each in self.cells.groupby("bounding", sort=False):
            lines.append(
                f"{bounding} cells within a factor {CLOSE}: {each.close.mean():.1%} of "
                f"{len(each)}; "
                f"ours / theirs from {each.ratio.min():.2f} to {each.ratio.max():.2f}."
            )
        return lines

    def chart(self) -> Chart:
        x, y = "Published nodes", "Our nodes"
        tolerance = PROBLEMS[self.runs.problem.iloc[0]].tolerance
        data = self.runs[["instance", tolerance, "variant", "their_nodes", "nodes"]]
        data = data.rename(columns={"their_nodes": x, "nodes": y})
        panel = Panel(f"{self.identical:.0%} of runs identical", data, (styles_of(self.runs), x, y))
        caption = "Our node counts against the published ones, both clamped to [2, 10,000]."
        return Chart("published-nodes", caption, draw_pairs, [panel], 6.4, 4.4)


def read_published(path: Path) -> pd.DataFrame:
    text = read_text(path)
    try:
        theirs = pd.read_csv(
            io.StringIO(text), sep=";" if ";" in text.partition("\n")[0] else ",", dtype=str
        )
    except ValueError as error:
        raise InputError(f"{path}: not a CSV file: {str(error).strip()}") from None
    problem = "knapsack" if "n_items" in theirs else "unrelated"
    columns = _COLUMNS[problem] | _RESULTS | (_OUTCOMES if set(_OUTCOMES) <= set(theirs) else {})
    if missing := [name for name in columns if name not in theirs]:
        raise InputError(f"{path}: not one of the authors' result files: no {', '.join(missing)}")
    theirs = theirs[list(columns)].dropna(how="all")
    for name, ours in columns.items():
        is_rule, cells = ours in PROBLEMS[problem].axes, theirs[name].fillna("").str.strip()
        values = (
            cells.map(_NAMES)
            if is_rule
            else pd.to_numeric(cells.str.replace(",", "."), errors="coerce")
        )
        for row, cell in cells[values.isna()].items():
            cause = unknown(name, cell, _NAMES) if is_rule else f"{name} is {cell!r}, not a number"
            raise InputError(f"{path}, row {row + 1}: {cause}")
        theirs[name] = values
    theirs = theirs.rename(columns=columns).drop_duplicates(list(_COLUMNS[problem].values()))
    theirs = theirs.assign(problem=problem, their_optimum=theirs.their_optimum.round())
    return _as_runs(theirs) if "value" in theirs and len(theirs) else theirs


def _as_runs(theirs: pd.DataFrame) -> pd.DataFrame:
    """Add the columns that the claims read from our own runs."""
    problem, value = PROBLEMS[theirs.problem.iloc[0]], theirs.value.round()
    return theirs.assign(
        **{axis: name_of(problem.axes[axis][0]) for axis in RULE_AXES if axis not in theirs},
        instance=theirs[["n", "m", "seed"]].astype(str).agg("-".join, axis=1),
        solver=OWN_SOLVER,
        nodes=theirs.their_nodes.clip(1, NODE_RANGE[1]),
        status=np.where(theirs.their_nodes <= NODE_RANGE[1], "tolerance", "node_limit"),
        finished=theirs.their_nodes <= NODE_RANGE[1],
        cut_off=theirs.their_nodes > NODE_RANGE[1],
        gap=(value - theirs.their_optimum).abs() / np.maximum(value, theirs.their_optimum).clip(1),
    )


def compare(experiments: list[Experiment], theirs: pd.DataFrame) -> list[Comparison]:
    """Return one comparison for each experiment that shares runs with the file,
    the fullest first.
    """
    comparisons = []
    for experiment in [each for each in experiments if len(theirs) and "growth" not in each.plan]:
        problem, ours = PROBLEMS[theirs.problem.iloc[0]], experiment.usable
        ours = ours[
            (ours.problem == problem.name) & (ours.solver == OWN_SOLVER) & ~is_improved(ours)
        ]
        keys = list(_COLUMNS[problem.name].values())
        random = ours.ties.str.startswith("random")
        random_ties = ours.ties[random].nunique() > 1
        ours = ours[random] if random_ties else ours
        for axis in set(problem.axes).difference(keys, ["ties"] * random_ties):
            ours = ours[ours[axis] == name_of(problem.axes[axis][0])]
        joined = ours.dropna(subset="seed").merge(theirs[[*keys, *_RESULTS.values()]], on=keys)
        if joined.empty:
            continue
        names = set(joined.instance)
        authors = {
            entry["instance"]
            for entry in outline(experiment.store)["instances"]
            if entry["instance"] in names and entry["digest"] == their_digest(problem.name, entry)
        }
        joined = joined if names == authors else joined[:0]
        counts = {name: joined[name].clip(*NODE_RANGE) for name in ("nodes", "their_nodes")}
        counts["is_telling"] = joined.their_nodes.between(NODE_RANGE[0] + 1, NODE_RANGE[1])
        foreign = len(names - authors)
        comparisons.append(Comparison(experiment, joined.assign(**counts), foreign, random_ties))
    return sorted(comparisons, key=lambda each: (each.random_ties, -len(each.runs)))


def summaries(comparisons: list[Comparison]) -> list[tuple[Comparison, list[str]]]:
    usual = next((each for each in comparisons if len(each.runs) and not each.random_ties), None)
    return [(comparison, comparison.summary(usual)) for comparison in comparisons]


def their_digest(problem: str, entry: dict[str, Any]) -> str:
    size = (entry["n"], entry["m"], entry["seed"])
    return PROBLEMS[problem].generate(*size, **_THEIR_RANGES[problem]).digest
