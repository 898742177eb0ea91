"""This module holds the headings that we know, for tables in files and for DataFrames alike."""

import functools
import re
from collections.abc import Sequence

from bnbexp.errors import InputError

FORBIDDEN = ("inf", "+inf", "infinity", "∞", "null", "none")  # in place of a time

_WORDS = {  # the first is the name that `--columns` uses; the next counts above the others
    "profit": "profit value price utility benefit gain revenue reward worth score val",
    "weight": "weight size mass volume wt",
    "time": "time length duration runtime processing proc ptime hour minute second",
}
_LETTERS = {"profit": "pv", "weight": "w", "time": "pt"}
_DATES = {"due", "deadline", "release", "arrival", "start", "end", "finish", "ready", "setup"}
_QUANTITIES = {"quantity", "qty", "count"}
_NOT_TIMES = _DATES | _QUANTITIES | {"priority", "demand", "capacity", "cost", "item"}
_SUMMARIES = {"total", "sum", "mean", "average"}
_LABEL = re.compile(r"((job|task|item|machine)s?\b.*?)?(name|id|no\.?|nr\.?|index|#)?", re.I)


QUANTITY, UNIT, SECOND_WEIGHT = "a quantity", "units that differ", "a second weight"
_CONSTRAINTS = {  # for each thing that would change the answer, words in its heading
    QUANTITY: "quantity quantitie qty count copie copy amount multiplicity piece",
    "release times": "release ready arrival earliest available",
    "an order among the jobs": "predecessor pred successor precedence depend dependency "
    "dependencie prerequisite require after",
    "setup times": "setup changeover",
    "a rule on what goes together": "conflict incompatible exclude mandatory required",
}


def what_it_would_change(heading: str, beside_a_weight: bool) -> str | None:
    """Say what a column with this heading gives, if leaving it out may change the answer."""
    words = words_of(heading)
    if words[-1:] in (["unit"], ["units"]) and "per" not in words:
        return UNIT
    if beside_a_weight and match(heading, "weight") not in (0, 2):
        return None if {"total", "max", "limit"} & set(words) else SECOND_WEIGHT
    found = (what for what, known in _CONSTRAINTS.items() if set(known.split()) & set(words))
    return next(found, None)


def order_in(text: str) -> list[str] | None:
    """Return profit and weight in the order in which a line ends with words for them."""
    words = re.findall(r"[^\W\d_]{2,}", re.sub(r"\(.*?\)|\[.*?\]", "", text[-200:]).lower())
    order = [meaning_of(word) for word in words if word != "and"][-2:]
    return order if sorted(order) == ["profit", "weight"] else None


def counts(cells: Sequence[str], starts: tuple[int, ...] = (0, 1)) -> bool:
    return any(all(cell == str(k) for k, cell in enumerate(cells, start)) for start in starts)


def are_alike(names: Sequence[str]) -> bool:
    """Return whether they are like J1 and J2, task_a and task_b, or x and y."""
    ending = re.compile(r"(\d+|(?<=[\W_])[^\W_]+|^\w)$")
    return all(map(ending.search, names)) and len({ending.sub("", name) for name in names}) == 1


@functools.lru_cache(1000)
def words_of(heading: str) -> list[str]:
    """Return the words in lower case and in the singular, without a unit in brackets."""
    text = re.sub(r"\([^)]*\)|\[[^\]]*\]", " ", heading[:200])
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()
    return [re.sub(r"(?<=[^s]{3})s$", "", word) for word in re.findall(r"[^\W\d_]+|\d+|/", text)]


def match(heading: str, meaning: str) -> int:
    """Return how well a heading fits: 0 if not at all, and more for an exact match than a partial
    one.
    """
    words, known = words_of(heading), _WORDS[meaning].split()
    if len(words) == 1 and (words[0] in known or words[0] in _LETTERS[meaning]):
        return 6 - min(2, known.index(words[0])) if words[0] in known else 2
    if {"/", "per", "ratio"} & set(words) or (meaning == "time" and _DATES & set(words)):
        return 0
    return 3 if set(known[:2]) & set(words) else int(bool(set(known) & set(words)))


def meaning_of(name: str) -> str:
    """Return what a word in `--columns` means: profit, weight, time, or else itself."""
    best = max(_WORDS, key=lambda meaning: match(name, meaning))
    return best if len(words_of(name)) == 1 and match(name, best) else name


def is_no_machine(heading: str) -> bool:
    """Return whether it speaks of items, due dates or sums. A lone letter may well
    name a machine.
    """
    of_items = max(match(heading, "profit"), match(heading, "weight")) not in (0, 2)
    words = {word.removesuffix("s") for word in words_of(heading)}
    return of_items or bool(words & _NOT_TIMES) or (bool(words) and words <= _SUMMARIES)


def are_jobs(names: Sequence[str]) -> bool:
    """Return whether these look like jobs, such as J1 or Task B."""
    return all(re.fullmatch(r"(?i)(job|task)([\W_]+\w+|\d+|\w)|j[\W_]?\d+", n) for n in names)


def are_machines(names: Sequence[str]) -> bool:
    return all(re.match(r"(?i)machine|m[\W_]?\d+$", name) for name in names)


def is_known(heading: str) -> bool:
    return bool(heading) and (is_label(heading) or any(match(heading, kind) > 2 for kind in _WORDS))


def is_label(heading: str) -> bool:
    """A heading such as `job` stands above names. `Job 1` is a name, and `Machine
    A` heads times.
    """
    heading = re.sub(r"_|(?<=[a-z])(?=I[Dd]|Name)", " ", heading[:200]).lower()
    if heading.startswith("unnamed: "):
        return True
    says_more = any(match(heading, meaning) for meaning in _WORDS)
    return bool(_LABEL.fullmatch(heading)) and not re.search(r"\d|\s\w$", heading) and not says_more


def column_list(given: str | Sequence[str]) -> list[str]:
    if isinstance(given, dict):
        return [f"{meaning}={column}" for meaning, column in given.items()]
    if not isinstance(given, Sequence):
        raise InputError(f"--columns takes names such as weight,profit, not {given!r:.40}")
    names = given.split(",") if isinstance(given, str) else given
    return [str(name).strip() for name in names]
