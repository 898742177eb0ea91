"""Commands that read a results folder."""

import sys
from functools import partial
from pathlib import Path

import click

from bnbexp.cli.common import PATH, say
from bnbexp.errors import InputError

_results = click.argument("results", type=PATH, default="results")
_MAX_BREACHES = 20


@click.command()
@_results
@click.option("--alpha", type=float, help="For knapsack experiments.  [default: the tightest]")
@click.option("--epsilon", type=float, help="For scheduling experiments.  [default: the tightest]")
@click.option(
    "--metric",
    "metrics",
    multiple=True,
    default=("nodes", "gap", "seconds"),
    show_default=True,
    help="Or depth, left_turns, nodes_to_optimum. May be repeated.",
)
@click.option(
    "--m", type=click.IntRange(1), help="For the figures at one m.  [default: the paper's]"
)
@click.option("--out", type=PATH, help="Write to OUT/NAME instead of each experiment's figures/.")
@click.option("--update", is_flag=True, help="Keep the figures that are newer than their runs.")
def plot(
    results: Path,
    alpha: float | None,
    epsilon: float | None,
    metrics: tuple[str, ...],
    m: int | None,
    out: Path | None,
    update: bool,
) -> None:
    """Draw the figures, as PNG and PDF with their numbers as CSV."""
    from bnbexp.analysis.results import load_experiments
    from bnbexp.analysis.summaries import check_metric
    from bnbexp.figures.catalogue import choose_charts
    from bnbexp.figures.panels import write_charts
    from bnbexp.runner import pool

    metrics = tuple(dict.fromkeys(map(check_metric, metrics)))
    experiments, targets, skipped = load_experiments(results), [], []
    choose = partial(choose_charts, metrics=metrics, alpha=alpha, epsilon=epsilon, m=m)
    chosen = pool.gather([(f"cannot draw {own.name}", partial(choose, own)) for own in experiments])
    for experiment, (charts, runs, why_none) in zip(experiments, chosen, strict=True):
        if why_none:
            skipped.append(why_none)
            continue
        folder = out / experiment.name if out else experiment.store.folder / "figures"
        targets += [(chart, folder, experiment.store.folder / "runs.csv") for chart in charts]
        say(f"{folder}: {len(charts)} figures from {runs:,} runs")
    if not targets:
        raise InputError("\n".join(skipped))
    for cause in skipped:
        say(f"Skipped {cause}")
    stale = [
        (chart, folder)
        for chart, folder, source in targets
        if not (update and _is_newer(folder / f"{chart.name}.csv", source))
    ]
    write_charts(stale, ("png", "pdf", "csv"))


def _is_newer(path: Path, source: Path) -> bool:
    return path.exists() and source.exists() and path.stat().st_mtime > source.stat().st_mtime


@click.command()
@_results
@click.option("--published", type=PATH, multiple=True, help="A result file of the authors'.")
@click.option("--out", type=PATH, help="The page.  [default: RESULTS/report.html]")
def report(results: Path, published: tuple[Path, ...], out: Path | None) -> None:
    """Write one HTML page: the paper's claims judged, figures, tables and provenance."""
    from bnbexp.analysis.results import load_experiments
    from bnbexp.replication import published as authors
    from bnbexp.report.page import write_report

    files = [authors.read_published(path) for path in published]
    experiments = load_experiments(results)
    comparisons = [  # the fullest comparison, the ties' spread, or else why there is none
        (comparison, lines)
        for theirs in files
        for rank, (comparison, lines) in enumerate(
            authors.summaries(authors.compare(experiments, theirs))
        )
        if rank == 0 or comparison.random_ties
    ]
    if files and not comparisons:
        say("No experiment shares runs with the published files.")
    path = out or (results if results.is_dir() else results.parent) / "report.html"
    path = path / "report.html" if path.is_dir() else path
    write_report(experiments, comparisons, files, path)
    click.echo(path)


@click.command()
@_results
@click.argument("published_csv", type=PATH)
def compare(results: Path, published_csv: Path) -> None:
    """Compare optima and node counts with one of the authors' result files."""
    from bnbexp.analysis.export import csv_of
    from bnbexp.analysis.results import load_experiments
    from bnbexp.figures.panels import write_charts
    from bnbexp.formats.text import write_whole
    from bnbexp.replication import published as authors

    theirs = authors.read_published(published_csv)
    comparisons = authors.compare(load_experiments(results), theirs)
    if not comparisons:
        raise InputError(f"{results}: no run has a size, seed and variant of {published_csv}")
    for comparison, lines in authors.summaries(comparisons):
        click.echo("\n  ".join([comparison.experiment.name, *lines]))
        if len(comparison.runs) and not comparison.random_ties:
            folder = comparison.experiment.store.folder / "figures"
            write_whole(folder / "published-cells.csv", csv_of(comparison.cells))
            write_charts([(comparison.chart(), folder)], ("png", "pdf", "csv"))
            say(f"  Cell ratios and the scatter plot: {folder / 'published-*'}")
    if any(len(comparison.mismatches) for comparison in comparisons):
        sys.exit(1)


@click.command()
@_results
@click.option("--all", "every", is_flag=True, help="List every failed run.")
def status(results: Path, every: bool) -> None:
    """Count done, failed and missing runs, with the cause of each failure."""
    from bnbexp.store import table
    from bnbexp.store.folder import find_stores
    from bnbexp.store.status import progress

    failed = 0
    for store in find_stores(results):
        state = progress(store, table.current_rows(store))
        click.echo(f"{store.folder}: {state.describe(None if every else 3)}")
        failed += state.failed
    sys.exit(1 if failed else 0)


@click.command()
@_results
@click.option(
    "--replay",
    type=click.IntRange(0),
    default=10_000,
    show_default=True,
    help="Nodes of each experiment to make again, to check the proofs' steps on them.",
)
def verify(results: Path, replay: int) -> None:
    """Re-check every solution, bound, promised ratio and theorem's limit."""
    from bnbexp.analysis.verify import audit
    from bnbexp.runner import pool
    from bnbexp.store.folder import find_stores

    breached, stores = False, find_stores(results)
    audits = pool.gather([(own.folder, partial(audit, own, children=replay)) for own in stores])
    for store, (runs, missing, breaches, margins) in zip(stores, audits, strict=True):
        outcome = f"{len(breaches):,} BREACHES" if breaches else "no breach"
        lines = [
            f"{store.folder}: {runs:,} runs checked, {outcome}"
            + f"; {missing:,} runs are missing" * bool(missing)
        ]
        lines += breaches[:_MAX_BREACHES] + ["..."] * (len(breaches) > _MAX_BREACHES) + margins
        click.echo("\n  ".join(lines))
        breached |= bool(breaches)
    sys.exit(1 if breached else 0)
