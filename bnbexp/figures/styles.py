"""One look for a variant, in every figure.

The selection rule sets the hue, the next rule the shade and the marker, and BM makes that hollow.
The first shades are Okabe and Ito's, which stay apart under colour blindness.
"""

import itertools
import zlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib
import pandas as pd
from matplotlib.colors import is_color_like, to_hex
from matplotlib.lines import Line2D

from bnbexp.analysis.results import problem_of
from bnbexp.core.problem import Problem
from bnbexp.errors import InputError, unknown
from bnbexp.figures import canvas
from bnbexp.store.labels import naming_of

ORANGE, BLUE, GREEN, PURPLE = "#E69F00", "#0072B2", "#009E73", "#CC79A7"
SKY, RED, YELLOW = "#56B4E9", "#D55E00", "#F0E442"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, YELLOW)

_WARM = (ORANGE, RED, "#6B4226", PURPLE, "#8C8C00")
_SHADES = {
    "HUB": _WARM,
    "LLB": _WARM,
    "DFS": (BLUE, SKY, "#1B2A6B", "#8E8ED8", "#3FA7B5"),
    "BFS": (GREEN, "#7CC242", "#00543D", "#5FCDB0", "#5B7B4B"),
}
_MARKERS = "osDv<"  # one for each shade
_SHADE_OF = {"CE": 0, "PPW": 1, "K": 2, "BS": 0, "LR": 1, "EQ": 0, "SIM": 1, "NONE": 2, "NEAR": 3}
_THEOREM_OF = {"NEAR": "Theorem 3", "EQ": "Theorem 4"}
_SPARE_MARKERS = "v<>ph"
_FURTHER = ("branching", "rounding", "profiles")  # they set the shade too, if they are unusual
_DASHES = {"o": "-", "s": "--", "D": ":"}


class Style(NamedTuple):
    colour: str
    marker: str
    filled: bool = True
    proposed: bool = False
    note: str = ""  # what the paper proposes it for
    label: str = ""  # in place of the variant's name
    is_fixed: bool = False  # of a variant of the paper's rules; another may give way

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
        dashes = "-." if not self.filled and self.marker != "D" else dashes
        return {"color": self.colour, "linestyle": dashes, "linewidth": width, **self.points()}

    def handle(self, label: str, line: bool = False) -> Line2D:
        look = self.line() if line else {"linestyle": "", **self.points()}
        return Line2D(
            [], [], label=self.label or label + f" ({self.note})" * bool(self.note), **look
        )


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


def in_distinct_colours(styles: dict[str, Style]) -> dict[str, Style]:
    """For lines, whose markers alone do not tell them apart."""
    used = {style.colour for style in styles.values()}
    spare = (colour for colour in _colours() if colour not in used)
    taken: set[str] = set()
    for name in sorted(styles, key=lambda name: not styles[name].is_fixed):
        if styles[name].colour in taken and not styles[name].is_fixed:
            styles = styles | {name: styles[name]._replace(colour=next(spare))}
        taken.add(styles[name].colour)
    return styles


def _colours() -> Iterator[str]:
    """As many as are asked for, the most distinct first."""
    yield from (PURPLE, SKY, RED, BLUE, GREEN, "0.4")
    for step in itertools.count(1):
        yield to_hex(matplotlib.colormaps["turbo"](step * 0.618034 % 1))


def _our_styles(runs: pd.DataFrame) -> dict[str, Style]:
    """By variant label. Where two would look alike, the less usual one takes a spare look."""
    problem = problem_of(runs)
    firsts = runs.drop_duplicates("variant")
    kinds = {row["variant"]: row for row in firsts.to_dict("records")}
    styles = {label: _style(problem, row) for label, row in kinds.items()}
    spare = (
        Style(c, k, f) for f, k, c in itertools.product((True, False), _SPARE_MARKERS, PALETTE)
    )
    taken: set[tuple[Any, ...]] = set()
    for label in sorted(kinds, key=lambda label: _unusual_choices(problem, kinds[label])):
        while styles[label][:3] in taken and (other := next(spare, None)):
            styles[label] = other
        taken.add(styles[label][:3])
    return styles


def _unusual_choices(problem: Problem, choices: Mapping[str, Any]) -> int:
    return sum(choices[axis] != usual for axis, usual in naming_of(problem).usual.items())


def _style(problem: Problem, choices: Mapping[str, Any]) -> Style:
    if not choices["selection"]:
        return _SOLVERS.get(choices["solver"]) or Style(PURPLE, "p")
    switches = [choices[axis] for axis in problem.switches]
    missing = [a for a in problem.switches if f"no {a.replace('_', ' ')}" in choices["variant"]]
    if choices["variant"].startswith("tuned") and not missing:
        return Style(RED, "*")
    if "on" in switches:  # the colour says which improvement differs from the others
        place = problem.switches.index(missing[0]) if missing else switches.index("on")
        return Style((BLUE, GREEN, PURPLE, SKY, "0.4")[place % 5], "h", filled=bool(missing))
    selection, marked = choices["selection"], choices[(*problem.headline, "branching")[1]]
    usual = naming_of(problem).usual
    shade = _SHADE_OF.get(marked, 0 if marked in usual.values() else None)
    is_filled = choices["rounding"] != "BM" and marked != "NONE"
    if shade is None or selection not in _SHADES:  # a user's rule
        colour = _SHADES[selection][0] if selection in _SHADES else _pick((PURPLE, SKY), selection)
        marker = _pick(_SPARE_MARKERS, marked) if shade is None else _MARKERS[shade]
        return Style(colour, marker, is_filled)
    further = [choices[a] for a in _FURTHER if a not in problem.headline and choices[a] != usual[a]]
    if further and further != ["BM"]:
        shade = {"SIM": 3, "NEAR": 4}.get(further[-1], 4 if shade else 2)
    is_proposal = not _unusual_choices(problem, choices) and not problem.is_users
    note = "proposed" * is_proposal
    if usual["profiles"] != "NONE":  # each of the two schemes belongs to one theorem
        is_usual = not _unusual_choices(problem, {**choices, "profiles": usual["profiles"]})
        note = _THEOREM_OF.get(choices["profiles"], "") * is_usual
    colour, marker = _SHADES[selection][shade], _MARKERS[shade]
    return Style(colour, marker, is_filled, is_proposal, note, is_fixed=True)


def _pick(options: Any, name: str) -> str:
    return options[zlib.crc32(name.encode()) % len(options)]
