"""This module holds the errors and the warning that reach a user as a message rather than a
traceback.
"""

import difflib
import traceback
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """A config, an instance, a rule or an argument is wrong. A command then exits with 2."""


class RunError(RuntimeError):
    """A run or a check has failed. A command then exits with 1."""


class EndlessRule(RunError):
    """A user's code does not return. It cannot be stopped, and runs until its process ends."""


class InputWarning(UserWarning):
    """The input was read, but perhaps not as it was meant."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def where_raised(error: BaseException, path: str) -> str:
    """Return the error, after the last line of this file that it passed."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == path]
    where = f"{path}, line {frames[-1].lineno}" if frames else path
    return f"{where}: {type(error).__name__}: {error}"


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'' if count == 1 else 's'}"


def unknown(what: str, given: object, choices: Iterable[str]) -> str:
    """Word the refusal of a name, with the valid ones and the likely misspelling."""
    names = {name.lower(): name for name in choices}
    close = difflib.get_close_matches(str(given).lower(), names, n=1)
    hint = f" (did you mean {names[close[0]]}?)" if close else ""
    return f"unknown {what} {given!r}{hint}; choose from {', '.join(names.values())}"
