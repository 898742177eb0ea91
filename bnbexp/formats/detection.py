"""This module finds which of the benchmark layouts a file is in, if any."""

import re

import numpy as np

from bnbexp.core.headings import are_machines, is_known
from bnbexp.core.instance import Instance
from bnbexp.errors import InputError
from bnbexp.formats import layouts, shapes
from bnbexp.formats.layouts import LAYOUTS, Misfit, Reader
from bnbexp.formats.options import Options
from bnbexp.formats.source import NotANumber, Rows, Source


def read_in_a_layout(source: Source, options: Options) -> tuple[list[Instance], str] | None:
    """Return None if the file is to be read as a table."""
    if options.format:
        reader = Reader(source, layouts.split(source), options, options.format).read()
    elif {"lines", "header", "totals"} & set(options.given):
        return None
    elif detected := _detect(source, options):
        reader = detected
    else:
        return None
    is_matrix = reader.layout in ("matrix", "braun")
    allowed = ["columns"] * bool(reader.order) + ["transpose"] * is_matrix
    check_options(reader.instances, options, reader.layout, *allowed)
    if reader.is_in_doubt:
        raise source.error(
            reader.rows.lines[-1 - reader.has_a_solution],
            f"this is the layout {reader.layout}, but nothing says which column is the profit",
            ("the first is the profit", "--columns profit,weight"),
            ("the first is the weight", "--columns weight,profit"),
            *[("it is a matrix of times", "--problem unrelated --header 0")]
            * (len(set(map(len, reader.rows.cells))) == 1),
        )
    source.leave_out("text", sorted(set(source.filled[0]) - set(reader.rows.lines)))
    source.notes.append(LAYOUTS[reader.layout].words.format(", ".join(reader.order)))
    source.notes += [f"its rows are {'machines' if options.transpose else 'jobs'}"] * is_matrix
    return reader.instances, reader.layout


def _detect(source: Source, options: Options) -> Reader | None:
    if not layouts.may_be_one(source):
        return None
    rows, fitting = layouts.split(source), []
    for name in shapes.candidates(rows.cells):
        try:
            fitting.append(Reader(source, rows, options._replace(machines=None), name).read())
        except InputError as error:
            is_the_shape = not isinstance(error, Misfit | NotANumber) and not options.places
            if name in shapes.NAMED or (is_the_shape and shapes.is_likely(name, rows.cells)):
                raise InputError(f"{error}\nIt was read in the layout {name}.") from None
    if fitting and fitting[0].layout in shapes.NAMED:
        return fitting[0]
    if is_grid := len(set(map(len, rows.cells))) == 1:  # a table may fit a layout by chance
        if options.problem == "unrelated" and re.search(r"\d[,;]\s*\d", source.filled[1][-1]):
            return None
        fitting = [each for each in fitting if not each.is_in_doubt or not options.transpose]
    wanted = options.problem or ("knapsack" if options.columns else None)
    agreeing = [
        each
        for each in fitting
        if wanted in (None, each.instances[0].problem) and _agrees(each.instances, options)
    ]
    fitting = agreeing if agreeing or is_grid else fitting
    may_be_a_table = fitting and is_grid and (options.places or fitting[0].layout == "matrix")
    if may_be_a_table and _is_headed(source, rows, fitting[0].layout):
        return None
    if fitting[1:] and any(each.instances != fitting[0].instances for each in fitting):
        readings = [(f"it is {each.layout}", f"--format {each.layout}") for each in fitting]
        kinds = " and ".join(f"as {each.instances[0].problem} ({each.layout})" for each in fitting)
        raise source.error(rows.lines[0], f"this file reads both {kinds}", *readings)
    return fitting[0] if fitting else None


def _is_headed(source: Source, rows: Rows, layout: str) -> bool:
    """Return whether the line above the numbers has a heading for each column."""
    above = source.filled[1][: source.filled[0].index(rows.lines[0])]
    headings = re.findall(r"[^\s,;]+", above[-1]) if above else []
    if len(headings) != len(rows.cells[0]) or headings[0].startswith("#"):
        return False
    if all(map(is_known, headings)) or are_machines(headings):
        return True
    raise source.error(
        rows.lines[0],
        "this line may hold counts, or the first row below the headings",
        ("it holds counts", f"--format {layout}"),
        ("it is a row of the table", "--header 1"),
    )


def _agrees(instances: list[Instance], options: Options) -> bool:
    """Return whether the capacities, machines or speeds that were given are the file's own."""
    return all(
        np.array_equal(np.ravel(getattr(options, name)), np.ravel(getattr(each, name, each.m)))
        and (hasattr(each, name) or (name, each.problem) == ("machines", "unrelated"))
        for name in options.places
        for each in instances
    )


def check_options(instances: list[Instance], options: Options, format: str, *allowed: str) -> None:
    if not _agrees(instances, options):
        cause = f"this file reads as {format}, which says something else than --{options.places[0]}"
        raise InputError(f"{cause}; leave that option out")
    for name in options.given:
        if name not in (*allowed, *options.places, "lines", "format", "problem"):
            raise InputError(f"--{name} is for tables, and this file reads as {format}")
