"""Which of the benchmark layouts a file is in, if any, and what is to be said about that."""

import re

from bnbexp.core.instance import Instance
from bnbexp.errors import InputError
from bnbexp.formats import layouts, shapes
from bnbexp.formats.advice import (
    MACHINES,
    WHAT_WE_SOLVE,
    Advice,
    Refusal,
    confirmation,
    other_reading,
)
from bnbexp.formats.options import Options
from bnbexp.formats.source import Row, Source, is_number
from bnbexp.formats.tables.words import is_known

AS_TABLE = other_reading("every line is a job, with its time on each machine", {"format": "csv"})
_SIMPLEST = """
The simplest forms are JSON, and CSV with headings, where / stands for a line break:
  {"profits": [6, 7], "weights": [2, 3], "capacities": [5]}    profit,weight / 6,2 / 7,3
  {"times": [[4, 7], [6, 3]]}                                  job,A,B / x,4,7 / y,6,3
  {"times": [8, 7, 6], "machines": 2}                          time / 8 / 7 / 6"""

Parsed = tuple[list[Instance], list[str]]  # with the order of an item's two numbers


def read_in_a_layout(source: Source, options: Options) -> tuple[list[Instance], str] | None:
    """None if the file is to be read as a table."""
    rows, layout = layouts.split(source), options.format
    found = (layout, _parse(source, rows, layout, options)) if layout else None
    if not (found := found or _detect(source, rows, options)):
        return None
    layout, (instances, order) = found
    _explain(source, rows, layout, order, options)
    return instances, layout


def _parse(source: Source, rows: list[Row], layout: str, options: Options) -> Parsed:
    if not rows:
        raise source.error(None, "the file holds no numbers")
    source.check_marks([row for row in rows if is_number(row.cells[0])])
    reader = layouts.Reader(source, rows, options)
    instances = layouts.LAYOUTS[layout].read(reader)
    reader.finish()
    return instances, reader.order


def _detect(source: Source, rows: list[Row], options: Options) -> tuple[str, Parsed] | None:
    """The layout that the file is in; None if it is to be read as a table."""
    shaped, errors = shapes.candidates(rows), {}
    fitting: dict[str, Parsed] = {}
    has_counts = "plain" in shaped and rows[0].cells[1] == "2"  # it may be a matrix's size too
    for name in shaped + ["matrix"] * (has_counts and options.problem == "unrelated"):
        try:
            if name != "capacity-first" or not fitting:
                fitting[name] = _parse(source, rows, name, options._replace(machines=None))
        except InputError as error:
            errors[name] = error
    wanted = {name: each for name, each in fitting.items() if each[0][0].problem == options.problem}
    fitting, widths = wanted or fitting, {len(row.cells) for row in rows}
    is_grid = len(widths) == 1 and not set(shaped) & set(shapes.NAMED)
    wants_table = bool(options.places or options.transpose)
    if options.header is not None or options.totals is not None:
        return None
    above = [text for line, text in source.lines[:50] if rows and line < rows[0].line]
    headings = re.findall(r"[^\s,;]+", above[-1]) if above else []
    if options.places and {len(headings)} == widths and all(map(is_known, headings)):
        return None
    headed = len(headings) == 2
    spreadsheet = source.path.suffix.lower() in (".csv", ".tsv") or any(
        re.search(r"\d[,;]\s*\d", text) and not re.search(r"\d\s+\d", text)
        for _, text in source.lines[:50]
    )
    if is_grid and (wants_table or spreadsheet or headed):  # a table may look so by chance
        fitting.pop("capacity-first", None)
    if fitting and is_grid and options.places and options.columns:
        other = f"it gives counts, as the layout {[*fitting][0]} has them"
        rest = source.without_first(1, rows[min(1, len(rows) - 1)].line)
        source.doubt("its first line was read as data", other, rest, {"header": 0})
        return None
    names = list(fitting)
    if fitting and is_grid and (wants_table or (widths == {2} and spreadsheet)):
        names = [names[0], "csv"]
    if len(names) > 1:
        choice = Advice("; choose with {}", tuple({"format": name} for name in names))
        raise source.error(None, f"this reads as {' and as '.join(names)}").advising(choice)
    if fitting:
        return fitting.popitem()
    likely = [name for name in errors if name in shaped and shapes.is_likely(name, rows)]
    if likely and likely[0] in shapes.NAMED:
        raise InputError(f"{errors[likely[0]]} (read as {likely[0]})")
    if not likely or wants_table or options.columns:
        return None
    if is_grid and widths == {2} and (spreadsheet or headed or rows[0].cells[0] == "0"):
        return None
    cause = str(errors[likely[0]]).removeprefix(str(source.path)).lstrip(",: ")
    advice = [other_reading("it is a list of job lengths", MACHINES)] * (widths == {1})
    advice += [AS_TABLE] * (widths == {2})
    raise no_layout(
        source, *advice, nearest=f". The nearest fails at {cause} (read as {likely[0]})"
    )


def no_layout(source: Source, *advice: Advice, nearest: str = "") -> Refusal:
    cause = f"no layout fits this file{nearest}.{_SIMPLEST}{WHAT_WE_SOLVE.removesuffix('.')}"
    return source.error(None, cause).advising(*advice, closing=".")


def refuse_options(options: Options, format: str, allowed: tuple[str, ...]) -> None:
    for name in options.given:
        if name not in (*allowed, "skip", "lines", "format", "problem"):
            raise InputError(f"--{name} is for tables, and this file reads as {format}")


def _explain(
    source: Source, rows: list[Row], layout: str, order: list[str], options: Options
) -> None:
    is_matrix, named = layout in ("matrix", "braun"), options.format is not None
    allowed = ("columns",) * bool(order) + ("transpose",) * is_matrix
    refuse_options(options, layout, allowed + ("machines",) * (named and layout == "braun"))
    source.notes.append(layouts.LAYOUTS[layout].words.format(", ".join(order)))
    if is_matrix:
        source.notes.append(f"its rows are {'machines' if options.transpose else 'jobs'}")
    if order and not options.columns:
        swapped = ",".join(order[::-1])
        source.notes.append(f"--columns {swapped} swaps those two")
        words = " ".join(text for _, text in source.lines[:9] if re.match(r"\W*[a-z]", text, re.I))
        said = re.findall(r"weight|size|profit|value|price", words.lower())[-2:]
        if [("profit", "weight")[word in ("weight", "size")] for word in said] == order[::-1]:
            reading = f"its text names the {order[1]} first, but the {order[0]} was read first"
            kept = {"columns": ",".join(order)}
            source.doubt(reading, "the text is right", {"columns": swapped}, kept)
    if not named and layout == "plain" and rows[0].cells[1] == "2" and rows[1:]:
        reading = "the first line was read as n and a capacity of 2"
        other = "it is the size of a time matrix"
        source.doubt(reading, other, {"format": "matrix"}, {"format": layout})
    if not named and layout == "capacity-first":
        source.warn(
            "the first two numbers were read as the capacity and n; if n comes first, the file is "
            "cut off or too long",
            AS_TABLE,
            confirmation({"format": layout}),
        )
