"""This module reads an instance file if exactly one meaning is left, and says how.

Otherwise it is refused.
"""

import re
from pathlib import Path
from typing import NamedTuple

from bnbexp.core.instance import Instance
from bnbexp.errors import InputError, unknown
from bnbexp.formats import detection, layouts
from bnbexp.formats.json_form import looks_like_json, read_json
from bnbexp.formats.options import Options, spans_of
from bnbexp.formats.size import check_json
from bnbexp.formats.source import Source
from bnbexp.formats.tables import json_rows, workbook
from bnbexp.formats.tables.meaning import read_table
from bnbexp.formats.tables.rows import split_table
from bnbexp.formats.text import read_text
from bnbexp.jit.cache import without_garbage_collection
from bnbexp.problems import PROBLEMS

FORMATS = ("json", *layouts.LAYOUTS, "csv", "xlsx")
_MODELS = {  # files that hold a general integer program
    "an MPS file": re.compile(r"^ROWS\s*$", re.M),
    "an LP file": re.compile(r"(?im)^ *((subject to|such that|s\.t\.|st)|(max|min)\w*:.*;) *$"),
}


class Reading(NamedTuple):
    instances: list[Instance]  # each with a name
    how: str  # the format, and for a table its kind
    notes: list[str]  # the details, and all that was left out


def read_file(path: Path, options: Options) -> Reading:
    try:
        with without_garbage_collection():
            source, instances, how = _read(path, options := _checked(options))
    except InputError as error:
        raise InputError(
            error if str(error).startswith(str(path)) else f"{path}: {error}"
        ) from None
    except MemoryError:
        raise InputError(f"{path}: there is not enough memory to read it") from None
    for index, instance in enumerate(instances, start=1):
        if options.problem not in (None, instance.problem):
            cause = f"this is an instance of {instance.problem}, not of {options.problem}"
            raise source.error(None, f"{cause} (read as {how})")
        instance.name = instance.name or (str(index) if len(instances) > 1 else path.name)
    return Reading(instances, how, source.notes)


def _checked(options: Options) -> Options:
    for name, known in (("format", FORMATS), ("problem", tuple(PROBLEMS))):
        if (given := getattr(options, name)) is not None and str(given).lower() not in known:
            raise InputError(unknown(name, given, known))
    for name in ("header", "totals"):
        if not isinstance(count := getattr(options, name) or 0, int) or count < 0:
            raise InputError(f"--{name} takes a number of rows, not {count!r}")
    if options.lines is not None:
        spans_of(options.lines)
    if len(options.places) > 1:
        raise InputError(f"give only one of --{' and --'.join(options.places)}")
    format, problem = (name and name.lower() for name in (options.format, options.problem))
    return options._replace(format=format, problem=problem)


def _read(path: Path, options: Options) -> tuple[Source, list[Instance], str]:
    if workbook.is_workbook(path):
        source, rows = workbook.read_sheet(path, options)
        instance, how = read_table(source, rows, options)
        return source, [instance], f"xlsx, {how}"
    if options.format == "xlsx" or options.sheet:
        raise InputError("this is not an .xlsx workbook")
    source = Source(
        path, re.sub(r"```\w*(?=\n|\Z)", "", read_text(path)), options
    )  # as from a chat
    return source, *_read_text(source, options)


def _read_text(source: Source, options: Options) -> tuple[list[Instance], str]:
    if instances := _by_its_own_reader(source, options):
        detection.check_options(instances, options, options.problem or "")
        return instances, f"the format of {options.problem}"
    if options.format == "json" or (not options.format and looks_like_json(source)):
        check_json(source.text)
        if table := json_rows.as_table(source, options):
            instance, how = read_table(source, *table)
            return [instance], f"json, {how}"
        detection.check_options(instances := read_json(source), options, "json")
        return instances, "json"
    _refuse_other_problems(source)
    if options.format != "csv" and (in_a_layout := detection.read_in_a_layout(source, options)):
        return in_a_layout
    instance, how = read_table(source, split_table(source, options), options)
    return [instance], f"csv, {how}"


def _by_its_own_reader(source: Source, options: Options) -> list[Instance] | None:
    """Our JSON form is never the reader's."""
    if not options.problem or options.format:
        return None
    if looks_like_json(source) and f'"{options.problem}"' in source.text:
        return None
    return PROBLEMS[options.problem].instance_type.from_text(source.text)


def _refuse_other_problems(source: Source) -> None:
    if "SSD" in source.text and (found := re.search(r"^[^\w\n]*SSD[^\w\n]*$", source.text, re.M)):
        raise source.error(
            source.text.count("\n", 0, found.start()) + 1,
            "an SSD block holds sequence-dependent setup times, "
            "which make another problem than the ones that bnbexp solves",
        )
    for kind, pattern in _MODELS.items():
        if pattern.search(source.text[:50_000]):
            cause = f"this is {kind}. A general integer program has no rounding rule, so it is not"
            raise source.error(None, f"{cause} read; see docs/guide/problems.md")
