"""This module holds commands that read a results folder."""

import importlib
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bnbexp.cli.common import PATH, example, jobs_option, results_argument, say
from bnbexp.errors import InputError

if TYPE_CHECKING:
    from bnbexp.store.folder import Store
    from bnbexp.verify.audit import Audit

_MAX_BREACHES = 20
_KINDS = ("png", "pdf", "csv")  # of a figure's files


@click.command(
    epilog=example(
        "bnbexp plot results/smoke", "bnbexp plot results/knapsack --metric nodes --width 3.3"
    )
)
@results_argument
@click.option(
    "--alpha",
    type=float,
    help="For a maximisation problem, draw this tolerance instead of the tightest one.",
)
@click.option(
    "--epsilon",
    type=float,
    help="For a minimisation problem, draw this tolerance instead of the tightest one.",
)
@click.option(
    "--metric",
    "metrics",
    multiple=True,
    metavar="COLUMN",
    help="Draw this column of numbers, such as depth. You may give several. By default the "
    "nodes, the gap and the seconds are drawn.",
)
@click.option(
    "--m",
    type=click.IntRange(1),
    metavar="M",
    help="Use this m, instead of the paper's, in the figures that show only one m.",
)
@click.option(
    "--x",
    metavar="COLUMN",
    help="Plot against n, m, the tolerance or a rule's parameter, instead of by size.",
)
@click.option(
    "--width",
    type=click.FloatRange(2.5, 30),
    metavar="INCHES",
    help="Draw every figure this wide. One column of a journal is about 3.3 inches.",
)
@click.option(
    "--out",
    type=PATH,
    metavar="DIR",
    help="Write to DIR/NAME, instead of to figures/ in each study's folder.",
)
@click.option("--update", is_flag=True, help="Keep the figures whose runs have not changed.")
@jobs_option
def plot(
    results: Path,
    alpha: float | None,
    epsilon: float | None,
    metrics: tuple[str, ...],
    m: int | None,
    x: str | None,
    width: float | None,
    out: Path | None,
    update: bool,
) -> None:
    """Draw the figures of a study.

    Each figure is written as PNG and PDF, with its numbers as CSV. RESULTS is a study's folder, or
    the folder above several.
    """
    from bnbexp.jit.cache import without_garbage_collection

    with without_garbage_collection():
        from bnbexp import pool
        from bnbexp.analysis.results import load_experiments
        from bnbexp.figures.catalogue import choose_charts
        from bnbexp.figures.panels import draw_charts

    if width != width:
        raise InputError("--width takes a number of inches, such as 3.3")
    experiments, targets, skipped = load_experiments(results), [], []
    choose = partial(choose_charts, metrics=metrics, alpha=alpha, epsilon=epsilon, m=m, x=x)
    chosen = pool.gather(
        [(f"cannot draw {study.name}", partial(choose, study)) for study in experiments]
    )
    for experiment, (charts, runs, why_none) in zip(experiments, chosen, strict=True):
        if why_none:
            skipped.append(why_none)
            continue
        folder = out / experiment.name if out else experiment.store.folder / "figures"
        targets.append((experiment.outputs(folder), charts, runs))
    if not targets:
        raise InputError("\n".join(skipped))
    for cause in skipped:
        say(f"Skipped {cause}")
    wanted, how = [], f"width {width}" if width else ""
    for target, charts, _ in targets:
        for chart in charts:
            target.check(names := [f"{chart.name}.{kind}" for kind in _KINDS])
            if not (update and all(target.is_current(name, how) for name in names)):
                wanted.append((target, chart.at_width(width) if width else chart))
    drawn = draw_charts([chart for _, chart in wanted], _KINDS)
    for (target, _), files in zip(wanted, drawn, strict=True):
        target.write(files, how)
    for target, charts, runs in targets:
        target.remove_outdated()
        say(f"{target.path}: {len(charts)} figures from {runs:,} runs")


@click.command(epilog=example("bnbexp report results"))
@results_argument
@click.option(
    "--published",
    type=PATH,
    multiple=True,
    metavar="FILE",
    help="Compare with this result file of the paper's authors. You may give several.",
)
@click.option(
    "--out",
    type=PATH,
    metavar="FILE",
    help="Write the page to this file, instead of to report.html in RESULTS.",
)
@jobs_option
def report(results: Path, published: tuple[Path, ...], out: Path | None) -> None:
    """Write an HTML report with figures and tables.

    If the paper's studies are there, the report also judges the paper's claims, and paper/ gets the
    figures for print. RESULTS is a study's folder, or the folder above several.
    """
    from bnbexp.analysis.results import load_experiments
    from bnbexp.formats.outputs import check_names
    from bnbexp.replication import published as authors
    from bnbexp.report.page import write_report

    is_named = bool(out and not out.is_dir())
    folder = out or (results if results.is_dir() else results.parent)
    path = out if out and is_named else folder / "report.html"
    check_names([("--out", path, (".html", ".htm"))], published)
    files = [authors.read_published(path) for path in published]
    experiments = load_experiments(results)
    comparisons = [  # the fullest comparison, or else why there is none
        (comparison, comparison.summary())
        for theirs in files
        for comparison in authors.compare(experiments, theirs)[:1]
        if not comparison.random_ties
    ]
    if files and not comparisons:
        say("No experiment shares runs with the published files.")
    write_report(experiments, comparisons, files, path, is_named)
    click.echo(path)


