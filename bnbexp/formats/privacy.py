"""People publish result folders, so we store nothing that names their machine or their folders."""

import os
import platform
import re
from pathlib import Path

_FOLDERS = re.compile(r"(?<![\w.~/\\)\]*])(?:/|[A-Za-z]:[\\/]+)(?:[^/\\\s'\"]+[/\\]+)+")


def relative_name(path: str | Path, base: str | Path) -> str:
    """Return the path as seen from the base, or from the home folder if it would name that."""
    path, home = Path(os.path.abspath(path)), Path(os.path.expanduser("~"))
    if path.is_relative_to(home) and not Path(os.path.abspath(base)).is_relative_to(home):
        return Path("~", path.relative_to(home)).as_posix()
    try:
        return Path(os.path.relpath(path, base)).as_posix()
    except ValueError:  # it lies on another drive
        return path.as_posix()


def located(name: str, base: str | Path) -> Path:
    """This is the inverse of `relative_name`."""
    return Path(base, os.path.expanduser(name))


def scrubbed(text: str, *folders: str) -> str:
    """Take the host's name and the folders of absolute paths out of a message.

    The given folders, the current one and the home folder may have spaces in their names.
    """
    known = {*folders, os.getcwd(), os.path.expanduser("~")} - {"", os.sep}
    for folder in sorted(known, key=len, reverse=True):
        text = re.sub(rf"(?<![\w.]){re.escape(folder)}(?:[/\\]|\b)", "", text)
    host = re.escape(platform.node() or "localhost")
    return re.sub(rf"(?<![\w-]){host}(?![\w-]|\.py)", "HOST", _FOLDERS.sub("", text))
