"""This module holds what several commands share."""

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
    "selection": "Select the next node by HUB, LLB, DFS or BFS.",
    "branching": "Choose the item to branch on by CE, PPW or K, or the job by MMP or LJ.",
    "bounding": "In scheduling, bound a node by BS or LR.",
    "rounding": "In scheduling, round a node's relaxation by AS, BM, LST or LS.",
    "profiles": "In scheduling, merge like nodes by NEAR, SIM or EQ, or give NONE.",
    "ties": "Among equally good nodes, select the newest, the oldest or a random one.",
    "child_order": "Make a node's children in their natural order, or reversed.",
}


def variant_options(preset: str) -> Callable[[Any], Any]:
    """Add the options that choose a tolerance and a variant."""
    options = [
        click.option(
            "--alpha",
            type=float,
            help="For knapsacks and other maximisation problems, stop when the value is at least "
            "alpha times the upper bound. The default is 0.97, and 1 asks for the optimum.",
        ),
        click.option(
            "--epsilon",
            type=float,
            help="For scheduling and other minimisation problems, stop when the value is at most "
            "1 + epsilon times the lower bound. The default is 0.01, and 0 asks for the optimum.",
        ),
        click.option(
            "--preset",
            default=preset,
            metavar="NAME",
            show_default=True,
            help="Start from our improved search (tuned), the paper's (paper), or the paper's "
            "with the details of its authors' code (authors).",
        ),
        *(
            click.option(f"--{axis.replace('_', '-')}", metavar="RULE", help=sentence)
            for axis, sentence in _AXES.items()
        ),
        click.option(
            "--set",
            "settings",
            multiple=True,
            metavar="AXIS=VALUE",
            help="Make any other choice, as in early_pruning=on. You may give several.",
        ),
        click.option(
            "--plugin",
            "plugins",
            type=PATH,
            multiple=True,
            metavar="FILE",
            help="Run this Python file, so that you can name its rules or its problem.",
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