@click.command(epilog=example("bnbexp compare results/smoke --by size"))
@results_argument
@click.argument("other", metavar="[OTHER_RESULTS|PUBLISHED_CSV]", type=PATH, required=False)
@click.option(
    "--against",
    metavar="VARIANT",
    help="Compare with this variant. By default it is the best built-in one, or with two folders "
    "the same variant in the first.",
)
@click.option(
    "--by",
    multiple=True,
    metavar="GROUP",
    help="Make a row for each size, family, tolerance or value of a column.",
)
@click.option(
    "--metric",
    default="nodes",
    show_default=True,
    metavar="COLUMN",
    help="Compare this column of numbers.",
)
@click.option(
    "--tolerance", type=float, help="Compare at this tolerance instead of the tightest one."
)
def compare(results: Path, other: Path | None, **given: Any) -> None:
    """Compare variants on the same instances.

    The command prints ratios with their 95% intervals, within one folder or between two. If the
    second argument is a result file of the paper's authors, it compares our runs with theirs.
    """
    if (
        other
        and not other.is_dir()
        and not (other.name == "runs.csv" and other.with_name("plan.json").exists())
    ):
        return _compare_with_published(results, other)
    import pandas as pd

    import bnbexp
    from bnbexp.analysis import export
    from bnbexp.analysis.summary_table import aligned

    frames = [bnbexp.load_results(folder) for folder in (results, other) if folder]
    if other and set(frames[0].experiment) & set(frames[1].experiment):  # the same study, run twice
        shared = set(frames[0].experiment) & set(frames[1].experiment)
        frames = [
            runs.assign(
                experiment=str(folder)
                if runs.experiment.nunique() == 1
                else f"{folder}/" + runs.experiment
            )[runs.experiment.isin(shared)]
            for runs, folder in zip(frames, (results, other), strict=True)
        ]
        if len(shared) > 1:
            raise InputError(
                f"{results} and {other} share the studies {', '.join(sorted(shared))}; name one in "
                "each"
            )
    runs = pd.concat(frames)
    study = runs.experiment + ": " if runs.experiment.nunique() > 1 else ""
    names = dict(zip(study + runs.variant, study + runs.variant_label, strict=True))
    by_label = {label: name for name, label in names.items()}
    table = bnbexp.compare(
        runs,
        by_label.get(given["against"], given["against"]),
        given["by"],
        given["metric"],
        tolerance=given["tolerance"],
    )
    if table.empty:
        raise InputError(f"{results}: no two variants were run on one instance")
    title = f"Paired ratios of {given['metric']}, with 95% intervals; p with Holm's correction"
    notes = set(table.get("note", ())) - {""}
    if other:
        title += _limits_in(results, other)
    click.echo(title + "".join(f". Where there is no ratio, {note}" for note in notes))
    numbers = table.drop(columns="note", errors="ignore")
    numbers = numbers.assign(**{key: table[key].map(names) for key in ("variant", "against")})
    click.echo(aligned(export.shown(numbers), left=list(table).index("against") + 1))


def _limits_in(*folders: Path) -> str:
    """Return words for the limits of the studies, if those differ."""
    from bnbexp.core.status import Limits
    from bnbexp.store.folder import find_stores

    plans = {store.folder: store.plan() for folder in folders for store in find_stores(folder)}
    limits = {folder: Limits(**plan["limits"]) for folder, plan in plans.items() if plan}
    each = [f"{folder} has {limit.describe()}" for folder, limit in limits.items()]
    return f". The limits differ: {', and '.join(each)}" * (len(set(limits.values())) > 1)


