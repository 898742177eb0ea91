"""Options that a message offers. Each is tried on the file first, and says what it would drop."""

import shlex
from collections.abc import Callable
from typing import Any, NamedTuple

from bnbexp.core.instance import Instance
from bnbexp.errors import InputError, counted
from bnbexp.formats.options import Options, named_lines
from bnbexp.problems import PROBLEMS

Change = dict[str, Any]  # options to add; None takes one away

# Numbers that only the user knows. They are tried with these, and shown as letters.
CAPACITIES: Change = {"capacities": (1,)}
MACHINES: Change = {"machines": 2}
SPEEDS: Change = {"speeds": (1, 2)}
_MOST_NAMED = 6
_LETTERS = {"capacities": "C", "machines": "M", "speeds": "S1,S2"}


WHAT_WE_SOLVE = """
bnbexp solves knapsacks in which an item has one profit and one weight, and the makespan of jobs
on parallel machines. For any other, docs/guide/problems.md explains a problem of your own."""


class Advice(NamedTuple):
    words: str  # with {} for those of the changes that work
    changes: tuple[Change, ...]
    confirms: bool = False  # then it works only if the file reads as it does now
    otherwise: str = ""  # the words, if none works


def other_reading(other: str, *changes: Change) -> Advice:
    return Advice(f". If {other}, give {{}}", changes)


def confirmation(change: Change) -> Advice:
    return Advice("; if not, {} ends this warning", (change,), confirms=True)


class Doubt(NamedTuple):
    reading: str
    advice: tuple[Advice, ...]


class Refusal(InputError):
    """Its text is the cause alone. `closing` follows the advice."""

    advice: tuple[Advice, ...] = ()
    closing = ""

    def advising(self, *advice: Advice, closing: str = "") -> "Refusal":
        self.advice, self.closing = (*self.advice, *advice), closing or self.closing
        return self


class Outcome(NamedTuple):
    """Of reading a file with some options."""

    instances: list[Instance]
    how: str
    notes: list[str]
    doubts: list[Doubt]
    unused_lines: set[int]
    unused_columns: list[str]


class _Offer(NamedTuple):
    words: str
    drops: bool


class Adviser:
    """Of several changes that work, those that drop something yield to those that do not."""

    def __init__(
        self, read: Callable[[Options], Outcome], options: Options, now: Outcome | None
    ) -> None:
        self._read, self._options, self._now = read, options, now
        self._tried: dict[str, Outcome | InputError] = {}

    def words(self, advice: tuple[Advice, ...]) -> str:
        text = ""
        for words, changes, confirms, otherwise in advice:
            found = [offer for change in changes for offer in self._offers(change, confirms)]
            offers = [offer.words for offer in found if not offer.drops] or [o.words for o in found]
            if offers:
                words = words if text or not confirms else words.replace("if not, ", "")
                text += words.replace("{}", " or ".join(dict.fromkeys(offers)))
            else:
                text += otherwise
        return text

    def _offers(self, change: Change, confirms: bool, may_grow: bool = True) -> list[_Offer]:
        """A change after which the file is refused may work with what that refusal advises."""
        options, is_addition = self._with(change)
        if options is None:
            return []
        outcome = self._try(options)
        if isinstance(outcome, InputError):
            further = outcome.advice if isinstance(outcome, Refusal) and may_grow else ()
            return [
                offer
                for advice in further
                for more in advice.changes
                if not more.keys() & change.keys()
                for offer in self._offers(change | more, confirms, may_grow=False)
            ][:3]
        removed = [name for name in self._options.given if change.get(name, 0) is None]
        spelled = _spelled(change, is_addition) + "".join(f" and no {name}" for name in removed)
        is_the_same = self._now is not None and outcome.instances == self._now.instances
        if confirms or is_the_same:
            return [_Offer(spelled, False)] * (confirms and is_the_same)
        instance, dropped = outcome.instances[0], self._dropped(outcome)
        display = PROBLEMS[instance.problem].display
        size = counted(instance.n, display.item if display else "item")
        return [_Offer(f"{spelled} ({size}; drops {dropped or 'nothing'})", bool(dropped))]

    def _with(self, change: Change) -> tuple[Options | None, bool]:
        """None if one of them was given already. Named columns can be added to those given."""
        given = {name for name in self._options.given if change.get(name) is not None}
        options = self._options._replace(**change)
        if given != {"columns"}:
            return None if given else options, False
        old, new = (_named(each) for each in (self._options.columns, change["columns"]))
        if not (old and new) or old.keys() & new.keys():
            return None, False
        return options._replace(columns=[*map("=".join, (old | new).items())]), True

    def _try(self, options: Options) -> Outcome | InputError:
        if (key := repr(options)) not in self._tried:
            try:
                self._tried[key] = self._read(options)
            except InputError as error:
                self._tried[key] = error
        return self._tried[key]

    def _dropped(self, outcome: Outcome) -> str:
        """Beyond what is not used now."""
        now = self._now
        lines = outcome.unused_lines - (now.unused_lines if now else set())
        columns = [c for c in outcome.unused_columns if not (now and c in now.unused_columns)]
        dropped = [named_lines(lines)] if lines else []
        if columns[_MOST_NAMED:]:
            dropped.append(f"{len(columns)} columns")
        elif columns:
            dropped.append(f"column{'s' * (len(columns) > 1)} {', '.join(columns)}")
        return " and ".join(dropped)


def _named(columns: Any) -> dict[str, str]:
    """Empty unless all have the form `profit=price`."""
    if isinstance(columns, dict):
        return {str(meaning): str(column) for meaning, column in columns.items()}
    parts = [
        str(c).partition("=") for c in (columns.split(",") if type(columns) is str else columns)
    ]
    return {a.strip(): b for a, _, b in parts} if all(equals for _, equals, _ in parts) else {}


def _spelled(change: Change, is_addition: bool) -> str:
    words: list[str] = []
    for name, value in change.items():
        if name == "columns" and is_addition:
            words.append("and " * bool(words) + f"{shlex.quote(value)} among the columns")
        elif value is not None:
            shown = _LETTERS.get(name) or shlex.quote(str(value))
            words.append(f"--{name}" if value is True else f"--{name} {shown}")
    return " ".join(words)
