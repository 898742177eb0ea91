"""`bnbexp solve`: one file, no config."""

import json
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bnbexp.cli.common import PATH, axes_of, say, variant_options
from bnbexp.errors import InputError

if TYPE_CHECKING:
    from bnbexp.core.instance import Instance
    from bnbexp.search.driver import Search, Watcher
    from bnbexp.search.result import Result

_DRAWINGS = ("solution", "bounds", "tree")


def _numbers(context: click.Context, parameter: click.Parameter, text: str | None) -> Any:
    if text is None:
        return None
    spaced = ";" in text or re.search(r"\d\s+\d", text)
    try:
        return [
            float(cell)
            for cell in re.split(r"[\s;]+", text.strip(" ;").replace(",", "." if spaced else " "))
        ]
    except ValueError:
        raise click.BadParameter(f"expected numbers such as 50,80, not {text!r}") from None


@click.command()
@click.argument("file", type=PATH)
@variant_options(preset="tuned")
@click.option("--node-limit", type=float, metavar="N")
@click.option("--time-limit", type=float, metavar="SECONDS")
@click.option("--memory-mb", type=float, default=2048, show_default=True, help="For the tree.")
@click.option("--format", help="The file's format, where its content does not tell.")
@click.option("--capacities", callback=_numbers, metavar="C1,C2", help="For a table of items.")
@click.option("--machines", type=int, help="For a table of job lengths.")
@click.option("--speeds", callback=_numbers, metavar="S1,S2", help="For a table of job lengths.")
@click.option("--transpose", is_flag=True, help="A table's items or jobs are its columns.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object an instance.")
@click.option("--draw-solution", type=PATH, metavar="IMAGE", help="Packing or Gantt chart.")
@click.option("--draw-bounds", type=PATH, metavar="IMAGE", help="Value and bound over time.")
@click.option("--draw-tree", type=PATH, metavar="IMAGE", help="The search tree of a small run.")
def solve(file: Path, **given: Any) -> None:
    """Solve the instances in FILE. Ctrl-C prints the best solution so far."""
    from bnbexp import api
    from bnbexp.config.plugins import read_plugin, rules_of
    from bnbexp.formats.reader import read_file
    from bnbexp.formats.source import Options
    from bnbexp.problems import PROBLEMS

    drawings = {name: given[f"draw_{name}"] for name in _DRAWINGS if given[f"draw_{name}"]}
    for path in drawings.values():
        if path.suffix.lower() not in (".png", ".pdf", ".svg"):
            raise InputError(f"{path}: a drawing's name must end in .png, .pdf or .svg")
    axes = axes_of(given)
    limits = api.check_limits(given["node_limit"], given["time_limit"], given["memory_mb"])
    rules = rules_of(tuple(map(read_plugin, given["plugins"])))
    instances, how = read_file(
        file, given["format"], Options(*(given[name] for name in Options._fields))
    )
    tolerances = [
        api.pick_tolerance(PROBLEMS[instance.problem], given["alpha"], given["epsilon"])
        for instance in instances
    ]
    for number, (instance, tolerance) in enumerate(zip(instances, tolerances, strict=True), 1):
        search = api.start_search(instance, given["preset"], axes, rules)
        search.history = [] if "bounds" in drawings else None
        result = search.run(tolerance, limits, _progress())
        describe = _as_json if given["as_json"] else _as_text
        click.echo(describe(instance, how, result))
        for name, path in drawings.items():
            _draw(name, result, path.with_stem(f"{path.stem}-{number}") if instances[1:] else path)
        if result.status == "interrupted":
            sys.exit(130)


def _progress() -> "Watcher":
    next_report = 1.0

    def watch(search: "Search") -> None:
        nonlocal next_report
        if search.seconds >= next_report:
            next_report = search.seconds + min(30, max(1, search.seconds / 4))
            say(f"{search.seconds:5.0f} s  {search.describe()}")

    return watch


def _as_json(instance: "Instance", how: str, result: "Result") -> str:
    keys = ("status", "value", "bound", "nodes", "seconds", "assignment", "bound_rule")
    about = {"name": instance.name, "problem": instance.problem, "n": instance.n, "m": instance.m}
    return json.dumps({key: getattr(result, key) for key in keys} | about | {"read_as": how})


def _as_text(instance: "Instance", how: str, result: "Result") -> str:
    knapsack = instance.problem == "knapsack"
    rests_on = f"  (it rests on your rule {result.bound_rule})" if result.bound_rule else ""
    things, places = ("items", "knapsacks") if knapsack else ("jobs", "machines")
    assignment = " ".join("-" if place is None else str(place) for place in result.assignment)
    return (
        f"{instance.name}: {instance.problem}, {instance.n} {things}, {instance.m} {places}\n"
        f"  read as     {how}\n"
        f"  status      {result.status}\n"
        f"  value       {result.value:.15g}\n"
        f"  bound       {result.bound:.15g}{rests_on}\n"
        f"  ratio       {result.ratio:.6f}\n"
        f"  nodes       {result.nodes:,}\n"
        f"  seconds     {result.seconds:.3g}\n"
        f"  assignment  {assignment}\n"
        f"              ({things} in the file's order; {places} count from 0"
        f"{', and - is left out' * knapsack})"
    )


def _draw(name: str, result: "Result", path: Path) -> None:
    import bnbexp
    from bnbexp.figures.canvas import new_axes, save

    ax = new_axes(7.5, 4)
    getattr(bnbexp, f"plot_{name}")(result, ax=ax)
    save(ax.figure, path)
    say(f"Wrote {path}")
