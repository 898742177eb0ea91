"""What several commands share."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from bnbexp.cores import workers_set_to

PATH = click.Path(path_type=Path, readable=False)

results_argument = click.argument("results", type=PATH, default="results")
jobs_option = click.option(
    "--jobs",
    "-j",
    type=click.IntRange(1, 4096),
    expose_value=False,
    callback=lambda context, _, jobs: context.with_resource(workers_set_to(jobs)),
    metavar="N",
    help="Use N worker processes. By default there is one for each available core.",
)


def example(*commands: str) -> str:
    """Return the end of a command's help. Click does not rewrap a paragraph that starts so."""
    return "\n".join(["\b", f"Example{'s' * (len(commands) > 1)}:", *(f"  {c}" for c in commands)])


def say(message: object) -> None:
    click.echo(message, err=True)


_AXES = {
    "selection": "HUB|LLB|DFS|BFS",
    "branching": "CE|PPW|K|MMP|LJ",
    "bounding": "BS|LR",
    "rounding": "AS|LST|BM|LS",
    "profiles": "NONE|NEAR|SIM|EQ",
    "ties": "newest|oldest|random",
    "child_order": "natural|reversed",
}


def variant_options(preset: str) -> Callable[[Any], Any]:
    """The options that choose a tolerance and a variant."""
    options = [
        click.option(
            "--alpha", type=float, help="Maximising: stop at value >= alpha * bound.  [0.97]"
        ),
        click.option(
            "--epsilon", type=float, help="Else: at value <= (1 + epsilon) * bound.  [0.01]"
        ),
        click.option("--preset", default=preset, metavar="tuned|paper|authors", show_default=True),
        *(click.option(f"--{a.replace('_', '-')}", metavar=names) for a, names in _AXES.items()),
        click.option("--set", "settings", multiple=True, metavar="AXIS=VALUE", help="Any axis."),
        click.option(
            "--plugin", "plugins", type=PATH, multiple=True, help="With rules or a problem."
        ),
    ]

    def add(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return add


def axes_of(given: dict[str, Any]) -> dict[str, str]:
    axes = {axis: given[axis] for axis in _AXES if given[axis] is not None}
    return axes | settings_of(given["settings"])


def settings_of(settings: Iterable[str]) -> dict[str, str]:
    pairs = (setting.partition("=") for setting in settings)
    return {axis.replace("-", "_"): value for axis, _, value in pairs}
