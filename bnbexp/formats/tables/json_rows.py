"""JSON that is a table: records with the same keys, or an object of names and lengths."""

import json
import re
from typing import Any

from bnbexp.errors import InputError
from bnbexp.formats.advice import MACHINES, SPEEDS, Advice
from bnbexp.formats.json_form import after_its_title
from bnbexp.formats.options import Options
from bnbexp.formats.source import Row, Source, is_number
from bnbexp.formats.tables.rows import MAX_GRID
from bnbexp.problems import PROBLEMS

_STRING = re.compile(r'"(?:\\.|[^"\\])*"')
_PLACES = {"capacity": "capacities"} | {key: key for key in ("capacities", "machines", "speeds")}


class _Object(list[tuple[str, Any]]):
    """With its keys in their order, repeated ones too."""


def as_table(source: Source, options: Options) -> tuple[list[Row], Options] | None:
    """The rows, and the options with what the file says itself. None if it holds instances."""
    text = after_its_title(source.text)
    is_ours = re.search(r'"(problem"\s*:|(profits|weights|times)"\s*:\s*\[)', text)
    if is_ours or (values := _values(source, text)) is None:
        return None
    options, first = options._replace(header=1), values[0]
    if values[1:] or not isinstance(first, _Object):
        return (_records(values if values[1:] else first, text, 0), options) if first else None
    lists = [value for _, value in first if type(value) is list and _are_records(value)]
    if len(lists) == 1:
        beside = [(key, value) for key, value in first if value is not lists[0]]
        return _records(lists[0], text, 1), _with_places(source, options, beside)
    keys = {key for key, _ in first}
    is_instance = any(keys <= set(problem.keys) for problem in PROBLEMS.values())
    if is_instance or any(isinstance(value, list) for _, value in first):
        return None
    if options.machines is None and options.speeds is None:
        error = source.error(None, "this holds names and lengths")
        raise error.advising(Advice(": give {}", (MACHINES, SPEEDS)))
    lines = _lines_of(":", text, len(first), 0)
    rows = [
        Row(line, [name, _cell(value)]) for line, (name, value) in zip(lines, first, strict=True)
    ]
    return [Row(1, ["name", "time"]), *rows], options


def _values(source: Source, text: str) -> list[Any] | None:
    """One, or one a line; numbers stay as they are written. None unless they may be a table."""
    as_written: Any = dict.fromkeys(("parse_float", "parse_int", "parse_constant"), str)
    decoder, values, start = json.JSONDecoder(object_pairs_hook=_Object, **as_written), [], 0
    try:
        while following := re.compile(r"\S").search(text, start):
            value, start = decoder.raw_decode(text, following.start())
            values.append(value)
    except (ValueError, RecursionError) as error:
        if values and isinstance(error, json.JSONDecodeError):
            raise source.error(error.lineno, f"not valid JSON: {error.msg}") from None
        return None
    is_one = len(values) == 1 and (isinstance(values[0], _Object) or _are_records(values[0]))
    return values if is_one or _are_records(values) else None


def _are_records(values: Any) -> bool:
    return type(values) is list and bool(values) and all(type(v) is _Object for v in values)


def _records(records: list[_Object], text: str, outer_objects: int) -> list[Row]:
    keys = list(dict.fromkeys(key for record in records for key, _ in record))
    if len(keys) * len(records) > MAX_GRID:
        raise InputError(
            f"{len(records):,} records with {len(keys):,} keys are past the size limit"
        )
    rows = []
    for line, record in zip(
        _lines_of("{", text, len(records), outer_objects), records, strict=True
    ):
        if len(cells := dict(record)) < len(record):
            raise InputError(f"a key is repeated in the record on line {line}")
        rows.append(Row(line, [_cell(cells.get(key)) for key in keys]))
    return [Row(rows[0].line, keys), *rows]


def _cell(value: Any) -> str:
    return "" if value is None else str(value).strip()


def _lines_of(mark: str, text: str, count: int, skipped: int) -> list[int]:
    """Where each of `count` things stands, if the marks outside strings tell."""
    bare = _STRING.sub("", text).split("\n")
    lines = [line for line, part in enumerate(bare, start=1) for _ in range(part.count(mark))]
    return lines[skipped:] if len(lines) == skipped + count else (lines or [1])[:1] * count


def _with_places(source: Source, options: Options, beside: list[tuple[str, Any]]) -> Options:
    """An option counts for more than the file."""
    for key, value in beside:
        cells = [_cell(part) for part in (value if type(value) is list else [value])]
        name, are_numbers = _PLACES.get(key.lower()), all(map(is_number, cells))
        if name and not are_numbers and not isinstance(value, list) and not options.places:
            raise source.error(None, f"the key {key!r} must hold a number, not {cells[0]!r:.40}")
        if name and are_numbers and not options.places and (name != "machines" or len(cells) == 1):
            numbers: Any = [source.number(0, cell) for cell in cells]
            places: Any = {name: source.count(0, cells[0]) if name == "machines" else numbers}
            options = options._replace(**places)
            source.notes.append(f"the key {key!r} gives the {name}")
        else:
            source.notes.append(f"not used: the key {key!r:.40}")
            if not name and (are_numbers or isinstance(value, list)):
                source.warn(f"not used: the key {key!r:.40}")
    return options
