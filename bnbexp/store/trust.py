"""This module holds what this user has run for which result folder, and what must not be published
with it.

A folder cannot vouch for its own code, so the records lie outside it, in the user's state folder.
So do a notebook's pickles, which hold the values of its variables, and the paths on this machine.
"""

import contextlib
import functools
import hashlib
import json
import os
import platform
import uuid
from pathlib import Path
from typing import Any

from platformdirs import user_state_dir

from bnbexp.config.plugins import Plugin, source_of
from bnbexp.errors import InputError, RunError
from bnbexp.formats.outputs import write_whole
from bnbexp.plugins.loading import modules_beside
from bnbexp.plugins.opened import file_hash


def remember(folder: Path, base: Path, plugins: tuple[Plugin, ...]) -> None:
    """`base` is the folder from which the config's paths start."""
    paths = {each.name: os.path.abspath(each.path) for each in plugins if not each.pickled}
    _write(_record("folders", folder), json.dumps({"base": str(base.resolve()), "paths": paths}))
    for plugin in plugins:
        if plugin.pickled:
            _write(_record("objects", plugin.digest), plugin.pickled)
        else:
            record = _record("plugins", folder, Path(plugin.path), plugin.source)
            _write(record, json.dumps(dict(plugin.files)))


def places(folder: Path) -> dict[str, Any]:
    """Return the `base` of the folder's config and the `paths` of its plug-ins, if we know them."""
    with contextlib.suppress(OSError, ValueError):
        return json.loads(_record("folders", folder).read_bytes())
    return {"base": None, "paths": {}}


def pickle_of(digest: str) -> bytes:
    with contextlib.suppress(OSError):
        return _record("objects", digest).read_bytes()
    return b""


def was_run(folder: Path, path: Path) -> bool:
    """Return whether the file, and all that it read, are what this user ran.

    Nothing is run to tell.
    """
    with contextlib.suppress(OSError, ValueError, InputError):
        source = source_of(path)
        files = json.loads(_record("plugins", folder, path, source).read_bytes())
        modules = modules_beside(source, str(path.resolve().parent))
        is_unchanged = all(file_hash(file) == digest for file, digest in files.items())
        return is_unchanged and set(map(os.path.realpath, modules)) <= files.keys()
    return False


@functools.cache
def machine_id() -> str:
    """It tells machines apart. A secret number keeps anyone from finding the host's name in it."""
    secret = uuid.uuid4().hex
    try:
        secret = _record("secret").read_text()
    except OSError:
        _write(_record("secret"), secret)
    return hashlib.sha256(f"{secret} {platform.node()}".encode()).hexdigest()[:8]


def _write(record: Path, content: str | bytes) -> None:
    with contextlib.suppress(OSError, RunError):  # without a home, --run-code will be needed
        record.parent.mkdir(0o700, parents=True, exist_ok=True)
        write_whole(record, content)


def _record(kind: str, *parts: Path | str) -> Path:
    text = json.dumps([str(part.resolve()) if isinstance(part, Path) else part for part in parts])
    return Path(user_state_dir(), "bnbexp", kind, hashlib.sha256(text.encode()).hexdigest())
