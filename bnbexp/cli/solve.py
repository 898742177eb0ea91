"""This module is `bnbexp solve`, which takes one file and no config."""

import contextlib
import ctypes
import dataclasses
import json
import os
import re
import signal
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import click

from bnbexp.cli.common import PATH, axes_of, example, say, variant_options
from bnbexp.errors import InputError

if TYPE_CHECKING:
    from bnbexp.formats.reader import Reading
    from bnbexp.search.driver import Search, Watcher
    from bnbexp.search.result import Result

_IMAGES = (".png", ".pdf", ".svg")
_OUTPUTS: dict[str, tuple[str, ...]] = {"output": (".csv",), "trace": (".csv",)}
_OUTPUTS |= dict.fromkeys(("draw_solution", "draw_bounds", "draw_tree"), _IMAGES)


def _numbers(context: click.Context, parameter: click.Parameter, text: str | None) -> Any:
    if text is None:
        return None
    from bnbexp.formats.source import with_a_point

    spaced = ";" in text or re.search(r"\d\s+\d", text)
    if grouped := re.search(r"(?<![\d.])([1-9]\d{0,2})((?:[, ]\d{3})+)(?![\d.])", text):
        parts = [grouped[1], *re.findall(r"\d+", grouped[2])]
        apart = ";".join(str(int(part)) for part in parts)
        doubt = f"{grouped[0]} may be one number or several; write {''.join(parts)} or '{apart}'"
        is_uneven = grouped[0] == text and 10 * int(parts[0]) < int(parts[1])
        if any(part.startswith("0") for part in parts) or (
            is_uneven and parameter.name == "speeds"
        ):
            raise click.BadParameter(doubt)
        context.meta[f"doubt of {parameter.name}"] = doubt
    cells = with_a_point(text) if spaced else text.replace(",", " ")
    try:
        return [float(cell) for cell in re.split(r"[\s;]+", cells.strip(" ;"))]
    except ValueError:
        raise click.BadParameter(f"expected numbers such as 50,80, not {text!r}") from None


_GROUPS = {
    "When to stop": "alpha epsilon node_limit time_limit memory_mb",
    "How to search": "preset selection branching bounding rounding profiles ties child_order "
    "settings plugins start seed",
    "How to read the file": "problem format capacities machines speeds columns transpose lines "
    "header totals sheet",
    "What to write": "output as_json explain trace draw_solution draw_bounds draw_tree help",
}


class _Grouped(click.Command):
    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        options = {each.name: each.get_help_record(context) for each in self.get_params(context)}
        options["help"] = self.get_params(context)[-1].get_help_record(context)
        for heading, names in _GROUPS.items():
            with formatter.section(heading):
                formatter.write_dl([found for name in names.split() if (found := options[name])])


