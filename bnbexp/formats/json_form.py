"""This module reads instances as JSON: one object, a list of them, or one per line."""

import json
import math
import re
from decimal import Decimal
from typing import Any

from bnbexp.core.instance import Instance
from bnbexp.errors import InputError, unknown
from bnbexp.formats.source import Source
from bnbexp.problems import BUILT_IN, PROBLEMS, instance_from

FORMAT_VERSION = 1
_QUOTED = re.compile(r"\s*(0|[1-9]\d{0,30})(\.\d+)?(e[-+]?\d{1,2})?\s*", re.IGNORECASE)
_FORMS = {name: set(PROBLEMS[name].keys) for name in BUILT_IN}
_REMARKS = ("name", "description", "comment", "source", "format", "problem", "optimum")
ALIASES = {
    alias: key
    for key, aliases in {
        "profits": "profits profit values value prices",
        "weights": "weights weight sizes",
        "capacities": "capacities capacity max_weight",
        "times": "times durations lengths processing_times",
        "machines": "machines",
        "speeds": "speeds",
    }.items()
    for alias in aliases.split()
}
_OPENING = re.compile(r'\A(?:[^\n{\[]*\n)*?\s*(?=\{\s*("|\}|\Z)|\[\s*[{\]])')


def looks_like_json(source: Source) -> bool:
    return _OPENING.match(source.text[:2000]) is not None


def after_its_title(text: str) -> str:
    """Put blank lines in place of those above the JSON."""
    opening = _OPENING.match(text[:2000])
    start = opening.end() if opening else 0
    return "\n" * text.count("\n", 0, start) + text[start:]


def read_json(source: Source) -> list[Instance]:
    decoder = json.JSONDecoder(parse_float=_real, object_pairs_hook=_without_repeats)
    text, start, line = after_its_title(source.text), 0, 1
    instances, counted = [], 0
    while following := re.compile(r"\S").search(text, start):
        line, counted = line + text.count("\n", counted, following.start()), following.start()
        start = len(text)
        try:
            value, start = decoder.raw_decode(text, counted)
            instances += [from_object(data) for data in (value if type(value) is list else [value])]
        except json.JSONDecodeError as error:
            cut = "; is the file cut off?" if not text[error.pos :].strip() else ""
            raise source.error(error.lineno, f"not valid JSON: {error.msg}{cut}") from None
        except InputError as error:
            raise source.error(line + _lines_down(text[counted:start], str(error)), error) from None
        except (ValueError, ArithmeticError, RecursionError):
            raise source.error(line, "the JSON is nested too deep, or has a huge number") from None
    if not instances:
        raise source.error(None, "the file holds no instance")
    return instances


def _real(text: str) -> float | Decimal:
    """One too large for a float must not pass for infinity, which forbids a pair."""
    return Decimal(text) if math.isinf(number := float(text)) else number


def _unquoted(value: Any) -> Any:
    """Exports from spreadsheets and forms put numbers in quotation marks."""
    if isinstance(value, str) and _QUOTED.fullmatch(value):
        return json.loads(value)
    if isinstance(value, list) and {str, list} & set(map(type, value)):
        return list(map(_unquoted, value))
    return value


def from_object(data: Any) -> Instance:
    if not isinstance(data, dict):
        raise InputError(f"expected an object with keys, not {data!r:.40}")
    if data.get("format", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(f"format {data['format']!r:.20} is unknown to this bnbexp; upgrade it")
    if instance := _of_a_users_problem(data):
        return instance
    names = {key: ALIASES.get(key.lower(), key) for key in data}
    if len(set(names.values())) < len(data):
        raise InputError(f"two of the keys {', '.join(data):.200} mean the same")
    data = {names[key]: value for key, value in data.items()}
    keys, known = set(data) - set(_REMARKS), sorted(set().union(*_FORMS.values()))
    for key in sorted(keys.difference(known)):
        if isinstance(name := data.get("problem"), str) and name not in PROBLEMS:
            raise InputError(
                f"the problem {name!r:.40} is not built in; name its file as a plug-in"
            )
        raise InputError(unknown("key", key, [*known, "name"]))
    for problem, form in _FORMS.items():
        if keys == form:
            fields = {key: _unquoted(data[key]) for key in form}
            if isinstance(machines := fields.get("machines"), float) and 0 < machines < 10**9:
                fields["machines"] = int(machines) if machines % 1 == 0 else float(machines)
            return instance_from(problem, fields, str(data.get("name", "")))
    forms = "; ".join(", ".join(sorted(form)) for form in _FORMS.values())
    raise InputError(f"the keys {', '.join(sorted(keys))} make no instance; give one of: {forms}")


def _of_a_users_problem(data: dict[str, Any]) -> Instance | None:
    problem = PROBLEMS.get(str(data.get("problem")))
    if not problem or not problem.is_users:
        return None
    for key in sorted(data.keys() - {*problem.keys, *_REMARKS}):
        raise InputError(unknown(f"key for {problem.name}", key, problem.keys))
    fields = {key: data[key] for key in problem.keys if key in data}
    return instance_from(problem.name, fields, str(data.get("name", "")))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise InputError(f"the key {key!r:.40} is repeated")
        data[key] = value
    return data


def _lines_down(text: str, message: str) -> int:
    """Return how many lines into an object's text the entry that a message opens with stands."""
    entry = re.match(r"(\w+)((\[\d+\])*)", message)
    if not entry or text.count(f'"{entry[1]}"') != 1:
        return 0
    position = text.index(f'"{entry[1]}"')
    for index in map(int, re.findall(r"\d+", entry[2])):
        position = text.index("[", position) + 1
        for _ in range(index):
            value = re.compile(r"\S").search(text, position)
            assert value
            position = text.index(",", json.JSONDecoder().raw_decode(text, value.start())[1]) + 1
    return text.count("\n", 0, len(text) - len(text[position:].lstrip()))
