"""This module holds the command that prints a study's table."""

import textwrap
from functools import partial
from pathlib import Path

import click

from bnbexp.cli.common import PATH, example, results_argument, settings_of
from bnbexp.errors import InputError


@click.command(
    epilog=example(
        "bnbexp table results/knapsack",
        "bnbexp table results/knapsack --shift nodes=10 --output table.tex",
    )
)
@results_argument
@click.option(
    "--by",
    multiple=True,
    metavar="GROUP",
    help="Make a row for each size, family, tolerance or value of a column. You may give this "
    "option several times. By default there is a row for each family and size.",
)
@click.option("--tolerance", type=float, help="Show this tolerance instead of the tightest one.")
@click.option(
    "--shift",
    "shifts",
    multiple=True,
    metavar="METRIC=S",
    help="Add S to the nodes, seconds or gap before the mean is taken, and subtract it afterwards. "
    "By default only the gap is shifted, by 0.001.",
)
@click.option("--output", type=PATH, help="Write the table to this .tex, .csv or .md file.")
def table(
    results: Path,
    by: tuple[str, ...],
    tolerance: float | None,
    shifts: tuple[str, ...],
    output: Path | None,
) -> None:
    """Print a table of means by size and variant.

    The table has the finished instances, and the geometric means of the nodes, the time and the
    gap. A study with a `growth` key gets its nodes and their slopes instead, unless you give --by
    or --shift. RESULTS is a study's folder, or the folder above several.
    """
    from bnbexp.analysis.growth_table import growth_table
    from bnbexp.analysis.results import at_tolerance, growing_runs, load_experiments
    from bnbexp.analysis.tables import means_table
    from bnbexp.formats.outputs import check_names, write_named
    from bnbexp.report.typesetting import WRITERS, as_text

    shift = {metric: _number(metric, text) for metric, text in settings_of(shifts).items()}
    experiments = [each for each in load_experiments(results) if len(each.usable)]
    if not experiments:
        raise InputError(f"{results}: no run has ended without an error yet")
    if output:
        own = [
            each.store.folder / name for each in experiments for name in ("runs.csv", "README.md")
        ]
        check_names([("--output", output, tuple(WRITERS))], own)
        if len(experiments) > 1:
            first = experiments[0].store.folder
            raise InputError(f"{results} has several studies; name one of them, such as {first}")
    for place, experiment in enumerate(experiments):
        if len(runs := growing_runs(experiment)) and not by and not shift:
            runs = runs if tolerance is None else at_tolerance(runs, tolerance)
            found = growth_table(experiment, runs)
        else:
            found = means_table(experiment, by, shift, tolerance)
        if output:
            write_named(output, WRITERS[output.suffix.lower()](found))
            continue
        caption = textwrap.fill(f"{experiment.name}: {found.caption}", 100)
        text = as_text(found, partial(click.style, bold=True))
        click.echo("\n" * bool(place) + f"{caption}\n\n{text}")


def _number(metric: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        given = f"{metric}={text}".rstrip("=")
        raise InputError(
            f"--shift takes a metric and a number, as in nodes=10, not {given}"
        ) from None
