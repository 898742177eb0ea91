"""This module holds JSON that is a table: records with the same keys, or an object of names and
lengths.
"""

import json
import re
from typing import Any

from bnbexp.errors import InputError
from bnbexp.formats.json_form import ALIASES, after_its_title
from bnbexp.formats.options import Options
from bnbexp.formats.source import Rows, Source, is_number
from bnbexp.problems import PROBLEMS

_STRING = re.compile(r'"(?:\\.|[^"\\])*"')
_MAX_CELLS = 8_000_000
_REMARK = re.compile(r"(?i)meta|info|tag|note|author|comment|descr|source|units?$|solution|optim")
_LIMIT = re.compile(r"(?i)max|min|limit|budget")


class _Object(list[tuple[str, Any]]):
    """This keeps an object's keys in their order, including repeated ones."""


def as_table(source: Source, options: Options) -> tuple[Rows, Options] | None:
    """Return the rows, and the options with what the file says itself. None if
    it holds instances.
    """
    text = after_its_title(source.text)
    is_ours = re.search(r'"(problem"\s*:|(profits|weights|times)"\s*:\s*\[)', text)
    if is_ours or (values := _values(source, text)) is None:
        return None
    options, first = options._replace(header=1), values[0]
    if values[1:] or not isinstance(first, _Object):
        return (_records(values if values[1:] else first, text, 0), options) if first else None
    if lists := [value for _, value in first if _are_records(value)]:
        beside = [(key, value) for key, value in first if value is not lists[0]]
        return _records(lists[0], text, 1), _with_places(source, options, beside)
    keys = {ALIASES.get(key.lower(), key) for key, _ in first}
    is_instance = any(keys <= set(problem.keys) for problem in PROBLEMS.values())
    if is_instance or any(isinstance(value, list) for _, value in first):
        return None
    if options.machines is None and options.speeds is None:
        lengths = ("they are those of jobs", "--machines M or --speeds S1,S2")
        raise source.error(None, "this holds names and numbers", lengths)
    lines = _lines_of(":", text, len(first), 0)
    cells = [[name, _cell(value)] for name, value in first]
    return Rows([1, *lines], [["name", "time"], *cells]), options


def _values(source: Source, text: str) -> list[Any] | None:
    """Read one value, or one per line, and keep the numbers as they are written.

    None unless they may be a table.
    """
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


def _records(records: list[_Object], text: str, outer_objects: int) -> Rows:
    keys = list(dict.fromkeys(key for record in records for key, _ in record))
    if len(keys) * len(records) > _MAX_CELLS:
        raise InputError(
            f"{len(records):,} records with {len(keys):,} keys are past the size limit"
        )
    lines, rows = _lines_of("{", text, len(records), outer_objects), [keys]
    for line, record in zip(lines, records, strict=True):
        if len(cells := dict(record)) < len(record):
            raise InputError(f"a key is repeated in the record on line {line}")
        rows.append([_cell(cells.get(key)) for key in keys])
    return Rows([lines[0], *lines], rows)


def _cell(value: Any) -> str:
    return "" if value is None or value == [] else str(value).strip()


def _lines_of(mark: str, text: str, count: int, skipped: int) -> list[int]:
    """Return where each of `count` things stands, if the marks outside strings tell."""
    bare = _STRING.sub("", text).split("\n")
    lines = [line for line, part in enumerate(bare, start=1) for _ in range(part.count(mark))]
    return lines[skipped:] if len(lines) == skipped + count else (lines or [1])[:1] * count


def _with_places(source: Source, options: Options, beside: list[tuple[str, Any]]) -> Options:
    """An option counts for more than the file. A key that may restrict the solution is refused."""
    places: dict[str, Any] = {}
    for key, value in beside:
        cells = [_cell(part) for part in (value if type(value) is list else [value])]
        name = ALIASES.get(key.lower())
        if name in ("capacities", "machines", "speeds") and not options.places:
            if all(map(is_number, cells)) and (name != "machines" or len(cells) == 1):
                numbers = [source.number(0, cell) for cell in cells]
                given = source.count(0, cells[0]) if name == "machines" else numbers
                if places.setdefault(name, given) != given:
                    raise source.error(None, f"the key {key!r} contradicts an earlier one")
                source.notes.append(f"the key {key!r} gives the {name}")
                continue
            if not isinstance(value, list):
                raise source.error(
                    None, f"the key {key!r} must hold a number, not {cells[0]!r:.40}"
                )
        restricts = (isinstance(value, list) and value) or _LIMIT.search(key)
        if restricts and not (name or _REMARK.match(key) or options.columns):
            cause = f"the key {key!r:.40} may restrict the solution, and bnbexp cannot honour it"
            raise source.error(
                None, cause, ("it may be left out", "--columns with the keys to read")
            )
        source.notes.append(f"not used: the key {key!r:.40}")
    return options._replace(**places)
