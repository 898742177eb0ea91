"""A variant has one look in every figure of its study.

Among the paper's rules, the selection sets the hue, the next rule sets the shade and the marker,
and BM makes the marker hollow. Any other variant gets a spare look, by its number in its study.
The first shades are Okabe and Ito's, which stay apart under colour blindness.
"""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib
import pandas as pd
from matplotlib.colors import is_color_like, to_hex
from matplotlib.lines import Line2D

from bnbexp.analysis.results import problem_of
from bnbexp.config.labels import naming_of
from bnbexp.core.problem import Problem
from bnbexp.errors import InputError, unknown
from bnbexp.figures import canvas

ORANGE, BLUE, GREEN, PURPLE = "#E69F00", "#0072B2", "#009E73", "#CC79A7"
SKY, RED, YELLOW = "#56B4E9", "#D55E00", "#F0E442"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, YELLOW)

_WARM = (ORANGE, RED, "#6B4226", PURPLE)
_SHADES = {
    "HUB": _WARM,
    "LLB": _WARM,
    "DFS": (BLUE, SKY, "#1B2A6B", "#8E8ED8"),
    "BFS": (GREEN, "#7CC242", "#00543D", "#5FCDB0"),
}
_MARKERS = "osDd"  # one for each shade
_SHADE_OF = {"CE": 0, "PPW": 1, "K": 2, "BS": 0, "LR": 1, "EQ": 0, "SIM": 1, "NONE": 2, "NEAR": 3}
_THEOREM_OF = {"NEAR": "Theorem 3", "EQ": "Theorem 4"}
_SPARE_COLOURS = (
    "#B5179E",
    "#2B2B2B",
    "#00B4C5",
    "#8C8C00",
    "#6A3DE8",
    "#FF7F9B",
    "#8B0020",
    "#999",
)
_SPARE_MARKERS = "v<>ph"
_DASHES: dict[str, Any] = {"s": "--", "D": ":", "d": (0, (6, 1)), "v": (0, (3, 1, 1, 1, 1, 1))}
_DASHES |= {"<": (0, (2, 1)), ">": (0, (8, 2)), "p": (0, (5, 1, 2, 1)), "h": (0, (1, 0.7))}


class Style(NamedTuple):
    colour: str
    marker: str
    filled: bool = True
    proposed: bool = False
    note: str = ""  # what the paper proposes it for
    label: str = ""  # in place of the variant's name

    def points(self, size: float = 5) -> dict[str, Any]:
        return {
            "marker": self.marker,
            "markersize": size
            * {"D": 0.8, "s": 0.9, "*": 1.7}.get(self.marker, 1)
            * (1.3 if self.proposed else 1),
            "markerfacecolor": self.colour if self.filled else "white",
            "markeredgecolor": "black" if self.proposed else self.colour,
            "markeredgewidth": min(1.1, size / 4),
            "zorder": 4 if self.proposed else 3,
        }

    def line(self) -> dict[str, Any]:
        width, dashes = 2.2 if self.proposed else 1.2, _DASHES.get(self.marker, "-")
        dashes = "-." if not self.filled and self.marker in "osXP" else dashes
        return {"color": self.colour, "linestyle": dashes, "linewidth": width, **self.points()}

    def handle(self, label: str, line: bool = False) -> Line2D:
        look = self.line() if line else {"linestyle": "", **self.points()}
        return Line2D(
            [], [], label=self.label or label + f" ({self.note})" * bool(self.note), **look
        )


_NAMED = {
    "tuned": Style("#D00000", "*"),
    "scip-plain": Style("0.45", "X"),
    "scip": Style("#556B8D", "X"),
    "cp-sat": Style("#A68A64", "P"),
    "scip-strong": Style("#556B8D", "X", filled=False),
    "cp-sat-strong": Style("#A68A64", "P", filled=False),
}
LIMIT_MARK: dict[str, Any] = {
    "marker": "^",
    "markersize": 3.2,
    "color": "black",
    "linestyle": "",
    "clip_on": False,
    "in_layout": False,
}


def limit_handle(data: pd.DataFrame, label: str) -> Line2D:
    label += " or ended unproved" if "unproved" in data else ""
    return Line2D([], [], label=label, **LIMIT_MARK)


def limit_handles(means: pd.DataFrame) -> list[Line2D]:
    return [limit_handle(means, "some runs hit a limit")] if means.at_limit.any() else []


Colours = Mapping[str, Any] | Sequence[Any] | None  # by variant, or in their order
Labels = Mapping[str, str] | None


def styles_of(
    runs: pd.DataFrame, colours: Colours = None, labels: Labels = None
) -> dict[str, Style]:
    """What is given comes first, then the user's matplotlib style, and then ours."""
    styles = _our_styles(runs)
    if (
        canvas.is_customised("axes.prop_cycle")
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


def _our_styles(runs: pd.DataFrame) -> dict[str, Style]:
    """A style depends only on its variant's own row, and so is the same in every figure."""
    problem, styles = problem_of(runs), {}
    for place, row in enumerate(runs.drop_duplicates("variant").to_dict("records")):
        style = _usual_style(problem, row) or _spare_style(row.get("variant_number", place))
        label = row.get("variant_label", row["variant"])
        styles[row["variant"]] = style._replace(label=label * (label != row["variant"]))
    return styles


def _usual_style(problem: Problem, choices: Mapping[str, Any]) -> Style | None:
    """Only the solvers and the paper's main rules have a look that is the same in every study."""
    if choices.get("by_user"):
        return None
    if not choices["selection"] or choices["variant"] == "tuned":
        return _NAMED.get(choices["variant"]) or _NAMED.get(choices["solver"])
    usual, selection = naming_of(problem).usual, choices["selection"]
    marked = choices[second := (*problem.headline, "branching")[1]]
    shade = _SHADE_OF.get(marked, 0 if marked in usual.values() else None)
    unusual = {axis for axis in problem.headline if choices[axis] != usual[axis]}
    further = {choices[axis] for axis in unusual - {"selection", second}} - {"BM"}
    if shade is None or selection not in _SHADES or further or "," in choices["variant"]:
        return None
    note = "proposed" * (not unusual and not problem.is_users)
    is_proposal = bool(note)
    if usual["profiles"] != "NONE":  # each of the two schemes belongs to one theorem
        note = _THEOREM_OF.get(marked, "") * (unusual <= {"profiles"})
    is_filled = choices["rounding"] != "BM" and marked != "NONE"
    return Style(_SHADES[selection][shade], _MARKERS[shade], is_filled, is_proposal, note)


def _spare_style(number: int) -> Style:
    colour = to_hex(matplotlib.colormaps["turbo"](number * 0.618034 % 1))
    return Style(
        _SPARE_COLOURS[number] if number < len(_SPARE_COLOURS) else colour,
        _SPARE_MARKERS[number % len(_SPARE_MARKERS)],
        number // len(_SPARE_MARKERS) % 2 == 0,
    )
