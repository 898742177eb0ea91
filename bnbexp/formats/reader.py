"""Finds an instance file's format from its content, and reads it."""

import re
from pathlib import Path

from bnbexp.core.instance import Instance
from bnbexp.errors import InputError, unknown
from bnbexp.formats import layouts
from bnbexp.formats.json_form import looks_like_json, read_json
from bnbexp.formats.source import Options, Row, Source, is_number
from bnbexp.formats.tables.meaning import read_table

FORMATS = ("json", *layouts.LAYOUTS, "csv")


def read_file(path: Path, format: str | None, options: Options) -> tuple[list[Instance], str]:
    """The file's instances, each with a name, and a phrase that says how it was read."""
    if format is not None and format.lower() not in FORMATS:
        raise InputError(f"{path}: {unknown('format', format, FORMATS)}")
    source = Source(path)
    try:
        instances, how = _read(source, format and format.lower(), options)
    except InputError as error:
        raise error if str(error).startswith(str(path)) else source.error(None, error) from None
    for index, instance in enumerate(instances, start=1):
        instance.name = instance.name or (str(index) if len(instances) > 1 else path.name)
    return instances, how


def _read(source: Source, format: str | None, options: Options) -> tuple[list[Instance], str]:
    given = options.flags
    if len(set(given) - {"--transpose"}) > 1:
        raise source.error(None, f"give only one of {' and '.join(given)}")
    for line, text in source.lines:
        if re.fullmatch(r"\W*SSD\W*", text):
            raise source.error(
                line,
                "an SSD block holds sequence-dependent setup times, "
                "which make another problem than the ones that bnbexp solves",
            )
    rows: list[Row] = []
    named = format is not None
    if format is None and looks_like_json(source):
        format = "json"
    elif format not in ("json", "csv"):
        rows = layouts.split(source)
        format = format or _detect(source, rows, bool(given))
    if format == "csv":
        instance, how = read_table(source, options, named)
        return [instance], f"csv, {how}"
    if given:
        raise source.error(None, f"{given[0]} is for tables, and this file reads as {format}")
    return read_json(source) if format == "json" else _parse(source, rows, format), format


def _parse(source: Source, rows: list[Row], layout: str) -> list[Instance]:
    if not rows:
        raise source.error(None, "the file holds no numbers")
    source.check_marks([row for row in rows if is_number(row.cells[0])])
    reader = layouts.Reader(source, rows)
    instances = layouts.LAYOUTS[layout](reader)
    reader.finish()
    return instances


def _detect(source: Source, rows: list[Row], table_options: bool) -> str:
    shaped = [name for name in layouts.candidates(rows) if layouts.shaped_like(name, rows)]
    errors = {}
    for name in shaped:
        try:
            _parse(source, rows, name)
        except InputError as error:
            errors[name] = error
    fitting = [name for name in shaped if name not in errors]
    # These shapes are also those of a table with two columns, or with one.
    two_columns = shaped == ["plain"] and all(len(row.cells) == 2 for row in rows)
    one_column = all(len(row.cells) == 1 for row in rows)
    if not shaped or ((two_columns or one_column) and table_options and not fitting):
        return "csv"
    if two_columns or one_column:
        above = [text for line, text in source.lines if line < rows[0].line]
        headed = bool(above) and len(re.findall(r"[^\s,;]+", above[-1])) == 2 and two_columns
        spreadsheet = source.path.suffix.lower() in (".csv", ".tsv") or any(
            re.search(r"\d[,;]\s*\d", text) and not re.search(r"\d\s+\d", text)
            for _, text in source.lines
        )
        if (spreadsheet or headed) and not fitting and two_columns:
            return "csv"
        if fitting and (table_options or (two_columns and spreadsheet)):
            fitting.append("csv")
    if len(fitting) > 1:
        raise source.error(None, f"this reads as {' and as '.join(fitting)}; choose with --format")
    if not fitting:
        other = "; for a table, give --format csv" if two_columns else ""
        other = "; for a list of job lengths, give --machines" if one_column else other
        raise InputError(f"{errors[shaped[0]]} (read as {shaped[0]}{other})")
    return fitting[0]
