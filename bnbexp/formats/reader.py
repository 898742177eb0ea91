"""Finds an instance file's format from its content, reads it, and says how."""

import functools
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from bnbexp.core.instance import Instance
from bnbexp.core.numbers import MAX_ITEMS
from bnbexp.errors import InputError, unknown, warn
from bnbexp.formats import detection, layouts, shapes
from bnbexp.formats.advice import WHAT_WE_SOLVE, Adviser, Outcome, Refusal
from bnbexp.formats.json_form import looks_like_json, read_json
from bnbexp.formats.options import Options, spans_of
from bnbexp.formats.size import check_json
from bnbexp.formats.source import Source
from bnbexp.formats.tables import json_rows, workbook
from bnbexp.formats.tables.meaning import LONG_FORM, read_table
from bnbexp.formats.tables.rows import NotATable, split_table
from bnbexp.formats.text import read_text
from bnbexp.problems import PROBLEMS

FORMATS = ("json", *layouts.LAYOUTS, "csv", "xlsx")
_SAMPLE = 2000  # lines, from which the kind of a very long table is found
_MODELS = {  # files that hold a general integer program
    "an MPS file": r"^ROWS\s*$",
    "an LP file": r"(?i)^\s*(subject to|such that|s\.t\.|st)\s*$|^\s*(max|min)\w*:.*;\s*$",
}


class Reading(NamedTuple):
    instances: list[Instance]  # each with a name
    how: str  # the format, and for a table its kind
    notes: list[str]  # the details, in words
    warnings: list[str]


def read_file(path: Path, options: Options) -> Reading:
    """Warns where a second reading is plausible."""
    text = functools.cache(lambda: read_text(path))  # a pipe can be read only once
    read = functools.partial(_outcome, path, text)
    try:
        options = _checked(options)
        outcome = read(options)
    except InputError as error:
        message = str(error) if str(error).startswith(str(path)) else f"{path}: {error}"
        if isinstance(error, Refusal):
            message += Adviser(read, options, None).words(error.advice) + error.closing
        raise InputError(message) from None
    adviser, instances = Adviser(read, options, outcome), outcome.instances
    warnings = [doubt.reading + adviser.words(doubt.advice) for doubt in outcome.doubts]
    for index, instance in enumerate(instances, start=1):
        instance.name = instance.name or (str(index) if len(instances) > 1 else path.name)
    for warning in warnings:
        warn(f"{path}: {warning}")
    return Reading(instances, outcome.how, outcome.notes, warnings)


def _checked(options: Options) -> Options:
    for name, known in (("format", FORMATS), ("problem", tuple(PROBLEMS))):
        if (given := getattr(options, name)) is not None and str(given).lower() not in known:
            raise InputError(unknown(name, given, known))
    for name in ("skip", "header", "totals"):
        if not isinstance(count := getattr(options, name) or 0, int) or count < 0:
            raise InputError(f"--{name} takes a number of lines, not {count!r}")
    if options.lines is not None:
        spans_of(options.lines)
    format, problem = (name and name.lower() for name in (options.format, options.problem))
    return options._replace(format=format, problem=problem)


def _outcome(path: Path, text: Callable[[], str], options: Options) -> Outcome:
    if len(options.places) > 1:
        raise InputError(f"give only one of {' and '.join(options.places)}")
    try:
        if workbook.is_workbook(path):
            source, cells = workbook.read_sheet(path, options)
            instance, how = read_table(source, cells, options)
            instances, how = [instance], f"xlsx, {how}"
        elif options.format == "xlsx" or options.sheet:
            raise InputError("this is not an .xlsx workbook")
        else:
            instances, how = _read(source := Source(path, text(), options), options)
    except MemoryError:
        raise InputError("there is not enough memory to read it") from None
    for instance in instances:
        if options.problem not in (None, instance.problem):
            cause = f"this is an instance of {instance.problem}, not of {options.problem}"
            raise source.error(None, f"{cause} (read as {how})").advising(detection.AS_TABLE)
    unused = source.unused_lines, source.unused_columns
    return Outcome(instances, how, source.notes, source.doubts, *unused)


def _read(source: Source, options: Options) -> tuple[list[Instance], str]:
    if instances := _by_its_own_reader(source, options):
        detection.refuse_options(options, options.problem or "", ())
        return instances, f"the format of {options.problem}"
    if options.format == "json" or (not options.format and looks_like_json(source)):
        check_json(source.text)
        if table := json_rows.as_table(source, options):
            instance, how = read_table(source, *table)
            return [instance], f"json, {how}"
        instances = read_json(source)
        detection.refuse_options(options, "json", ())
        return instances, "json"
    _refuse_other_problems(source)
    _refuse_a_long_table(source, options)
    if options.format != "csv" and (options.format or not options.cuts_lines):
        if in_a_layout := detection.read_in_a_layout(source, options):
            return in_a_layout
    try:
        instance, how = read_table(source, split_table(source, options), options)
    except NotATable as error:
        raise error if options.format else detection.no_layout(source, *error.advice) from None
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
        if any(re.search(pattern, text[:9999]) for _, text in source.lines[:_SAMPLE]):
            cause = f"this is {kind}. MPS and LP files are not read: a general integer program has"
            raise source.error(None, f"{cause} no rounding rule.").advising(closing=WHAT_WE_SOLVE)


def _refuse_a_long_table(source: Source, options: Options) -> None:
    """Its first lines say what kind it is, and so how many rows it may have."""
    if len(source.lines) <= MAX_ITEMS + _SAMPLE or options.transpose:
        return
    head = Source(source.path, "\n".join(text for _, text in source.lines[:_SAMPLE]))
    if {"pcmax", "frangioni", "braun", "pisinger"} & set(shapes.candidates(layouts.split(head))):
        return
    head.lines = source.lines[:_SAMPLE]
    instance, how = read_table(head, split_table(head, options), options._replace(format=None))
    if how != LONG_FORM:
        instance.check_size(len(source.lines) - _SAMPLE + instance.n, instance.m)
