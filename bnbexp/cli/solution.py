"""A solved instance as text, JSON or CSV, under the names that its file gave."""

import json
import math
from typing import Any

from bnbexp.errors import counted
from bnbexp.formats.csv_out import csv_text
from bnbexp.formats.reader import Reading
from bnbexp.search.result import Result

_MAX_PLACES = 20
_MAX_WIDTH = 60
_MAX_ASSIGNMENT = 100


def as_json(instance: Any, reading: Reading, result: Result) -> str:
    keys = ("status", "value", "bound", "nodes", "seconds", "assignment", "bound_rule", "precision")
    about = ("name", "problem", "n", "m", "item_names", "place_names")
    return json.dumps(
        {key: getattr(result, key) for key in keys}
        | {key: getattr(instance, key) for key in about}
        | {"read_as": reading.how, "notes": reading.notes, "warnings": reading.warnings}
    )


def as_text(instance: Any, reading: Reading, result: Result) -> str:
    thing, place = _words(instance)
    rests_on = f"  (it rests on your rule {result.bound_rule})" if result.bound_rule else ""
    rounded = f"  (up to a relative {result.precision:.1g}: the numbers had to be rounded)"
    lines = [
        ("read as", reading.how),
        *(("", note) for note in [*reading.notes, *_glimpse(instance)]),
        ("status", f"{result.status}{rounded * (result.precision > 0)}"),
        ("value", f"{result.value:.15g}"),
        ("bound", f"{result.bound:.15g}{rests_on}"),
        ("ratio", f"{result.ratio:.6f}"),
        ("nodes", f"{result.nodes:,}"),
        ("seconds", f"{result.seconds:.3g}" + "  (not compiled)" * result.search.interpreted),
    ]
    if instance.n <= _MAX_ASSIGNMENT:
        places = " ".join("-" if own is None else str(own) for own in result.assignment)
        lines.append(("assignment", f"{places}  (the {place} of each {thing}, counting from 0)"))
    size = f"{counted(instance.n, thing)}, {counted(instance.m, place)}"
    head = f"{instance.name}: {instance.problem}, {size}"
    body = [f"  {label:12}{text}" for label, text in lines]
    return "\n".join([head, *body, *_by_place(instance, result)])


def as_csv(solved: list[tuple[Any, Result]]) -> str:
    """A row an item or job. The place of an item that is left out is empty."""
    knapsack = solved[0][0].problem == "knapsack"
    rows = []
    for instance, result in solved:
        clocks = [0.0] * instance.m
        for item, place in enumerate(result.assignment):
            if instance.problem == "knapsack":
                numbers = (instance.profits[item], instance.weights[item])
            else:
                assert place is not None
                numbers = (clocks[place], clocks[place] + instance.time(item, place))
                clocks[place] = numbers[1]
            where = "" if place is None else instance.place_name(place)
            rows.append([instance.name, instance.item_name(item), where, *map(_short, numbers)])
    last = ("profit", "weight") if knapsack else ("start", "end")
    return csv_text(["instance", *_words(solved[0][0]), *last], rows)


def _short(number: float) -> str:
    return f"{number:.15g}"


def _words(instance: Any) -> tuple[str, str]:
    return ("item", "knapsack") if instance.problem == "knapsack" else ("job", "machine")


def _glimpse(instance: Any) -> list[str]:
    if not instance.n:
        return []
    name = f", {instance.item_name(0)}," if instance.item_names else ""
    if instance.problem == "knapsack":
        numbers = f"has the profit {instance.profits[0]} and the weight {instance.weights[0]}"
    elif instance.problem == "unrelated":
        numbers = f"takes {_joined(list(map(_short, instance.times[0])))}"
    else:
        numbers = f"has the length {instance.times[0]}"
    return [f"the first {_words(instance)[0]}{name} {numbers}"]


def _by_place(instance: Any, result: Result) -> list[str]:
    contents: dict[int | None, list[int]] = {place: [] for place in (*range(instance.m), None)}
    for item, own in enumerate(result.assignment):
        contents[own].append(item)
    lines = []
    for place in range(min(instance.m, _MAX_PLACES)):
        if instance.problem == "knapsack":
            weight = math.fsum(instance.weights[item] for item in contents[place])
            load = f"{weight:.12g} of {instance.capacities[place]:.12g}"
        else:
            load = f"{math.fsum(instance.time(job, place) for job in contents[place]):.12g}"
        items = _joined(list(map(instance.item_name, contents[place])))
        lines.append(f"  {_words(instance)[1]} {instance.place_name(place)}, load {load}: {items}")
    if instance.m > _MAX_PLACES:
        lines.append(f"  ... and {instance.m - _MAX_PLACES:,} more; --output FILE.csv has them all")
    if contents[None]:
        lines.append(f"  left out: {_joined(list(map(instance.item_name, contents[None])))}")
    return lines


def _joined(names: list[str]) -> str:
    shown, width = 0, 0
    while shown < len(names) and (width := width + len(names[shown]) + 2) <= _MAX_WIDTH:
        shown += 1
    more = f" and {len(names) - max(1, shown):,} more" * (max(1, shown) < len(names))
    return ", ".join(names[: max(1, shown)]) + more or "none"
