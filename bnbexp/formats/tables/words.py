"""What one cell says by itself: the headings that we know, and how numbers are written."""

import re
from collections.abc import Sequence

from bnbexp.errors import InputError
from bnbexp.formats.source import is_number

GROUPED = re.compile(r"[1-9]\d{0,2}( \d{3})+([.,]\d+)?")  # 1 250
CLOCK = re.compile(r"(\d{1,6}):([0-5]\d):([0-5]\d(?:\.\d+)?)")
BROKEN = re.compile(r"(?i)[-–—?.*/]+|#\w+(/\w)?[!?]?|n[./]?a\.?|null|none|tb[ad]|[~<>=€$£-]? ?\d.*")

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
SUMMARIES = {"total", "sum", "mean", "average"}
_LABEL = re.compile(r"((job|task|item|machine)s?\b.*?)?(name|id|no\.?|nr\.?|index|#)?", re.I)


def is_figure(cell: str) -> bool:
    return is_number(cell) or CLOCK.fullmatch(cell) is not None


def is_word(cell: str) -> bool:
    """Neither empty, nor a figure, nor what is left of one: `n/a`, `#DIV/0!`, `12 s`."""
    return bool(cell) and not is_figure(cell) and not BROKEN.fullmatch(cell)


def words_of(heading: str) -> list[str]:
    """In lower case and the singular, without a unit in brackets."""
    text = re.sub(r"\([^)]*\)|\[[^\]]*\]", " ", heading[:200])
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()
    return [re.sub(r"(?<=[^s]{3})s$", "", word) for word in re.findall(r"[^\W\d_]+|\d+|/", text)]


def match(heading: str, meaning: str) -> int:
    """How well a heading fits: 0 if not at all, and more for an exact match than a partial one."""
    words, known = words_of(heading), _WORDS[meaning].split()
    if len(words) == 1 and (words[0] in known or words[0] in _LETTERS[meaning]):
        return 6 - min(2, known.index(words[0])) if words[0] in known else 2
    if {"/", "per", "ratio"} & set(words) or (meaning == "time" and _DATES & set(words)):
        return 0
    return 3 if set(known[:2]) & set(words) else int(bool(set(known) & set(words)))


def meaning_of(name: str) -> str:
    """Of a word in `--columns`: profit, weight, time, or else itself."""
    best = max(_WORDS, key=lambda meaning: match(name, meaning))
    return best if len(words_of(name)) == 1 and match(name, best) else name


def is_no_machine(heading: str) -> bool:
    """Whether it speaks of items, due dates or sums. A lone letter may well name a machine."""
    of_items = max(match(heading, "profit"), match(heading, "weight")) not in (0, 2)
    words = {word.removesuffix("s") for word in words_of(heading)}
    return of_items or bool(words & _NOT_TIMES) or (bool(words) and words <= SUMMARIES)


def is_quantity(heading: str) -> bool:
    return bool(_QUANTITIES & set(words_of(heading)))


def are_jobs(names: Sequence[str]) -> bool:
    """Like J1, or Task B."""
    return all(re.fullmatch(r"(?i)(job|task)([\W_]+\w+|\d+|\w)|j[\W_]?\d+", n) for n in names)


def are_machines(names: Sequence[str]) -> bool:
    return all(re.match(r"(?i)machine|m[\W_]?\d+$", name) for name in names)


def is_known(heading: str) -> bool:
    return bool(heading) and (is_label(heading) or any(match(heading, kind) > 2 for kind in _WORDS))


def is_label(heading: str) -> bool:
    """`job` heads names. `Job 1` is a name, and `Machine A` heads times."""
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