@click.command(
    cls=_Grouped,
    epilog=example(
        "bnbexp solve configs/examples/data/vans.json --alpha 1",
        "bnbexp solve jobs.csv --machines 4 --output plan.csv",
    ),
)
@click.argument("file", type=PATH)
@variant_options(preset="tuned")
@click.option("--node-limit", type=float, metavar="N", help="Stop after this many nodes.")
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="Stop after this time. Compiling does not count.",
)
@click.option(
    "--memory-mb",
    type=float,
    default=2048,
    show_default=True,
    metavar="MB",
    help="Stop when the search tree needs this many megabytes.",
)
@click.option(
    "--format", metavar="NAME", help="Name the file's format, if its content does not tell."
)
@click.option(
    "--problem",
    metavar="NAME",
    help="Name the problem that the file holds, such as unrelated for a matrix of times.",
)
@click.option(
    "--capacities",
    callback=_numbers,
    metavar="C1,C2",
    help="Give the knapsacks' capacities for a table of items.",
)
@click.option(
    "--machines",
    type=int,
    metavar="M",
    help="Give the number of identical machines for a table of job lengths.",
)
@click.option(
    "--speeds",
    callback=_numbers,
    metavar="S1,S2",
    help="Give the machines' speeds for a table of job lengths.",
)
@click.option("--transpose", is_flag=True, help="Read the table's columns as the items or jobs.")
@click.option(
    "--columns",
    metavar="NAMES",
    help="Give the order of the columns, as in weight,profit. Or say which is which, as in "
    "profit=price,weight=3. For a matrix, name the machines.",
)
@click.option("--lines", metavar="2-3,5-", help="Read only these lines, numbered as in an editor.")
@click.option(
    "--header",
    type=click.IntRange(0),
    metavar="ROWS",
    help="This many rows at the top are headings. Give 0 if there are none.",
)
@click.option(
    "--totals",
    type=click.IntRange(0),
    metavar="ROWS",
    help="This many rows at the end are totals, and are left out.",
)
@click.option(
    "--sheet",
    metavar="NAME",
    help="Read this sheet of a workbook. By default it is the only one with numbers.",
)
@click.option(
    "--output", type=PATH, metavar="FILE.csv", help="Write the whole solution to this file."
)
@click.option(
    "--trace", type=PATH, metavar="FILE.csv", help="Write a row for each node to this file."
)
@click.option(
    "--start",
    type=PATH,
    metavar="FILE.json",
    help="Begin from the solution in this file, as --json prints it.",
)
@click.option("--seed", type=int, default=0, help="This seeds the rules that draw random numbers.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each instance.")
@click.option(
    "--explain", is_flag=True, help="Describe the first 200 nodes of the search, step by step."
)
@click.option(
    "--draw-solution",
    type=PATH,
    metavar="IMAGE",
    help="Draw the packing or the schedule into a PNG, PDF or SVG file.",
)
@click.option(
    "--draw-bounds",
    type=PATH,
    metavar="IMAGE",
    help="Draw how the value and the bound approach each other.",
)
@click.option(
    "--draw-tree", type=PATH, metavar="IMAGE", help="Draw the first 400 nodes of the search tree."
)
def solve(file: Path, **given: Any) -> None:
    """Solve the instances in a file.

    FILE may be JSON, CSV, an Excel workbook or one of the usual benchmark formats. The command
    prints a solution, its value and a proved bound on the optimum. After Ctrl-C or SIGTERM it
    prints the best solution so far.
    """
    output = _prints_to_stderr() if given["as_json"] else contextlib.nullcontext(sys.stdout)
    with _sigterm_as_ctrl_c(), output as stdout:
        _solve(file, given, stdout)


@contextlib.contextmanager
def _sigterm_as_ctrl_c() -> Iterator[None]:
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


@contextlib.contextmanager
def _prints_to_stderr() -> Iterator[TextIO]:
    """Send to stderr whatever a user's code, or a program that it calls, prints.

    Gives the real stdout.
    """
    stdout: Any = sys.stdout
    with contextlib.ExitStack() as stack:
        if sys.stdout is sys.__stdout__ and sys.__stderr__:
            stdout.flush()
            stdout = stack.enter_context(open(os.dup(1), "w", encoding="utf-8"))
            os.dup2(2, 1)
            stack.callback(os.dup2, stdout.fileno(), 1)
            if sys.platform != "win32":
                stack.callback(ctypes.CDLL(None).fflush, None)  # what C has printed
        stack.enter_context(contextlib.redirect_stdout(sys.stderr))
        yield stdout


