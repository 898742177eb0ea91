"""One look for a variant, in every figure: colour, marker and fill each carry one axis.

The colours are Okabe and Ito's, which stay apart under colour blindness.
"""

import itertools
import zlib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib
import pandas as pd
from matplotlib.colors import is_color_like
from matplotlib.lines import Line2D

from bnbexp.analysis.results import kinds_of, problem_of
from bnbexp.core.problem import Problem
from bnbexp.errors import InputError, unknown
from bnbexp.figures import canvas
from bnbexp.store.labels import Kind, lacking, proposed_kind, tuned_among

ORANGE, BLUE, GREEN, PURPLE = "#E69F00", "#0072B2", "#009E73", "#CC79A7"
SKY, RED, YELLOW = "#56B4E9", "#D55E00", "#F0E442"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, YELLOW)

_SELECTION = {"HUB": ORANGE, "LLB": ORANGE, "DFS": BLUE, "BFS": GREEN}
_MARKERS = {
    "CE": "o",
    "PPW": "s",
    "K": "D",
    "BS": "o",
    "LR": "s",
    "EQ": "o",
    "SIM": "s",
    "NEAR": "v",
    "NONE": "D",
}
_SPARE_MARKERS = "v<>ph"
_DASHES = {"o": "-", "s": "--", "D": ":"}


class Style(NamedTuple):
    colour: str
    marker: str
    filled: bool = True
    proposed: bool = False
    label: str = ""  # in place of the variant's name

    def points(self, size: float = 5) -> dict[str, Any]:
        return {
            "marker": self.marker,
            "markersize": size * {"D": 0.8, "s": 0.9, "*": 1.7}.get(self.marker, 1)
            + 1.5 * self.proposed,
            "markerfacecolor": self.colour if self.filled else "white",
            "markeredgecolor": "black" if self.proposed else self.colour,
            "markeredgewidth": 1.1,
            "zorder": 4 if self.proposed else 3,
        }

    def line(self) -> dict[str, Any]:
        width, dashes = 2.2 if self.proposed else 1.2, _DASHES.get(self.marker, "-")
        return {"color": self.colour, "linestyle": dashes, "linewidth": width, **self.points()}

    def handle(self, label: str, line: bool = False) -> Line2D:
        look = self.line() if line else {"linestyle": "", **self.points()}
        return Line2D([], [], label=self.label or label + " (proposed)" * self.proposed, **look)


_SOLVERS = {
    "scip-plain": Style("0.45", "X"),
    "scip": Style("black", "X"),
    "cp-sat": Style(SKY, "P"),
    "scip-strong": Style("black", "X", filled=False),
    "cp-sat-strong": Style(SKY, "P", filled=False),
    "greedy": Style(GREEN, "v"),
}
LIMIT_MARK: dict[str, Any] = {
    "marker": "^",
    "markersize": 3.2,
    "color": "black",
    "linestyle": "",
    "clip_on": False,
    "in_layout": False,
}


def limit_handle() -> Line2D:
    return Line2D([], [], label="some runs hit a limit", **LIMIT_MARK)


Colours = Mapping[str, Any] | Sequence[Any] | None  # by variant, or in their order
Labels = Mapping[str, str] | None


def styles_of(
    runs: pd.DataFrame, colours: Colours = None, labels: Labels = None
) -> dict[str, Style]:
    """What is given comes first, then the user's matplotlib style, and then ours."""
    styles = _our_styles(runs)
    if (
        canvas.is_users("axes.prop_cycle")
        and "color" in matplotlib.rcParams["axes.prop_cycle"].keys
    ):
        cycle = itertools.cycle(matplotlib.rcParams["axes.prop_cycle"].by_key()["color"])
        theirs = dict(
            zip(dict.fromkeys(style.colour for style in styles.values()), cycle, strict=False)
        )
        styles = {
            name: style._replace(colour=theirs[style.colour]) for name, style in styles.items()
        }
    if colours is not None and not isinstance(colours, Mapping):
        listed = [colours] if isinstance(colours, str) else colours
        colours = dict(zip(styles, itertools.cycle(listed), strict=False))
    for field, given in (("colour", colours), ("label", labels)):
        for name, value in (given or {}).items():
            if name not in styles:
                raise InputError(unknown("variant", name, styles))
            if field == "colour" and not is_color_like(value):
                raise InputError(f"{value!r:.40} is no colour that matplotlib knows")
            styles[name] = styles[name]._replace(**{field: value})  # type: ignore[arg-type]
    return styles


def in_distinct_colours(styles: dict[str, Style]) -> dict[str, Style]:
    """For lines, whose markers alone do not tell them apart."""
    spare = [
        c
        for c in (PURPLE, SKY, RED, BLUE, GREEN, "0.4")
        if c not in {s.colour for s in styles.values()}
    ]
    taken: set[str] = set()
    for name in sorted(styles, key=lambda name: not styles[name].proposed):
        if styles[name].colour in taken and spare:
            styles = styles | {name: styles[name]._replace(colour=spare.pop(0))}
        taken.add(styles[name].colour)
    return styles


def _our_styles(runs: pd.DataFrame) -> dict[str, Style]:
    """By variant label. Where two would look alike, the less usual one takes a spare look."""
    problem = problem_of(runs)
    firsts = runs.drop_duplicates("variant")
    kinds = dict(zip(firsts.variant, kinds_of(firsts), strict=True))
    tuned = tuned_among(problem, kinds.values())
    styles = {label: _style(problem, kind, tuned) for label, kind in kinds.items()}
    spare = (
        Style(c, k, f) for f, k, c in itertools.product((True, False), _SPARE_MARKERS, PALETTE)
    )
    taken: set[tuple[Any, ...]] = set()
    for label in sorted(kinds, key=lambda label: not styles[label].proposed):
        while styles[label][:3] in taken and (other := next(spare, None)):
            styles[label] = other
        taken.add(styles[label][:3])
    return styles


def _style(problem: Problem, kind: Kind, tuned: dict[str, str]) -> Style:
    if not kind.choices:
        return _SOLVERS.get(kind.solver) or Style(PURPLE, "p")
    choices = dict(zip(problem.axes, kind.choices, strict=True))
    switches = [choices[axis] for axis in problem.switches]
    if (missing := lacking(problem, kind, tuned)) == []:
        return Style(RED, "*")
    if "on" in switches:  # the colour says which improvement differs from the others
        place = problem.switches.index(missing[0]) if missing else switches.index("on")
        return Style((BLUE, GREEN, PURPLE, SKY, "0.4")[place % 5], "h", filled=bool(missing))
    selection, marked = choices["selection"], choices[(*problem.headline, "branching")[1]]
    return Style(
        _SELECTION.get(selection) or _pick((PURPLE, SKY, RED), selection),
        _MARKERS.get(marked)
        or ("o" if marked in proposed_kind(problem).choices else None)
        or _pick(_SPARE_MARKERS, marked),
        filled=choices["rounding"] != "BM" and marked != "NONE",
        proposed=kind == proposed_kind(problem) and not problem.is_users,
    )


def _pick(options: Any, name: str) -> str:
    return options[zlib.crc32(name.encode()) % len(options)]
