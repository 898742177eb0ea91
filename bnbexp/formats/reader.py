"""Finds an instance file's format from its content, reads it, and says how."""

import re
from pathlib import Path
from typing import NamedTuple

from bnbexp.core.instance import Instance
from bnbexp.core.numbers import MAX_ITEMS
from bnbexp.errors import InputError, unknown, warn
from bnbexp.formats import layouts, shapes
from bnbexp.formats.json_form import looks_like_json, named_lengths, read_json
from bnbexp.formats.source import Options, Row, Source, is_number
from bnbexp.formats.tables import workbook
from bnbexp.formats.tables.meaning import LONG_FORM, read_table
from bnbexp.formats.tables.rows import NotATable, split_table
from bnbexp.formats.tables.words import is_known
from bnbexp.formats.text import read_text

FORMATS = ("json", *layouts.LAYOUTS, "csv", "xlsx")
_SAMPLE = 2000  # lines, from which the kind of a very long table is found
_SIMPLEST = """
The simplest forms are JSON:
  {"profits": [6, 7], "weights": [2, 3], "capacities": [5]}
  {"times": [[4, 7], [6, 3]]}    or    {"times": [8, 7, 6], "machines": 2}
and CSV with a header, where / stands for a line break:
  profit,weight / 6,2 / 7,3      with --capacities 5
  job,A,B / x,4,7 / y,6,3        or    time / 8 / 7 / 6 with --machines 2"""


class Reading(NamedTuple):
    instances: list[Instance]  # each with a name
    how: str  # the format, and for a table its kind
    notes: list[str]  # the details, in words
    warnings: list[str]


def read_file(path: Path, format: str | None, options: Options) -> Reading:
    """Warns where a second reading is plausible."""
    if format is not None and format.lower() not in FORMATS:
        raise InputError(f"{path}: {unknown('format', format, FORMATS)}")
    try:
        if len(options.places) > 1:
            raise InputError(f"give only one of {' and '.join(options.places)}")
        for name in ("skip", "header", "totals"):
            if not isinstance(count := getattr(options, name) or 0, int) or count < 0:
                raise InputError(f"--{name} takes a number of lines, not {count!r}")
        source, instances, how = _read(path, format and format.lower(), options)
    except MemoryError:
        raise InputError(f"{path}: there is not enough memory to read it") from None
    except InputError as error:
        named = str(error).startswith(str(path))
        raise InputError(str(error) if named else f"{path}: {error}") from None
    for index, instance in enumerate(instances, start=1):
        instance.name = instance.name or (str(index) if len(instances) > 1 else path.name)
    for doubt in source.doubts:
        warn(f"{path}: {doubt}")
    return Reading(instances, how, source.notes, source.doubts)


def _read(path: Path, format: str | None, options: Options) -> tuple[Source, list[Instance], str]:
    if workbook.is_workbook(path):
        source, cells = workbook.read_sheet(path, options)
        instance, how = read_table(source, cells, options, format is not None)
        return source, [instance], f"xlsx, {how}"
    if format == "xlsx" or options.sheet:
        raise InputError("this is not an .xlsx workbook")
    source, named = Source(path, read_text(path), options.skip or 0), format is not None
    source.notes += [f"the first {options.skip} lines are skipped"] * bool(options.skip)
    if "SSD" in source.text and (found := re.search(r"^[^\w\n]*SSD[^\w\n]*$", source.text, re.M)):
        raise source.error(
            source.text.count("\n", 0, found.start()) + 1,
            "an SSD block holds sequence-dependent setup times, "
            "which make another problem than the ones that bnbexp solves",
        )
    if format == "json" or (not named and looks_like_json(source)):
        if pairs := named_lengths(source):
            if options.machines is None and options.speeds is None:
                raise InputError("this holds names and lengths: give --machines M or --speeds")
            instance, how = read_table(source, pairs, options._replace(header=1), True)
            return source, [instance], f"json, {how}"
        instances = read_json(source)
        _refuse_options(options, "json", ())
        return source, instances, "json"
    _refuse_a_long_table(source, options)
    if format != "csv" and (named or not options.skip):
        rows = layouts.split(source)
        found_layout = (format, _parse(source, rows, format, options)) if format else None
        if found_layout := found_layout or _detect(source, rows, options):
            format, (instances, order) = found_layout
            _explain(source, rows, format, order, options, named)
            return source, instances, format
    try:
        instance, how = read_table(source, split_table(source, options), options, named)
    except NotATable as error:
        raise error if named else _no_layout(source) from None
    return source, [instance], f"csv, {how}"