def _solve(file: Path, given: dict[str, Any], stdout: TextIO) -> None:
    from bnbexp import api
    from bnbexp.cli import solution
    from bnbexp.config.plugins import read_plugin, rules_of
    from bnbexp.formats.options import Options
    from bnbexp.formats.outputs import OutputFolder, check_names, write_named
    from bnbexp.formats.reader import read_file
    from bnbexp.search.clock import Timer

    paths = {name: given[name] for name in _OUTPUTS if given[name]}
    named = [(f"--{name.replace('_', '-')}", path, _OUTPUTS[name]) for name, path in paths.items()]
    check_names(named, inputs := [file, given["start"], *given["plugins"]])
    output, solved, timer = paths.pop("output", None), [], Timer()
    start = _read_start(given["start"]) if given["start"] else None
    axes = axes_of(given)
    limits = api.check_limits(given["node_limit"], given["time_limit"], given["memory_mb"])
    rules = rules_of(tuple(map(read_plugin, given["plugins"])))
    reading = read_file(file, Options(*(given[name] for name in Options._fields)))
    instances = reading.instances
    if doubt := click.get_current_context().meta.get("doubt of capacities"):
        if (least := min(given["capacities"])) < min(
            getattr(instances[0], "weights", ()), default=0
        ):
            raise InputError(f"--capacities: no item fits a knapsack of {least:g}, so {doubt}")
    if output and len(set(map(solution.csv_columns, instances))) > 1:
        raise InputError(f"{file}: --output cannot hold both packings and schedules")
    choice = (given["alpha"], given["epsilon"], given["preset"], axes, limits)
    extras = (given["seed"], start, "draw_bounds" in paths, bool(given["trace"]))
    tasks = [api.make_task(each, *choice, *extras, rules, given["explain"]) for each in instances]
    numbered = {
        (name, number): path.with_stem(f"{path.stem}-{number}")
        for name, path in paths.items()
        for number in range(1, len(instances) + 1)
        if instances[1:]
    }
    for (name, _), path in numbered.items():  # the user has not named these files
        check_names([(f"--{name.replace('_', '-')}", path, _OUTPUTS[name])], [*inputs, output])
    for folder in {path.parent for path in numbered.values()}:
        OutputFolder(folder).check(path.name for path in numbered.values() if path.parent == folder)
    for number, task in enumerate(tasks, 1):
        instance, result = task.instance, task.solve(_progress(), partial(_say_so_far, reading))
        describe = solution.as_json if given["as_json"] else solution.as_text
        with timer.catching_ctrl_c():  # one that comes just too late must not lose the solution
            if given["explain"]:
                click.echo(result.search.narrator.text(result) + "\n", err=given["as_json"])
            click.echo(describe(instance, reading, result), stdout)
            interrupted = result.status == "interrupted" or timer.alarm.interrupted
            if output:
                solved.append((instance, dataclasses.replace(result, trace=None)))
                if number == len(instances) or interrupted:
                    write_named(output, solution.as_csv(solved))
        for name, path in paths.items():
            content = _content_of(name, result, path)
            if instances[1:]:
                path = numbered[name, number]
                OutputFolder(path.parent).write({path.name: content})
            else:
                write_named(path, content)
            if name != "trace":
                say(f"Wrote {path}")
        if interrupted or timer.alarm.interrupted:
            sys.exit(130)


def _read_start(path: Path) -> Any:
    from bnbexp.formats.text import read_text

    text = read_text(path)
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        content = None
    start = content.get("assignment") if isinstance(content, dict) else content
    if not isinstance(start, list):
        raise InputError(
            f"{path}: --start takes a JSON list with each item's place, or what --json prints"
        )
    return start


def _progress() -> "Watcher":
    next_report = 1.0

    def watch(search: "Search") -> None:
        nonlocal next_report
        if search.seconds >= next_report:
            next_report = search.seconds + min(30, max(1, search.seconds / 4))
            say(f"{search.seconds:5.0f} s  {search.describe()}")

    return watch


def _say_so_far(reading: "Reading", search: "Search") -> None:
    from bnbexp.cli import solution

    say(solution.so_far(reading, search))


def _content_of(output: str, result: "Result", path: Path) -> str | bytes:
    if output == "trace":
        return result.trace.to_csv(index=False)
    import bnbexp
    from bnbexp.figures.canvas import images_of, new_axes, our_settings

    with our_settings():
        ax = new_axes(7.5, 4)
        getattr(bnbexp, output.replace("draw", "plot"))(result, ax=ax)
        (image,) = images_of(ax.figure, [path.suffix[1:].lower()]).values()
        return image
