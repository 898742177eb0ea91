"""This module holds a solved instance as text, JSON or CSV, under the names that its file gave."""

import json
import math
from typing import Any

from bnbexp.core.display import Display, joined
from bnbexp.core.instance import Instance
from bnbexp.core.status import Status
from bnbexp.errors import counted
from bnbexp.formats.csv_out import csv_text
from bnbexp.formats.reader import Reading
from bnbexp.problems import PROBLEMS
from bnbexp.search.driver import Search
from bnbexp.search.result import Result

_MAX_PLACES = 20
_MAX_ASSIGNMENT = 100


def as_json(instance: Instance, reading: Reading, result: Result) -> str:
    keys = (
        "status",
        "value",
        "bound",
        "nodes",
        "seconds",
        "assignment",
        "bound_rule",
        "precision",
        "probes",
    )
    about = ("name", "problem", "n", "m", "item_names", "place_names")
    return json.dumps(
        {key: getattr(result, key) for key in keys}
        | {key: getattr(instance, key) for key in about}
        | dict.fromkeys(("tolerance", result.search.problem.tolerance), result.search.tolerance)
        | {"read_as": reading.how, "notes": reading.notes, "warnings": []}
    )


def as_text(instance: Instance, reading: Reading, result: Result) -> str:
    display, (item, place) = PROBLEMS[instance.problem].display, csv_columns(instance)[1:3]
    rests_on = f"  (it rests on your rule {result.bound_rule})" if result.bound_rule else ""
    rounded = f"  (up to a relative {result.precision:.1g}: the numbers had to be rounded)"
    lines = [
        ("status", f"{result.status}{rounded if result.precision else ''}"),
        *(("", sentence) for sentence in _promise(result)),
        ("value", _short(result.value)),
        ("bound", f"{_short(result.bound)}{rests_on}"),
        ("ratio", "none" if math.isnan(result.ratio) else f"{result.ratio:.6f}"),
        (
            "nodes",
            f"{result.nodes:,}"
            + (f", and {counted(result.probes, 'probe')}" if result.probes else ""),
        ),
        (
            "seconds",
            f"{result.seconds:.3g}{'  (not compiled)' if result.search.interpreted else ''}",
        ),
    ]
    if instance.n <= _MAX_ASSIGNMENT and result.assignment is not None:
        places = " ".join("-" if choice is None else str(choice) for choice in result.assignment)
        lines.append(("assignment", f"{places}  (the {place} of each {item}, counting from 0)"))
    places_used = _by_place(instance, display, result) if display else []
    return "\n".join([*_under_a_heading(instance, reading, lines), *places_used])


def _promise(result: Result) -> list[str]:
    """A newcomer would otherwise take the value for the optimum."""
    problem, tolerance = result.search.problem, result.search.tolerance
    if result.status not in (Status.TOLERANCE, Status.GUARANTEED):
        return []
    exact = f"For the optimum, give --{problem.tolerance} {int(problem.maximise)}."
    if result.status == Status.GUARANTEED:
        excess = f"{100 * ((1 + tolerance) ** 2 - 1):.4g}%"
        return [
            f"With profiles, this is guaranteed to be at most {excess} above the optimum: "
            f"(1 + {tolerance:g})^2.",
            f"For {100 * tolerance:.10g}%, give --profiles NONE. {exact}",
        ]
    if result.value < 0 or result.bound < 0:
        return [f"This is within the tolerance {problem.tolerance} = {tolerance:g}. {exact}"]
    words = "at least {}% of" if problem.maximise else "at most {}% above"
    return [f"This is {words.format(f'{100 * tolerance:.10g}')} the optimum. {exact}"]


def so_far(reading: Reading, search: Search) -> str:
    best = f"value {_short(search.value)}, bound {_short(search.bound)}"
    lines = [("so far", "no solution" if search.value is None else best)]
    return "\n".join(_under_a_heading(search.instance, reading, lines))


def _under_a_heading(
    instance: Instance, reading: Reading, lines: list[tuple[str, str]]
) -> list[str]:
    display, (item, place) = PROBLEMS[instance.problem].display, csv_columns(instance)[1:3]
    size = counted(instance.n, item) + (f", {counted(instance.m, place)}" if display else "")
    notes = [("", note) for note in [*reading.notes, *_glimpse(instance, display)]]
    body = [f"  {label:12}{text}" for label, text in [("read as", reading.how), *notes, *lines]]
    return [f"{instance.name}: {instance.problem}, {size}", *body]


def csv_columns(instance: Instance) -> tuple[str, ...]:
    display = PROBLEMS[instance.problem].display
    return (
        ("instance", display.item, display.place, *display.columns)
        if display
        else ("instance", "item", "choice")
    )


def as_csv(solved: list[tuple[Instance, Result]]) -> str:
    """Write one row per item. The place of an item that is left out is empty."""
    rows = []
    for instance, result in solved:
        display, loads = PROBLEMS[instance.problem].display, dict[int | None, float]()
        for item, place in enumerate(result.assignment or ()):
            row = [
                instance.name,
                instance.item_name(item),
                "" if place is None else instance.place_name(place),
            ]
            if display:
                start = loads.get(place, 0.0)
                loads[place] = (
                    start if place is None else start + display.size(instance, item, place)
                )
                row += map(_short, display.numbers(instance, item, start, loads[place]))
            rows.append(row)
    return csv_text(csv_columns(solved[0][0]), rows)


def _short(number: Any) -> str:
    return "none" if number is None else f"{number:.15g}"


def _glimpse(instance: Instance, display: Display | None) -> list[str]:
    if not instance.n or not display:
        return []
    name = f", {instance.item_name(0)}," if instance.item_names else ""
    return [f"the first {display.item}{name} {display.first_item(instance)}"]


def _by_place(instance: Instance, display: Display, result: Result) -> list[str]:
    contents: dict[int | None, list[int]] = {place: [] for place in (*range(instance.m), None)}
    for item, chosen in enumerate(result.assignment):
        contents[chosen].append(item)
    lines, capacities = [], display.capacities(instance)
    for place in range(min(instance.m, _MAX_PLACES)):
        load = f"{math.fsum(display.size(instance, item, place) for item in contents[place]):.12g}"
        load += f" of {capacities[place]:.12g}" if capacities else ""
        items = joined(list(map(instance.item_name, contents[place])))
        lines.append(f"  {display.place} {instance.place_name(place)}, load {load}: {items}")
    if instance.m > _MAX_PLACES:
        lines.append(f"  ... and {instance.m - _MAX_PLACES:,} more; --output FILE.csv has them all")
    if contents[None]:
        lines.append(f"  left out: {joined(list(map(instance.item_name, contents[None])))}")
    return lines