def _refuse_a_long_table(source: Source, options: Options) -> None:
    """Its first lines say what kind it is, and so how many rows it may have."""
    if source.text.count("\n") <= MAX_ITEMS + _SAMPLE or options.transpose:
        return
    rows = len(source.lines)
    head = Source(source.path, "\n".join(text for _, text in source.lines[:_SAMPLE]))
    if {"pcmax", "frangioni", "braun", "pisinger"} & set(shapes.candidates(layouts.split(head))):
        return
    head.lines = source.lines[:_SAMPLE]
    instance, how = read_table(head, split_table(head, options), options, False)
    if how != LONG_FORM:
        instance.check_size(rows - _SAMPLE + instance.n, instance.m)


Parsed = tuple[list[Instance], list[str]]  # with the order of an item's two numbers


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
    for name in shaped:
        try:
            if name != "capacity-first" or not fitting:
                fitting[name] = _parse(source, rows, name, options._replace(machines=None))
        except InputError as error:
            errors[name] = error
    widths = {len(row.cells) for row in rows}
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
        source.doubts.append(
            f"its first line was read as data; if it gives counts, as the layout {[*fitting][0]} "
            "has them, add --skip 1; if not, --header 0 ends this warning"
        )
        return None
    if fitting and is_grid and (wants_table or (widths == {2} and spreadsheet)):
        raise source.error(None, f"this reads as {[*fitting][0]} and as csv; choose with --format")
    if len(fitting) > 1:
        raise source.error(None, f"this reads as {' and as '.join(fitting)}; choose with --format")
    if fitting:
        return fitting.popitem()
    likely = [name for name in errors if shapes.is_likely(name, rows)]
    if likely and likely[0] in shapes.NAMED:
        raise InputError(f"{errors[likely[0]]} (read as {likely[0]})")
    if not likely or wants_table or options.columns:
        return None
    if is_grid and widths == {2} and (spreadsheet or headed or rows[0].cells[0] == "0"):
        return None
    other = "\nIf it is a list of job lengths, give --machines." * (widths == {1})
    other += "\nIf its lines are jobs, with their times on two machines, give --format csv." * (
        widths == {2}
    )
    cause = str(errors[likely[0]]).removeprefix(str(source.path)).lstrip(",: ")
    raise _no_layout(source, f" The nearest fails at {cause} (read as {likely[0]}).{other}")


def _no_layout(source: Source, details: str = "") -> InputError:
    return source.error(None, f"no layout fits this file.{details}{_SIMPLEST}")


def _refuse_options(options: Options, format: str, allowed: tuple[str, ...]) -> None:
    for flag in options.flags:
        if flag not in (*allowed, "--skip"):
            raise InputError(f"{flag} is for tables, and this file reads as {format}")


def _explain(
    source: Source, rows: list[Row], layout: str, order: list[str], options: Options, named: bool
) -> None:
    is_matrix = layout in ("matrix", "braun")
    allowed = ("--columns",) * bool(order) + ("--transpose",) * is_matrix
    _refuse_options(options, layout, allowed + ("--machines",) * (named and layout == "braun"))
    source.notes.append(layouts.LAYOUTS[layout].words.format(", ".join(order)))
    if is_matrix:
        rows_are = "machines" if options.transpose else "jobs (--transpose makes them machines)"
        source.notes.append(f"its rows are {rows_are}")
    if order and not options.columns:
        swapped = ",".join(order[::-1])
        source.notes.append(f"--columns {swapped} swaps those two")
        words = " ".join(text for _, text in source.lines[:9] if re.match(r"\W*[a-z]", text, re.I))
        said = re.findall(r"weight|size|profit|value|price", words.lower())[-2:]
        if [("profit", "weight")[word in ("weight", "size")] for word in said] == order[::-1]:
            source.doubts.append(
                f"its text names the {order[1]} first, but the {order[0]} was read first; "
                f"if the text is right, give --columns {swapped}"
            )
    if not named and layout == "plain" and rows[0].cells[1] == "2" and rows[1:]:
        source.doubts.append(
            "the first line was read as n and a capacity of 2; if it is the size of a time "
            "matrix, give --format matrix"
        )
    if not named and layout == "capacity-first":
        source.doubts.append(
            "the first two numbers were read as the capacity and n, as --format capacity-first "
            "has them; if n comes first, the file is cut off or too long; and if every line is a "
            "job on two machines, give --format csv"
        )