def _compare_with_published(results: Path, published_csv: Path) -> None:
    from bnbexp.analysis.export import csv_of, shown
    from bnbexp.analysis.results import load_experiments
    from bnbexp.analysis.summary_table import aligned
    from bnbexp.figures.panels import draw_charts
    from bnbexp.replication import published as authors
    from bnbexp.replication.row_for_row import differing_rows

    theirs, experiments = authors.read_published(published_csv), load_experiments(results)
    comparisons = authors.compare(experiments, theirs)
    by_row = [(each, *differing_rows(each, theirs)) for each in experiments]
    by_row = [(each, shared, rows) for each, shared, rows in by_row if shared]
    if not comparisons and not by_row:
        raise InputError(f"{results}: no run has a size, seed and variant of {published_csv}")
    for experiment, shared, rows in by_row:
        equal = f"{shared - len(rows):,} of {shared:,} rows are equal in nodes, value and finishing"
        click.echo(f"{experiment.name}, preset authors\n  {equal}")
        if len(rows):
            path = experiment.store.folder / "published-differences.csv"
            experiment.outputs(path.parent).write({path.name: csv_of(rows)})
            click.echo(aligned(shown(rows.head(_MAX_BREACHES))))
            say(f"  All that differ: {path}")
    for comparison, lines in authors.summaries(comparisons):
        click.echo("\n  ".join([comparison.experiment.name, *lines]))
        if len(comparison.runs) and not comparison.random_ties:
            folder = comparison.experiment.store.folder / "figures"
            (files,) = draw_charts([comparison.chart()], _KINDS)
            files["published-cells.csv"] = csv_of(comparison.cells).encode()
            comparison.experiment.outputs(folder).write(files)
            say(f"  Cell ratios and the scatter plot: {folder / 'published-*'}")
    if any(len(each.mismatches) for each in comparisons) or any(len(rows) for *_, rows in by_row):
        sys.exit(1)


@click.command(epilog=example("bnbexp status results"))
@results_argument
@click.option("--all", "every", is_flag=True, help="List every run that failed or is in doubt.")
def status(results: Path, every: bool) -> None:
    """Count the done, failed and missing runs.

    The cause of each failure is shown too. RESULTS is a study's folder, or the folder above
    several.
    """
    from bnbexp.jit.cache import without_garbage_collection
    from bnbexp.store import table
    from bnbexp.store.folder import find_stores
    from bnbexp.store.rows import outline
    from bnbexp.store.status import count_unasked, progress

    failed = 0
    for store in find_stores(results):
        plan = outline(store)
        with without_garbage_collection():
            state = progress(store, plan, table.current_rows(store), None if every else 20)
            unasked = count_unasked(store, plan)
        click.echo(f"{store.folder}: {state.describe(None if every else 3)}")
        if unasked:
            click.echo(f"  {unasked:,} further runs are stored that this config does not ask for.")
        failed += state.failed
    sys.exit(1 if failed else 0)


@click.command(epilog=example("bnbexp verify results"))
@results_argument
@click.option(
    "--replay",
    type=click.IntRange(0),
    default=10_000,
    show_default=True,
    metavar="NODES",
    help="Make this many nodes of each study again, and check the steps of the proofs on them.",
)
@click.option(
    "--run-code",
    is_flag=True,
    help="Allow the study's plug-ins to run, from the folder's own copy if necessary. Give this "
    "only if you trust them.",
)
@jobs_option
def verify(results: Path, replay: int, run_code: bool) -> None:
    """Check all stored results again.

    The command checks every solution, every bound, every promised ratio, and the theorems' bounds
    on the size of a search. It exits with 1 if a check fails. RESULTS is a study's folder, or the
    folder above several.
    """
    from bnbexp import pool
    from bnbexp.store.folder import find_stores

    importlib.import_module("bnbexp.verify.audit")  # once, before the workers are forked
    stores = find_stores(results)
    audits = pool.gather(
        [(store.folder, partial(_audit, store, replay, run_code)) for store in stores]
    )
    for store, found in zip(stores, audits, strict=True):
        outcomes = [f"{found.runs - found.not_at_all:,} runs checked"]
        outcomes += [f"{found.not_at_all:,} NOT CHECKED"] * bool(found.not_at_all)
        outcomes += [f"{found.in_doubt:,} IN DOUBT"] * bool(found.in_doubt)
        outcomes += [f"{len(found.breaches):,} BREACHES"] * bool(found.breaches)
        outcomes += ["no breach"] * (len(outcomes) == 1)
        missing = f"; {found.missing:,} runs are missing" * bool(found.missing)
        shown = found.breaches[:_MAX_BREACHES] + ["..."] * (len(found.breaches) > _MAX_BREACHES)
        lines = [f"{store.folder}: {', '.join(outcomes)}{missing}", *shown, *found.margins]
        click.echo("\n  ".join(lines))
    for store, found in zip(stores, audits, strict=True):
        if found.unchecked:
            click.echo(f"{store.folder}: {found.unchecked}")
    sys.exit(1 if any(found.breaches or found.not_at_all for found in audits) else 0)


def _audit(store: "Store", children: int, run_code: bool) -> "Audit":
    """Runs under the preset `authors` are held against the published rows too."""
    from bnbexp.store.rows import outline
    from bnbexp.verify.audit import audit

    found = audit(store, children, run_code)
    if any("authors" in run["choices"].values() for run in outline(store)["runs"]):
        from bnbexp.analysis.results import load_experiments
        from bnbexp.replication.row_for_row import check_digests

        for check in check_digests(load_experiments(store.folder)[0]):
            (found.breaches if check.fails else found.margins).append(f"Preset authors, at {check}")
    return found
